"""Which genes and lines are on the map, and in which order."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from tronco_nb._findings import sentences
from tronco_nb._findings.answers import Answers, is_gene_name
from tronco_nb._findings.map_picture import Gene, GeneMap, Line, LineKind
from tronco_nb._render.numbers import counted
from tronco_nb._render.page import Caption

MAX_GENES, COMMONEST, COMMON = 13, 8, 0.05
"""The commonest genes are always drawn. Then come those in a finding, and other common ones."""
MAX_LINES = {"together": 7, "exclusive": 6, "order": 3}
MAX_LINES_OF_A_GENE = 4
"""On each side of the band."""
_FULL_STRENGTH = 16
"""The odds ratio at which a line is thickest."""


class _Pair(NamedTuple):
    source: str
    target: str
    kind: LineKind
    is_directed: bool
    strength: float
    explanation: str


def gene_map(answers: Answers, title: str) -> GeneMap:
    if not answers.is_cohort:
        return GeneMap(Caption(title, "no map", headline=" ".join(answers.unasked)), [], [])
    table = answers.table
    found = sentences.findings(answers)
    shown = _chosen_events(answers, found)
    phase = _phases(answers)
    if phase:
        ranks = {label: rank for rank, label in enumerate(phase)}
        shown.sort(key=lambda label: ranks.get(label, len(ranks)))
    drawn = []
    for label in shown:
        column = table.by_label[label]
        gene, is_placed = table.events[column][0], label in phase or not phase
        own_phase = phase.get(label, "not clearly either" if phase else "")
        drawn.append(
            Gene(
                gene,
                answers.kind_word(label),
                float(np.nan_to_num(table.frequencies[column])),
                own_phase,
                is_placed,
                is_gene_name(gene),
                sentences.about_event(answers, label),
            )
        )
    pairs = _chosen_pairs(answers, found, shown)
    lines = [Line(shown.index(pair.source), shown.index(pair.target), *pair[2:]) for pair in pairs]
    return GeneMap(_caption(answers, title, drawn, pairs), drawn, lines)


def _chosen_events(answers: Answers, found: list[sentences.Finding]) -> list[str]:
    """Return the events to draw, from the commonest."""
    table = answers.table
    ranked = [table.labels[c] for c in np.argsort(-np.nan_to_num(table.frequencies), kind="stable")]
    chosen = set(ranked[:COMMONEST])
    wanted = [
        *((label,) for finding in found for label in finding.events),
        *zip(answers.pairs["source"], answers.pairs["target"], strict=True),
        *((label,) for label in ranked if table.frequencies[table.by_label[label]] >= COMMON),
    ]
    for labels in wanted:
        if len(chosen.union(labels)) <= MAX_GENES:
            chosen.update(labels)
    return [label for label in ranked if label in chosen]


def _phases(answers: Answers) -> dict[str, str]:
    """Return the phase of each event that has a place, from early to late.

    Where no order is decided the ranking is only a hint, so no event has a place. Nor have those
    that no chain of patients joins to the clearest pair.
    """
    if answers.timing is None or answers.orders.empty:
        return {}
    groups = answers.timing.ranking["group"]
    placed = groups.index[groups == groups[answers.orders["source"].iloc[0]]]
    return {label: answers.phases.get(label, "not clearly either") for label in placed}


def _chosen_pairs(
    answers: Answers, found: list[sentences.Finding], shown: list[str]
) -> list[_Pair]:
    """Return the clearest lines between these events, as many as stay legible."""

    def among_shown(rows: Any) -> list[Any]:
        return [row for row in rows.itertuples() if row.source in shown and row.target in shown]

    ordered = {(row.source, row.target): row for row in among_shown(answers.orders)}
    candidates = []
    for row in among_shown(answers.pairs):
        ends, words = (row.source, row.target), sentences.about_pair(answers, row)
        order = ordered.get(ends) or ordered.get(ends[::-1]) if row.verdict == "together" else None
        if order is not None:
            ends, words = (
                (order.source, order.target),
                f"{words} {sentences.about_order(answers, order)}",
            )
        ratio = min(max(row.odds_ratio, 1 / _FULL_STRENGTH), _FULL_STRENGTH)
        strength = abs(math.log(ratio, _FULL_STRENGTH))
        candidates.append(_Pair(*ends, row.verdict, order is not None, strength, words))
    for ends, row in ordered.items():
        candidates.append(_Pair(*ends, "order", True, 0, sentences.about_order(answers, row)))

    # A pair that a sentence names goes first, so that the map and the words agree.
    of_pairs = [each.events for each in found if each.question == "pairs"]
    named = [{lead, partner} for lead, *partners in of_pairs for partner in partners]
    candidates.sort(key=lambda pair: pair.kind == "order" or set(pair[:2]) not in named)
    return _legible(candidates)


def _legible(candidates: list[_Pair]) -> list[_Pair]:
    """Return the first lines that fit, but no bare order between genes that have arrows."""
    chosen: list[_Pair] = []
    of_gene: Counter[tuple[str, bool]] = Counter()
    tails, heads = set[str](), set[str]()
    for pair in candidates:
        ends = pair.source, pair.target
        ports = [(label, pair.kind == "exclusive") for label in ends]
        is_full = sum(other.kind == pair.kind for other in chosen) == MAX_LINES[pair.kind]
        is_crowded = any(of_gene[port] == MAX_LINES_OF_A_GENE for port in ports)
        adds_little = pair.kind == "order" and pair.source in tails and pair.target in heads
        if not (is_full or is_crowded or adds_little):
            chosen.append(pair)
            of_gene.update(ports)
            if pair.is_directed:
                tails.add(pair.source)
                heads.add(pair.target)
    return chosen


def _caption(answers: Answers, title: str, drawn: list[Gene], pairs: list[_Pair]) -> Caption:
    reading = ["A disc's area shows how often that alteration is found."]
    if any(gene.phase for gene in drawn):
        note = "Only an arrow marks a decided order. The other positions are estimates."
        reading.append(
            "Genes run from early to late, going by the share of each tumour's cells that carry "
            "each mutation. A gene is called early if it clearly comes before another gene and "
            "after none. It is called later if it follows more genes than it precedes."
        )
    elif answers.timing is None:
        note = "With no allele fractions, the genes are ordered by frequency."
    else:
        note = "No order could be decided, so the genes are ordered by frequency."
    if not all(gene.is_placed for gene in drawn):
        reading.append("No patient shows where the alterations drawn apart belong in this order.")
    links = sum(pair.kind != "order" for pair in pairs)
    if links:
        share = "" if links == len(answers.pairs) else f"{links} of "
        reading.append(
            f"The map shows {share}the {counted(len(answers.pairs), 'pair')} found to occur "
            f"together or to avoid each other (q ≤ {answers.level:.2g}). A thicker line has an "
            "odds ratio further from 1. Lines are associations, and do not show a cause."
        )
    patients = counted(len(answers.table.matrix), "patient")
    return Caption(
        title, f"The main alterations in {patients}", [" ".join(reading), *answers.notes], note=note
    )
