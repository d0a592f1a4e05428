"""The map as a part of any live view. A click on a gene or a line explains it."""

from typing import Any

import traitlets

from tronco_nb._findings.map_picture import WIDTH, GeneMap, body, legend
from tronco_nb._render.page import legend_groups
from tronco_nb._render.scene import Scene, flow
from tronco_nb._render.svg import cut_out, data_address
from tronco_nb._widgets.base.frontend import Part, asset

LEAST_ROOM = 320


class LiveMap(Part):
    """Put it in an `App`, and call `show`. It lays the map out for the width that it is given.

    The page is sent every explanation with the picture, so a click is answered even while the
    kernel is busy.
    """

    _esm = asset("common.js", "map.js")
    _css = asset("map.css")
    drawn: Any = traitlets.Dict().tag(sync=True)
    room = traitlets.Int(0).tag(sync=True)
    """The width that the page has for the map, or 0 until it has said."""

    def __init__(self) -> None:
        super().__init__("tn-map")
        self._content: GeneMap | None = None
        self.observe(lambda _: self.show(self._content), "room")

    def show(self, content: GeneMap | None) -> None:
        """Show a map, such as ``findings._map()``, or nothing."""
        self._content = content
        if content is None or not content.genes:
            self.drawn = {}
            return
        room = min(max(self.room or WIDTH, LEAST_ROOM), 1.25 * WIDTH)
        laid_out = body(content, room)
        whole = Scene()
        whole.place(laid_out.scene, 0, 0)
        whole.place(flow(legend_groups(legend(content), room), room, 28, 4), 0, whole.height + 12)
        names = [f"{gene.name} {gene.kind}".strip() for gene in content.genes]
        joiners = {"together": "with", "exclusive": "avoids", "order": "before"}
        self.drawn = {
            "size": [whole.width, whole.height],
            "light": data_address(cut_out(whole, dark=False)),
            "dark": data_address(cut_out(whole, dark=True)),
            "description": str(content.caption),
            "note": content.caption.note,
            "genes": [
                {"name": name, "area": area, "words": gene.explanation}
                for name, area, gene in zip(names, laid_out.areas, content.genes, strict=True)
            ],
            "lines": [
                {
                    "name": f"{names[line.source]} {joiners[line.kind]} {names[line.target]}",
                    "ends": [line.source, line.target],
                    "path": path,
                    "words": line.explanation,
                }
                for line, path in zip(content.lines, laid_out.paths, strict=True)
            ],
        }
