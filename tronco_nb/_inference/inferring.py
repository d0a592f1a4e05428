"""The steps from a cohort to a model that all methods share."""

from typing import Any

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses, as_hypotheses
from tronco_nb._inference.clocks import with_clock
from tronco_nb._inference.preparation import check_samples, prepare
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.method import Method
from tronco_nb._model.model import Model
from tronco_nb._utils.context import fit_context
from tronco_nb._utils.progress import Progress


def infer(
    method: Method,
    cohort: Cohort,
    hypotheses: Hypotheses = (),
    *,
    progress: Progress = True,
    **options: Any,
) -> Model:
    """Check the options, fit the method, and keep its warnings with the model."""
    table, tested = table_of(cohort), as_hypotheses(hypotheses)
    settings = method.settings(options)
    with fit_context(method.title, settings.get("seed", 0), progress) as context:
        table, nodes = prepare(table, tested, method)
        check_samples(method, table, nodes, context)
        nodes = with_clock(table, nodes, settings)
        fit = method.fit(nodes, settings, context)
        rates = method.error_rates(nodes, settings, fit) if method.error_rates else None
    notes = tuple(context.notes)
    return Model(Fitted(table, tested, nodes, method, settings, fit, rates, notes=notes))
