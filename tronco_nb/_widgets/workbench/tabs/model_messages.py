"""What the Model tab says above its graph, with the controls that answer it."""

from tronco_nb._inference.methods import METHODS
from tronco_nb._model.model import fitted_of
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import NoteKind, without
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench.groups import Models
from tronco_nb._widgets.workbench.method_choices import option_of
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.wording import in_words

LONG_CAUTION = 200
"""Characters."""


def messages(scope: Scope, models: Models) -> list[ui.Child]:
    return [
        _contradiction(scope, models),
        *map(_caution, _cautions(scope, models)),
        _unused_hypotheses(scope),
        _hypotheses_without_edges(models),
    ]


def _contradiction(scope: Scope, models: Models) -> ui.Element | None:
    """Offer the clonality clock if the order within tumours goes against an arrow."""
    record = scope.record
    is_on_clock = record.method == "capri" and option_of(record, "clock") == "clonality"
    if is_on_clock or not METHODS[record.method].arrows.mean_time:
        return None
    wrong = {
        pair: edge.target_first - edge.source_first
        for fitted in map(fitted_of, models.values())
        for pair, edge in fitted.evidence.edges.items()
        if edge.order == "contradicted" and pair[::-1] not in fitted.evidence.edges
    }
    if not wrong:
        return None
    source, target = max(wrong, key=wrong.__getitem__)
    text = f"Within tumours, {target} comes before {source}, against the arrow between them."
    if len(wrong) > 1:
        text += f" The tumours contradict {len(wrong)} arrows in all."
    words = "Order by clonality" if record.method == "capri" else "Use CAPRI, ordered by clonality"
    offer = ui.message("warning", text, ui.button(words, "clock", "clonality"))
    offer["attributes"]["class"] += " tn-brief"
    return offer


def _hypotheses_without_edges(models: Models) -> ui.Element | None:
    tested = [each.name for model in models.values() for each in model.hypotheses]
    pairs = (pair for model in models.values() for pair in fitted_of(model).evidence.edges)
    linked = {label for pair in pairs for label in pair}
    names = [name for name in dict.fromkeys(tested) if name not in linked]
    if not names:
        return None
    subject = f"The hypothesis {listing(names)} was"
    if len(names) > 1:
        subject = f"The hypotheses {listing(names, 5)} were"
    return ui.message("note", f"{subject} tested, and got no edge.")


def _cautions(scope: Scope, models: Models) -> list[str]:
    cautions = []
    for name, model in models.items():
        # Unmeasured samples are left to the selector, which has a remedy.
        notes: list[str] = [*without(fitted_of(model).cautions, NoteKind.UNMEASURED)]
        lacking = [each.name for each in scope.hypotheses if each not in model.hypotheses]
        if name and lacking and METHODS[scope.record.method].takes_hypotheses:
            notes.append(
                "These hypotheses were left out, since here they never vary or are the same as "
                f"an event: {listing(lacking)}."
            )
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
