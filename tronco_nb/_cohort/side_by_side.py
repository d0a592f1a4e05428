"""Several pictures as one."""

from collections.abc import Iterable, Mapping
from typing import Any

from tronco_nb._cohort import cohort_picture
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._render.panel_grid import draw_panels
from tronco_nb._render.picture import Picture
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_int, check_keywords, check_text, keyword_defaults

MAX_PANELS = 12


def side_by_side(
    *values: Any, columns: int | None = None, title: str | None = None, **plot_options: Any
) -> Picture:
    """Return one `Picture` of several cohorts, models or pictures beside each other.

    Cohorts get the same rows in the same order, so that each gene can be read across, and the
    same colours, with one legend. A row that reads "not selected" or "no data" does not mean that
    the gene is unaltered there.

    Parameters
    ----------
    values
        Two to twelve, one by one or in a list or dict.
    columns
        How many go in a row. By default, as many as stay legible on a page, or in the width that
        the picture is saved at.
    title
        A heading above them all.
    plot_options
        Passed to each value's ``.plot()``.

    Examples
    --------
    >>> parts = tn.pipeline.subtypes(tn.datasets.lung(), mutation_load=2)
    >>> tn.side_by_side(parts, max_rows=5)
    <Picture of TCGA lung adenocarcinoma, high load: ...>
    """
    items: list[Any] = []
    for value in values:
        if isinstance(value, Mapping):
            items += value.values()
        elif isinstance(value, Iterable) and not isinstance(value, str):
            items += value
        else:
            items.append(value)
    if not 2 <= len(items) <= MAX_PANELS:
        raise TroncoError(
            f"Set 2 to {MAX_PANELS} things side by side, singly or in a list, not {len(items):,}."
        )
    across = None if columns is None else check_int("columns", columns, 1)
    heading = "" if title is None else check_text("title", title)
    if not all(isinstance(item, Cohort) for item in items):
        pictures = [_picture(item, plot_options) for item in items]
        return Picture(draw_panels(pictures, across, heading))
    chosen = keyword_defaults(Cohort.plot) | {"annotations": (), "sample_names": False}
    chosen |= {"width": 560} | check_keywords(Cohort.plot, plot_options)
    if "width" in plot_options:
        across = across or len(items)
    drawn = cohort_picture.oncoprints([table_of(item) for item in items], **chosen)
    return Picture(draw_panels([*map(Picture, drawn)], across, heading, one_legend=True))


def _picture(item: Any, plot_options: dict[str, Any]) -> Picture:
    if isinstance(item, Picture):
        return item
    if not type(item).__module__.startswith("tronco_nb.") or not hasattr(item, "plot"):
        raise TroncoError(f"Expected a cohort, a model or a picture, not a {type(item).__name__}.")
    picture: Picture = item.plot(**check_keywords(item.plot, plot_options))
    return picture
