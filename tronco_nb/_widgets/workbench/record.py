"""All that a workbench's user has chosen, as one immutable value, and the values before it.

Every view, the code, the saved file and the recovery copy are made from a `Record`. A control
changes nothing itself: it hands a new record to the `History`.
"""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._widgets.workbench.open_data import Data

MAX_UNDO = 100


@dataclass(frozen=True)
class Record:
    """Its mappings are never changed in place, so records can share them."""

    data: Data = field(default_factory=Data)
    tab: str = "Overview"
    selection: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of the `EventSelector`."""
    start: Mapping[str, Any] = field(default_factory=dict)
    """The choices made for the user when a file was opened. They follow the data until set."""

    hypotheses: tuple[Hypothesis, ...] = ()
    method: str = "capri"
    options: Mapping[tuple[str, Any], Any] = field(default_factory=dict)
    """The methods' options that were set, by name and default."""
    adjust_for: tuple[str, ...] = ()
    compare_by: str | None = None
    filter_is_for_comparing: bool = False
    """Whether the sample filter on `compare_by` came with the comparison, and so goes with it."""

    kind: str = "nonparametric"
    replicates: int = 1000
    automatic: bool = True
    """Whether a small model is bootstrapped unasked, with `unasked` replicates."""
    unasked: int = 100

    graph: Mapping[str, Any] = field(default_factory=lambda: {"isolated": False})
    genotype: tuple[str, ...] = ()
    patient: str = ""

    width: str = "180mm"
    omitted: frozenset[str] = frozenset()
    """The parts that a downloaded figure goes without."""

    tabs: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The choices of each `QuestionTab`, by its name, as plain JSON."""


class Scope(NamedTuple):
    """A record that has a cohort, with what its selection gives. Every tab starts from this."""

    record: Record
    cohort: Cohort
    """All the data."""
    source: str
    """The variable for `cohort` in the code."""
    reading: list[str]
    """The code that makes `source`."""
    selected: Cohort | None
    """None if the selection leaves nothing."""
    variable: str
    """The variable for `selected` in the code."""
    lines: list[str]
    """The code that makes `variable`, from the files on."""
    hypotheses: list[Hypothesis]
    """Those that the selected events allow."""
    oncoprint: dict[str, Any]
    """The keywords with which ``selected.plot`` draws the oncoprint."""


class History:
    """The present record, with those that Undo and Redo lead to."""

    def __init__(self, tidy: Callable[[Record], Record], changed: Callable[[], object]) -> None:
        """`tidy` completes a record or refuses it. `changed` is called once there is a new one."""
        self.record = Record()
        self.past: deque[Record] = deque(maxlen=MAX_UNDO)
        self.future: list[Record] = []
        self._tidy, self._changed = tidy, changed

    def change(self, record: Record | None = None, /, **choices: Any) -> None:
        """Go on to a record, or to the present one with other choices, as one step of Undo."""
        record = self._tidy(replace(record or self.record, **choices))
        if replace(record, tab=self.record.tab) != self.record:
            self.past.append(self.record)
            self.future.clear()
        self.record = record
        self._changed()

    def undo(self) -> None:
        self._move(self.past, self.future)

    def redo(self) -> None:
        self._move(self.future, self.past)

    def _move(self, source: deque[Record] | list[Record], to: deque[Record] | list[Record]) -> None:
        if source:
            record = self._tidy(source[-1])
            source.pop()
            to.append(self.record)
            self.record = record
            self._changed()
