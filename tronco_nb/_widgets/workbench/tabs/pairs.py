"""The Pairs tab: which events occur together, and which exclude each other."""

from typing import Any, ClassVar

from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._inference.methods import METHODS
from tronco_nb._questions.interactions.analysis import MAX_EVENTS, interactions
from tronco_nb._questions.interactions.result import Interactions
from tronco_nb._utils.errors import joined
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench.method_choices import with_method
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs.pictured import PicturedTab
from tronco_nb._widgets.workbench.tabs.question import Missing, Question, about_selection


def check_pairs(asked: Question, most: int) -> None:
    """Refuse a selection that has no pair of events, or too many."""
    events = asked.cohort.shape[1]
    if events < 2:
        raise Missing("This tab compares events in pairs, and only one is selected.", "Events")
    if events > most:
        raise Missing(
            f"This tab can compare up to {most:,} events, and {events:,} are selected.", "Events"
        )


class PairsTab(PicturedTab):
    name = "Pairs"
    defaults: ClassVar[dict[str, Any]] = {"adjust_for": []}

    def question(self, scope: Scope) -> Question:
        adjust_for = self.adjusted(scope) or None
        asked = about_selection(scope, "pairs", interactions, adjust_for=adjust_for)
        check_pairs(asked, MAX_EVENTS)
        return asked

    def controls(self, scope: Scope) -> list[ui.Child]:
        return [self.adjustments(scope)]

    def summary(self, result: Interactions) -> str:
        return result._tested.summary()

    def _unlisted(self) -> list[Hypothesis]:
        """Return the exclusive pairs that are not yet among the model's hypotheses."""
        listed = self.desk.history.record.hypotheses
        taken = {text for each in listed for text in (each.formula, each.name)}
        found = [] if self.result is None else self.result.hypotheses()
        return [each for each in found if taken.isdisjoint([each.formula, each.name])]

    def below(self, result: Interactions) -> ui.Child:
        if not result.hypotheses():
            return None
        unlisted = self._unlisted()
        if not unlisted:
            words = "The clearest exclusive pairs are among the hypotheses of the Model tab."
            return ui.section("", ui.muted(words))
        names = joined([f"“{each.name}”" for each in unlisted])
        return ui.section(
            "",
            ui.muted(
                "Two events that exclude each other may be two ways to take the same step. As a "
                f"hypothesis, you can add {names}. The idea came from these patients, so only new "
                "patients can confirm it."
            ),
            ui.row(ui.button("Add to the model as hypotheses", "hand_over")),
        )

    def _on_hand_over(self, *_: object) -> None:
        record, unlisted = self.desk.history.record, self._unlisted()
        if not unlisted:
            return
        if not METHODS[record.method].takes_hypotheses:
            record = with_method(record, "capri")
        self.desk.history.change(record, hypotheses=(*record.hypotheses, *unlisted), tab="Model")
        self.desk.show_side("Hypotheses")
