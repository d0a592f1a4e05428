"""The result of `interactions`."""

from collections.abc import Sequence
from typing import Literal, Self

import pandas as pd

from tronco_nb._cohort.hypotheses.formula import combine, write
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._io.result import Report, Result, lines, table_text
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model.methods_paragraph import methods_html
from tronco_nb._questions.interactions.tested import TestedPairs
from tronco_nb._questions.interactions.triangle import triangle
from tronco_nb._render.markup import block
from tronco_nb._render.picture import Picture
from tronco_nb._stats.links import FALSE_DISCOVERY_RATE
from tronco_nb._utils.notes import Note
from tronco_nb._utils.options import check_choice, check_int, check_text

MAX_DRAWN = 100


class Interactions(Result, saved_as="Interactions"):
    """What `interactions` returns. In a notebook it shows as a triangular heat map."""

    __slots__ = ("_tested",)

    def __init__(self, tested: TestedPairs) -> None:
        self._tested = tested

    @property
    def table(self) -> pd.DataFrame:
        """A row per pair of events, the clearest first.

        ``source``, ``target``, ``patients``
            The commoner event, the other, and the number of patients with both.
        ``odds_ratio``, ``q_value``
            Both allow for load, panel and annotations. The odds ratio is above 1 for a pair that
            goes together, and may be 0 or infinite. The q-value is missing if the pair cannot be
            tested, and 1 if the two are one gene or may be one lesion.
        ``verdict``
            ``"together"`` or ``"exclusive"`` if the q-value is at most 0.1. Otherwise
            ``"confounded"`` if the pair stands out but has another explanation, or ``"chance"``.
        ``source_patients``, ``target_patients``, ``measured``
            The patients with each event, among those measured for both, and the number of those.
        ``crude_odds_ratio``, ``crude_q_value``
            Allowing for nothing, by Fisher's exact test. Both q-values favour common events.
        ``reason``
            Why the pair is confounded or cannot be tested.
        """
        return self._tested.ranked.copy()

    def hypotheses(
        self, *, operator: Literal["or", "xor"] = "or", max_pairs: int = 10
    ) -> list[Hypothesis]:
        """Return the clearest exclusive pairs as hypotheses for `capri`.

        ``"or"`` lets a few patients have both events, and ``"xor"`` does not. The pairs were
        chosen on this cohort, so a model of the same cohort is no further evidence for them.
        """
        joiner = check_choice("operator", operator, ["or", "xor"])
        found = self._hypotheses(joiner, check_int("max_pairs", max_pairs, 1))
        return [hypothesis for hypothesis, _, _ in found]

    def _hypotheses(self, operator: str, limit: int) -> list[tuple[Hypothesis, float, float]]:
        """Return each hypothesis with its pair's odds ratio and q-value."""
        pairs, names = self._tested.having("exclusive"), self._tested.names
        shared = pairs["patients"] * (1 if operator == "or" else 2)
        holders = pairs["source_patients"] + pairs["target_patients"] - shared
        # A model cannot take a hypothesis that holds in every patient.
        usable = pairs[holders < pairs["measured"]].head(limit)
        found = []
        columns = ["source", "target", "odds_ratio", "q_value"]
        for a, b, ratio, q_value in usable[columns].itertuples(index=False):
            name = write(combine(operator, [names[a], names[b]]))
            found.append((Hypothesis(write(combine(operator, [a, b])), name=name), ratio, q_value))
        return found

    def plot(self, *, max_events: int = 25, title: str | None = None) -> Picture:
        """Return a `Picture` of the pairs as a heat map, with a dot on each that is supported.

        Past `max_events`, which may be up to 100, events in no such pair are left out first, and
        then the rarest.
        """
        heading = self._tested.heading() if title is None else check_text("title", title)
        limit = check_int("max_events", max_events, 2, MAX_DRAWN)
        return Picture(triangle(self._tested, heading, limit))

    def _headline(self) -> str:
        return self._tested.headline()

    def _notes(self) -> Sequence[Note]:
        return self._tested.notes

    def _standing_out(self) -> pd.DataFrame:
        ranked = self._tested.ranked
        return ranked[ranked["verdict"] != "chance"]

    def _text(self) -> str:
        return lines(
            f"{self._tested.heading()} ({self._tested.summary()})",
            self._headline(),
            table_text(self._standing_out().iloc[:, :6]),
        )

    def _html(self) -> str:
        return block(self.plot()._repr_html_())

    def _report(self) -> Report:
        tested = self._tested
        settings = {
            "allowed for": tested.allowed_for or "nothing",
            "false discovery rate": FALSE_DISCOVERY_RATE,
        }
        sections = {
            "Heat map": "",
            "Pairs that stand out": html_table(self._standing_out()),
            "Settings": settings_table(settings),
            "Methods": methods_html([tested.method()]),
        }
        figure = "Heat map", self.plot()
        return Report(tested.heading(), tested.summary(), sections, self.notes, figure)

    def _encode(self) -> Saved:
        return self._tested.encode()

    @classmethod
    def _decode(cls, saved: Saved) -> Self:
        return cls(TestedPairs.decode(saved))
