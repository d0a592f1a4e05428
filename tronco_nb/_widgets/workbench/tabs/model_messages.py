"""What the Model tab says above its graph, with the controls that answer it."""

from tronco_nb._inference.methods import METHODS
from tronco_nb._model.model import fitted_of
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import NoteKind, without
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench.groups import Models
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.wording import in_words

LONG_CAUTION = 200
"""Characters."""


def messages(scope: Scope, models: Models) -> list[ui.Child]:
    return [*map(_caution, _cautions(scope, models)), _unused_hypotheses(scope)]


def _cautions(scope: Scope, models: Models) -> list[str]:
    cautions = []
    for name, model in models.items():
        # Unmeasured samples are left to the selector, which has a remedy.
        notes: list[str] = [*without(fitted_of(model).cautions, NoteKind.UNMEASURED)]
        lacking = [each.name for each in scope.hypotheses if each not in model.hypotheses]
        if name and lacking and METHODS[scope.record.method].takes_hypotheses:
            notes.append(f"Left out as constant or repeated here: {listing(lacking)}.")
        cautions += [f"{name}: {note}" if name else note for note in notes]
    return [*map(in_words, cautions)]


def _caution(text: str) -> ui.Element:
    """Return a fit's warning. Of a long one, all but the first sentence is folded away."""
    first, _, rest = text.partition(". ")
    if len(text) <= LONG_CAUTION or not rest:
        return ui.message("warning", text)
    summary = ui.element("summary", f"{first}.")
    return ui.element("details", summary, ui.element("p", rest), css="message warning", key=first)


def _unused_hypotheses(scope: Scope) -> ui.Element | None:
    count = len(scope.record.hypotheses)
    if METHODS[scope.record.method].takes_hypotheses:
        count, why = count - len(scope.hypotheses), "see Hypotheses for why"
    else:
        takers = [each.title for each in METHODS.values() if each.takes_hypotheses]
        why = f"only {' or '.join(takers)} takes them"
    if not count:
        return None
    return ui.message("warning", f"{counted(count, 'hypothesis', 'hypotheses')} left out: {why}.")
