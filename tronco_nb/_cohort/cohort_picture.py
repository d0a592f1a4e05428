"""A cohort as an oncoprint, or as text."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort import picture_columns, picture_layers
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.formula import names_in
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis, as_hypotheses, column_of, resolve
from tronco_nb._cohort.kinds import is_copy_number
from tronco_nb._cohort.picture_rows import level_rows, top_rows
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.oncoprint import MAX_PERCENT_GROUPS, Oncoprint, Row, exclusivity_order
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import pathway_marks
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_choice, check_flag, check_int, check_text

MAX_ROWS = 500
MAX_NAMED_SAMPLES = 1_000
UNITS = ("genes", "events", "pathways")


def oncoprints(
    tables: Sequence[EventTable],
    *,
    rows: Any,
    hypotheses: Any,
    annotations: Any,
    group_by: Any,
    sort_by: Any,
    color_by: Any,
    pathways: Any,
    sort: Any,
    max_rows: Any,
    sample_names: Any,
    title: Any,
    width: Any,
) -> list[Oncoprint]:
    """Return an oncoprint of each table, all with the same rows and colours.

    The options are those of `Cohort.plot`.
    """
    unit = check_choice("rows", rows, UNITS)
    limit = check_int("max_rows", max_rows, 1, MAX_ROWS)
    sort, grouped = check_flag("sort", sort), check_flag("pathways", pathways)
    by_class = check_choice("color_by", color_by, picture_layers.COLORINGS) == "class"
    if by_class and all(table.classes is None for table in tables):
        raise TroncoError(
            "This cohort does not know the classes of its mutations. They are kept when it is read "
            "from a MAF, another table of variants or an annotated VCF."
        )
    if len(tables) == 1:
        rows_of = [top_rows(tables[0], unit, limit, sort=sort, pathways=grouped, by_class=by_class)]
    else:
        rows_of = level_rows(tables, unit, limit, grouped, by_class)
    formulas = as_hypotheses(hypotheses)
    if len(rows_of[0][0]) + len(formulas) > MAX_ROWS:
        raise TroncoError(
            f"An oncoprint has at most {MAX_ROWS:,} rows, not {len(rows_of[0][0]):,} {unit} and "
            f"{len(formulas):,} hypotheses. Draw fewer hypotheses, or lower max_rows."
        )
    colors = picture_layers.shared_colors(tables, by_class)
    marks = pathway_marks(dict.fromkeys(name for table in tables for name in table.pathways))
    headings = {row.group for row in rows_of[0][0]}
    taken = [*colors.values(), *(marks[name][1] for name in marks if name in headings)]
    names = [picture_columns.track_names(table, annotations, group_by, sort_by) for table in tables]
    tracks_of = picture_columns.shared_tracks(tables, names, taken)
    banded = {k for shown, _ in rows_of for row in shown for k in row.layers if k}

    drawn = []
    for table, (shown, total), tracks in zip(tables, rows_of, tracks_of, strict=True):
        every = [*shown, *(_hypothesis_row(table, hypothesis) for hypothesis in formulas)]
        order = np.arange(len(table.matrix))
        if sort:
            order = exclusivity_order(
                shown, -table.matrix.sum(axis=1), np.array(table.sample_names)
            )
        if sort_by is not None:
            keys = picture_columns.sort_keys(table, sort_by, tracks)
            order = order[np.argsort(keys[order], kind="stable")]
        blocks, block_names = np.zeros_like(order), dict[int, str]()
        if group_by is not None:
            blocks, block_names = picture_columns.blocks_of(table.annotation(group_by), tracks[0])
        subtitle, notes = _summary(table), []
        if sum(not row.absent for row in shown) < total:
            subtitle += f" · top {len(shown):,} {unit} shown"
            notes += _rows_notes(len(shown), total, unit, shared=len(tables) > 1)
        if any(row.greys for row in every):
            notes.append("Percentages leave out the samples not measured.")
        if any("Partly measured" in row.greys for row in every):
            notes.append("A partly measured one counts if the row's commonest kind was measured.")
        if by_class:
            notes.append("An event with several mutations in one sample shows the most severe.")
        note = notes[0] if notes else ""
        if len(block_names) > MAX_PERCENT_GROUPS:
            notes.append(
                f"Each group's percentages are given for up to {MAX_PERCENT_GROUPS} groups."
            )
        drawn.append(
            Oncoprint(
                Caption(heading(table, title, "Cohort"), subtitle, notes, note=note),
                every,
                colors,
                picture_layers.burden_of(table, by_class),
                order[np.argsort(blocks[order], kind="stable")],
                blocks,
                tracks,
                marks,
                _sample_names(table, sample_names),
                check_int("width", width, 400, 20_000),
                frozenset(filter(is_copy_number, banded)),
                block_names,
                names_optional=sample_names is None,
            )
        )
    return drawn


def _rows_notes(shown: int, total: int, unit: str, *, shared: bool) -> list[str]:
    if shared:
        return [f"Only the {unit} most often altered in any of these cohorts have a row."]
    return [
        f"The bars at the top count all {total:,} {unit}.",
        f"Only the {shown:,} most often altered of {total:,} {unit} have a row.",
    ]


def _sample_names(table: EventTable, wanted: Any) -> list[str] | None:
    samples = len(table.matrix)
    named = samples <= 30 if wanted is None else check_flag("sample_names", wanted)
    if named and samples > MAX_NAMED_SAMPLES:
        raise TroncoError(f"At most {MAX_NAMED_SAMPLES:,} samples can be named, not {samples:,}.")
    return table.sample_names if named else None


def _hypothesis_row(table: EventTable, hypothesis: Hypothesis) -> Row:
    """Return a formula's row. It is grey wherever one of its events was not measured."""
    formula = resolve(hypothesis, table)
    holds = column_of(formula, table)
    if table.measured is None:
        return Row(hypothesis.name, {None: holds}, "Hypotheses")
    known = table.measured.complete([table.by_label[label] for label in names_in(formula)])
    return Row(
        hypothesis.name,
        {None: holds & known},
        "Hypotheses",
        unmeasured=~known,
        incomplete=~known,
        counted=known,
    )


