"""What there is to know about a method. Each method's file fills in one description."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._model.fit import Fit
from tronco_nb._utils.arrays import Counts, Floats, Matrix
from tronco_nb._utils.context import FitContext
from tronco_nb._utils.options import check_choice, check_flag, keyword_defaults

MAX_NODES = 1_000

RECOMMENDED, BASELINES = "Recommended", "Baselines"
GROUPS = (RECOMMENDED, BASELINES)

Settings = Mapping[str, Any]
"""The ``method``, by name, and its options that are not None."""


class Option(NamedTuple):
    """One option of a method. Its default is in the signature of the method's function."""

    name: str
    label: str
    """What its control is called."""
    check: Callable[[object], Any]
    """Returns the value tidied, or raises the reason for refusing it. It must pickle."""
    choices: Mapping[str, str] | None = None
    """For a choice among words, how each is shown. Any other option is a number or a flag."""
    step: float = 1
    """How far the arrows of a number's control move it."""


def word_option(name: str, label: str, choices: Mapping[str, str]) -> Option:
    """Describe an option that is one of a few words. A model must pickle, so no lambda will do."""
    return Option(name, label, partial(check_choice, name, allowed=[*choices]), choices)


def flag_option(name: str, label: str) -> Option:
    """Describe an option that is True or False."""
    return Option(name, label, partial(check_flag, name))


class Arrows(NamedTuple):
    """What a method's arrows mean, and so how they are tested, drawn and put into words."""

    mean_time: bool = True
    """Whether they point forward in time, so that a model can say what comes next."""
    signed: bool = False
    """Whether they promote or inhibit. They may then form cycles, and `Fit.weight` holds the
    logs of the factors by which they change a rate."""
    labels: tuple[str, ...] = ("confidence", "joint_count")
    """The columns of `Model.edges` that a picture writes on them."""
    caveat: str = ""
    """A sentence for every picture of them."""
    link_test: str = "Fisher's exact test, one-sided"
    not_chosen: str = "adding too little to the score"
    """Why pairs got no edge, to follow their number."""


PROGRESSION = Arrows()
ASSOCIATIONS = Arrows(
    mean_time=False, caveat="This method does not infer an order, so an arrow may point either way."
)
EFFECTS = Arrows(
    signed=True,
    labels=("rate_ratio", "confidence"),
    caveat="An arrow points to the event whose rate changes, which need not be the later one. A "
    "line with two heads means that each event affects the other, and its label gives both "
    "factors.",
    link_test="Fisher's exact test, in the direction of its effect",
    not_chosen="with no effect that is large and stable enough",
)


@dataclass(frozen=True)
class Method:
    """A method's description, which the Workbench, bootstraps, grids and saved files read."""

    name: str
    """The name of its public function, which saved files keep."""
    title: str
    about: str
    """A sentence or two for someone who is choosing a method."""
    function: Callable[..., Any]
    fit: Callable[[Nodes, Settings, FitContext], Fit]
    """Infers from bare nodes. Bootstraps and validations call it again on other samples."""
    citation: str = ""
    """How a report's methods name it, if not by its title. See `methods_paragraph.REFERENCES`."""
    options: tuple[Option, ...] = ()
    check: Callable[[Settings], object] | None = None
    """Refuses options that are each allowed, but not together."""
    group: str = BASELINES
    """Where it stands in a list of methods: one of `GROUPS`."""
    takes_hypotheses: bool = False
    arrows: Arrows = PROGRESSION
    tests_suppes: bool = False
    """Whether its fit records which pairs meet Suppes' conditions."""
    max_events: int = MAX_NODES
    quick_events: int = 40
    """Up to this many nodes, a hundred replicates take only a few seconds."""
    error_rates: Callable[[Nodes, Settings, Fit], Mapping[str, float] | None] | None = None
    """Gives the model's error rates, if it has any."""
    fit_counts: Callable[[Nodes, Counts, Settings], Fit] | None = None
    """Fits a whole stack of joint counts at once, for a method that needs nothing else."""
    check_samples: Callable[[Matrix, Sequence[str], FitContext], None] | None = None
    """Given the usable events' genotypes and the samples' names, refuses what it cannot fit."""
    refit: Callable[[Nodes, Settings, Fit, FitContext], Fit] | None = None
    """Fits a bootstrap replicate, for a method that builds on the model's own fit."""
    log_probabilities: Callable[[Fit, int, Matrix, FitContext], Floats] | None = None
    """For a method with a likelihood of its own, and not its graph's as a Bayesian network.

    Given a fit, the number of samples behind it and other samples (samples × nodes), it gives the
    log-probability of each one's genotype over the fit's usable events.
    """
    scores: Callable[[Fit, Settings], tuple[float, float]] | None = None
    """Gives the score and the log-likelihood of such a method."""
    rates: Callable[[Fit], Floats] | None = None
    """For a method that fits a rate for every step, gives their logs over the usable events.

    The shape is (events + 1, events), as in `_stats.hazards`. Predictions and simulations then use
    these rates. Any other model is read as a graph in which an event needs all its parents.
    """
    chosen_settings: Callable[[Fit], Mapping[str, float]] | None = None
    """Gives the numbers that a fit ran with, where it can choose them for itself."""
    describe: Callable[[Settings], list[str]] | None = None
    """Gives the sentences that these settings add to a report's methods."""

    @property
    def defaults(self) -> dict[str, Any]:
        """Each option's default, as the method's function declares it."""
        return dict(self._defaults)

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        declared = keyword_defaults(self.function)
        return {option.name: declared[option.name] for option in self.options}

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check the given options, and return them with the defaults of the rest."""
        chosen, values = {"method": self.name}, {**self._defaults, **given}
        for option in self.options:
            value = option.check(values[option.name])
            if value is not None:
                chosen[option.name] = value
        if self.check is not None:
            self.check(chosen)
        return chosen
