"""A toy cancer, to watch Suppes' conditions find true edges and spurious ones."""

from dataclasses import replace
from typing import Any

from tronco_nb._inference.capri import capri
from tronco_nb._model.model import Model
from tronco_nb._render.cards import Node
from tronco_nb._render.graph import Edge, Graph
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.page import Caption
from tronco_nb._render.palette import BLUE, FAINT, GREEN, RED
from tronco_nb._render.picture import Picture
from tronco_nb._render.svg import cut_out, data_address
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._utils.options import check_flag, check_fraction, check_int, check_mapping
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import to_number
from tronco_nb._widgets.base.editor import Choice, Editor
from tronco_nb._widgets.base.frontend import box
from tronco_nb.simulate._generators import sample
from tronco_nb.simulate._ring import draw_ring
from tronco_nb.simulate._true_network import Network

_PARENTS: dict[str, list[str]] = {"A": [], "B": ["A"], "C": ["B"], "D": ["A"], "E": []}
_PROBABILITIES = {"A": 0.75, "B": 0.7, "C": 0.5, "D": 0.45, "E": 0.15}
_SIZES = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_STYLES = {
    "true": Edge(0, 0, color=GREEN, thickness=3),
    "spurious": Edge(0, 0, color=RED, dash=(7, 3), thickness=1.8),
    "missed": Edge(0, 0, color=FAINT, dash=(2, 3), thickness=1.8),
    "untested": Edge(0, 0, color=BLUE, dash=(2, 3), thickness=1.8),
}


def _probabilities(sandbox: "Sandbox", value: Any) -> dict[str, float]:
    given = check_mapping("probabilities", value)
    for event in given.keys() - _PARENTS.keys():
        raise TroncoError(f"The sandbox has the events A to E, not {event!r}.")
    kept: dict[str, float] = sandbox.probabilities or _PROBABILITIES
    return kept | {e: check_fraction(f"The probability of {e}", p) for e, p in given.items()}


def _left_out(model: Model) -> dict[str, str]:
    """Return the events that CAPRI could not use, each with the reason."""
    cohort, reasons = model.cohort, dict[str, str]()
    for group in cohort.identical_events():
        names = f"{', '.join(group[:-1])} and {group[-1]}"
        reason = f"{names} occur in exactly the same patients, so nothing shows which came first."
        reasons |= dict.fromkeys(group, reason)
    for event in cohort.constant_events():
        who = "Every" if model.probability(event) else "No"
        reasons[event] = f"{who} patient has {event}, so there is nothing to compare."
    return reasons


def _told_apart(first: float, second: float) -> list[str]:
    """Return two shares as percentages, with enough decimals to show which is the larger."""
    shown, decimals = [percent(first), percent(second)], 0
    while first != second and shown[0] == shown[1]:
        decimals += 1
        shown = [f"{share:.{decimals}%}" for share in (first, second)]
    return shown


