"""What an event selector shows."""

import math
from collections.abc import Sequence

import numpy as np

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import joined, listing
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.advice import without_python
from tronco_nb._widgets.selector.sample_filters import SampleFilters
from tronco_nb._widgets.selector.selection_notes import Note, shown
from tronco_nb._widgets.selector.selector_choices import Selection, can_split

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


def _named(genes: Sequence[str], most: int = 6) -> str:
    rest = len(genes) - most
    return joined([*genes[:most], counted(rest, "other gene")] if rest > 0 else genes)


class SelectorControls:
    def __init__(self, table: EventTable) -> None:
        self._table = table
        self._scope: Cohort | None = None
        self._frequency: dict[str, float] = {}
        self._filters = SampleFilters(table)
        self.rare: list[str] = []
        """The events that only the least count leaves out."""
        self.below: list[str] = []
        """The listed genes that only the threshold leaves out."""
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
        self._selected, self._genes = selected, set(genes)
        self._remarks = [without_python(remark) for remark in remarks]
        self._splittable: list[str] | None = None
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
            self._events_per_gene(chosen),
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

    def _offered_splits(self, chosen: Selection) -> list[str]:
        """Return those of the commonest selected genes that can be split and are not."""
        if self._selected is None or chosen.collapse:
            return []
        if self._splittable is None:
            genes = [gene for gene in self._frequency if gene in self._genes][:MAX_GENES]
            self._splittable = [
                gene
                for gene in genes
                if gene not in chosen.split_alleles
                and can_split(self._selected, gene, chosen.least_allele)
            ]
        return self._splittable

    def _events_per_gene(self, chosen: Selection) -> ui.Child:
        offered = self._offered_splits(chosen)
        split = () if chosen.collapse else chosen.split_alleles
        can_collapse = chosen.collapse or len(self._table.by_gene) < len(self._table.events)
        if not (offered or split or can_collapse):
            return None
        chips = [ui.chip(gene, "unsplit", [gene], verb="Join the alleles of") for gene in split]
        picker = offered and ui.picker("split", "Split a gene by allele…", offered)
        about = (
            f"Each protein change that is in {chosen.least_allele:,} or more samples becomes an "
            "event, and the gene's other mutations share one."
        )
        state = f"{len(split):,} split" if split else ""
        return ui.fold(
            "Split or collapse genes",
            "collapsed" if chosen.collapse else state,
            can_collapse and ui.checkbox("One event per gene", "collapse", chosen.collapse),
            (chips or picker) and [ui.row(chips, picker), ui.muted(about)],
            open=bool(split or chosen.collapse),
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

    def _threshold_notice(self, chosen: Selection) -> ui.Child:
        if not self.below:
            return None
        one = len(self.below) == 1
        text = (
            f"From your gene list, {_named(self.below)} {'is' if one else 'are'} left out, being "
            f"altered in no more than {100 * (chosen.min_frequency or 0):.4g}% of the samples."
        )
        label = "Include the listed genes"
        pin = ui.button("Include it" if one else "Include them", "pin_all", self.below, label=label)
        return ui.message("warning brief", text, pin)

    def _split_notice(self, chosen: Selection, selected: EventTable) -> ui.Child:
        # A gene that was split has an event that the cohort itself lacks.
        changed = {
            gene
            for (gene, _), label in zip(selected.events, selected.labels, strict=True)
            if label not in self._table.by_label
        }
        waiting = [gene for gene in chosen.split_alleles if gene not in changed]
        if chosen.collapse or not waiting:
            return None
        text = (
            f"{_named(waiting)} cannot be split by allele. A gene must be selected, and have a "
            f"protein change in {chosen.least_allele:,} or more of the selected samples."
        )
        return ui.message("note brief", text, ui.button("Do not split", "unsplit", waiting))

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
        left_out = [self._threshold_notice(chosen), *shown([note for note in possible if note])]
        if self._selected is None:
            return [*(ui.message("error", remark) for remark in self._remarks), *left_out]
        notes: list[ui.Child] = [ui.message("warning", remark) for remark in self._remarks]
        notes += [self._split_notice(chosen, self._selected), self._measured_notice(self._selected)]
        constant = self._constant
        if constant:
            text = f"In no sample or in all, so of no use to a model: {listing(constant, 4)}."
            drop = ui.button(f"Drop {counted(len(constant), 'constant event')}", "constant", True)
            notes.append(ui.message("warning", text, ui.row(drop)))
        # The choices are made on the cohort, which has no name for a split or collapsed event.
        groups = [g for g in self._identical if all(n in self._table.by_label for n in g)]
        regrouped = [group for group in self._identical if group not in groups]
        for group in regrouped[:MAX_GROUPS]:
            text = f"{listing(group, 4)} are in the same samples, so no model can use them."
            notes.append(ui.message("warning", f"{text} Untick one of these genes."))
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
