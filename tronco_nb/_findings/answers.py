"""The four questions' results, and what in them is strong enough for the page."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from tronco_nb._cohort import genes
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.kinds import in_a_sentence, is_mutation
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
    def orders(self) -> pd.DataFrame:
        """The pairs whose order is decided, the clearest first.

        Two genes that both tend to lead are nearly always in all of a tumour's cells. If the first
        often loses its other allele, the few gaps between them are too doubtful for the page. It
        also passes over two genes that avoid each other, since their order is no usual path.
        """
        if self.timing is None:
            return pd.DataFrame(columns=["source", "target", "q_value"])
        pairs, observed = self.timing.pairs, self.timing._orders
        tested = pairs["source_first"] + pairs["target_first"] >= MIN_ORDERED
        pairs["q_value"] = q_values(np.where(tested, pairs["p_value"], np.nan))
        strong = self._strong(pairs[pairs["decided"]])
        apart = self.pairs[self.pairs["verdict"] == "exclusive"]
        strong = strong[~_as_sets(strong).isin(set(_as_sets(apart)))]
        doubts = observed.wins.doubts
        reads_high = [*compress(observed.labels, [] if doubts is None else doubts.reads_high)]
        follows = strong["target"].isin(_later(strong))
        return strong[follows | ~strong["source"].isin(reads_high)]

    @cached_property
    def phases(self) -> dict[str, str]:
        """The events that are "early", since they lead and never follow, and those "later"."""
        leaders = set(self.orders["source"]) - set(self.orders["target"])
        return dict.fromkeys(leaders, "early") | dict.fromkeys(_later(self.orders), "later")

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
        return in_a_sentence(kind)

    def name(self, label: str) -> str:
        """Return an event as a sentence names it: "KRAS", or "ERBB2 amplification"."""
        gene, _ = self.table.events[self.table.by_label[label]]
        return f"{gene} {self.kind_word(label)}".strip()

    def change(self, label: str) -> str:
        """Return what an event that goes by its gene's bare name is: "mutation" or "alteration".

        Other events, such as "8q+" and "ERBB2 amplification", need no such word.
        """
        gene, kind = self.table.events[self.table.by_label[label]]
        if self.kind_word(label) or not is_gene_name(gene):
            return ""
        return "mutation" if kind else "alteration"


def is_gene_name(name: str) -> bool:
    """Return whether a name is surely a gene's. Many made-up ones, such as E1, are aliases too."""
    return genes.is_symbol(name) or (genes.is_gene(name) and sum(map(str.isalpha, name)) > 2)


def _as_sets(pairs: pd.DataFrame) -> pd.Series:
    ends = zip(pairs["source"], pairs["target"], strict=True)
    return pd.Series(list(map(frozenset, ends)), pairs.index, dtype=object)


def _later(orders: pd.DataFrame) -> list[str]:
    """Return the events that follow more events than they lead."""
    led, followed = Counter(orders["source"]), Counter(orders["target"])
    return [label for label in followed if followed[label] > led[label]]
