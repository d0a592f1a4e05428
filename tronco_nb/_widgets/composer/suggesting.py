"""The hypotheses that a composer suggests: exclusive groups, and pairs that inhibit."""

from collections.abc import Sequence
from typing import NamedTuple

from tronco_nb._analysis.prediction.inhibition import inhibiting_pairs
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.formula import combine, write
from tronco_nb._cohort.hypotheses.generators import group_hypothesis
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis, column_of, resolve
from tronco_nb._render.numbers import p_value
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
    inhibits: bool = False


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

    def shortest(label: str) -> str:
        gene = table.events[table.by_label[label]][0]
        return gene if len(table.by_gene[gene]) == 1 else label

    covered = {samples_of(each.hypothesis) for each in found}
    for first, second, ratio in inhibiting_pairs(common, MAX_PAIRS):
        name = write(combine("or", [shortest(first), shortest(second)]))
        hypothesis = Hypothesis(write(combine("or", [first, second])), name=name)
        if samples_of(hypothesis) not in covered:
            detail = f"One multiplies the other's rate by {ratio:.2g}"
            found.append(Suggestion(hypothesis, f"×{ratio:.2g}", detail, inhibits=True))
    return found


def section(found: Sequence[Suggestion], listed: Sequence[Hypothesis]) -> ui.Element:
    groups = [_item(each, listed) for each in found if not each.inhibits]
    pairs = [_item(each, listed) for each in found if each.inhibits]
    about = f"Groups that are seldom altered together, among the top {MAX_SEARCHED} genes."
    parts = [ui.muted(about)]
    if groups:
        meaning = "q is the share of the list, down to that group, that chance alone would give."
        parts += [ui.element("div", groups, css="list"), ui.muted(meaning)]
    if pairs:
        meaning = "Pairs in which one at least halves the other's rate, in a hazard network:"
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
