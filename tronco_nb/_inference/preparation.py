"""What every method does first: choose the samples, lift, and set aside what is of no use."""

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._cohort.hypotheses.lifting import Nodes, lift
from tronco_nb._cohort.patients import repeated_patients
from tronco_nb._model.fit import EdgeStatus
from tronco_nb._model.method import MAX_NODES, Method
from tronco_nb._render.numbers import counted
from tronco_nb._stats.counts import joint_counts
from tronco_nb._stats.identical import identical_pairs
from tronco_nb._utils.arrays import Counts, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import NoteKind, warn

FEW_SAMPLES = 10
"""A model is refused if fewer samples than this are left, and they are under half of the cohort."""


def prepare(
    table: EventTable, hypotheses: tuple[Hypothesis, ...], method: Method
) -> tuple[EventTable, Nodes]:
    """Return the samples that the model uses and its nodes, or refuse the cohort."""
    size = len(table.events) + len(hypotheses)
    if method.max_events < min(size, MAX_NODES):
        raise TroncoError(
            f"{method.name} takes at most {method.max_events} events, and this cohort has "
            f"{size:,}. Select fewer, collapse them to genes or pathways, or use capri."
        )
    if size > MAX_NODES:
        raise TroncoError(
            f"A model may have {MAX_NODES:,} events and hypotheses, not {size:,}. "
            "Choose the likely drivers first, as in cohort.select(min_frequency=0.05)."
        )
    if len(table.events) < 2:
        raise TroncoError(
            f"A model needs at least two events, but the cohort has one: {table.labels[0]!r}."
        )
    if len(table.matrix) < 2:
        raise TroncoError("A model needs several samples, but the cohort has one.")
    used = _measured_samples(table)
    _warn_of_repeated_patients(used)
    among = ""
    if len(used.matrix) < len(table.matrix):
        among = f" That is in the {len(used.matrix):,} samples measured for all events."
    try:
        nodes = lift(used, hypotheses)
    except TroncoError as error:
        if not among:
            raise
        lift(table, hypotheses)  # An error that the whole cohort has too is raised as it is.
        raise TroncoError(f"{error}{among}") from None
    reasons = _set_aside(used)
    if reasons:
        reasons += among
        if usable_nodes(nodes, joint_counts(nodes.matrix)).sum() < 2:
            raise TroncoError(f"A model needs at least two events that vary and differ. {reasons}")
        warn(f"Some events take no part in the model. {reasons}", NoteKind.SET_ASIDE)
    return used, nodes


def check_samples(method: Method, table: EventTable, nodes: Nodes, context: FitContext) -> None:
    """Let the method refuse samples that it cannot fit, while their names are still at hand."""
    if method.check_samples is not None:
        usable = usable_nodes(nodes, joint_counts(nodes.matrix))
        method.check_samples(nodes.matrix[:, usable], table.sample_names, context)


def _measured_samples(table: EventTable) -> EventTable:
    """Return the samples that were measured for all events, and warn of the others."""
    if table.measured is None:
        return table
    total, left = len(table.matrix), int(table.measured.complete().sum())
    lacking = total - table.measured_counts
    worst = sorted(np.flatnonzero(lacking), key=lambda c: (-lacking[c], table.labels[c]))
    costs = ", ".join(f"{table.labels[c]!r} ({lacking[c]:,})" for c in worst[:5])
    if len(worst) > 5:
        costs += f" and {len(worst) - 5:,} more"
    advice = (
        f"The events not measured in the most samples are {costs}. "
        "Drop them to use more samples; cohort.events counts the measured ones."
    )
    if left < 2 or left < min(FEW_SAMPLES, total / 2):
        raise TroncoError(
            f"Too few samples were measured for all events: {left:,} of {total:,}. {advice}"
        )
    warn(
        f"Left out {total - left:,} of {total:,} samples, which were not measured for every "
        f"event; the model uses the other {left:,}. {advice}",
        NoteKind.UNMEASURED,
    )
    return table.measured_for()


def _warn_of_repeated_patients(table: EventTable) -> None:
    repeated = repeated_patients(table)
    if repeated:
        # The warning stays with the model and goes into reports, so it names nobody.
        warn(
            f"Some patients count more than once, which overstates the evidence: "
            f"{counted(len(repeated), 'patient')} with "
            f"{sum(repeated.values()):,} samples. Use cohort.one_per_patient() first.",
            NoteKind.CAUTION,
        )


def _set_aside(table: EventTable) -> str:
    """Return the sentences that name the constant and the identical events."""
    sentences = []
    constant, groups = table.constant_columns(), table.identical_columns()
    if constant:
        names = listing(table.labels[column] for column in constant)
        sentences.append(f"Constant (in no sample or in all): {names}; drop them.")
    if groups:
        shown = [" = ".join(repr(table.labels[c]) for c in group[:6]) for group in groups[:4]]
        cut = len(groups) > 4 or any(len(group) > 6 for group in groups)
        sentences.append(
            f"Identical (in the same samples): {'; '.join(shown)}{' and more' if cut else ''}. "
            "cohort.identical_events() lists them; merge each group, or drop all but one."
        )
    return " ".join(sentences)


def usable_nodes(nodes: Nodes, joint: Counts) -> Matrix:
    """Return the nodes that vary and can be told from the others.

    Identical events all sit out, since nothing says which of them an edge belongs to. Only in a
    bootstrap replicate can a hypothesis equal another node; it then gives way to the event, or to
    the hypothesis before it, just as it would have been refused beside them.
    """
    counts = joint.diagonal(0, -2, -1)
    same = identical_pairs(joint) & nodes.shadows
    return np.asarray((counts > 0) & (counts < len(nodes.matrix)) & ~same.any(axis=-1))


def statuses_of(edges: Matrix, usable: Matrix, otherwise: EdgeStatus) -> NDArray[np.int8]:
    """Return the edge statuses of a method that has one reason for every missing edge."""
    status = np.where(edges, EdgeStatus.EDGE, otherwise).astype(np.int8)
    np.fill_diagonal(status, EdgeStatus.NOT_TESTED)
    status[~usable] = status[:, ~usable] = EdgeStatus.SET_ASIDE
    return status
