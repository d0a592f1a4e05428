"""The Model tab's controls: its method, its groups and its bootstrap."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._evidence.adjustment import check_adjustable
from tronco_nb._inference.methods import METHODS
from tronco_nb._model.method import GROUPS, Method, Option
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench import groups
from tronco_nb._widgets.workbench.cohort_choices import cohort_of
from tronco_nb._widgets.workbench.editors import selection_of
from tronco_nb._widgets.workbench.groups import LEAST_SAMPLES, MAX_LEVELS, readable
from tronco_nb._widgets.workbench.method_choices import option_of, values_of
from tronco_nb._widgets.workbench.model_work import ModelWork
from tronco_nb._widgets.workbench.record import Record, Scope
from tronco_nb._widgets.workbench.starting_choices import decided_pairs

_KINDS = {
    "nonparametric": "Resample the patients",
    "statistical": "Change only the random seed",
    "parametric": "Simulate from the model",
}


class Offers:
    """What the data lets the controls offer. Each takes a moment, so the last answer is kept."""

    def __init__(self) -> None:
        self.adjustable = lru_cache(1)(adjustable)
        self.comparable = lru_cache(1)(lambda cohort: groups.comparable(table_of(cohort)))
        self.decided = lru_cache(1)(decided_pairs)
        self._counted: tuple[object, dict[str, int]] = (None, {})

    def level_counts(self, scope: Scope, name: str) -> dict[str, int]:
        """Return each level's size among the samples that pass the other filters."""
        selection = selection_of(scope.record)
        others = {key: levels for key, levels in selection.annotations.items() if key != name}
        selection = replace(selection, annotations=others, kinds=None)
        subject = scope.cohort, name, selection
        if subject != self._counted[0]:
            table = table_of(selection.scope(scope.cohort))
            self._counted = subject, groups.level_counts(table, name)
        return self._counted[1]


def adjustable(cohort: Cohort) -> list[str]:
    """Return the annotations that vary and can be adjusted for."""
    table, names = table_of(cohort), []
    for name in table.samples.columns[table.samples.nunique() > 1]:
        with suppress(TroncoError):
            check_adjustable(table, name)
            names.append(name)
    return names


def ticked_levels(record: Record) -> list[str | None]:
    assert record.compare_by is not None
    every = groups.level_counts(table_of(cohort_of(record)), record.compare_by)
    return list(record.selection["annotations"].get(record.compare_by, every))


def settings(scope: Scope, offers: Offers) -> list[ui.Child]:
    record, values = scope.record, values_of(scope.record)
    decided = offers.decided(scope.selected) if "clock" in values else None
    return [
        method(METHODS[record.method], values, decided),
        compare_by(record.compare_by, offers.comparable(scope.cohort)),
        adjustments(record.adjust_for, offers.adjustable(scope.cohort)),
        ui.section(
            "",
            ui.checkbox("Always show confidence on small models", "automatic", record.automatic),
            ui.field("Replicates", ui.number("replicates", record.replicates, min=0, step=100)),
            ui.field("Kind of bootstrap", ui.select("kind", kind_of(record), _kinds(record))),
            ui.field("Seed", ui.number("number", option_of(record, "seed"), "seed", min=0, step=1)),
        ),
    ]


def toolbars(scope: Scope, offers: Offers, work: ModelWork) -> list[ui.Child]:
    record = scope.record
    if work.inferring is not None or work.is_stopped:
        running = _inference(work.inferring)
    else:
        running = _bootstrap(record.replicates, work)
    bars = [ui.element("section", running, css="toolbar ruled")]
    if record.compare_by is not None:
        counts = offers.level_counts(scope, record.compare_by)
        bars.append(group_ticks(counts, ticked_levels(record)))
    return [*bars]


def method(chosen: Method, values: Mapping[str, Any], decided: int | None) -> ui.Element:
    """Return the method and its options. `decided` counts the pairs that fractions put in order."""
    listed = ui.select("word", chosen.name, {}, "method")
    for group in GROUPS:
        members = [each for each in METHODS.values() if each.group == group]
        items = [ui.element("option", each.title, value=each.name) for each in members]
        listed["children"].append(ui.element("optgroup", items, label=group, key=group))
    controls: list[ui.Child] = []
    for option in chosen.options:
        if option.name == "clock":
            controls.append(_clock(option, values["clock"], decided))
        elif option.name != "seed":  # it is shown with the bootstrap
            controls.append(_control(option, values[option.name]))
    return ui.section("", ui.field("Method", listed), ui.muted(chosen.about), controls)


