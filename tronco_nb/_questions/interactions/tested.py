"""The numbers behind an `Interactions`, with their words and their saved form."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import Event, label_of
from tronco_nb._cohort.kinds import is_mutation
from tronco_nb._io.saved.columns import decode_column, encode_column, texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._io.saved.saved_notes import decode_notes, encode_notes
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import joined
from tronco_nb._utils.notes import Note

VERDICTS = ("together", "exclusive", "confounded", "chance")
_RARELY = 0.1
"""The share of the rarer event's patients that may have both, in a pair called rare."""
_NUMBERS = {
    "patients": "int64",
    "odds_ratio": "float64",
    "q_value": "float64",
    "source_patients": "int64",
    "target_patients": "int64",
    "measured": "int64",
    "crude_odds_ratio": "float64",
    "crude_q_value": "float64",
}


@dataclass(frozen=True, eq=False)
class TestedPairs:
    title: str
    patients: int
    events: tuple[Event, ...]
    """From the commonest."""
    pairs: pd.DataFrame
    """A row for each pair of `events`, in the order of ``np.triu_indices``."""
    allowed_for: tuple[str, ...]
    is_load_unchecked: bool
    notes: tuple[Note, ...]

    @cached_property
    def names(self) -> dict[str, str]:
        """Return each label's name in a sentence: the gene alone, where its kind goes unsaid."""
        genes = Counter(gene for gene, _ in self.events)
        is_one_kind = len({kind for _, kind in self.events}) == 1
        names = {}
        for gene, kind in self.events:
            is_plain = is_one_kind or (genes[gene] == 1 and is_mutation(kind))
            names[label_of(gene, kind)] = gene if is_plain else label_of(gene, kind)
        return names

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """Return the pairs that hold, then the confounded and then the rest, each by q-value."""
        verdicts = self.pairs["verdict"]
        tiers = np.select([verdicts == "chance", verdicts == "confounded"], [2, 1], 0)
        order = np.lexsort([*self.pairs[["crude_q_value", "q_value"]].to_numpy().T, tiers])
        return self.pairs.iloc[order].reset_index(drop=True)

    def having(self, verdict: str) -> pd.DataFrame:
        return self.ranked[self.ranked["verdict"] == verdict]

    def heading(self) -> str:
        return f"{self.title}: pairs of events" if self.title else "Pairs of events"

    def summary(self) -> str:
        parts = [counted(self.patients, "patient"), counted(len(self.events), "event")]
        if self.allowed_for:
            parts.append(f"allowing for {joined(self.allowed_for)}")
        return ", ".join(parts)

    def headline(self) -> str:
        """Return a sentence on the strongest pair of each kind, or on why there is none."""
        found = [self.having(verdict) for verdict in ("exclusive", "together")]
        sentences = [self._sentence(pairs.iloc[0]) for pairs in found if len(pairs)]
        more = sum(map(len, found)) - len(sentences)
        if more:
            verb = "stands" if more == 1 else "stand"
            sentences.append(f"{counted(more, 'other pair')} {verb} out too.")
        if sentences:
            return " ".join(sentences)
        if self.pairs["q_value"].isna().all():
            return "No pair of events could be tested."
        return "No pair of events is shown to occur together or to exclude each other."

    def _sentence(self, pair: pd.Series) -> str:
        both = f"{self.names[pair['source']]} and {self.names[pair['target']]}"
        if pair["verdict"] == "together":
            doubt = (
                ", though mutation load could not be ruled out" if self.is_load_unchecked else ""
            )
            return f"{both} occur together more often than expected{doubt}."
        if pair["patients"] <= _RARELY * min(pair["source_patients"], pair["target_patients"]):
            return f"{both} {'rarely' if pair['patients'] else 'never'} occur together."
        return f"{both} occur together less often than expected."

    def method(self) -> str:
        """Return sentences for a paper's methods section."""
        test = "Fisher's exact test"
        if self.allowed_for:
            test = (
                f"a score test on the residuals of logistic regressions on "
                f"{joined(self.allowed_for)}, with Mantel-Haenszel odds ratios"
            )
        return (
            f"Each pair of events was tested in both directions by {test}. In the correction for "
            "testing all pairs, those of commoner events were given more weight."
        )

    def encode(self) -> Saved:
        return {
            "title": self.title,
            "patients": self.patients,
            "events": [list(event) for event in self.events],
            "numbers": {name: encode_column(self.pairs[name])["values"] for name in _NUMBERS},
            "verdicts": self.pairs["verdict"].tolist(),
            "reasons": self.pairs["reason"].tolist(),
            "allowed_for": list(self.allowed_for),
            "load_unchecked": self.is_load_unchecked,
            **encode_notes(self.notes),
        }

    @classmethod
    def decode(cls, saved: Saved) -> Self:
        events = tuple((gene, kind) for gene, kind in map(texts_of, saved["events"]))
        labels = np.array([label_of(*event) for event in events], dtype=object)
        firsts, seconds = np.triu_indices(len(events), 1)
        numbers = {
            name: decode_column({"type": dtype, "values": saved["numbers"][name]}).to_numpy()
            for name, dtype in _NUMBERS.items()
        }
        pairs = pd.DataFrame({"source": labels[firsts], "target": labels[seconds], **numbers})
        pairs.insert(5, "verdict", [VERDICTS[VERDICTS.index(each)] for each in saved["verdicts"]])
        pairs["reason"] = list(texts_of(saved["reasons"]))
        (title,) = texts_of([saved["title"]])
        return cls(
            title,
            int(saved["patients"]),
            events,
            pairs,
            texts_of(saved["allowed_for"]),
            bool(saved["load_unchecked"]),
            decode_notes(saved),
        )
