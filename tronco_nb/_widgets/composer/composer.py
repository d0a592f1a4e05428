"""The hypothesis composer: its choices, and what each control does to them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.formula import names_in, write
from tronco_nb._cohort.hypotheses.generators import gene_hypotheses, group_hypotheses
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses, Hypothesis, as_hypotheses, coverage
from tronco_nb._cohort.hypotheses.lifting import ColumnIndex, lift_one
from tronco_nb._cohort.hypotheses.parser import parse
from tronco_nb._render.numbers import counted, percent
from tronco_nb._render.picture import NARROW_SCREEN, Picture
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.editor import Choice, Editor
from tronco_nb._widgets.base.frontend import box
from tronco_nb._widgets.composer import composer_controls as view
from tronco_nb._widgets.composer import suggesting
from tronco_nb._widgets.composer.draft import Part
from tronco_nb._widgets.oncoprint.canvas import OncoprintCanvas

MAX_ROWS = 15


def _cohort(_: object, value: Any) -> Any:
    table_of(value)
    return value


def _formula(_: object, value: Any) -> str:
    if not isinstance(value, str):
        raise TroncoError(f"formula must be text, not {value!r}.")
    return value


class HypothesisComposer(Editor):
    """Build hypotheses by clicking or typing, and see each one's row as you go.

    ``value`` is the list of the hypotheses that CAPRI would accept on this cohort, and ``code`` is
    Python that makes it. Any other stays listed with the reason. Both can be observed, and each
    argument can also be read, set and observed as an attribute.

    Parameters
    ----------
    hypotheses
        Those already listed.
    formula
        The text of the one being composed.
    """

    cohort = Choice(_cohort)
    hypotheses = Choice(lambda _, value: tuple(dict.fromkeys(as_hypotheses(value))))
    formula = Choice(_formula)

    def __init__(self, cohort: Cohort, hypotheses: Hypotheses = (), *, formula: str = "") -> None:
        super().__init__()
        self._controls, self._canvas = self._panel(), OncoprintCanvas()
        side, main = box("tn-side", self._controls), box("tn-main", self._canvas)
        self._arrange(box("tn-body", side, main, across=True), self._code_panel)
        self._form, self._group = view.Form(), view.GroupForm()
        self._judged: tuple[object, ...] = ()
        self._statuses: dict[Hypothesis, float | str] = {}
        self._offered: list[str] = []
        self._suggested: tuple[Cohort | None, list[suggesting.Suggestion]] = (None, [])
        self._is_hidden = self._is_empty = False
        self._previewed: object = None
        self._wider: tuple[Cohort, Callable[[list[str]], object]] | None = None
        """The cohort that this one was selected from, and a way to bring its genes back."""
        with self._building():
            self._choose(cohort=cohort, hypotheses=hypotheses, formula=formula)

    def _evaluate(self) -> None:
        if self.formula != self._written():
            # While half typed, the builder keeps its last formula and the reason is shown.
            with suppress(TroncoError):
                self._form.tree = Part.of(parse(self.formula)) if self.formula.strip() else Part()
        if self._judged != (self.cohort, self.hypotheses):
            if self._judged[:1] != (self.cohort,):
                self._offered = view.offered(table_of(self.cohort))
            self._judged = self.cohort, self.hypotheses
            self._statuses, _ = self._judge(self.hypotheses)
        accepted = [h for h, status in self._statuses.items() if isinstance(status, float)]
        self._publish(accepted, code.program([code.hypotheses_line(accepted)], "hypotheses"))

    def _judge(self, hypotheses: Any) -> tuple[dict[Hypothesis, float | str], ColumnIndex]:
        """Return each hypothesis's frequency, or the reason why a model would refuse it."""
        index = ColumnIndex(table_of(self.cohort))
        statuses: dict[Hypothesis, float | str] = {}
        for hypothesis in hypotheses:
            try:
                statuses[hypothesis] = float(lift_one(index, hypothesis).column.mean())
            except TroncoError as error:
                statuses[hypothesis] = str(error)
        return statuses, index

    def _suggestions(self) -> list[suggesting.Suggestion]:
        """Return the cohort's suggestions. The search is slow, so it waits until they are seen."""
        if self._suggested[0] != self.cohort:
            if self._is_hidden:
                return []
            with collecting_warnings():  # on unmeasured samples, of which the model tells
                self._suggested = self.cohort, suggesting.suggested(self.cohort)
        return self._suggested[1]

    def _set_hidden(self, *, hidden: bool) -> None:
        comes_into_view, self._is_hidden = self._is_hidden and not hidden, hidden
        if comes_into_view:
            self._draw()

    def _follow(self, selected: Cohort | None) -> None:
        """Compose on a selector's value. While that is None, the hypotheses wait unseen."""
        was_empty, self._is_empty = self._is_empty, selected is None
        if selected is not None and selected != self.cohort:
            self.cohort = selected
        elif self._is_empty != was_empty:
            self._draw()

    def _written(self) -> str:
        formula = self._form.tree.formula()
        return "" if formula is None else write(formula)

    def _draft(self) -> Hypothesis:
        form, limits = self._form, dict[str, Any]()
        for role, mode in form.modes.items():
            if mode == "only" and not form.limits[role]:
                raise TroncoError(f"Choose the possible {role}, or set them to any event.")
            limits[role] = {"any": None, "none": [], "only": form.limits[role]}[mode]
        return Hypothesis(self.formula, name=form.name.strip() or None, **limits)

    def _accept(self, draft: Hypothesis) -> None:
        _, index = self._judge(h for h in self.hypotheses if h != self._form.editing)
        lift_one(index, draft)

    def _problem(self, hypothesis: Hypothesis | None, tone: str, reason: str) -> ui.Element:
        """Return the reason for a refusal, with a remedy if genes are only not selected."""
        if hypothesis is not None and self._wider is not None:
            names = [
                *names_in(parse(hypothesis.formula)),
                *(hypothesis.causes or ()),
                *(hypothesis.effects or ()),
            ]
            absent = [
                name for name in dict.fromkeys(names) if not table_of(self.cohort).knows(name)
            ]
            if absent and all(map(table_of(self._wider[0]).knows, absent)):
                remedy = ui.button(f"Bring back {', '.join(absent)}", "bring_back", absent)
                return ui.message(
                    tone, f"Not among the selected events: {listing(absent)}.", ui.row(remedy)
                )
        return ui.message(tone, reason)

    def _feedback(self) -> tuple[list[ui.Child], Hypothesis | None, bool]:
        """Return what to say of the draft formula, its row if any, and whether it is ready."""
        parts: list[ui.Child] = []
        typed = row = None
        if not self.formula.strip():
            return parts, row, False
        try:
            typed = Hypothesis(self.formula)
            parts.append(view.counts(*coverage(typed, table_of(self.cohort)), len(self.cohort)))
            row = typed
            self._accept(typed := self._draft())
        except TroncoError as error:
            return [*parts, self._problem(typed, "error", str(error))], row, False
        return parts, row, True

    def _draw(self) -> None:
        if self._is_empty:
            self._draw_empty()
            return
        table, names = table_of(self.cohort), self._offered
        feedback, row, ready = self._feedback()
        entries: list[tuple[Hypothesis, str, list[ui.Child]]] = [
            (h, percent(status), [])
            if isinstance(status, float)
            else (h, "unused", [self._problem(h, "warning", status)])
            for h, status in self._statuses.items()
        ]
        controls = [
            view.compose(self.formula, self._form, names, feedback, ready=ready),
            view.limits(self._form, names),
            view.generators(table, self._group, names),
            suggesting.section(self._suggestions(), self.hypotheses),
            view.listed(entries),
        ]
        self._header.show(ui.heading("Compose hypotheses", self.cohort.title))
        self._fill((self._controls, controls))
        preview = self.cohort, row or self.value
        if not self._is_hidden and self._previewed != preview:
            self._previewed = preview
            cohort = (
                self.cohort
                if row is None
                else self.cohort.select(genes=list(names_in(parse(row.formula))))
            )
            self._canvas.show(
                cohort, hypotheses=row or self.value[:MAX_ROWS], max_rows=MAX_ROWS, pathways=False
            )

    def _draw_empty(self) -> None:
        text = "No events are selected. Choose some genes to compose hypotheses about them."
        kept = self.hypotheses and ui.muted("The hypotheses that you have added are kept.")
        self._fill((self._controls, [ui.section("", ui.message("note", text), kept)]))
        self._previewed = None
        self._canvas.show(None)

    def _picture(self) -> Picture:
        cohort: Cohort = self.cohort
        return cohort.plot(hypotheses=self.value[:MAX_ROWS], max_rows=MAX_ROWS, width=NARROW_SCREEN)

    def _build(self, path: list[int], edit: Callable[[Part], Part | None]) -> None:
        self._form.tree = self._form.tree.edited(path, edit)
        self.formula = self._written()

    def _on_formula(self, _: None, text: str) -> None:
        self.formula = text

    def _on_put(self, path: list[int], name: str) -> None:
        if name:
            self._build(path, lambda part: part.adding(Part(name)))

    def _on_nest(self, path: list[int], _: object) -> None:
        self._build(
            path, lambda part: part.adding(Part(operator="and" if part.operator == "or" else "or"))
        )

    def _on_cut(self, path: list[int], _: object) -> None:
        self._build(path, lambda part: None)

    def _on_negate(self, path: list[int], _: object) -> None:
        self._build(path, lambda part: replace(part, negated=not part.negated))

    def _on_operator(self, path: list[int], operator: str) -> None:
        self._build(path, lambda part: replace(part, operator=operator))

    def _on_name(self, _: None, text: str) -> None:
        self._form.name = text

    def _on_mode(self, role: str, mode: str) -> None:
        self._form.modes[role] = mode

    def _on_limit(self, role: str, name: str) -> None:
        self._form.limits[role] = list(
            dict.fromkeys(filter(None, [*self._form.limits[role], name]))
        )

    def _on_unlimit(self, what: list[str], _: object) -> None:
        role, name = what
        self._form.limits[role] = [other for other in self._form.limits[role] if other != name]

    def _on_add(self, *_: object) -> None:
        if self._form.follows_add and not self.formula.strip():
            return
        if self.formula.strip() and not self._feedback()[2]:
            raise TroncoError("Not added, for the reason above.")
        draft, old = self._draft(), self._form.editing
        kept = [draft if hypothesis == old else hypothesis for hypothesis in self.hypotheses]
        self._form = view.Form(follows_add=True)
        self._choose(hypotheses=[*kept, draft], formula="")

    def _on_clear(self, *_: object) -> None:
        self._form = view.Form()
        self.formula = ""

    def _on_edit(self, which: str, _: object) -> None:
        if self.formula.strip() and (
            self._form.editing is None or self._draft() != self._form.editing
        ):
            raise TroncoError("Add or clear the formula that you are composing first.")
        for hypothesis in (h for h in self.hypotheses if repr(h) == which):
            name = "" if hypothesis.name == hypothesis.formula else hypothesis.name
            self._form = form = view.Form(
                Part.of(parse(hypothesis.formula)), name, editing=hypothesis
            )
            for role, names in (("causes", hypothesis.causes), ("effects", hypothesis.effects)):
                form.modes[role] = "any" if names is None else "only" if names else "none"
                form.limits[role] = list(names or ())
            self.formula = hypothesis.formula

    def _on_remove(self, which: str, _: object) -> None:
        if repr(self._form.editing) == which:
            self._form.editing = None
        self.hypotheses = [
            hypothesis for hypothesis in self.hypotheses if repr(hypothesis) != which
        ]

    def _on_bring_back(self, names: list[str], _: object) -> None:
        assert self._wider is not None
        self._wider[1](names)

    def _on_group(self, _: None, gene: str) -> None:
        self._group.genes = list(dict.fromkeys(filter(None, [*self._group.genes, gene])))

    def _on_ungroup(self, gene: str, _: object) -> None:
        self._group.genes = [other for other in self._group.genes if other != gene]

    def _on_pathway(self, _: None, name: str) -> None:
        table = table_of(self.cohort)
        self._group.genes = list(filter(table.knows, table.pathways.get(name, ())))

    def _on_group_operator(self, _: None, operator: str) -> None:
        self._group.operator = operator

    def _on_subsets(self, _: None, wanted: bool) -> None:
        self._group.subsets = wanted

    def _on_add_group(self, *_: object) -> None:
        group = self._group
        size = 2 if group.subsets else len(group.genes)
        self._generate(group_hypotheses, group.genes, operator=group.operator, min_size=size)

    def _on_suggestion(self, name: str, _: object) -> None:
        for hypothesis in (s.hypothesis for s in self._suggestions() if s.hypothesis.name == name):
            lift_one(self._judge(self.hypotheses)[1], hypothesis)
            self.hypotheses = [*self.hypotheses, hypothesis]

    def _on_add_genes(self, *_: object) -> None:
        if len(self.cohort.genes) > view.MAX_OFFERED:
            raise TroncoError(f"Select at most {view.MAX_OFFERED} genes first.")
        self._generate(gene_hypotheses)

    def _generate(
        self, generator: Callable[..., list[Hypothesis]], *genes: Any, **options: Any
    ) -> None:
        self._group.remarks = []
        with collecting_warnings() as warnings:
            made = generator(self.cohort, *genes, existing=self.value, **options)
        skipped = [
            " ".join(warning.replace(":\n", ": ").replace("\n", ";").split())
            for warning in warnings
        ]
        self._group.remarks = [f"Added {counted(len(made), 'hypothesis', 'hypotheses')}.", *skipped]
        self.hypotheses = [*self.hypotheses, *made]
