"""The workbench: selector, composer, method and model, kept in step.

This file is its Python interface. Each of its bases does one job, and builds on the one before:
`MethodChoices`, `CohortChoices`, `Bootstrapping`, `Fitting`, `Downloading`, `Keeping`
and `Drawing`.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, Literal, TypeVar, cast

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES, bootstrap
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypotheses
from tronco_nb._io.saved.saved_file import Saved, register
from tronco_nb._utils.errors import TroncoError, suggestion
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_int, keyword_defaults
from tronco_nb._widgets.composer.composer import HypothesisComposer
from tronco_nb._widgets.selector.selector import EventSelector
from tronco_nb._widgets.workbench.bootstrapping import MOST_UNASKED
from tronco_nb._widgets.workbench.drawing import Drawing
from tronco_nb._widgets.workbench.method_choices import OPTION_NAMES
from tronco_nb._widgets.workbench.open_data import Base
from tronco_nb._widgets.workbench.saved_workbench import decode_record, encode_record

_SELECTION = tuple(keyword_defaults(EventSelector))
_Init = TypeVar("_Init", bound=Callable[..., None])


def _split_options(given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the methods' options and the selector's, and refuse any that is neither."""
    known = [*_SELECTION, *keyword_defaults(Workbench), *OPTION_NAMES]
    for name in given.keys() - known:
        raise TroncoError(f"Workbench has no option {name!r}. {suggestion(name, known)}")
    return (
        {name: value for name, value in given.items() if name in OPTION_NAMES},
        {name: value for name, value in given.items() if name in _SELECTION},
    )


def _keeping_keywords(init: _Init) -> _Init:
    """Let `init` see, in ``self._keywords``, just the keywords that it was called with.

    Its arguments cannot tell it. ``penalty=2.0`` is the default in the signature, and cbn's, but
    it is a choice for mhn.
    """

    @wraps(init)
    def keeping(self: Any, /, *arguments: Any, **keywords: Any) -> None:
        self._keywords = keywords
        init(self, *arguments, **keywords)

    return cast(_Init, keeping)


class Workbench(Drawing):
    """The whole analysis by mouse: select events, compose hypotheses, infer and bootstrap.

    ``value`` is the model of the current choices, and ``code`` is Python that makes it. It is None
    while they give no model, and while a slow one is being inferred. Both can be observed. The
    method and its options can also be read, set and observed as attributes, and the other choices
    through `selector` and `composer`. A change made from Python is inferred before it returns.
    If it is interrupted, the change stands and ``value`` is None; making it again tries again.

    A small model is bootstrapped unasked, with 100 replicates. The graph shows the confidence as it
    comes in, and ``value`` has it once it is complete.

    `save` keeps a workbench with all its data and choices, and `load` gives it back.

    Parameters
    ----------
    cohort
        Without one, the workbench starts by asking for files or an example.
    hypotheses
        Those listed at the start.
    method
        The name of one, such as ``"caprese"``. The options from `score` to `seed` go to the methods
        that have them, and one that is not given leaves each method its own default. The seed
        serves the bootstrap too.
    replicates
        Bootstrap the first model this many times, whatever its size, and later small ones as many
        times up to 1,000. With 0, no model is bootstrapped unasked.
    adjust_for
        Annotations that the evidence allows for, as in `Model.adjust_for`.
    compare_by
        An annotation. Each of its values that five or more selected samples have gets a model, and
        ``value`` is their `Comparison`.
    **selection
        The options of `EventSelector`, such as ``min_frequency`` and ``keep``, and any other
        option of a method, such as ``clock``.
    """

    @_keeping_keywords
    def __init__(
        self,
        cohort: Cohort | None = None,
        hypotheses: Hypotheses = (),
        *,
        method: str = "capri",
        score: Literal["bic", "aic", "bde"] = "bic",
        resamples: int = 100,
        alpha: float = 0.05,
        search: Literal["auto", "exact", "hill_climb", "tabu"] = "auto",
        shrinkage: float = 0.5,
        penalty: float = 2.0,
        false_positive_rate: float | None = None,
        false_negative_rate: float | None = None,
        seed: int = 0,
        replicates: int | None = None,
        adjust_for: str | Iterable[str] = (),
        compare_by: str | None = None,
        **selection: Any,
    ) -> None:
        # The options from `score` to `seed` count only where they were given.
        options, selection = _split_options(self.__dict__.pop("_keywords"))
        if cohort is not None:
            table_of(cohort)
        elif hypotheses or selection or replicates:
            raise TroncoError("Hypotheses, a selection and replicates need a cohort.")
        if replicates is not None:
            check_int("replicates", replicates, 0, MAX_REPLICATES)
        super().__init__()
        self._replicates, self._automatic = replicates or 1000, replicates is None
        with self._building():
            self._assemble()
            if cohort is not None:
                self._given, self._opener.base = cohort, Base(cohort)
                self._take(cohort, hypotheses, selection)
            self._choose(method=method, adjust_for=adjust_for, compare_by=compare_by, **options)
            self._warn_of_refusals()
            if replicates and self._models:
                models = self._models.items()
                self._settle({name: bootstrap(m, replicates, seed=self.seed) for name, m in models})
            self._automatic = replicates != 0
            self._unasked = min(replicates or self._unasked, MOST_UNASKED)
            self._draw()
        for reason in self._composer._statuses.values() if self._is_open else ():
            if isinstance(reason, str):
                warn(f"A hypothesis is listed but unused. {reason}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _SELECTION or name == "hypotheses":
            part = "composer" if name == "hypotheses" else "selector"
            raise TroncoError(f"That is set on the workbench's {part}: .{part}.{name} = …")
        if name in ("cohort", "replicates"):
            raise TroncoError(f"A workbench takes its {name} only when it is made.")
        super().__setattr__(name, value)
        if (name == "method" or name in OPTION_NAMES) and not self._waiting:
            if self._stopped:  # the same value again, of which no observer hears
                self._chosen()
            self._warn_of_refusals()

    @property
    def cohort(self) -> Cohort:
        """All the data that is open, before any selection."""
        self._require_cohort()
        return self._cohort

    @property
    def selector(self) -> EventSelector:
        """The selection of events and samples."""
        self._require_cohort()
        return self._selector

    @property
    def composer(self) -> HypothesisComposer:
        """The hypotheses."""
        self._require_cohort()
        return self._composer


def _decode(saved: Saved) -> Workbench:
    record, bench = decode_record(saved), Workbench()
    with bench._building():
        bench._given = record.cohort
        bench._adopt(record)
    return bench


register("Workbench", Workbench, lambda bench: encode_record(bench._record()), _decode)
