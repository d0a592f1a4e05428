"""Whether two events may go together only because one lesion makes both."""

from collections.abc import Sequence
from itertools import product

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import copy_number_call, is_copy_number, is_structural
from tronco_nb._evidence.original_genes import arm_of, original_genes, original_kind
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import joined


def shared_lesion(
    table: EventTable, first: Sequence[int], second: Sequence[int], together: Matrix
) -> str:
    """Return a sentence on why two events or hypotheses may be a single lesion, or nothing.

    `first` and `second` are the cohort's columns that each is made of, and `together` marks the
    samples that have both.
    """
    if len(first) == len(second) == 1:
        columns = [*first, *second]
        names = sorted({n for c in columns for n in original_genes(table, c).values()})
        kind, other_kind = (original_kind(table, column) for column in columns)
        if is_structural(kind) and is_structural(other_kind):
            if 2 * together.sum() >= table.counts[columns].min():
                return f"{joined(names)} are mostly rearranged together, so they may be fused."
            return ""
        if _is_same_change(kind, other_kind):
            arms, other_arms = ({*map(arm_of, original_genes(table, c).values())} for c in columns)
            if len(arms) == len(other_arms) == 1:
                (arm,) = arms
                return _same_arm(names, arm, kind) if arm and arms == other_arms else ""
        elif copy_number_call(kind) * copy_number_call(other_kind) < 0:  # a gain and a loss
            return ""
        if not all(holds_copy_number(table, column) for column in columns):
            return ""
    return _shared_arm_within(table, first, second, together)


def unplaced_genes(table: EventTable, first: Sequence[int], second: Sequence[int]) -> set[str]:
    """Return the genes whose unknown place keeps `shared_lesion` from judging a pair."""
    if len(first) != 1 or len(second) != 1:
        return set()
    columns = [*first, *second]
    if not _is_same_change(*(original_kind(table, column) for column in columns)):
        return set()
    return {name for c in columns for name in original_genes(table, c).values() if not arm_of(name)}


def holds_copy_number(table: EventTable, column: int) -> bool:
    """Return whether an event is a change of copy number, or was merged from one."""
    kind, loads = original_kind(table, column), table.loads
    if is_copy_number(kind):
        return True
    if is_structural(kind) or not loads.copy_number.genes:
        return False
    # A merged event has any kind, but shows itself in a carrier with no mutation of its genes.
    own = loads.origins.genes[column]
    only_changed = loads.copy_number.carriers(own) & ~loads.mutations.carriers(own)
    return bool((table.matrix[:, column] & only_changed).any())


def _same_arm(names: Sequence[str], arm: str, kind: str) -> str:
    call = copy_number_call(kind)
    cause = "gain may have copied" if call > 0 else "deletion may have removed"
    if call == 0:
        cause = "change of copy number may have altered"
    if len(names) == 1:
        return (
            f"Both events change the copy number of {names[0]}, so one deletion or gain may have "
            "caused both."
        )
    whom = "both" if len(names) == 2 else "them all"
    return f"{joined(names)} lie on the same chromosome arm ({arm}), so one {cause} {whom}."


def _is_same_change(kind: str, other: str) -> bool:
    """Return whether two kinds change copy number the same way, if to different degrees."""
    if kind == other:
        return is_copy_number(kind)
    return copy_number_call(kind) * copy_number_call(other) > 0


def _shared_arm_within(
    table: EventTable, first: Sequence[int], second: Sequence[int], together: Matrix
) -> str:
    """Look inside merged events and hypotheses for neighbours whose copy number changes as one."""
    load = table.loads.copy_number
    position = {gene: column for column, gene in enumerate(load.genes)}

    def members(columns: Sequence[int]) -> list[tuple[str, int]]:
        if len(columns) == 1 and not holds_copy_number(table, columns[0]):
            return []
        own = (each for column in columns for each in original_genes(table, column).items())
        return sorted({(name, position[gene]) for gene, name in own if gene in position})

    for (a, a_column), (b, b_column) in product(members(first), members(second)):
        changed = load.altered[:, a_column] & load.altered[:, b_column] & together
        arm = arm_of(a)
        if a != b and arm and arm == arm_of(b) and 2 * changed.sum() >= together.sum():
            return (
                f"{a} and {b} lie on the same chromosome arm ({arm}), and both changed copy number "
                "in most of these patients, so one deletion or gain may have altered both."
            )
    return ""
