"""The live oncoprint: the static picture's content, sent to a canvas."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import traitlets

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.picture_columns import BY_COUNT, BY_NAME
from tronco_nb._render import palette
from tronco_nb._render.oncoprint import Oncoprint, Row
from tronco_nb._render.tracks import is_number
from tronco_nb._widgets.base.frontend import Part, asset

MAX_GROUPS = 20


class OncoprintCanvas(Part):
    _esm = asset("common.js", "oncoprint_painter.js", "oncoprint.js")
    content = traitlets.Dict().tag(sync=True)
    selection: Any = traitlets.Dict({"samples": [], "events": []}).tag(sync=True)
    selectable = traitlets.Bool(False).tag(sync=True)

    def __init__(
        self,
        *,
        selectable: bool = False,
        restyled: Callable[[dict[str, Any]], object] | None = None,
    ) -> None:
        """`restyled` is given the options of `Cohort.plot` that the user changes.

        Without it the canvas keeps them itself, and offers only to sort.
        """
        super().__init__("tn-oncoprint", selectable=selectable)
        self._restyled = restyled
        self._shown: tuple[Cohort | None, dict[str, Any]] = None, {}
        self.on_msg(self._received)

    def _received(self, _: object, changes: dict[str, Any], buffers: object) -> None:
        if self._restyled is not None:
            self._restyled(changes)
        else:
            cohort, options = self._shown
            self.show(cohort, **options | changes)

    def show(self, cohort: Cohort | None, **options: Any) -> None:
        """Draw the cohort with the options of `Cohort.plot`, or nothing."""
        self._shown = cohort, options
        if cohort is None:
            self.content = {}
            return
        data = cohort.plot(**options)._content
        assert isinstance(data, Oncoprint)
        layers = []
        for row in data.rows:
            layers += [*row.layers.values(), *(mask for mask, _ in row.greys.values())]
        spec = _spec(cohort, data)
        spec["menus"] = _menus(cohort, data, options, sort_only=self._restyled is None)
        self.content = {"spec": spec, "bits": np.packbits(layers, axis=1).tobytes()}


def _menus(
    cohort: Cohort, data: Oncoprint, options: dict[str, Any], *, sort_only: bool
) -> dict[str, Any]:
    """Return, by option of `Cohort.plot`, its value and its (value, label) choices."""
    table = table_of(cohort)
    shown = [track.name for track in data.tracks]
    distinct = {
        str(name): column.dropna().map(str).nunique()
        for name, column in table.samples.items()
        if not is_number(column)
    }
    names = [str(name) for name in table.samples]
    choices: dict[str, list[tuple[str | None, str]]] = {
        "sort_by": [
            (None, "Exclusivity"),
            (BY_COUNT, "Alterations per sample"),
            (BY_NAME, "Sample name"),
            *((name, f"Annotation: {name}") for name in names),
        ]
    }
    if names and not sort_only:
        grouping = [
            name
            for name in names
            if distinct.get(name, 0) <= MAX_GROUPS or name == options.get("group_by")
        ]
        choices["annotations"] = [(name, name) for name in names]
        choices["group_by"] = [(None, "Nothing"), *((name, name) for name in grouping)]
    if table.classes is not None and not sort_only:
        choices["color_by"] = [(None, "Kind"), ("class", "Class")]
    values = options | {"annotations": shown}
    return {name: {"value": values.get(name), "choices": each} for name, each in choices.items()}


def _bytes(numbers: Any) -> bytes:
    """Return numbers as bytes. ipywidgets would look at every item of a list, which is slow."""
    return np.asarray(numbers, dtype="<u4").tobytes()


def _spec(cohort: Cohort, data: Oncoprint) -> dict[str, Any]:
    table = table_of(cohort)
    kinds = [
        [kind or "Altered", data.colors[kind], data.share_of_height(kind)] for kind in data.burden
    ]
    if any(None in row.layers for row in data.rows):
        kinds.append(["Hypothesis holds", palette.INK, 1])
    for label, share in data.grey_keys:
        kinds.append([label, palette.UNMEASURED, share, "bottom"])
    tracks = [
        {
            "name": track.name,
            "codes": track.codes.tolist(),
            "levels": track.levels,
            "values": ["not known" if pd.isna(v) else str(v) for v in table.samples[track.name]],
        }
        for track in data.tracks
    ]
    return {
        "caption": data.caption.subtitle,
        "samples": table.sample_names,
        "groups": data.groups,
        "percentColumns": [column._asdict() for column in data.percent_columns],
        "order": _bytes(data.order),
        "rows": [_row(data, row) for row in data.rows],
        "burden": [{"color": data.colors[k], "counts": _bytes(n)} for k, n in data.burden.items()],
        "tracks": tracks,
        "legend": [
            ["Alteration", kinds],
            *([track.name, [[*level, 1] for level in track.levels]] for track in data.tracks),
        ],
        "palette": {
            "ink": palette.INK,
            "muted": palette.MUTED,
            "faint": palette.FAINT,
            "empty": palette.EMPTY,
            "unmeasured": palette.UNMEASURED,
            "paper": palette.PAPER,
            "accent": palette.ACCENT,
        },
        "dark": palette.DARK,
    }


def _row(data: Oncoprint, row: Row) -> dict[str, Any]:
    layers = [
        {
            "name": "holds" if kind is None else kind or "altered",
            "color": data.layer_colors[kind],
            "share": data.share_of_height(kind),
        }
        for kind in row.layers
    ]
    return {
        "label": row.label,
        "italic": row.gene == row.label,
        "events": list(row.events),
        "group": row.group,
        "count": int(row.altered.sum()),
        "percent": row.percent,
        "otherwise": "does not hold" if None in row.layers else "not altered",
        "layers": layers,
        "greys": [{"name": name.lower(), "share": share} for name, (_, share) in row.greys.items()],
    }
