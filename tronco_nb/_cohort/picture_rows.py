"""The rows of an oncoprint: which genes, events or pathways get one, and in what order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.genes import is_gene
from tronco_nb._cohort.picture_layers import layers_of
from tronco_nb._render.oncoprint import Row
from tronco_nb._utils.errors import TroncoError

NO_PATHWAY = "Other genes"


def _columns_by_row(table: EventTable, unit: str) -> Mapping[str, list[int]]:
    if unit != "pathways":
        return table.by_gene if unit == "genes" else {n: [c] for n, c in table.by_label.items()}
    found = {n: table.find_all(filter(table.knows, genes)) for n, genes in table.pathways.items()}
    if not any(found.values()):
        raise TroncoError(
            "This cohort has no gene of any pathway. Set them with cohort.annotate(pathways=)."
        )
    return {name: columns for name, columns in found.items() if columns}


def named_rows(
    table: EventTable, unit: str, names: Iterable[str], by_class: bool
) -> dict[str, Row]:
    """Return those of the named rows that the cohort has, each with its first pathway as group."""
    groups, rows = _columns_by_row(table, unit), {}
    for name in names:
        if name not in groups:
            continue
        columns = groups[name]
        gene = table.events[columns[0]][0]
        home = next((pathway for pathway, genes in table.pathways.items() if gene in genes), "")
        events = sorted(table.labels[column] for column in columns)
        row = Row(name, layers_of(table, columns, by_class), events=events)
        if unit != "pathways":
            row = replace(row, group=home, gene=gene if is_gene(gene) else "")
        if table.measured is not None:
            unmeasured = ~table.measured.touched(columns)
            row = replace(
                row,
                unmeasured=unmeasured,
                incomplete=~table.measured.complete(columns),
                counted=table.measured.complete([table.commonest(columns)]),
            )
        rows[name] = row
    return rows


def top_rows(
    table: EventTable,
    unit: str,
    limit: int,
    *,
    sort: bool = True,
    pathways: bool = False,
    by_class: bool = False,
) -> tuple[list[Row], int]:
    """Return the most often altered genes, events or pathways as rows, and their number in all.

    They are chosen by count, so that a gene that few samples were measured for cannot crowd out the
    others, and are then ordered by frequency.
    """
    groups = _columns_by_row(table, unit)
    names, counts = list(groups), table.any_of(groups.values()).sum(axis=0)
    top = np.lexsort([np.array(names), -counts])[:limit].tolist()
    chosen = [names[row] for row in (top if sort else sorted(top))]
    rows = list(named_rows(table, unit, chosen, by_class).values())
    if sort and table.measured is not None:
        rows.sort(key=lambda row: -np.nan_to_num(row.frequency))
    if pathways and any(row.group for row in rows):
        rows.sort(key=lambda row: [*table.pathways, ""].index(row.group))
        return [replace(row, group=row.group or NO_PATHWAY) for row in rows], len(names)
    return [replace(row, group="") for row in rows], len(names)


def level_rows(
    tables: Sequence[EventTable], unit: str, limit: int, pathways: bool, by_class: bool
) -> list[tuple[list[Row], int]]:
    """Return what `top_rows` does for each table, with the same rows in the same order for all."""
    tops = [top_rows(table, unit, limit) for table in tables]
    greatest: dict[str, float] = {}
    for row in (row for rows, _ in tops for row in rows):
        greatest[row.label] = max(greatest.get(row.label, 0), float(np.nan_to_num(row.frequency)))
    names = sorted(greatest, key=lambda name: (-greatest[name], name))[:limit]
    found = [named_rows(table, unit, names, by_class) for table in tables]
    examples = {name: row for rows in found for name, row in rows.items()}
    homes = {name: row.group for rows in found for name, row in rows.items() if row.group}
    if pathways and homes:
        order = [*dict.fromkeys(name for table in tables for name in table.pathways), NO_PATHWAY]
        homes = {name: homes.get(name, NO_PATHWAY) for name in names}
        names.sort(key=lambda name: order.index(homes[name]))
    else:
        homes = {}
    levelled = []
    for table, rows, (_, total) in zip(tables, found, tops, strict=True):
        nobody, why = np.zeros(len(table.matrix), dtype=bool), _why_absent(table)
        shown = []
        for name in names:
            example = examples[name]
            blank = Row(name, {next(iter(example.layers)): nobody}, absent=why, gene=example.gene)
            shown.append(replace(rows.get(name, blank), group=homes.get(name, "")))
        levelled.append((shown, total))
    return levelled


def _why_absent(table: EventTable) -> str:
    """Return the words for a row that a cohort lacks, which must not say that it is unaltered."""
    loads = table.first_loads
    if loads is None:
        return "no data"
    narrowed = any(load.outside() is not None for load in (loads.mutations, loads.copy_number))
    return "not selected" if narrowed else "no data"
