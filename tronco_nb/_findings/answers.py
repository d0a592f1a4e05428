"""The four questions' results, and what in them is strong enough for the page."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tronco_nb._cohort import genes
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import is_mutation
from tronco_nb._evidence.original_genes import original_kind
from tronco_nb._questions.differences.result import Differences
from tronco_nb._questions.interactions.result import Interactions
from tronco_nb._questions.survival.result import Survival
from tronco_nb._stats.precedence import MIN_ORDERED
from tronco_nb._stats.significance import q_values
from tronco_nb._timing.timing_result import Timing
from tronco_nb._utils.notes import Note

PAGE_ERROR_RATE = 0.12
"""The chance of any claim where there is nothing to find. The questions share it equally."""
MAX_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Answers:
    table: EventTable
    """The samples and events that were analysed, the commonest event first."""
    timing: Timing | None = None
    interactions: Interactions | None = None
    differences: Differences | None = None
    survival: Survival | None = None
    is_cohort: bool = True
    """False for cells, and for too few patients. They get no map."""
    unasked: tuple[str, ...] = ()
    """Sentences on the questions that could not be asked."""
    notes: tuple[Note, ...] = ()
    """How the samples and the events were chosen."""

    @property
    def results(self) -> dict[str, Timing | Interactions | Differences | Survival]:
        """The results that there are, by the page's word for their question."""
        every: dict[str, Timing | Interactions | Differences | Survival | None] = {
            "order": self.timing,
            "pairs": self.interactions,
            "groups": self.differences,
            "survival": self.survival,
        }
        return {question: result for question, result in every.items() if result is not None}

    @property
    def level(self) -> float:
        """The greatest q-value that the page takes for a finding."""
        return min(MAX_LEVEL, PAGE_ERROR_RATE / max(len(self.results), 1))

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The timing's pairs, with the q-value of each that enough patients put in order."""
        assert self.timing is not None
        pairs = self.timing.pairs
        tested = pairs["source_first"] + pairs["target_first"] >= MIN_ORDERED
        return pairs.assign(q_value=q_values(np.where(tested, pairs["p_value"], np.nan)))

    @cached_property
    def orders(self) -> pd.DataFrame:
        """The pairs whose order is decided, the clearest first."""
        if self.timing is None:
            return pd.DataFrame(columns=["source", "target", "q_value"])
        return self._strong(self.compared[self.compared["decided"]])

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The pairs that go together or avoid each other, the clearest first."""
        if self.interactions is None:
            return pd.DataFrame(columns=["source", "target", "q_value", "verdict"])
        table = self.interactions.table
        return self._strong(table[table["verdict"].isin(["together", "exclusive"])])

    @cached_property
    def different(self) -> pd.DataFrame:
        """The events that differ between the groups, the clearest first."""
        if self.differences is None:
            return pd.DataFrame(columns=["event", "q_value"])
        table = self.differences.table
        return self._strong(table[table["verdict"] == "different"])

    @cached_property
    def prognostic(self) -> pd.DataFrame:
        """The events that go with shorter or longer survival, the clearest first."""
        if self.survival is None:
            return pd.DataFrame(columns=["event", "q_value", "verdict"])
        table = self.survival.table
        return self._strong(table[table["verdict"].isin(["shorter", "longer"])])

    def _strong(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["q_value"] <= self.level].sort_values("q_value", kind="stable")

    def kind_word(self, label: str) -> str:
        """Return the word that follows an event's gene, such as "amplification".

        A mutation has one only beside another alteration of the same gene.
        """
        column = self.table.by_label[label]
        gene, kind = self.table.events[column]
        if is_mutation(original_kind(self.table, column)) and len(self.table.by_gene[gene]) == 1:
            return ""
        return kind.lower() if kind[1:].islower() else kind

    def name(self, label: str) -> str:
        """Return an event as a sentence names it: "KRAS", or "ERBB2 amplification"."""
        gene, _ = self.table.events[self.table.by_label[label]]
        return f"{gene} {self.kind_word(label)}".strip()

    def is_mutated_gene(self, label: str) -> bool:
        """Return whether an event's name is that of a gene, and stands for its mutations."""
        gene, kind = self.table.events[self.table.by_label[label]]
        return bool(kind) and not self.kind_word(label) and genes.is_gene(gene)
