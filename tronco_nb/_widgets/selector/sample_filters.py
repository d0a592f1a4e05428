"""The controls that choose an event selector's samples."""

import numpy as np
from numpy.typing import NDArray

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypermutation import greatest_usual_load
from tronco_nb._render.numbers import counted
from tronco_nb._render.tracks import is_number
from tronco_nb._utils.errors import listing
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.selector.selection_notes import Note
from tronco_nb._widgets.selector.selector_checks import levels_of
from tronco_nb._widgets.selector.selector_choices import Selection

MAX_LEVELS = 40
MAX_NUMERIC_LEVELS = 8
OPEN_UP_TO = 3
"""With more annotations than this, each starts folded."""


class SampleFilters:
    def __init__(self, table: EventTable) -> None:
        self._table = table
        self._levels: dict[str, list[str | None]] = {}
        self._codes: dict[str, NDArray[np.intp]] = {}
        for name, column in table.samples.items():
            levels = self._levels[str(name)] = levels_of(table, str(name))
            position = {level: code for code, level in enumerate(levels)}
            texts = zip(column.map(str), column.notna(), strict=True)
            codes = [position[text if known else None] for text, known in texts]
            self._codes[str(name)] = np.array(codes, dtype=np.intp)
        self._loads = table.loads.mutations.totals
        self._usual_load = greatest_usual_load(self._loads)

    def controls(self, chosen: Selection, left: int) -> ui.Child:
        """Return the filters, in a list that scrolls. `left` samples pass them."""
        if not self._levels:
            return None
        parts, passed_over = [], []
        for name, levels in self._levels.items():
            numeric = is_number(self._table.samples[name])
            few = len(levels) <= (MAX_NUMERIC_LEVELS if numeric else MAX_LEVELS)
            if few and name not in chosen.ranges:
                state, controls = self._ticks(name, chosen)
            elif numeric:
                state, controls = self._range(name, chosen)
            else:
                passed_over.append(name)
                continue
            group = ui.element("div", controls, role="group", aria_label=name)
            is_open = bool(state) or len(self._levels) <= OPEN_UP_TO
            parts.append(ui.fold(name, state, group, open=is_open))
        filtered = bool(chosen.annotations or chosen.ranges)
        total = len(self._table.matrix)
        return ui.fold(
            "Samples",
            f"{left:,} of {total:,}" if filtered or left < total else "all",
            parts and ui.element("div", parts, css="list filters"),
            passed_over and ui.muted(f"Too many values to list: {listing(passed_over)}."),
            open=filtered,
        )

    def _ticks(self, name: str, chosen: Selection) -> tuple[str, list[ui.Element]]:
        """Return a state and a box for each value, with its samples that are not set aside."""
        aside = np.isnan(self._loads) & chosen.sequenced_only
        if chosen.max_load is not None:
            aside |= self._loads > chosen.max_load
        found = np.bincount(self._codes[name][~aside], minlength=len(self._levels[name]))
        counts = dict(zip(self._levels[name], found.tolist(), strict=True))
        ticked = chosen.annotations.get(name, tuple(counts))
        items = []
        numeric, levels = is_number(self._table.samples[name]), list(counts)
        if numeric:
            levels.sort(key=lambda level: np.inf if level is None else float(level))
        for level in levels:
            label, count = "not known" if level is None else level, counts[level]
            if numeric:  # a column of whole numbers holds floats once it has a gap
                label = label.removesuffix(".0")
            box = ui.checkbox(label, "level", level in ticked, [name, level], css="grow")
            figure = ui.element("span", f"{count:,}", css="figure")
            items.append(ui.element("div", box, figure, css="row", key=[level]))
        return f"{len(ticked)} of {len(counts)}" if name in chosen.annotations else "", items

    def _range(self, name: str, chosen: Selection) -> tuple[str, list[ui.Element]]:
        ends, column = chosen.ranges.get(name, (None, None)), self._table.samples[name].dropna()
        fields = []
        for end, word in enumerate(["from", "to"]):
            label = f"{name} {word}"
            number = ui.number("range", ends[end], [name, end], step="any", aria_label=label)
            fields.append(ui.inline(word, number))
        items = [ui.element("div", fields, css="checks")]
        if len(column):
            span = f"{column.min():,.6g} to {column.max():,.6g}"
            items.append(ui.muted(f"{span}, known for {len(column):,}"))
        return "limited" if name in chosen.ranges else "", items

    def sequencing_notice(self, chosen: Selection, selected: EventTable | None) -> Note | None:
        """Return a notice of the samples with no data on mutations, or of their being set aside."""
        count = int(np.isnan(self._loads).sum())
        if chosen.sequenced_only and count:
            text = f"Set aside: {counted(count, 'sample')} with no data on mutations."
            back = ui.button(
                "Bring them back", "sequenced", False, label="Bring them back: not sequenced"
            )
            return Note(f"{counted(count, 'sample')} without mutation data set aside", text, back)
        if selected is None or selected.measured is None:
            return None
        count = int(np.isnan(selected.loads.mutations.totals).sum())
        if not 0 < count < len(selected.matrix):
            return None
        text = f"No data on mutations for {counted(count, 'sample')}, so genes may look too rare."
        aside = ui.button(
            "Set them aside", "sequenced", True, label="Set them aside: not sequenced"
        )
        return Note(f"{counted(count, 'sample')} with no data on mutations", text, aside)

    def load_notice(self, chosen: Selection, selected: EventTable | None) -> Note | None:
        """Return a notice of the hypermutated samples, or of their being set aside."""
        if chosen.max_load is not None:
            above = counted(int((self._loads > chosen.max_load).sum()), "sample")
            text = f"Set aside: {above} with more than {chosen.max_load:,} mutated genes."
            back = ui.button("Bring them back", "load", None, label="Bring them back: hypermutated")
            return Note(f"{above} set aside as hypermutated", text, back)
        if self._usual_load is None or selected is None:
            return None
        count = int((selected.loads.mutations.totals > self._usual_load).sum())
        # Where most of the chosen samples are hypermutated, they are the subject of the study.
        if not 0 < count < len(selected.matrix) / 2:
            return None
        text = (
            f"Possibly hypermutated: {counted(count, 'sample')} with more than "
            f"{self._usual_load:,} mutated genes, where the median is "
            f"{np.nanmedian(self._loads):,.0f}. So many chance mutations can make unrelated genes "
            "seem linked."
        )
        label = "Set them aside: hypermutated"
        aside = ui.button("Set them aside", "load", self._usual_load, label=label)
        return Note(f"{counted(count, 'sample')} possibly hypermutated", text, aside)
