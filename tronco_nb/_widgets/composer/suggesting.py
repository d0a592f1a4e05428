"""The hypotheses that a composer suggests: exclusive groups, and exclusive pairs."""

from collections.abc import Sequence
from typing import NamedTuple

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.generators import group_hypothesis
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis, column_of, resolve
from tronco_nb._questions.interactions.analysis import MAX_EVENTS, interactions
from tronco_nb._render.numbers import p_value
from tronco_nb._utils.notes import collecting_warnings
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.selector.selector_controls import by_frequency
from tronco_nb.pipeline._exclusivity import exclusive_groups

MAX_SEARCHED = 50
MAX_GROUPS = 8
MAX_PAIRS = 6


class Suggestion(NamedTuple):
    hypothesis: Hypothesis
    figure: str
    detail: str
    is_pair: bool = False


def suggested(cohort: Cohort) -> list[Suggestion]:
    """Return the best exclusive groups among the most often altered genes, then other pairs."""
    table = table_of(cohort)
    common = cohort.select(genes=list(by_frequency(table))[:MAX_SEARCHED])
    found = [
        Suggestion(
            group_hypothesis(table, row["genes"], "or"),
            f"q = {p_value(row['q_value'])}",
            f"p = {p_value(row['p_value'])}",
        )
        for row in exclusive_groups(common).head(MAX_GROUPS).to_dict("records")
    ]

    def samples_of(hypothesis: Hypothesis) -> bytes:
        return column_of(resolve(hypothesis, table), table).tobytes()

    covered = {samples_of(each.hypothesis) for each in found}
    pairs = _exclusive_pairs(common)
    return found + [pair for pair in pairs if samples_of(pair.hypothesis) not in covered]


def _exclusive_pairs(cohort: Cohort) -> list[Suggestion]:
    if not 2 <= cohort.shape[1] <= MAX_EVENTS:
        return []
    with collecting_warnings():  # a model of the cohort gives its own
        found = interactions(cohort)._hypotheses("or", MAX_PAIRS)
    return [
        Suggestion(hypothesis, f"q = {p_value(q_value)}", f"Odds ratio {ratio:.2g}", is_pair=True)
        for hypothesis, ratio, q_value in found
    ]


def section(found: Sequence[Suggestion], listed: Sequence[Hypothesis]) -> ui.Element:
    groups = [_item(each, listed) for each in found if not each.is_pair]
    pairs = [_item(each, listed) for each in found if each.is_pair]
    about = f"Groups that are seldom altered together, among the top {MAX_SEARCHED} genes."
    parts = [ui.muted(about)]
    if groups:
        meaning = (
            "The q-value is the share of false findings to expect among the groups that are at "
            "least as clear."
        )
        parts += [ui.element("div", groups, css="list"), ui.muted(meaning)]
    if pairs:
        meaning = "Other pairs that exclude each other, in tumours of similar mutation load:"
        parts += [ui.muted(meaning), ui.element("div", pairs, css="list", key="pairs")]
    return ui.fold("Suggestions", str(len(found) or "none"), parts)


def _item(suggestion: Suggestion, listed: Sequence[Hypothesis]) -> ui.Element:
    name, is_listed = suggestion.hypothesis.name, suggestion.hypothesis in listed
    return ui.element(
        "div",
        ui.element("span", name, css="grow", title=suggestion.detail),
        ui.element("span", suggestion.figure, css="figure"),
        ui.button("Add", "suggestion", name, label=f"Add {name}", css="quiet", disabled=is_listed),
        css="item",
        key=name,
    )