def heading(table: EventTable, title: Any, otherwise: str) -> str:
    if title is None:
        return table.title or otherwise
    return "" if title == "" else check_text("title", title)


def _summary(table: EventTable) -> str:
    samples, events, genes = len(table.matrix), len(table.events), len(table.by_gene)
    altered = int(table.matrix.any(axis=1).sum())
    within = f" in {counted(genes, 'gene')}" if any(table.by_kind) else ""
    if table.measured is not None:
        within += (
            f" · {counted(int(table.measured.complete().sum()), 'sample')} measured for every event"
        )
    return (
        f"{counted(samples, 'sample')}, {altered:,} altered ({percent(altered / samples)}) · "
        f"{counted(events, 'event')}{within}"
    )


def text(table: EventTable) -> str:
    rows, total = top_rows(table, "genes", 10)
    # Each character stands for a run of samples, shaded by the share of them that is altered.
    columns = np.array_split(exclusivity_order(rows), min(50, len(table.matrix)))
    width = max(len(row.label) for row in rows)
    lines = [f"Cohort{f' {table.title!r}' if table.title else ''}: {_summary(table)}"]
    for row in rows:
        strip = "".join(_character(row, samples) for samples in columns)
        lines.append(f"  {row.label:<{width}} {row.percent:>4} {strip}")
    if total > len(rows):
        lines.append(f"  and {total - len(rows):,} more")
    if any("Not measured" in row.greys for row in rows):
        lines.append("  ? is not measured; percentages leave those samples out")
    return "\n".join(lines)


def _character(row: Row, samples: NDArray[np.intp]) -> str:
    altered = row.altered[samples]
    if altered.any():
        return "█" if altered.all() else "▒"
    if row.unmeasured is not None and row.unmeasured[samples].mean() >= 0.5:
        return "?"
    return "·"