class Sandbox(Editor):
    """Set a toy cancer's probabilities, noise and sample size, and watch its edges come and go.

    The truth is A → B → C and A → D, with E on its own. ``value`` is CAPRI's model of the drawn
    cohort, by observed counts, and ``code`` is Python that makes it. Unless `pruned` is set, the
    picture shows ``value.prima_facie``, and the code prints those edges too. Each option can also
    be read, set and observed as an attribute.

    Parameters
    ----------
    probabilities
        Of some of the events, each given its parent. The others stay as they are.
    samples, noise, seed
        As for `sample`.
    pruned
        Show only the edges that BIC keeps, instead of all that meet Suppes' conditions.
    """

    probabilities = Choice(_probabilities)
    samples = Choice(lambda _, value: check_int("samples", value, 2, 100_000))
    noise = Choice(lambda _, value: check_fraction("noise", value))
    pruned = Choice(lambda _, value: check_flag("pruned", value))
    seed = Choice(lambda _, value: check_int("seed", value, 0))

    def __init__(
        self,
        *,
        probabilities: dict[str, float] | None = None,
        samples: int = 200,
        noise: float = 0,
        pruned: bool = False,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self._controls, self._result, self._problem = self._panel(), self._panel("tn-result"), ""
        body = box(
            "tn-body", box("tn-side", self._controls), box("tn-main", self._result), across=True
        )
        self._arrange(body, self._code_panel)
        self._heartbeat.observe(self._chosen, "dark")
        with self._building():
            self._choose(
                probabilities=probabilities or {},
                samples=samples,
                noise=noise,
                pruned=pruned,
                seed=seed,
            )

    def _evaluate(self) -> None:
        truth = Network(_PARENTS, probabilities=self.probabilities)
        try:
            with collecting_warnings():  # of events left out, which _outcome explains
                model = capri(
                    sample(truth, self.samples, noise=self.noise, seed=self.seed), resamples=0
                )
        except TroncoError:
            self._problem = (
                "Fewer than two events can be used. CAPRI leaves out an event that is in every "
                "patient, in no patient, or in exactly the same patients as another."
            )
            self._publish(None, code.nothing(self._problem))
            return
        drawing = {"noise": self.noise or None, "seed": self.seed or None}
        lines = [
            code.call("truth = tn.simulate.Network", _PARENTS, probabilities=self.probabilities),
            code.call("cohort = tn.simulate.sample", code.Source("truth"), self.samples, **drawing),
            "model = tn.capri(cohort, resamples=0)",
        ]
        result = "model"
        if not self.pruned:
            drawn = counted(len(model.prima_facie), "edge")
            lines.append(f'print(model.prima_facie[["source", "target"]])  # {drawn}, as drawn')
            result += f"  # {counted(len(model.edges), 'edge')}, once pruned by BIC"
        self._publish(model, code.program(lines, result))

    def __repr__(self) -> str:
        statuses = {} if self.value is None else self._statuses(self.value)
        return "\n  ".join(
            ["Sandbox", *(f"{a} → {b}: {word}" for (a, b), word in statuses.items())]
        )

    def _statuses(self, model: Model) -> dict[tuple[str, str], str]:
        shown = model.edges if self.pruned else model.prima_facie
        found = set(zip(shown["source"], shown["target"], strict=True))
        true = {(parent, event) for event, parents in _PARENTS.items() for parent in parents}
        unused = _left_out(model).keys()
        statuses = {pair: "missed" if unused.isdisjoint(pair) else "untested" for pair in true}
        for pair in found:
            statuses[pair] = "true" if pair in true else "spurious"
        return dict(sorted(statuses.items()))

    def _picture(self) -> Picture | None:
        if (model := self.value) is None:
            return None
        statuses, order = self._statuses(model), list("ABCED")
        events = model.cohort.events.loc[order]
        nodes = [
            Node(name, "", f"{count:,} ({percent(share)})", share, BLUE)
            for name, count, share in zip(order, events["count"], events["frequency"], strict=True)
        ]
        edges = [
            replace(_STYLES[status], source=order.index(a), target=order.index(b))
            for (a, b), status in statuses.items()
        ]
        words = [*statuses.values()]
        styles = {word: s for word, s in _STYLES.items() if word != "untested" or word in words}
        tally = ", ".join(f"{words.count(word)} {word}" for word in styles)
        title = (
            "The edges that BIC keeps" if self.pruned else "The edges that meet Suppes' conditions"
        )
        caption = Caption(title, f"{counted(self.samples, 'simulated patient')} · {tally}")
        return Picture(
            draw_ring(Graph(caption, nodes, edges, {}, {}, series=styles, series_title="Edge"))
        )

    def _draw(self) -> None:
        def slider(
            label: str, action: str, value: float, arg: Any = None, **limits: float
        ) -> ui.Element:
            return ui.number(action, value, arg, type="range", min=0, aria_label=label, **limits)

        def field(label: str, shown: str, control: ui.Element) -> ui.Element:
            return ui.element(
                "label", ui.element("span", f"{label}: {shown}"), control, css="field", key=label
            )

        probabilities = []
        for event, chance in self.probabilities.items():
            label = f"P({' | '.join([event, *_PARENTS[event]])})"
            probabilities.append(
                field(
                    label,
                    percent(chance),
                    slider(label, "chance", chance * 100, event, max=100, step=5),
                )
            )
        nearest = min(range(len(_SIZES)), key=lambda n: abs(_SIZES[n] - self.samples))
        controls: list[ui.Child] = [
            ui.section("The truth", probabilities),
            ui.section(
                "The study",
                field(
                    "Patients",
                    f"{self.samples:,}",
                    slider("Patients", "size", nearest, max=len(_SIZES) - 1),
                ),
                field(
                    "Noise",
                    percent(self.noise),
                    slider("Noise", "noise", self.noise * 100, max=50, step=5),
                ),
                ui.row(ui.button("Draw other patients", "again")),
                ui.row(ui.checkbox("Prune by BIC", "pruned", self.pruned)),
            ),
        ]
        self._header.show(
            ui.heading("Suppes' conditions", "The truth: A → B → C and A → D, with E on its own")
        )
        self._fill((self._controls, controls), (self._result, self._outcome()))

    def _outcome(self) -> list[ui.Child]:
        if (picture := self._picture()) is None:
            return [ui.message("note", self._problem)]
        image = data_address(cut_out(picture._scene, dark=self._heartbeat.dark))
        model: Model = self.value

        def raising(a: str, b: str) -> list[str]:
            if 0 < model.probability(a) < 1:
                return _told_apart(*(model.probability(b, given=g) for g in (a, f"not {a}")))
            overall = percent(model.probability(b))
            return [overall, "–"] if model.probability(a) else ["–", overall]

        passed = set(zip(model.prima_facie["source"], model.prima_facie["target"], strict=True))
        rows = [
            [
                f"{a} → {b}",
                *_told_apart(model.probability(a), model.probability(b)),
                *raising(a, b),
                "missed by BIC" if status == "missed" and (a, b) in passed else status,
            ]
            for (a, b), status in self._statuses(model).items()
        ]
        unused = _left_out(model)
        warning = [
            *dict.fromkeys(unused.values()),
            f"No edge to or from {' or '.join(sorted(unused))} was tested.",
        ]
        header = ["x → y", "P(x)", "P(y)", "P(y | x)", "P(y | not x)", "Edge"]
        return [
            ui.element("img", src=image, alt=picture._description),
            ui.table(rows, header=header),
            ui.message("warning", " ".join(warning)) if unused else None,
        ]

    def _on_chance(self, event: str, text: str) -> None:
        self.probabilities |= {event: to_number("A probability", text, 0, 100) / 100}

    def _on_size(self, _: None, text: str) -> None:
        self.samples = _SIZES[to_number("The size", text, 0, len(_SIZES) - 1, whole=True)]

    def _on_noise(self, _: None, text: str) -> None:
        self.noise = to_number("The noise", text, 0, 100) / 100

    def _on_again(self, *_: object) -> None:
        self.seed += 1

    def _on_pruned(self, _: None, wanted: bool) -> None:
        self.pruned = wanted
