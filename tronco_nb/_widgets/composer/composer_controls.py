"""What a hypothesis composer shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._render.numbers import percent
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.composer.draft import Part
from tronco_nb._widgets.selector.selector_controls import by_frequency

MAX_OFFERED = 200
MAX_LISTED = 100

_OPERATORS = {"or": "or: any of", "xor": "xor: exactly one of", "and": "and: all of"}
_LIMITS = {"any": "Any event", "only": "Only these", "none": "None"}


@dataclass
class Form:
    """Everything typed or clicked that is not yet a hypothesis."""

    tree: Part = field(default_factory=Part)
    name: str = ""
    modes: dict[str, str] = field(default_factory=lambda: {"causes": "any", "effects": "any"})
    limits: dict[str, list[str]] = field(default_factory=lambda: {"causes": [], "effects": []})
    editing: Hypothesis | None = None
    follows_add: bool = False
    """Whether it is blank because its hypothesis has just been added."""


@dataclass
class GroupForm:
    genes: list[str] = field(default_factory=list)
    operator: str = "or"
    subsets: bool = False
    remarks: list[str] = field(default_factory=list)


def offered(table: EventTable) -> list[str]:
    """Return the most often altered genes, each followed by its events if it has several."""
    names = []
    for gene in sorted(list(by_frequency(table))[:MAX_OFFERED]):
        labels = sorted(table.labels[column] for column in table.by_gene[gene])
        names += [gene, *labels * (len(labels) > 1)]
    return names


def builder(part: Part, names: Sequence[str], path: list[int]) -> ui.Element:
    def negation(what: str, each: Part, where: list[int]) -> ui.Element:
        sign = "not" if each.negated else "±"  # the word alone would read as already applied
        return ui.button(
            sign, "negate", where, label=f"Negate {what}", css="quiet", pressed=each.negated
        )

    group = f"group {'.'.join(str(step + 1) for step in path)}" if path else "the formula"
    members = [
        builder(each, names, [*path, n])
        if each.name is None
        else ui.chip(each.name, "cut", [*path, n], before=negation(each.name, each, [*path, n]))
        for n, each in enumerate(part.parts)
    ]
    return ui.element(
        "div",
        ui.row(
            negation(group, part, path),
            ui.select(
                "operator", part.operator, _OPERATORS, path, aria_label=f"Operator of {group}"
            ),
            path and ui.button("×", "cut", path, label=f"Remove {group}", css="quiet"),
        ),
        members and ui.row(members),
        ui.row(
            ui.picker("put", "Add event…", names, path, label=f"Add an event to {group}"),
            ui.button("Add ( )", "nest", path, label=f"Add a group to {group}"),
        ),
        css="group",
        key=path,
    )


def compose(
    text: str, form: Form, names: Sequence[str], feedback: list[ui.Child], *, ready: bool
) -> ui.Element:
    typed = ui.text("formula", text, placeholder="Type here, or click below", data_enter="add")
    verb = "Save changes" if form.editing else "Add hypothesis"
    return ui.section(
        "",
        ui.field("Formula", typed, css="formula"),
        builder(form.tree, names, []),
        feedback,
        ui.row(
            ui.button(verb, "add", css="primary" if ready else "", once=True),
            (text or form.editing or form.tree != Part())
            and ui.button("Cancel" if form.editing else "Clear", "clear"),
        ),
    )


def counts(holds: int, any_part: int, several: int, samples: int) -> ui.Element:
    rows = {"Holds in": holds, "Coverage: any part": any_part, "Overlap: two or more": several}
    return ui.table([name, f"{n:,}", percent(n / samples)] for name, n in rows.items())


def limits(form: Form, names: Sequence[str]) -> ui.Element:
    parts: list[ui.Child] = [
        ui.field("Name", ui.text("name", form.name, placeholder="The formula"))
    ]
    for role, mode in form.modes.items():
        parts.append(ui.field(f"Possible {role}", ui.select("mode", mode, _LIMITS, role)))
        if mode == "only":
            chips = [ui.chip(name, "unlimit", [role, name]) for name in form.limits[role]]
            parts.append(ui.row(chips, ui.picker("limit", f"Add to the {role}…", names, role)))
    limited = [role for role, mode in form.modes.items() if mode != "any"]
    state = f"{' and '.join(limited)} limited" if limited else ""
    return ui.fold("Name, causes and effects", state, parts)


def generators(table: EventTable, group: GroupForm, names: Sequence[str]) -> ui.Element:
    genes = [name for name in names if name in table.by_gene]
    return ui.fold(
        "Add by group or by gene",
        "",
        ui.row(
            [ui.chip(gene, "ungroup", gene) for gene in group.genes],
            ui.picker("group", "Add a gene to the group…", genes),
            table.pathways and ui.picker("pathway", "Take a pathway's genes…", table.pathways),
        ),
        ui.row(
            ui.select(
                "group_operator", group.operator, _OPERATORS, aria_label="Operator of the group"
            ),
            ui.checkbox("Every subset", "subsets", group.subsets),
        ),
        ui.row(
            ui.button("Add for the group", "add_group", once=True),
            ui.button("Add for each gene", "add_genes", once=True),
        ),
        ui.muted("For each gene: one hypothesis that joins its kinds of alteration."),
        [ui.message("note", remark) for remark in group.remarks],
    )


def listed(entries: Sequence[tuple[Hypothesis, str, list[ui.Child]]]) -> ui.Element:
    """List each hypothesis with its coverage, and with what is wrong with it if anything."""
    items = [
        ui.element(
            "div",
            ui.element("span", hypothesis.name, css="grow", title=hypothesis.formula),
            ui.element("span", coverage, css="figure"),
            ui.button(
                "Edit", "edit", repr(hypothesis), label=f"Edit {hypothesis.name}", css="quiet"
            ),
            ui.button(
                "×", "remove", repr(hypothesis), label=f"Remove {hypothesis.name}", css="quiet"
            ),
            problem,
            css="item",
            key=repr(hypothesis),
        )
        for hypothesis, coverage, problem in entries[:MAX_LISTED]
    ]
    more = len(entries) - MAX_LISTED
    return ui.section(
        "Hypotheses",
        ui.element("div", items, css="list") if items else ui.muted("None yet. They are optional."),
        more > 0 and ui.muted(f"And {more:,} more, which the code lists."),
    )
