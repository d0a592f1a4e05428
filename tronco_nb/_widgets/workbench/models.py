"""From a record to its models, and to the code that makes them."""

from typing import Any, NamedTuple

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._inference.inferring import infer
from tronco_nb._inference.methods import METHODS
from tronco_nb._model.model import fitted_of
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.progress import Progress
from tronco_nb._widgets.base import code
from tronco_nb._widgets.workbench import groups
from tronco_nb._widgets.workbench.groups import Models
from tronco_nb._widgets.workbench.method_choices import option_of, options_of
from tronco_nb._widgets.workbench.record import Scope

SMALL_SAMPLES = 2_000


class Inputs(NamedTuple):
    """All that the models and their confidence depend on. Many records have the same."""

    method: str
    options: dict[str, Any]
    seed: int
    compare_by: str | None
    hypotheses: list[Hypothesis]
    cohort: Cohort


def inputs_of(scope: Scope | None) -> Inputs | None:
    if scope is None or scope.selected is None:
        return None
    record = scope.record
    hypotheses = scope.hypotheses if METHODS[record.method].takes_hypotheses else []
    options, seed = options_of(record), option_of(record, "seed")
    return Inputs(record.method, options, seed, record.compare_by, hypotheses, scope.selected)


def models_of(inputs: Inputs, progress: Progress) -> Models:
    method, models = METHODS[inputs.method], {}
    with collecting_warnings():  # they stay with the model, and are shown from there
        for name, group in groups.split(inputs.cohort, inputs.compare_by).items():
            try:
                usable = groups.usable_in(group, inputs.hypotheses) if name else inputs.hypotheses
                models[name] = infer(method, group, usable, progress=progress, **inputs.options)
            except TroncoError as error:
                if not name:
                    raise
                raise TroncoError(f"The group {name!r} gives no model. {error}") from None
        groups.result_of(models)  # which may refuse the groups' names
    return models


def adjusted(models: Models, adjust_for: tuple[str, ...]) -> tuple[Models, str]:
    """Return the models with their evidence allowing for annotations, and why if it cannot."""
    changed, problem = dict(models), ""
    for name, model in models.items():
        if fitted_of(model).adjusted_for != adjust_for:
            try:
                changed[name] = model.adjust_for(adjust_for)
            except TroncoError as error:  # as where a group has few samples for its values
                changed[name] = model.adjust_for(())
                problem = f"The links are not adjusted. {error}"
    return changed, problem


def lack_quick_confidence(models: Models) -> bool:
    """Return whether these have no confidence, and are small enough to get it unasked."""
    fits = [fitted_of(model) for model in models.values()]
    has_few = all(len(each.nodes.labels) <= each.method.quick_events for each in fits)
    is_small = has_few and 0 < sum(each.samples for each in fits) <= SMALL_SAMPLES
    return is_small and not any(each.bootstraps for each in fits)


def model_lines(scope: Scope, models: Models) -> list[str]:
    """Return the code that makes ``model`` or ``comparison`` from the selected cohort."""
    options, compare_by = options_of(scope.record), scope.record.compare_by
    if compare_by is None:
        return code.model_lines(models[""], scope.variable, options)
    assert scope.selected is not None
    return groups.comparison_lines(models, scope.selected, scope.variable, compare_by, options)
