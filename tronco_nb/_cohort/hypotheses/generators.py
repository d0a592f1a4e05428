"""Hypotheses made in bulk: for a group of genes, and for each gene with several kinds."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import Any, Literal

from tronco_nb._cohort.cohort import Cohort, Names, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.formula import Formula, combine, write
from tronco_nb._cohort.hypotheses.hypothesis import (
    ANY_OF_GENE,
    Hypotheses,
    Hypothesis,
    as_hypotheses,
    column_of,
    resolve,
)
from tronco_nb._cohort.hypotheses.lifting import ColumnIndex
from tronco_nb._cohort.selection import present
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn
from tronco_nb._utils.options import (
    check_choice,
    check_flag,
    check_fraction,
    check_int,
    check_names,
)

MAX_GENERATED = 1_000


def group_hypotheses(
    cohort: Cohort,
    genes: Names,
    *,
    operator: Literal["or", "xor", "and"] = "or",
    min_size: int = 2,
    max_size: int | None = None,
    min_frequency: float = 0,
    causes: Names | None = None,
    effects: Names | None = None,
    existing: Hypotheses = (),
    ignore_missing: bool = False,
) -> list[Hypothesis]:
    """Return a hypothesis for each subset of a group of genes.

    A gene with several events enters as their ``xor`` if they never occur together, else as
    their ``or``. A hypothesis that is constant, or equal to an event or an earlier hypothesis, is
    skipped with a warning.

    Parameters
    ----------
    genes
        The group, as genes or event labels.
    operator
        ``"or"`` for soft exclusivity, ``"xor"`` for hard, ``"and"`` for co-occurrence.
    min_size, max_size
        The sizes of the subsets. ``min_size=len(genes)`` gives the whole group alone.
    min_frequency
        Use only the members altered in strictly more than this share of the samples.
    causes, effects
        As for `Hypothesis`, for each one made.
    existing
        Hypotheses you already have, so that none is duplicated. They are not returned.
    ignore_missing
        Warn of genes that the cohort lacks and go on, instead of refusing them.

    Examples
    --------
    >>> made = tn.group_hypotheses(tn.datasets.lung(), ["KRAS", "HRAS", "BRAF"])
    >>> [hypothesis.name for hypothesis in made]
    ['KRAS or HRAS', 'KRAS or BRAF', 'HRAS or BRAF', 'KRAS or HRAS or BRAF']
    """
    table = table_of(cohort)
    joiner = check_choice("operator", operator, ["or", "xor", "and"])
    group = check_names("genes", genes)
    if len(group) < 2:
        raise TroncoError(f"A group needs at least two genes, but this has {listing(group)}.")
    low = check_int("min_size", min_size, 2, len(group))
    high = len(group) if max_size is None else check_int("max_size", max_size, low)
    threshold = check_fraction("min_frequency", min_frequency)
    if check_flag("ignore_missing", ignore_missing):
        group = present(table, group)
    shares = table.group_frequencies([table.find(name) for name in group])
    rare = [name for name, share in zip(group, shares, strict=True) if not share > threshold]
    if rare:
        warn(
            f"Left out of the group, being too rarely altered: {listing(rare, 20)}.",
            NoteKind.LEFT_OUT,
        )
    members = [name for name in group if name not in rare]
    # A group that lost members is still wanted whole.
    sizes = range(max(2, min(low, len(members))), min(high, len(members)) + 1)
    total = 0
    for size in sizes:
        total += math.comb(len(members), size)
        if total > MAX_GENERATED:
            raise TroncoError(
                f"A group of {len(members)} genes gives more than {MAX_GENERATED:,} hypotheses. "
                "Narrow min_size and max_size."
            )
    causes, effects = _reusable(causes, effects)
    made = [
        group_hypothesis(table, subset, joiner, causes=causes, effects=effects)
        for size in sizes
        for subset in combinations(members, size)
    ]
    return admissible(table, made, existing)


def group_hypothesis(
    table: EventTable,
    genes: Iterable[str],
    operator: str,
    *,
    name: str | None = None,
    **limits: Any,
) -> Hypothesis:
    formula = combine(operator, [_within_gene(table, gene) for gene in genes])
    return Hypothesis(write(formula), name=name or write(combine(operator, [*genes])), **limits)


def gene_hypotheses(
    cohort: Cohort,
    genes: Names | None = None,
    *,
    causes: Names | None = None,
    effects: Names | None = None,
    existing: Hypotheses = (),
) -> list[Hypothesis]:
    """Return a hypothesis, named ``any GENE``, for each gene with several kinds of alteration.

    It is the ``xor`` of the gene's events if they never occur together, else their ``or``.
    `genes` defaults to all; the other options, and the skipping, are as for `group_hypotheses`.

    Examples
    --------
    >>> tn.gene_hypotheses(tn.datasets.lung(), "DAB2")
    [Hypothesis('"DAB2:Amplification" or "DAB2:Mutation"', name='any DAB2')]
    """
    table = table_of(cohort)
    chosen = sorted(table.by_gene) if genes is None else check_names("genes", genes)
    causes, effects = _reusable(causes, effects)
    made = [
        Hypothesis(
            write(_within_gene(table, gene)),
            name=ANY_OF_GENE + gene,
            causes=causes,
            effects=effects,
        )
        for gene in chosen
        if len(table.find(gene)) > 1
    ]
    return admissible(table, made, existing)


def _reusable(causes: Names | None, effects: Names | None) -> tuple[Names | None, Names | None]:
    """Return lists, since an iterator would be spent on the first hypothesis."""
    return (
        None if causes is None else check_names("causes", causes),
        None if effects is None else check_names("effects", effects),
    )


def _within_gene(table: EventTable, name: str) -> Formula:
    columns = table.find(name)
    if len(columns) == 1:
        return name
    overlap = table.matrix[:, columns].sum(axis=1).max() > 1
    return combine(
        "or" if overlap else "xor", [table.labels[c] for c in table.in_standard_order(columns)]
    )


def admissible(
    table: EventTable, made: Iterable[Hypothesis], existing: Hypotheses
) -> list[Hypothesis]:
    """Return the hypotheses that a model could take beside the existing ones; warn of the rest."""
    if table.measured is not None and table.measured.complete().any():
        table = table.measured_for()
    index = ColumnIndex(table)

    def refusal(hypothesis: Hypothesis) -> str | None:
        return index.admit(hypothesis, column_of(resolve(hypothesis, table), table))

    for hypothesis in as_hypotheses(existing):
        refusal(hypothesis)
    reasons = {hypothesis: refusal(hypothesis) for hypothesis in dict.fromkeys(made)}
    skipped = [f"{h.name!r} {reason}" for h, reason in reasons.items() if reason]
    if skipped:
        more = f"\n  and {len(skipped) - 20:,} more" if len(skipped) > 20 else ""
        lines = "\n  ".join(skipped[:20])
        warn(
            f"Skipped {len(skipped)} of {len(reasons)} hypotheses:\n  {lines}{more}",
            NoteKind.LEFT_OUT,
        )
    return [hypothesis for hypothesis, reason in reasons.items() if reason is None]
