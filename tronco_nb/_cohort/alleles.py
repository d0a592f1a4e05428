"""Splitting a gene's mutations into one event for each protein change."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.kinds import is_mutation
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_int, check_names

OTHER = "Other mutation"
"""The kind of the event that holds a gene's rarer and unknown changes."""


def split_alleles(table: EventTable, genes: Any, min_count: Any) -> EventTable:
    """Return the table of `Cohort.split_alleles`."""
    least = check_int("min_count", min_count, 1)
    unsplit = []
    for gene in check_names("genes", genes):
        columns = _mutation_columns(table, gene)
        counts = allele_counts(table, columns)
        if counts.empty:
            raise TroncoError(
                f"No protein change is known for {gene!r}. They are read from a variant file's "
                "column HGVSp_Short, Protein_Change or the like, or from a VCF's annotations."
            )
        if counts.iloc[0] < least:
            unsplit.append(gene)
        else:
            table = _split(table, columns, counts.index[counts >= least].tolist())
    if unsplit:
        warn(f"Not split, since no change is in {least:,} samples or more: {listing(unsplit)}.")
    return table


def _mutation_columns(table: EventTable, gene: str) -> list[int]:
    kinds = table.loads.origins.kinds
    columns = [column for column in table.find(gene) if is_mutation(kinds[column])]
    if not columns:
        raise TroncoError(f"{gene!r} has no mutations to split, only other kinds of alteration.")
    return columns


def allele_counts(table: EventTable, columns: list[int]) -> pd.Series:
    """Return the number of samples with each protein change in these events, commonest first."""
    calls = table.calls and table.calls.where(np.isin(table.calls.columns, columns))
    if calls is None:
        return pd.Series([], dtype=int)
    counts = pd.Series(calls.rows).groupby(calls.changes).nunique().drop("", errors="ignore")
    return counts.sort_values(ascending=False, kind="stable")


def _split(table: EventTable, columns: list[int], alleles: list[str]) -> EventTable:
    gene, kinds = table.events[columns[0]][0], [*alleles, OTHER]
    groups: dict[Event, list[int]] = {}
    for column, event in enumerate(table.events):
        if column == columns[0]:
            groups |= {(gene, kind): columns for kind in kinds}
        elif column not in columns:
            groups[event] = [column]
    if len(groups) < len(table.events) - len(columns) + len(kinds):
        raise TroncoError(f"{gene!r} is already split in part. Give the gene, and not one event.")

    # Each new event starts with all of the gene's calls, and keeps just its own.
    whole, start = table.regroup(groups), columns[0]
    assert whole.calls is not None
    calls, end = whole.calls, start + len(kinds)
    is_new = (start <= calls.columns) & (calls.columns < end)
    own_column = start + pd.Index(alleles).get_indexer(pd.Index(calls.changes)) % len(kinds)
    kept = is_new & (calls.columns == own_column)
    matrix = whole.matrix.copy()
    matrix[:, start : end - 1] = False
    matrix[calls.rows[is_new], end - 1] = False  # what is left there has no call at all
    matrix[calls.rows[kept], calls.columns[kept]] = True
    split = replace(whole, matrix=matrix, calls=calls.where(kept | ~is_new))
    if matrix[:, end - 1].any():
        return split
    return split.take_events([column for column in range(len(groups)) if column != end - 1])
