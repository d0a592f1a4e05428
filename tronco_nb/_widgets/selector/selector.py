"""The event selector: its choices, and what each control does to them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from tronco_nb._cohort.cohort import Cohort, Kinds, Names, table_of
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.genes import suggest
from tronco_nb._render.picture import NARROW_SCREEN, Picture
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import to_number
from tronco_nb._widgets.base.editor import Choice, Editor
from tronco_nb._widgets.base.frontend import box
from tronco_nb._widgets.oncoprint.canvas import OncoprintCanvas
from tronco_nb._widgets.oncoprint.plot_options import check_plot_options
from tronco_nb._widgets.selector import selector_checks as checks
from tronco_nb._widgets.selector.selector_choices import Selection
from tronco_nb._widgets.selector.selector_controls import SelectorControls

ROWS = 20


def _choice(check: Callable[[EventTable, Any], Any]) -> Choice:
    return Choice(lambda selector, value: check(table_of(selector._cohort), value))


def _toggled(members: Iterable[Any], member: Any, wanted: bool) -> tuple[Any, ...]:
    """Return the members with this one last if it is wanted, and otherwise without it."""
    others = tuple(other for other in members if other != member)
    return (*others, member) if wanted else others


class EventSelector(Editor):
    """Choose events and samples by mouse, beside a live oncoprint.

    ``value`` is the selected cohort, or None while the choices leave nothing, and ``code`` is
    Python that makes it. Both can be observed, and each option can also be read, set and observed
    as an attribute.

    Parameters
    ----------
    genes, pathways
        Consider only these genes and those of these pathways. By default, all.
    kinds, min_frequency, min_count, keep, drop
        As for `Cohort.select`. The genes to `keep` show as pinned.
    annotations
        From annotation to the values that a sample may have; None stands for having no value.
    ranges
        From numeric annotation to (least, greatest), both included; None leaves an end open.
    merge
        Groups of event labels, each merged into one event.
    drop_constant
        Drop the events that are in none of the selected samples, or in all.
    max_load
        Set aside the samples with more mutated genes than this; see `Cohort.mutation_load`.
    sequenced_only
        Set aside the samples in which no mutation was measured, as with only copy number.
    split_alleles
        The selected genes whose mutations become one event per protein change, as with
        `Cohort.split_alleles`. A change needs 3 samples, or `min_count` if that is more.
    collapse
        Make one event of each gene, as with `Cohort.collapse`. No gene is then split.
    plot_options
        The oncoprint's ``annotations``, ``group_by``, ``sort_by``, ``color_by`` and ``max_rows``,
        as for `Cohort.plot`. They do not change the value.
    """

    genes = _choice(checks.genes)
    pathways = _choice(checks.pathways)
    kinds = _choice(checks.kinds)
    min_frequency = _choice(checks.min_frequency)
    keep = _choice(checks.names)
    drop = _choice(checks.names)
    annotations = _choice(checks.annotations)
    ranges = _choice(checks.ranges)
    merge = _choice(checks.merge)
    drop_constant = _choice(checks.drop_constant)
    min_count = _choice(checks.min_count)
    max_load = _choice(checks.max_load)
    sequenced_only = _choice(checks.sequenced_only)
    split_alleles = _choice(checks.split_alleles)
    collapse = _choice(checks.collapse)
    plot_options = Choice(lambda selector, value: check_plot_options(selector._cohort, value))

    def __init__(
        self,
        cohort: Cohort,
        *,
        genes: Names | None = None,
        pathways: Names = (),
        kinds: Kinds | None = None,
        min_frequency: float | None = None,
        keep: Names = (),
        drop: Names = (),
        annotations: Mapping[str, Iterable[Any]] | None = None,
        ranges: Mapping[str, tuple[float | None, float | None]] | None = None,
        merge: Sequence[Sequence[str]] = (),
        drop_constant: bool = False,
        min_count: int | None = None,
        max_load: int | None = None,
        sequenced_only: bool = False,
        split_alleles: Names = (),
        collapse: bool = False,
        plot_options: Mapping[str, Any] | None = None,
    ) -> None:
        self._view = SelectorControls(table_of(cohort))
        super().__init__()
        self._cohort = cohort
        self._controls, self._notices = self._panel(), self._panel("tn-notices")
        self._canvas = OncoprintCanvas(restyled=lambda options: self._act("plot", None, options))
        side, main = box("tn-side", self._controls), box("tn-main", self._notices, self._canvas)
        self._arrange(box("tn-body", side, main, across=True), self._code_panel)
        self._lines: list[str] = []
        self._given_name = ""
        self._typed_genes: object = ()
        with self._building():
            self._choose(
                genes=genes,
                pathways=pathways,
                kinds=kinds,
                min_frequency=min_frequency,
                keep=keep,
                drop=drop,
                annotations=annotations,
                ranges=ranges,
                merge=merge,
                drop_constant=drop_constant,
                min_count=min_count,
                max_load=max_load,
                sequenced_only=sequenced_only,
                split_alleles=split_alleles,
                collapse=collapse,
                plot_options=plot_options,
            )

    def _selection(self) -> Selection:
        return Selection(**{field.name: getattr(self, field.name) for field in fields(Selection)})

    def _evaluate(self) -> None:
        self._source = self._given_name or code.variable_of(self._cohort)
        self._view.count_within(self._selection().scope(self._cohort))
        self._view.rare = self._selection().too_rare(self._cohort)
        if self.genes != self._typed_genes:  # set from Python, not pasted
            self._typed_genes = self.genes
            self._view.pasted, self._view.unknown = ", ".join(self.genes or ()), ""
        try:
            with collecting_warnings() as warnings:
                selected, self._lines, genes = self._selection().apply(self._cohort, self._source)
        except TroncoError as error:
            self._view.below = self._selection().below_threshold(self._cohort, ())
            self._view.found(None, [], [str(error)])
            self._canvas.show(None)
            self._publish(None, code.nothing(str(error)))
        else:
            self._view.below = self._selection().below_threshold(self._cohort, set(genes))
            self._view.found(table_of(selected), genes, warnings)
            options, result = self._options_for(selected), code.result_name(self._source)
            self._canvas.show(selected, **options)
            lines = [*self._lines]
            if self.plot_options:
                lines.append(code.call(f"oncoprint = {result}.plot", **options))
            self._publish(selected, code.program(lines, result))

    def _options_for(self, selected: Cohort | None) -> dict[str, Any]:
        options = {"max_rows": ROWS, **self.plot_options}
        if selected is not None and table_of(selected).classes is None:
            options.pop("color_by", None)  # no mutation is selected just now
        return options

    def _plot_keywords(self) -> dict[str, Any]:
        """Return the keywords with which ``value.plot`` draws what is on screen."""
        return self._options_for(self.value)

    def _draw(self) -> None:
        selection = self._selection()
        self._header.show(ui.heading("Select events", self._cohort.title))
        self._fill(
            (self._controls, self._view.controls(selection)),
            (self._notices, self._view.notices(selection)),
        )

    def _picture(self) -> Picture | None:
        options = self._plot_keywords() | {"width": NARROW_SCREEN}
        return None if self.value is None else self.value.plot(**options)

    def _on_plot(self, _: None, changes: dict[str, Any]) -> None:
        self.plot_options = self.plot_options | changes

    def _on_least(self, count: int, wanted: bool) -> None:
        self.min_count = count if wanted else None

    def _on_rare(self, *_: object) -> None:
        self.min_count = None

    def _on_sequenced(self, wanted: bool, _: object) -> None:
        self.sequenced_only = wanted

    def _on_load(self, limit: int | None, _: object) -> None:
        self.max_load = limit

    def _on_search(self, _: None, text: str) -> None:
        self._view.search = text

    def _on_frequency(self, _: str, text: str) -> None:
        percent = to_number("The frequency", text or 0, 0, 100)
        self.min_frequency = round(percent / 100, 12) or None

    def _on_include(self, gene: str, wanted: bool) -> None:
        """Pin or drop the gene only if the other choices would not already do as asked."""
        table = table_of(self._cohort)
        own = {gene, *(table.labels[column] for column in table.find(gene))}
        keep, drop = (tuple(n for n in names if n not in own) for names in (self.keep, self.drop))
        try:
            with collecting_warnings():
                plain, _ = replace(self._selection(), keep=keep, drop=drop).narrow(self._cohort, "")
            passes = gene in table_of(plain).by_gene
        except TroncoError:
            passes = False
        kinds = {table.events[column][1] or None for column in table.find(gene)}
        if wanted and self.kinds is not None and not kinds & set(self.kinds):
            raise TroncoError(f"{gene} has no alteration of the kinds that are ticked.")
        self._choose(
            keep=_toggled(keep, gene, wanted and not passes),
            drop=_toggled(drop, gene, passes and not wanted),
        )

    def _on_pin(self, gene: str, _: object) -> None:
        self._choose(
            keep=_toggled(self.keep, gene, gene not in self.keep),
            drop=_toggled(self.drop, gene, False),
        )

    def _on_pin_all(self, names: list[str], _: object) -> None:
        self.keep = list(dict.fromkeys([*self.keep, *names]))

    def _on_split(self, _: None, gene: str) -> None:
        if gene:
            self.split_alleles = [*self.split_alleles, gene]

    def _on_unsplit(self, genes: list[str], _: object) -> None:
        self.split_alleles = [gene for gene in self.split_alleles if gene not in genes]

    def _on_collapse(self, _: None, wanted: bool) -> None:
        self.collapse = wanted

    def _on_undo(self, what: list[Any], _: object) -> None:
        choice, member = what
        member = tuple(member) if isinstance(member, list) else member
        setattr(self, choice, _toggled(getattr(self, choice), member, False))

    def _on_kind(self, kind: str, wanted: bool) -> None:
        every = [name or None for name in table_of(self._cohort).by_kind]
        ticked = _toggled(every if self.kinds is None else self.kinds, kind or None, wanted)
        self.kinds = None if len(ticked) == len(every) else [k for k in every if k in ticked]

    def _on_pathway(self, name: str, wanted: bool) -> None:
        self.pathways = _toggled(self.pathways, name, wanted)

    def _on_paste(self, _: None, text: str) -> None:
        table = table_of(self._cohort)
        known = {name.casefold(): name for name in (*table.labels, *table.by_gene)}
        words = []
        for piece in map(str.strip, re.split(r"[,;\t\r\n]", text)):
            whole = piece.casefold() in known
            words += [piece] if whole else [word.strip("\"'[]") for word in piece.split()]
        found = [
            w if table.knows(w) else known[w.casefold()] for w in words if w.casefold() in known
        ]
        unknown = list(dict.fromkeys(w for w in words if w and w.casefold() not in known))
        self._view.pasted, self._view.unknown = text, ""
        if unknown:
            hint = suggest(unknown[0], table.by_gene)
            self._view.unknown = f"Not in this cohort: {listing(unknown, 20)}. {hint}"
        self._typed_genes = tuple(dict.fromkeys(found)) or None
        self.genes = self._typed_genes

    def _on_level(self, what: list[Any], wanted: bool) -> None:
        name, level = what
        every, chosen = checks.levels_of(table_of(self._cohort), name), self.annotations
        ticked = _toggled(chosen.pop(name, every), level, wanted)
        if len(ticked) < len(every):
            chosen[name] = [level for level in every if level in ticked]
        self.annotations = chosen

    def _on_range(self, what: list[Any], text: str) -> None:
        name, end = what
        chosen = self.ranges
        ends = list(chosen.pop(name, (None, None)))
        ends[end] = to_number(name, text, -(10**15), 10**15) if text else None
        self.ranges = chosen if ends == [None, None] else {**chosen, name: ends}

    def _on_merge(self, groups: list[list[str]], _: object) -> None:
        self.merge = [*self.merge, *groups]

    def _on_drop(self, labels: list[str], _: object) -> None:
        self.drop = [*self.drop, *labels]

    def _on_constant(self, wanted: bool, _: object) -> None:
        self.drop_constant = wanted
