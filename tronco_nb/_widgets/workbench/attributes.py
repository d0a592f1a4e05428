"""A workbench's attributes, which read its record and can be set and observed."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import traitlets

from tronco_nb._widgets.workbench.cohort_choices import with_adjustment, with_comparison
from tronco_nb._widgets.workbench.method_choices import (
    OPTION_NAMES,
    option_of,
    with_method,
    with_option,
)
from tronco_nb._widgets.workbench.record import Record

_Widget = TypeVar("_Widget", bound=type[traitlets.HasTraits])


def _with(name: str, record: Record, value: Any) -> Record:
    return with_option(record, name, value)


CHANGES: dict[str, Callable[[Record, Any], Record]] = {
    "method": with_method,
    "adjust_for": with_adjustment,
    "compare_by": with_comparison,
    **{name: partial(_with, name) for name in OPTION_NAMES},
}
"""What setting each attribute does to the record."""


class Derived(traitlets.Any):
    """A trait that holds nothing itself, so it cannot disagree with the record."""

    def __init__(self, read: Callable[[Any], Any], *, read_only: bool = True) -> None:
        super().__init__(read_only=read_only)
        self._read = read

    def get(self, obj: Any, cls: Any = None) -> Any:
        return self._read(obj)

    def set(self, obj: Any, value: Any) -> None:
        obj._set(self.name, value)


def _read(name: str, bench: Any) -> Any:
    record = bench._history.record
    return option_of(record, name) if name in OPTION_NAMES else getattr(record, name)


def of_the_record(widget: _Widget) -> _Widget:
    """Give a class a trait for each of `CHANGES`, since the methods decide which there are."""
    traits = {name: Derived(partial(_read, name), read_only=False) for name in CHANGES}
    for name, trait in traits.items():
        setattr(widget, name, trait)
    widget.setup_class(traits)
    return widget


def is_observed(bench: traitlets.HasTraits) -> bool:
    """Return whether a program waits to hear of the value or the code."""
    names = ("value", "code", traitlets.All)
    return any(any(bench._trait_notifiers.get(name, {}).values()) for name in names)
