"""The pipeline's middle steps: choosing driver events, and turning groups into hypotheses."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from tronco_nb._cohort.cohort import Cohort, Names, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.generators import admissible, gene_hypotheses, group_hypothesis
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_names, check_text

Groups = pd.DataFrame | Iterable[Iterable[str]]


class Group(NamedTuple):
    genes: list[str]
    name: str | None


def as_groups(value: Any) -> list[Group]:
    """Return the groups in a table with ``genes`` and perhaps ``name``, or in a list of lists."""
    rows: Iterable[tuple[Any, Any]]
    if isinstance(value, pd.DataFrame):
        if "genes" not in value:
            raise TroncoError(f"A table of groups needs a column 'genes', not {listing(value)}.")
        rows = zip(value["genes"], value.get("name", [None] * len(value)), strict=True)
    elif isinstance(value, Iterable) and not isinstance(value, str | dict):
        rows = ((genes, None) for genes in value)
    else:
        raise TroncoError(f"groups must be a list of lists of genes, or a table, not {value!r}.")
    groups = []
    for genes, name in rows:
        members = check_names("A group", genes)
        if len(members) < 2:
            raise TroncoError(
                f"A group needs at least two genes, but one has {listing(members)}. "
                "Give a list of groups, as in [['KRAS', 'BRAF']]."
            )
        groups.append(Group(members, None if pd.isna(name) else check_text("name", name)))
    return groups


def candidates(table: EventTable, genes: Any, pathways: Any) -> list[str] | None:
    """Return the genes that a list and some pathways name; None if neither is given."""
    if genes is None and pathways is None:
        return None
    if pathways is True and not table.pathways:
        raise TroncoError("This cohort has no pathways. Set them with cohort.annotate(pathways=).")
    named = [] if genes is None else check_names("genes", genes)
    for name in table.pathways if pathways is True else check_names("pathways", pathways or ()):
        if name not in table.pathways:
            raise TroncoError(
                f"No pathway {name!r} in this cohort. {suggestion(name, table.pathways)}"
            )
        named += table.pathways[name]
    return list(dict.fromkeys(named))


def drivers(
    cohort: Cohort,
    *,
    min_frequency: float = 0.05,
    genes: Names | None = None,
    pathways: Names | bool | None = None,
    groups: Groups = (),
) -> Cohort:
    """Return a `Cohort` of the events to model, with none that a method would set aside.

    Events in no sample or in all are dropped. Of identical events one stays: a member of a group if
    there is one, else the first by name. A warning names the rest, and any of `genes` that the
    cohort lacks.

    Parameters
    ----------
    min_frequency
        Keep the genes altered in strictly more than this share of the samples measured.
    genes, pathways
        Choose only among these genes and the genes of these pathways; True for all the cohort's
        pathways. Without either, the longest genes of a genome-wide cohort will pass for drivers.
    groups
        Groups of exclusive genes. Their members are kept however rare. Those that the cohort lacks
        are passed over here, and named by `hypotheses`.

    Examples
    --------
    >>> lung = tn.datasets.lung()
    >>> tn.pipeline.drivers(lung, min_frequency=0.2, groups=[["KRAS", "HRAS"]]).genes
    ['KRAS', 'HRAS']
    """
    table = table_of(cohort)
    members = {gene for group in as_groups(groups) for gene in group.genes if table.knows(gene)}
    pool = candidates(table, genes, None if pathways is False else pathways)
    named = [] if genes is None else check_names("genes", genes)
    if absent := [gene for gene in named if not table.knows(gene)]:
        warn(f"Not in this cohort, so left out: {listing(absent, 20)}.")
    chosen = cohort.select(
        genes=None if pool is None else list(filter(table.knows, pool)),
        min_frequency=min_frequency,
        keep=members,
    ).trim()
    if everywhere := chosen.constant_events():
        warn(f"These were dropped, since they are in every sample: {listing(everywhere, 20)}.")
        chosen = chosen.drop(events=everywhere)
    kept = {table.labels[column] for column in table.find_all(members)}
    twins = [sorted(same, key=lambda e: (e not in kept, e)) for same in chosen.identical_events()]
    if twins:
        parts = [f"{listing(rest)} (as {first!r})" for first, *rest in twins[:10]]
        more = f"; and {len(twins) - 10:,} more sets" if len(twins) > 10 else ""
        warn(
            "These were dropped, since each is in the same samples as another event: "
            f"{'; '.join(parts)}{more}."
        )
    return chosen.drop(events=[label for same in twins for label in same[1:]])


def hypotheses(cohort: Cohort, groups: Groups = ()) -> list[Hypothesis]:
    """Return the ``or`` of each group, then a hypothesis for each gene with several events.

    A group goes on without the genes that the cohort lacks or never has altered, and is skipped if
    fewer than two are left. A hypothesis equal to an event or an earlier one is skipped too. Each
    gets a warning.

    Parameters
    ----------
    groups
        Lists of genes; or a table with the column ``genes`` and perhaps ``name``, such as
        `exclusive_groups` and `read_mutex` give.

    Examples
    --------
    >>> ras = tn.datasets.lung().select(genes=["KRAS", "BRAF"], kinds="Mutation")
    >>> tn.pipeline.hypotheses(ras, [["KRAS", "BRAF"]])
    [Hypothesis('KRAS or BRAF')]
    """
    table, made = table_of(cohort), []
    for genes, name in as_groups(groups):
        usable = [
            gene for gene in genes if table.knows(gene) and table.counts[table.find(gene)].any()
        ]
        if absent := [gene for gene in genes if gene not in usable]:
            fate = "is skipped, for lack of" if len(usable) < 2 else "goes on without"
            warn(f"The group {name or ', '.join(genes)!r} {fate} {listing(absent, 20)}.")
        if len(usable) > 1:
            made.append(group_hypothesis(table, usable, "or", name=name))
    kept = admissible(table, made, ())
    return [*kept, *gene_hypotheses(cohort, existing=kept)]
