"""The changes to a record that depend on its cohort: other data, adjustments and groups."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._evidence.adjustment import check_adjustable
from tronco_nb._model.model import Model, fitted_of
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_names, check_text
from tronco_nb._widgets.workbench import groups
from tronco_nb._widgets.workbench.method_choices import option_of, with_option, with_options
from tronco_nb._widgets.workbench.open_data import Data
from tronco_nb._widgets.workbench.record import Record
from tronco_nb._widgets.workbench.starting_choices import (
    carried_over,
    decided_pairs,
    starting_selection,
)


def cohort_of(record: Record) -> Cohort:
    if record.data.cohort is None:
        raise TroncoError("This workbench has no cohort yet. Open a file or an example in it.")
    return record.data.cohort


def with_adjustment(record: Record, value: Any) -> Record:
    names = tuple(dict.fromkeys(check_names("adjust_for", value)))
    for name in names:
        check_adjustable(table_of(cohort_of(record)), name)
    return replace(record, adjust_for=names)


def with_comparison(record: Record, name: Any) -> Record:
    """Return the record with a model for each value of an annotation, or with None, of all."""
    if name == record.compare_by:
        return record
    options = dict(record.selection.get("plot_options") or {})
    if name is not None:
        table_of(cohort_of(record)).annotation(check_text("compare_by", name))
        options["group_by"] = name = str(name)
    elif options.get("group_by") == record.compare_by:
        del options["group_by"]
    selection = {**record.selection, "plot_options": options}
    return replace(record, selection=selection, compare_by=name, filter_is_for_comparing=False)


def with_filters(record: Record, annotations: dict[str, Any]) -> Record:
    return replace(record, selection={**record.selection, "annotations": annotations})


def with_groups(record: Record, name: str | None) -> Record:
    """Compare by an annotation, and leave out the samples that are in none of its groups."""
    filters = dict(record.selection["annotations"])
    if record.filter_is_for_comparing:
        filters.pop(record.compare_by, None)
    is_own = name is not None and name not in filters
    if name is not None and is_own:
        filters[name] = groups.large_levels(table_of(cohort_of(record)), name)[: groups.MAX_GROUPS]
    record = with_comparison(with_filters(record, filters), name)
    return replace(record, filter_is_for_comparing=is_own)


def afresh(record: Record, data: Data, hypotheses: Sequence[Hypothesis] = ()) -> Record:
    """Return a record of other data. Of the choices, only those that name none of it stay."""
    start = {} if hypotheses or data.cohort is None else starting_selection(data.cohort)
    if start and data.base is not None:
        start = {"min_frequency": start["min_frequency"]}
    return replace(
        record, data=data, selection=start, start=start, hypotheses=tuple(hypotheses),
        adjust_for=(), compare_by=None, filter_is_for_comparing=False, genotype=(), patient="",
        tabs={},
    )  # fmt: skip


def of_model(record: Record, data: Data, model: Model) -> Record:
    """Return the choices that make a saved model."""
    fitted = fitted_of(model)
    options = {name: fitted.settings.get(name) for name in fitted.method.defaults}
    record = replace(
        afresh(record, data, model.hypotheses), selection={}, start={}, tab="Model",
        method=fitted.method.name,
    )  # fmt: skip
    return with_adjustment(with_options(record, {record.method: options}), fitted.adjusted_for)


def carried_to(
    record: Record, data: Data, hypotheses: Sequence[Hypothesis]
) -> tuple[Record, list[str]]:
    """Return the record with every choice that changed data allows, and the names in the rest."""
    assert data.cohort is not None
    table, start = table_of(data.cohort), dict(record.start)
    selection, lost = carried_over(record.selection, data.cohort)
    for name, value in starting_selection(data.cohort).items():
        if name in start and selection[name] == start[name]:
            selection[name] = start[name] = value
    changed = replace(
        record, data=data, selection=selection, start=start, adjust_for=(),
        hypotheses=(*record.hypotheses, *hypotheses),
    )  # fmt: skip
    for name in record.adjust_for:
        try:
            changed = with_adjustment(changed, (*changed.adjust_for, name))
        except TroncoError:
            lost.append(name)
    if record.compare_by is not None and record.compare_by not in table.samples:
        changed = with_comparison(changed, None)
        lost.append(record.compare_by)
    return changed, list(dict.fromkeys(lost))


def with_starting_clock(record: Record, selected: Cohort | None, *, is_new: bool) -> Record:
    """Take the order from clonality if the data can, unless the user has set a clock that works."""
    decided = decided_pairs(selected)
    if (
        not is_new
        and decided is not None
        and option_of(record, "clock") != record.start.get("clock")
    ):
        return record
    clock = "clonality" if decided else "frequency"
    return replace(with_option(record, "clock", clock), start={**record.start, "clock": clock})
