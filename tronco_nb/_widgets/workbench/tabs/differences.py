"""The Groups tab: which events are commoner in one group of samples than in the others."""

from functools import lru_cache
from typing import Any, ClassVar

from tronco_nb._cohort.cohort import table_of
from tronco_nb._findings.samples import usual_grouping
from tronco_nb._questions.differences.grouping import members_of
from tronco_nb._questions.differences.result import differences
from tronco_nb._utils.errors import TroncoError
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench.groups import LEAST_SAMPLES, MAX_LEVELS, comparable
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs.pictured import PicturedTab, among, choice, one_among
from tronco_nb._widgets.workbench.tabs.question import Missing, Question, about_selection
from tronco_nb._widgets.workbench.tabs.tab import Desk


class GroupsTab(PicturedTab):
    name = "Groups"
    defaults: ClassVar[dict[str, Any]] = {"by": None, "left_out": [], "adjust_for": []}
    """Until ``by`` is set, metastases are compared with primary tumours if the data has both."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._comparable = lru_cache(1)(lambda cohort: comparable(table_of(cohort)))

    def _by(self, scope: Scope) -> str:
        chosen = self.choices["by"]
        if chosen is None and (usual := usual_grouping(table_of(scope.cohort))):
            chosen = usual[0]
        return one_among(chosen, self._comparable(scope.cohort))

    def _sizes(self, scope: Scope) -> dict[str, int]:
        """Return the groups that the selected samples form, or none if they form under two."""
        by = self._by(scope)
        if not by or scope.selected is None:
            return {}
        try:
            members, _ = members_of(table_of(scope.selected).annotation(by), by, None)
        except TroncoError:
            return {}
        return {name: len(rows) for name, rows in members.items()}

    def _left_out(self, sizes: dict[str, int]) -> list[str]:
        left_out = among(self.choices["left_out"], sizes)
        return left_out if len(sizes) - len(left_out) >= 2 else []

    def adjustable(self, scope: Scope) -> list[str]:
        by = self._by(scope)
        return [name for name in super().adjustable(scope) if name != by]

    def question(self, scope: Scope) -> Question:
        if not self._comparable(scope.cohort):
            raise Missing(
                "This data does not divide the samples into groups, such as subtypes or stages. "
                f"That takes a clinical table with a column of 2 to {MAX_LEVELS} values, two of "
                f"which have at least {LEAST_SAMPLES} samples."
            )
        by, sizes = self._by(scope), self._sizes(scope)
        if not by:
            raise Missing(
                "Choose above what divides the samples into groups, to see which events are "
                "commoner in one group than in the others.",
                "",
            )
        if scope.selected is not None and not sizes:
            raise Missing(f"The selected samples do not fall into two groups of {by}.", "Events")
        left_out = self._left_out(sizes)
        groups = [name for name in sizes if name not in left_out] if left_out else None
        adjust_for = self.adjusted(scope) or None
        return about_selection(
            scope, "differences", differences, by=by, groups=groups, adjust_for=adjust_for
        )

    def controls(self, scope: Scope) -> list[ui.Child]:
        offered, by, sizes = self._comparable(scope.cohort), self._by(scope), self._sizes(scope)
        if not offered:
            return []
        left_out = self._left_out(sizes)
        ticks = [
            ui.checkbox(f"{name} ({size:,})", "group", name not in left_out, name)
            for name, size in sizes.items()
        ]
        return [
            choice("Groups of", "by", by, offered, "Choose…"),
            by and self.adjustments(scope),
            len(ticks) > 2 and ui.element("div", ticks, css="levels"),
        ]

    def _on_by(self, _: None, name: str) -> None:
        self.choose(by=name, left_out=[])

    def _on_group(self, name: str, is_wanted: bool) -> None:
        assert self.scope is not None
        sizes = self._sizes(self.scope)
        left_out = [each for each in self._left_out(sizes) if each != name]
        left_out += [] if is_wanted else [name]
        if len(sizes) - len(left_out) < 2:
            raise TroncoError("A comparison needs at least two groups.")
        self.choose(left_out=left_out)

    def close(self) -> None:
        self._comparable.cache_clear()
        super().close()
