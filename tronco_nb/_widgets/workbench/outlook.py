"""Below a workbench's graph: what is likely to happen next to a genotype or a patient."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tronco_nb._analysis.prediction.orders import likely_orders, next_events
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._render.numbers import counted, percent
from tronco_nb._utils.errors import TroncoError, joined
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.advice import without_python
from tronco_nb._widgets.base.app import Controller, ViewLock

MAX_LISTED = 300
"""With more patients than this, one is typed and not picked."""
MAX_ROWS = 8
MAX_OBSERVED = 4
MAX_HISTORIES = 3


class Outlook(Controller):
    """The genotype or patient outlasts the model, as far as the next model knows it."""

    def __init__(self, view_lock: ViewLock, changed: Callable[[], object]) -> None:
        self._view_lock, self._changed = view_lock, changed
        self.panel = self._panel("tn-outlook")
        self.use_hazards: Callable[[], object] | None = None
        """If set, it is offered beside a model that has no rates. It should fit `mhn` instead."""
        self.genotype: list[str] = []
        self.patient = ""
        self._model: Model | None = None
        self._answered: tuple[object, ...] = ()
        self._answer: list[ui.Child] = []
        self._is_answered = False

    def show(self, model: Model | None) -> None:
        if model is self._model:
            return
        earlier, self._model = self._model, model
        if earlier is None or model is None or fitted_of(earlier).fit is not fitted_of(model).fit:
            self._answered = ()
        self._draw()

    def _question(self) -> dict[str, Any]:
        """Return the keywords of `next_events`, less any event that the model lacks."""
        assert self._model is not None
        if self.patient:
            return {"patient": self.patient}
        known = fitted_of(self._model).table.by_label
        return {"genotype": [label for label in self.genotype if label in known]}

    def lines(self) -> list[str]:
        """Return the code for the table on show, once the user has asked about something."""
        if self._model is None or not self._is_answered or not any(self._question().values()):
            return []
        return [code.call("likely_next = tn.next_events", code.Source("model"), **self._question())]

    def _draw(self) -> None:
        if self._model is None or not fitted_of(self._model).method.arrows.mean_time:
            self._is_answered = False
            self._fill((self.panel, []))
            return
        question = self._question()
        if self._answered != (question,):
            self._answered, self._answer = (question,), self._work_out(self._model, question)
        state = self.patient or ", ".join(self._events())
        likely = ui.fold(
            "What is likely next",
            state,
            self._controls(),
            self._answer,
            self._offer(),
            open=bool(state),
        )
        self._fill((self.panel, [likely]))

    def _offer(self) -> ui.Child:
        assert self._model is not None
        fitted = fitted_of(self._model)
        if self.use_hazards is None or fitted.rates is not None:
            return None
        text = (
            f"In a {fitted.method.title} model, an event can come only after all of its parents. "
            "A hazard network gives every event a chance at every step."
        )
        return ui.message("note brief", text, ui.button("Use a hazard network", "hazards"))

    def _events(self) -> list[str]:
        """Return the events of the genotype, or of the patient."""
        assert self._model is not None
        table = fitted_of(self._model).table
        if not self.patient:
            return list(self._question()["genotype"])
        if self.patient not in table.sample_names:
            return []
        row = table.matrix[table.sample_names.index(self.patient)]
        return [label for label, is_present in zip(table.labels, row, strict=True) if is_present]

    def _controls(self) -> list[ui.Element]:
        assert self._model is not None
        fitted, present = fitted_of(self._model), self._events()
        names = fitted.table.sample_names
        if len(names) <= MAX_LISTED:
            choices = {"": "None"} | {name: name for name in (*names, self.patient) if name}
            patient = ui.select("patient", self.patient, choices)
        else:
            patient = ui.text("patient", self.patient, placeholder=f"such as {names[0]}")
        usable = [
            label
            for label in fitted.table.labels
            if fitted.fit.usable[fitted.nodes.positions[label]] and label not in present
        ]
        chips = [ui.chip(label, "lose", label, verb="Take away") for label in present]
        adder = ui.picker("gain", "Add an event…", usable, label="Add an event to the genotype")
        controls = [ui.row(ui.inline("Patient", patient), chips, adder)]
        if self._is_answered and not present:
            controls.append(ui.muted("For a tumour that has none of these events yet:"))
        return controls

    def _work_out(self, model: Model, question: dict[str, Any]) -> list[ui.Child]:
        names, self._is_answered = fitted_of(model).table.sample_names, False
        if self.patient and self.patient not in names:
            text = (
                f"{self.patient} is not among the samples of this model. Check the name, and "
                "whether a filter of the samples leaves it out."
            )
            return [ui.message("note brief", text, ui.button("Clear the patient", "no_patient"))]
        try:
            with collecting_warnings() as warnings:
                chances = next_events(model, **question)["probability"]
        except TroncoError as error:
            return [ui.message("note", without_python(str(error)))]
        self._is_answered = True
        predicted = {str(label): share for label, share in chances.items()}
        return [
            _predicted_and_observed(fitted_of(model), self._events(), predicted),
            [ui.message("warning", without_python(text)) for text in warnings],
            self._histories(model, question),
        ]

    def _histories(self, model: Model, question: dict[str, Any]) -> list[ui.Element]:
        if fitted_of(model).rates is None or len(self._events()) < 2:
            return []
        try:
            with collecting_warnings() as warnings:
                orders = likely_orders(model, MAX_HISTORIES, **question)
        except TroncoError as error:
            return [ui.muted(str(error))]
        pairs = zip(orders["order"], orders["probability"], strict=True)
        rows = [(" → ".join(order), percent(share)) for order, share in pairs]
        return [
            ui.table(rows, header=["Likeliest histories so far", "Chance"]),
            *(ui.message("warning", without_python(text)) for text in warnings),
        ]

    def _ask(self, genotype: list[str], patient: str = "") -> None:
        self.genotype, self.patient = genotype, patient
        self._draw()
        self._changed()

    def _on_patient(self, _: None, name: str) -> None:
        self._ask([], name)

    def _on_no_patient(self, *_: object) -> None:
        self._ask([])

    def _on_hazards(self, *_: object) -> None:
        if self.use_hazards is not None:
            self.use_hazards()

    def _on_gain(self, _: None, label: str) -> None:
        if label:
            self._ask([*self._events(), label])

    def _on_lose(self, label: str, _: object) -> None:
        self._ask([each for each in self._events() if each != label])


def _predicted_and_observed(
    fitted: Fitted, present: list[str], predicted: dict[str, float]
) -> list[ui.Child]:
    """Return the model's likeliest events, and the commonest in samples with those `present`."""
    table = fitted.table
    alike = table.matrix[table.matrix[:, [table.by_label[label] for label in present]].all(axis=1)]
    seen = {
        label: int(count)
        for label, count in zip(table.labels, np.count_nonzero(alike, axis=0), strict=True)
        if label not in present
    }
    commonest = sorted(filter(seen.get, seen), key=lambda label: (-seen[label], label))
    labels = sorted(
        {*list(predicted)[:MAX_ROWS], *commonest[:MAX_OBSERVED]},
        key=lambda label: (-predicted.get(label, 0), -seen[label], label),
    )
    if not labels:
        return [ui.muted("No event is left.")]
    rows = [
        [
            label,
            _bar(predicted.get(label, 0)),
            _bar(seen[label] / len(alike), css="seen") if len(alike) else "–",
            f"{seen[label]:,} of {len(alike):,}",
        ]
        for label in labels
    ]
    whose = "the cohort"
    if present:
        whose = f"the {counted(len(alike), 'sample')} with "
        whose += joined(present) if len(present) <= 4 else "all of these events"
    meaning = (
        "The prediction is the event's chance of being the very next, if the model is right. "
        f"Beside it is how often the event is observed in {whose}, whichever came first. "
        "Neither is a forecast for a patient."
    )
    shown = ui.table(rows, header=["Event", "Predicted", "Observed", "Samples"])
    return [ui.element("div", shown, css="next"), ui.muted(meaning)]


def _bar(share: float, css: str = "") -> ui.Element:
    meter = ui.element("span", css="meter", style=f"--share: {100 * share:.1f}%")
    return ui.element("span", meter, ui.element("span", percent(share), css="figure"), css=css)
