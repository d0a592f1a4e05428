"""Testing a model's edges in an independent cohort."""

from typing import Any, Protocol, TypeVar, overload, runtime_checkable

import numpy as np

from tronco_nb._analysis.validation.edges import lacking_under, nodes_in
from tronco_nb._analysis.validation.result import Validation
from tronco_nb._cohort import genes, regrouping
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._cohort.measured_samples import fully_measured
from tronco_nb._evidence.shared_patients import shared_samples
from tronco_nb._evidence.within_tumours import node_wins
from tronco_nb._inference.clocks import uses_clonality
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._render.numbers import counted
from tronco_nb._utils.context import fit_context
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import Note, NoteKind, caution, warn
from tronco_nb._utils.progress import Progress

Result_co = TypeVar("Result_co", covariant=True)


@runtime_checkable
class Reference(Protocol[Result_co]):
    """Something other than a cohort that a model can be held against, such as a `Timing`."""

    def _validate(self, model: Model) -> Result_co: ...


@overload
def validate(model: Model, cohort: Cohort, *, progress: Progress = True) -> Validation: ...


@overload
def validate(
    model: Model, cohort: Reference[Result_co], *, progress: Progress = True
) -> Result_co: ...


def validate(model: Model, cohort: Cohort | Reference[Any], *, progress: Progress = True) -> Any:
    """Return a `Validation`, which looks for each of a model's edges in other patients.

    The model's method is run on them, over the same nodes.

    Events are matched by label, under any symbol of a human gene. One that `cohort` lacks counts as
    never altered, so give the whole cohort and not a selection from it. A hypothesis that equals
    another node there is tested as that node, and one that asks for the absence of an event that
    `cohort` lacks is not testable.
    Only samples measured for the model's events count. Patients that both cohorts have get a
    warning: they are no independent evidence. `progress` is as for `bootstrap`.

    The clonality clock reads the other cohort's fractions. If it has none, the order is taken from
    the model's own patients, with a warning that only the links are tested.

    Give a `Timing` in place of the cohort to hold the model's arrows against the order seen within
    tumours. The result is then an `OrderValidation`.

    Examples
    --------
    >>> lung = tn.datasets.lung().select(min_frequency=0.09).collapse()
    >>> first, second = lung.samples.index[:86], lung.samples.index[86:]
    >>> model = tn.caprese(lung.select(samples=first))
    >>> len(tn.validate(model, lung.select(samples=second)).edges) == len(model.edges)
    True
    """
    if isinstance(cohort, Reference):
        return cohort._validate(model)
    fitted, table = fitted_of(model), table_of(cohort)
    spellings = _model_spellings(fitted.table, table)
    if spellings:
        table = regrouping.rename(table, genes=spellings)
    shared = [table.by_label[label] for label in fitted.table.labels if label in table.by_label]
    shared = [column for column in shared if table.measured_counts[column]]
    if len(shared) < 2:
        raise TroncoError(
            f"The cohort has {counted(len(shared), 'event')} of the model's. The model has "
            f"{listing(fitted.table.labels, 3)}, and the cohort {listing(table.labels, 3)}. "
            "Rename or collapse its events to match."
        )
    with fit_context("Validation", fitted.settings.get("seed", 0), progress) as context:
        table = fully_measured(table.take_events(shared))
        nodes = nodes_in(fitted.nodes, table)
        _warn_of_lacking_events(fitted, table)
        if fitted.method.check_samples is not None:
            genotypes = nodes.matrix[:, fitted.fit.usable]
            fitted.method.check_samples(genotypes, table.sample_names, context)
        if uses_clonality(fitted.settings):
            nodes = _with_win_counts(fitted, table, nodes)
        fit = fitted.method.fit(nodes, fitted.settings, context)
    notes = list(context.notes)
    if spellings:
        pairs = ", ".join(f"{theirs} for {ours}" for theirs, ours in spellings.items())
        notes.append(Note(f"This cohort has other symbols for the same genes: {pairs}."))
    both = shared_samples(fitted.table, table)
    if both:
        # The note goes into reports, which name no sample.
        start = f"The model was inferred from {len(both):,} of these samples"
        warn(caution(f"{start} ({listing(both, 3)}), so this is not an independent test."))
        notes.append(caution(f"{start}, so this is not an independent test."))
    elif np.array_equal(nodes.matrix, fitted.nodes.matrix):
        notes.append(
            caution(
                "These are the very calls that the model was inferred from, so this tests nothing."
            )
        )
        warn(notes[-1])
    lacking = [label for label in fitted.table.labels if label not in table.by_label]
    if lacking:
        notes.append(
            caution(
                "These events are not in this cohort, and so were taken as never altered: "
                f"{listing(lacking)}."
            )
        )
    there = Fitted(
        table, fitted.hypotheses, nodes, fitted.method, fitted.settings, fit, notes=tuple(notes)
    )
    return Validation(fitted, there)


def _with_win_counts(fitted: Fitted, table: EventTable, nodes: Nodes) -> Nodes:
    """Return the nodes with the other cohort's orders, or else with those of the model's own."""
    wins = node_wins(table, nodes)
    if wins is not None:
        return nodes.over(nodes.matrix, wins.counts())
    warn(
        "This cohort has no fractions, so the clonality clock read those of the model's own "
        "patients. The links are tested here, but not their directions.",
        NoteKind.CAUTION,
    )
    return nodes.over(nodes.matrix, fitted.nodes.win_counts)


def _warn_of_lacking_events(fitted: Fitted, table: EventTable) -> None:
    """Warn of each linked hypothesis that would hold just because the table lacks an event."""
    linked = np.asarray((fitted.fit.edges | fitted.fit.edges.T).any(axis=0))
    outcomes = {"not": "its edges are not testable", "xor": "its exclusivity is not fully tested"}
    for node, formula in fitted.nodes.formulas.items():
        for operator, outcome in outcomes.items():
            lacking = lacking_under(operator, formula, table)
            if lacking and linked[node]:
                warn(
                    f"The cohort has no data on {listing(lacking)}. The hypothesis "
                    f"{fitted.nodes.labels[node]!r} depends on their absence, so {outcome}.",
                    NoteKind.CAUTION,
                )
                break


def _model_spellings(own: EventTable, other: EventTable) -> dict[str, str]:
    """Return the model's symbol for each of its genes that the other cohort spells otherwise."""
    spellings = genes.common_spellings([own.by_gene, other.by_gene])
    return {old: new for old, new in spellings.items() if old in other.by_gene}
