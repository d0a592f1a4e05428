"""What an event selector shows."""

import math
from collections.abc import Sequence

import numpy as np

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import listing
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.selector.sample_filters import SampleFilters
from tronco_nb._widgets.selector.selection_notes import Note, shown
from tronco_nb._widgets.selector.selector_choices import Selection

MAX_GENES = 60
MIN_COUNT = 3
MAX_GROUPS = 3
MAX_MERGES = 50


def by_frequency(table: EventTable) -> dict[str, float]:
    """Return each gene's frequency in the samples measured for it, the greatest first."""
    genes = list(table.by_gene)
    shares = np.nan_to_num(table.group_frequencies(list(table.by_gene.values())))
    return {genes[n]: float(shares[n]) for n in np.lexsort([np.array(genes), -shares])}


def starting_threshold(table: EventTable) -> float | None:
    """Return a whole percent that leaves some twenty genes of a large cohort, or None."""
    shares = list(by_frequency(table).values())
    if len(shares) <= 30:
        return None
    threshold = math.ceil(100 * shares[20]) / 100
    return threshold if shares[1] > threshold else None


class SelectorControls:
    def __init__(self, table: EventTable) -> None:
        self._table = table
        self._scope: Cohort | None = None
        self._frequency: dict[str, float] = {}
        self._filters = SampleFilters(table)
        self.rare: list[str] = []
        """The events that only the least count leaves out."""
        self.search = self.pasted = self.unknown = ""
        self.found(None, [], [])

    def count_within(self, scope: Cohort) -> None:
        """List the frequencies that the threshold goes by."""
        if scope is not self._scope:
            self._scope, self._frequency = scope, by_frequency(table_of(scope))
            self._frequency |= {g: 0.0 for g in self._table.by_gene if g not in self._frequency}

    def found(
        self, selected: EventTable | None, genes: Sequence[str], remarks: Sequence[str]
    ) -> None:
        """Take note of what the choices gave; with nothing selected, `remarks` says why."""
        self._selected, self._genes, self._remarks = selected, set(genes), list(remarks)
        self._constant: list[str] = []
        self._identical: list[list[str]] = []
        if selected is not None:
            self._constant = [selected.labels[column] for column in selected.constant_columns()]
            self._identical = [
                [selected.labels[c] for c in g] for g in selected.identical_columns()
            ]

    def controls(self, chosen: Selection) -> list[ui.Child]:
        left = 0 if self._selected is None else len(self._selected.matrix)
        return [
            self._threshold(chosen),
            self._gene_list(chosen),
            len(self._table.by_kind) > 1 and self._kinds(chosen),
            self._table.pathways and self._pathways(chosen),
            self._paste(chosen),
            self._filters.controls(chosen, left),
        ]

    def _threshold(self, chosen: Selection) -> ui.Element:
        value = 100 * (chosen.min_frequency or 0)
        top = max(10, value, np.ceil(100 * max(self._frequency.values())))
        slider = ui.number(
            "frequency", value, "slider", type="range", min=0, max=float(top), step=1,
            aria_label="Frequency threshold",
        )  # fmt: skip
        typed = ui.number(
            "frequency",
            value,
            "typed",
            min=0,
            max=100,
            step="any",
            aria_label="Frequency in percent",
        )
        least = chosen.min_count or MIN_COUNT
        words = f"Only events in {least:,} or more samples"
        rare = ui.checkbox(words, "least", chosen.min_count is not None, least)
        return ui.section("Genes altered in more than", ui.row(slider, typed, "%"), rare)

    def _gene_list(self, chosen: Selection) -> ui.Element:
        wanted = self.search.strip().casefold()
        matches = [gene for gene in self._frequency if wanted in gene.casefold()]
        matches.sort(key=lambda gene: gene.casefold() != wanted)
        top = max(self._frequency.values()) or 1
        items = [
            ui.element(
                "div",
                ui.checkbox(gene, "include", gene in self._genes, gene, css="grow"),
                ui.element("span", css="meter", style=f"--share:{self._frequency[gene] / top:.0%}"),
                ui.element("span", f"{self._frequency[gene]:.1%}", css="figure"),
                ui.button(
                    "Pin",
                    "pin",
                    gene,
                    label=f"Pin {gene}",
                    css="quiet",
                    pressed=gene in chosen.keep,
                ),
                css="item",
                key=gene,
            )
            for gene in matches[:MAX_GENES]
        ]
        more = len(matches) - MAX_GENES
        return ui.section(
            "",
            ui.field("Search genes", ui.text("search", self.search, type="search")),
            ui.element("div", items, css="list") if items else ui.muted("No gene matches."),
            more > 0 and ui.muted(f"Search to reach the other {more:,}."),
            self._exceptions(chosen),
        )

    def _exceptions(self, chosen: Selection) -> list[ui.Element]:
        """Return what was pinned, dropped and merged, each with a way back."""
        chips = {
            "Pinned": [ui.chip(n, "undo", ["keep", n], verb="Unpin") for n in chosen.keep],
            "Dropped": [ui.chip(n, "undo", ["drop", n], verb="Restore") for n in chosen.drop],
            "Merged": [
                ui.chip(" + ".join(g), "undo", ["merge", [*g]], verb="Separate")
                for g in chosen.merge
            ],
        }
        if chosen.drop_constant:
            chips["Dropped"].append(ui.chip("constant events", "constant", False, verb="Restore"))
        return [ui.row(ui.muted(title), each) for title, each in chips.items() if each]

    def _kinds(self, chosen: Selection) -> ui.Element:
        kinds = self._table.by_kind
        boxes = [
            ui.checkbox(
                kind or "No kind",
                "kind",
                chosen.kinds is None or (kind or None) in chosen.kinds,
                kind,
            )
            for kind in kinds
        ]
        state = "all" if chosen.kinds is None else f"{len(chosen.kinds)} of {len(kinds)}"
        return ui.fold(
            "Kinds", state, ui.element("div", boxes, css="checks"), open=bool(chosen.kinds)
        )

    def _pathways(self, chosen: Selection) -> ui.Element:
        boxes = [
            ui.checkbox(name, "pathway", name in chosen.pathways, name)
            for name in self._table.pathways
        ]
        state = f"only {len(chosen.pathways)}" if chosen.pathways else "no limit"
        return ui.fold(
            "Pathways", state, ui.element("div", boxes, css="checks"), open=bool(chosen.pathways)
        )

    def _paste(self, chosen: Selection) -> ui.Element:
        area = ui.element("textarea", on="paste", value=self.pasted, rows=2, spellcheck="false")
        return ui.fold(
            "Gene list",
            "no limit" if chosen.genes is None else f"only {len(chosen.genes):,}",
            ui.field("Paste gene names", area),
            self.unknown and ui.message("warning", self.unknown),
            open=chosen.genes is not None,
        )

    def _rare_notice(self, chosen: Selection) -> Note | None:
        if not self.rare:
            return None
        text = (
            f"Left out: {counted(len(self.rare), 'event')} seen in fewer than "
            f"{chosen.min_count:,} samples ({listing(self.rare, 3)})."
        )
        gist = f"{counted(len(self.rare), 'rare event')} left out"
        return Note(gist, text, ui.button("Include them", "rare", None))

    def _measured_notice(self, selected: EventTable) -> list[ui.Element]:
        """Return a notice of the samples that a model would leave out, with a way to win some."""
        if selected.measured is None:
            return []
        counts, total = selected.measured_counts, len(selected.matrix)
        least = [selected.labels[column] for column in np.flatnonzero(counts == counts.min())]
        text = (
            f"A model can use {int(selected.measured.complete().sum()):,} of {total:,} samples: "
            f"those measured for every event. Measured in the fewest ({counts.min():,}): "
            f"{listing(least, 2)}."
        )
        # A merged event has no name in the cohort that the choices are made on.
        droppable = [label for label in least if label in self._table.by_label]
        if not droppable or len(least) > len(counts) / 2 or len(least) > MAX_MERGES:
            return [ui.message("warning", text)]
        drop = ui.button(f"Drop {counted(len(droppable), 'event')}", "drop", droppable)
        return [ui.message("warning brief", text, drop)]

    def notices(self, chosen: Selection) -> list[ui.Child]:
        possible = [
            self._filters.sequencing_notice(chosen, self._selected),
            self._rare_notice(chosen),
            self._filters.load_notice(chosen, self._selected),
        ]
        left_out = shown([note for note in possible if note is not None])
        if self._selected is None:
            return [*(ui.message("error", remark) for remark in self._remarks), *left_out]
        notes = [ui.message("warning", remark) for remark in self._remarks]
        notes += self._measured_notice(self._selected)
        constant = self._constant
        if constant:
            text = f"In no sample or in all, so of no use to a model: {listing(constant, 4)}."
            drop = ui.button(f"Drop {counted(len(constant), 'constant event')}", "constant", True)
            notes.append(ui.message("warning", text, ui.row(drop)))
        groups = self._identical
        for group in groups if len(groups) <= MAX_GROUPS else []:
            text = f"{listing(group, 4)} are in the same samples, so no model can use them."
            merge = ui.button("Merge", "merge", [group], label=f"Merge {' and '.join(group[:4])}")
            notes.append(
                ui.message(
                    "warning",
                    text,
                    ui.row(merge, ui.button(f"Keep only {group[0]}", "drop", group[1:])),
                )
            )
        if len(groups) > MAX_GROUPS:
            text = f"{len(groups):,} groups of events are identical, so no model can use them."
            if sum(map(len, groups)) > 4 * MAX_MERGES or len(groups) > MAX_MERGES:
                notes.append(ui.message("warning", f"{text} Raising the threshold removes most."))
            else:
                rest = [label for group in groups for label in group[1:]]
                merge, drop = (
                    ui.button("Merge each", "merge", groups),
                    ui.button("Keep one of each", "drop", rest),
                )
                notes.append(ui.message("warning", text, ui.row(merge, drop)))
        return [*notes, *left_out]
