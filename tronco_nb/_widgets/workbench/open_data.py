"""The data that a workbench has open, and making one cohort of it after each change.

No change loses what is open. A file that cannot be read or joined stays listed with the reason.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from tronco_nb import datasets
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._inference import saved_model  # noqa: F401 (it registers models for loading)
from tronco_nb._io.saved.saved_file import Saved, decode, read_saved
from tronco_nb._model.model import Model
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import code
from tronco_nb._widgets.base.app import describe
from tronco_nb._widgets.workbench import file_controls
from tronco_nb._widgets.workbench.open_files import (
    ROSTER,
    OpenFile,
    Plan,
    Reading,
    Waiting,
    identified,
    join_files,
    reading_lines,
)

EXAMPLES = {
    "lung": "Lung adenocarcinoma",
    "aml": "Leukaemia (AML)",
    "acml": "Leukaemia (aCML)",
    "ovarian": "Ovarian cancer",
}


class Base(NamedTuple):
    """A cohort that comes from no open file: an example, or the one the workbench was given."""

    cohort: Cohort
    example: str = ""

    @property
    def title(self) -> str:
        return self.cohort.title or EXAMPLES.get(self.example, "")


@dataclass(frozen=True, eq=False)
class Data:
    """What is open, at one moment. Its files are copies that nothing changes."""

    cohort: Cohort | None = None
    base: Base | None = None
    files: tuple[OpenFile, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def plan(self) -> Plan:
        """The files that the cohort is made of, with how each was read."""
        return {file: file.used for file in self.files if file.used is not None}

    @property
    def names(self) -> list[str]:
        """What the cohort is made of. Those with alterations come first, to give the title."""
        files = sorted(self.plan, key=lambda file: file.told in ([], ["clinical"]))
        return [*filter(None, [self.base and self.base.title, *(file.name for file in files)])]

    def lines(self) -> list[str]:
        """Return the code that makes ``cohort``, or none if that is just the one given."""
        if self.base is None:
            return reading_lines(self.plan, None)
        if self.base.example:
            example = f"cohort = tn.datasets.{self.base.example}()"
            return [example, *reading_lines(self.plan, "cohort")]
        return reading_lines(self.plan, code.variable_of(self.base.cohort))


class Listener(Protocol):
    def _opened(self, data: Data, hypotheses: list[Hypothesis], *, afresh: bool) -> None:
        """Take changed data. Unless it is opened `afresh`, the choices stay."""

    def _opened_model(self, data: Data, model: Model) -> None: ...

    def _opened_workbench(self, name: str, saved: Saved) -> None: ...


def _copy_of(file: OpenFile) -> OpenFile:
    return replace(file, typed=dict(file.typed))


class OpenData:
    """A draft of the next `Data`. What is done to it while `changing` goes to the listener."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self.reset(Data())

    def reset(self, data: Data) -> None:
        """Take this as what is open, without reading it."""
        self.data, self.cohort, self.base = data, data.cohort, data.base
        self.files, self.warnings = [*map(_copy_of, data.files)], list(data.warnings)
        self._is_afresh = False
        self._hypotheses: list[Hypothesis] = []

    def _drafted(self) -> Data:
        files = tuple(map(_copy_of, self.files))
        return Data(self.cohort, self.base, files, tuple(self.warnings))

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Make what happens inside one change, or none if it fails."""
        before = self.data
        try:
            yield
            files = [*map(vars, self.files)]
            if self.cohort is not self.data.cohort or files != [*map(vars, self.data.files)]:
                self.data = self._drafted()
                hypotheses, is_afresh = self._hypotheses, self._is_afresh
                self._hypotheses, self._is_afresh = [], False
                self._listener._opened(self.data, hypotheses, afresh=is_afresh)
        except Exception:
            self.reset(before)
            raise

    @property
    def plan(self) -> Plan:
        return {file: file.used for file in self.files if file.used is not None}

    def open_example(self, name: str) -> None:
        with collecting_warnings() as warnings:
            self.cohort = cohort = getattr(datasets, name)()
        self.base, self.files, self.warnings = Base(cohort, name), [], [*warnings]
        self._is_afresh = True

    def add(self, arrived: list[OpenFile]) -> None:
        for file in arrived:  # A file that was not used gives way to its mended copy.
            self.files = [each for each in self.files if each.used or each.name != file.name]
            self.files.append(file)
        self.read(arrived)

    def remove(self, file: OpenFile) -> None:
        was_used = file.used is not None
        if was_used:
            self._use_without(file)
        self.files.remove(file)
        if was_used:
            self.read([each for each in self.files if each.used is None])

    def open_alone(self, file: OpenFile) -> None:
        """Let a file take the place of its namesake, or else of all that is open."""
        namesake = self.namesake_of(file)
        if namesake is not None and file.told != ["saved"]:
            file.format = file.format or namesake.format
            file.typed = namesake.typed | file.typed
            file.offered = namesake.offered
            plan = {file if each is namesake else each: how for each, how in self.plan.items()}
            plan[file] = self._reading(file)
            self._use({each: plan[each] for each in self.files if each in plan})
            self.files.remove(namesake)
        elif not self._open_saved(file):
            self._use({file: self._reading(file)}, alone=True)

    def namesake_of(self, file: OpenFile) -> OpenFile | None:
        return next((each for each in self.plan if each.name == file.name and each != file), None)

    def _use_without(self, file: OpenFile) -> None:
        """Go on with the other files. A roster or clinical table that is left alone waits."""
        rest = {each: reading for each, reading in self.plan.items() if each is not file}
        without_roster = {each: how for each, how in rest.items() if how.format != ROSTER}
        for plan in (rest, without_roster):
            try:
                self._use(plan)
            except Waiting:
                continue
            except TroncoError as error:
                raise TroncoError(f"The others cannot do without it. {error}") from error
            return
        for each in self.files:
            each.used = None
        self.cohort, self.warnings, self._is_afresh = None, [], True

    def read(self, changed: list[OpenFile]) -> None:
        """Make the cohort again with these files as their controls say, and those that waited."""
        waiting = [file for file in self.files if file.is_waiting and file not in changed]
        wanted: Plan = {}
        for file in (*changed, *waiting):
            try:
                reading = self._reading(file)
                if file.told == ["saved"] and self._takes_over(file):
                    return
                if self.namesake_of(file):
                    raise TroncoError("A file of this name is open. To have both, rename this one.")
                wanted[file] = reading
            except Exception as error:
                file.problem, file.is_waiting = describe(error), False
        if len(wanted) > 1 and self._try(wanted):
            return
        # One by one, to find which are at fault; those that need another file come last.
        for file in sorted(wanted, key=lambda each: each.told in ([], ["clinical"])):
            self._try({file: wanted[file]})

    def _reading(self, file: OpenFile) -> Reading:
        """Return how to read a file, less any option that its format turns out not to have."""
        reading = file_controls.reading_of(file)
        if reading.format == ROSTER:
            file.told, file.offered = [], []
            return reading
        with collecting_warnings():  # they come again when it is read
            identified({file: reading}, has_company=self.base is not None or len(self.files) > 1)
        options = {name: value for name, value in reading.options.items() if name in file.offered}
        return Reading(reading.format, options)

    def _try(self, wanted: Plan) -> bool:
        both = self.plan | wanted
        try:
            self._use({file: both[file] for file in self.files if file in both})
        except Exception as error:
            for file in wanted:
                file.problem = describe(error)
                file.is_waiting = isinstance(error, Waiting) and file.used is None
            return False
        for file in wanted:
            file.problem = ""
        return True

    def _use(self, plan: Plan, *, alone: bool = False) -> None:
        """Open the cohort of these files, or raise the reason and leave all as it was."""
        joined = join_files(plan, None if alone or not self.base else self.base.cohort)
        self._is_afresh |= alone or (self.base is None and not self.plan)
        if any(file.used is None and "tronco" in file.told for file in plan):
            self._hypotheses = joined.hypotheses
        self.cohort, earlier = joined.cohort, self.plan
        if alone:
            self.base, self.files = None, list(plan)
        for file in self.files:
            file.used = plan.get(file)
        for file in plan:
            file.gave = joined.gave[file]
            if file not in earlier:
                file.problem, file.is_waiting = "", False
        self.warnings = joined.warnings

    def _takes_over(self, file: OpenFile) -> bool:
        """Open a saved analysis if nothing else is open. Return False for a saved cohort."""
        if self.base is None and self.files == [file]:
            return self._open_saved(file)
        if read_saved(file.source())["type"] in ("Model", "Workbench"):
            raise TroncoError("It is a saved analysis, which would close what is open here.")
        return False

    def _open_saved(self, file: OpenFile) -> bool:
        """Open a saved workbench or model in place of all else. Return False for other files."""
        if file.told != ["saved"]:
            return False
        saved = read_saved(file.source())
        if saved["type"] == "Workbench":
            self._listener._opened_workbench(file.name, saved)
        elif saved["type"] == "Model":
            model = decode(file.name, saved)
            samples, events = model.cohort.shape
            file.used, file.problem = Reading("", {}), ""
            file.gave = f"Saved model: {counted(samples, 'sample')}, {counted(events, 'event')}."
            self._listener._opened_model(Data(model.cohort, files=(_copy_of(file),)), model)
        return saved["type"] in ("Workbench", "Model")