def _clock(option: Option, value: str, decided: int | None) -> ui.Child:
    if decided is None:
        return None if value == "frequency" else _control(option, value)
    pairs = counted(decided, "pair") if decided else "no pair"
    return [_control(option, value), ui.muted(f"Allele fractions decide the order of {pairs}.")]


def adjustments(chosen: Sequence[str], offered: Sequence[str]) -> ui.Element:
    if not offered:
        hint = "To allow for a subtype, or to compare groups, add a clinical table under Data."
        return ui.section("Adjust the links", ui.muted(hint))
    chips = [ui.chip(name, "unadjust", name, verb="Do not adjust for") for name in chosen]
    others = [name for name in offered if name not in chosen]
    return ui.section(
        "Adjust the links",
        ui.muted(
            "Two events can seem linked only because they share a subtype or a hospital. "
            "Mutation load and gene panel are allowed for automatically, where they are known. "
            "Do not adjust for a subtype that these same events define, since that hides true "
            "links."
        ),
        ui.row(chips, others and ui.picker("adjust", "Adjust for…", others)),
    )


def compare_by(chosen: str | None, offered: Sequence[str]) -> ui.Element | None:
    names = [*offered] if chosen is None else [*offered, chosen]
    if not names:
        return None
    choices = {"": "Nothing"} | {name: name for name in names}
    listed = ui.field("Compare by", ui.select("compare", chosen or "", choices))
    return ui.section("A model for each group", listed)


def group_ticks(counts: Mapping[str, int], ticked: Collection[str | None]) -> ui.Element:
    """Return a tick for each level that is large enough to be a group, and name the others."""
    large = [level for level, count in counts.items() if count >= LEAST_SAMPLES]
    ticks = [
        ui.checkbox(f"{readable(level)} ({counts[level]:,})", "group", level in ticked, level)
        for level in large[:MAX_LEVELS]
    ]
    small = [readable(level) for level in counts if level not in large]
    aside = None
    if small:
        aside = ui.element("span", f"Too few samples: {listing(small, 3)}", css="muted")
    return ui.element(
        "div", ticks, aside, css="toolbar ruled groups", role="group", aria_label="Groups"
    )


def _control(option: Option, value: Any) -> ui.Element:
    if option.choices is not None:
        return ui.field(option.label, ui.select("word", value, option.choices, option.name))
    if isinstance(value, bool):
        return ui.checkbox(option.label, "flag", value, option.name)
    return ui.field(option.label, ui.number("number", value, option.name, min=0, step=option.step))


def _kinds(record: Record) -> dict[str, str]:
    """Return the kinds of bootstrap that the record's model can have."""
    kinds, values = dict(_KINDS), values_of(record)
    if not values.get("resamples"):
        del kinds["statistical"]
    if values.get("clock") == "clonality":
        del kinds["parametric"]  # it would simulate no fractions
    return kinds


def kind_of(record: Record) -> str:
    return record.kind if record.kind in _kinds(record) else "nonparametric"


def _inference(progress: tuple[int, int] | None) -> list[ui.Element]:
    """Return the controls of an inference that is under way or, with None, was stopped."""
    if progress is None:
        return [ui.button("Infer again", "infer", once=True, css="primary")]
    done, total = progress
    # With no value, the bar shows only that work is going on.
    bar = ui.element(
        "progress", value=done or None, max=total, aria_label="Inference progress", css="grow"
    )
    return [ui.button("Cancel", "cancel", once=True), bar]


def _bootstrap(replicates: int, work: ModelWork) -> list[ui.Element]:
    start = [
        ui.button("Bootstrap", "bootstrap", once=True, css="primary", disabled=not work.models),
        ui.element(
            "span",
            f"Press to run {counted(replicates, 'replicate')}, as set under Method",
            css="muted",
        ),
    ]
    if work.bootstrapping is None:
        return start
    done, total = work.bootstrapping
    bar = ui.element("progress", value=done, max=total, aria_label="Bootstrap progress")
    words = f"{done:,} of {total:,}"
    if not work.was_asked:
        words = f"A first look: {words}"
    progress = ui.element("span", bar, ui.element("span", words, css="muted"), css="progress")
    return [
        *([] if work.was_asked else start[:1]),
        ui.button("Cancel", "cancel", once=True),
        progress,
    ]
