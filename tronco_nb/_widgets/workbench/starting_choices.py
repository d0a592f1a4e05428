"""The choices that a cohort opened by mouse starts with, and those that outlast a change of it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._evidence.within_tumours import compare_events
from tronco_nb._model.method import MAX_NODES
from tronco_nb._stats.precedence import decide
from tronco_nb._utils.errors import TroncoError
from tronco_nb._widgets.oncoprint.plot_options import check_plot_options
from tronco_nb._widgets.selector import selector_checks as checks
from tronco_nb._widgets.selector.selector_controls import starting_threshold

LEAST_COUNT = 3
"""An event in fewer patients than this can support no edge."""


def starting_selection(cohort: Cohort) -> dict[str, Any]:
    """Return the choices for a file. None of them leaves too few events for a model."""
    table, is_sequenced = table_of(cohort), cohort.mutation_load.notna().to_numpy()
    lacks_some = bool(is_sequenced.any() and not is_sequenced.all())
    if lacks_some:
        table = table.take_samples(np.flatnonzero(is_sequenced).tolist())
    is_common = table.counts >= LEAST_COUNT
    drops_rare = is_common.sum() >= 2 and not is_common.all()
    return {
        "sequenced_only": lacks_some,
        "min_frequency": starting_threshold(table),
        "min_count": LEAST_COUNT if drops_rare else None,
    }


def decided_pairs(cohort: Cohort | None) -> int | None:
    """Return how many pairs of events the fractions put in order, or None if there are none."""
    if cohort is None or cohort.shape[1] > MAX_NODES:
        return None
    table = table_of(cohort)
    found = compare_events(table, sorted(table.labels))
    return None if found is None else int(decide(found.wins.counts()).before.sum())


def carried_over(selection: Mapping[str, Any], cohort: Cohort) -> tuple[dict[str, Any], list[str]]:
    """Return the selector's choices as far as they fit another cohort, and the names that don't."""
    table, kept, lost = table_of(cohort), dict(selection), []

    def fits(check: Callable[[Any, Any], object], subject: object, choice: object) -> bool:
        try:
            check(subject, choice)
        except TroncoError:
            return False
        return True

    lists = {
        "genes": checks.names, "keep": checks.names, "drop": checks.names,
        "pathways": checks.pathways, "kinds": checks.kinds, "merge": checks.merge,
    }  # fmt: skip
    for name, check in lists.items():
        if selection[name]:
            kept[name] = [each for each in selection[name] if fits(check, table, [each])] or None
            lost += [str(each) for each in selection[name] if each not in (kept[name] or ())]
    for name in ("keep", "drop", "pathways", "merge"):
        kept[name] = kept[name] or ()

    kept["annotations"] = {}
    for name, levels in selection["annotations"].items():
        known = [level for level in levels if fits(checks.annotations, table, {name: [level]})]
        if known:
            kept["annotations"][name] = known
    kept["ranges"] = {
        name: ends
        for name, ends in selection["ranges"].items()
        if fits(checks.ranges, table, {name: ends})
    }
    for filters in ("annotations", "ranges"):
        lost += [name for name in selection[filters] if name not in kept[filters]]
    kept["plot_options"] = {
        name: value
        for name, value in selection["plot_options"].items()
        if fits(check_plot_options, cohort, {name: value})
    }
    return kept, lost
