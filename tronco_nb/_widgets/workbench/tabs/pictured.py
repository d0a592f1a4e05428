"""A tab whose result is a sentence and a picture, and the controls that several of them have."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any

from tronco_nb._render.numbers import counted
from tronco_nb._render.page import PageStyle
from tronco_nb._render.svg import data_address, to_svg
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.workbench.kept import Kept
from tronco_nb._widgets.workbench.record import Scope
from tronco_nb._widgets.workbench.tabs.model_controls import adjustable
from tronco_nb._widgets.workbench.tabs.question import QuestionTab
from tronco_nb._widgets.workbench.tabs.tab import Desk
from tronco_nb._widgets.workbench.wording import in_words

LEAST_SCALE = 0.75
"""A picture shrinks this far to fit, and scrolls past that."""
NARROW = 500
"""Pixels. The style sheet shows a layout of this width where the usual one has no room."""


def among(chosen: Any, offered: Collection[str]) -> list[str]:
    """Return the names in a saved choice that the data still has."""
    names = chosen if isinstance(chosen, list | tuple) else [chosen]
    return [name for name in names if isinstance(name, str) and name in offered]


def one_among(chosen: Any, offered: Collection[str]) -> str:
    return next(iter(among(chosen, offered)), "")


def choice(label: str, action: str, chosen: str, names: Iterable[str], blank: str) -> ui.Element:
    """Return a list of names, which starts with the words for choosing none."""
    choices = {"": blank} | {name: name for name in names}
    return ui.inline(label, ui.select(action, chosen, choices))


class PicturedTab(QuestionTab):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._pictures: Kept[list[ui.Element]] = Kept()
        self._adjustable = lru_cache(1)(adjustable)

    def headline(self, result: Any) -> str:
        """Return the sentence that answers the tab's question."""
        return str(result._headline())

    def summary(self, result: Any) -> str:
        """Return how many patients and events the answer rests on."""
        return str(result._summary())

    def below(self, result: Any) -> ui.Child:
        """Return what goes between the picture and the notes."""
        return None

    def body(self, result: Any) -> list[ui.Child]:
        picture, caption = self._picture()
        notes = [ui.element("p", in_words(note)) for note in result.notes]
        return [
            ui.element("p", in_words(self.headline(result)), css="verdict", role="status"),
            ui.element("p", self.summary(result), css="muted basis"),
            picture,
            self.below(result),
            notes and ui.fold("What was done", counted(len(notes), "note"), notes),
            caption,
        ]

    def _picture(self) -> list[ui.Element]:
        assert self.asked is not None
        subject = self.asked.inputs, self.choices
        if (kept := self._pictures.get(subject)) is not None:
            return kept
        picture = self.figure()
        assert picture is not None
        caption = in_words(picture.caption)

        def image(css: str, width: int | None) -> ui.Element:
            scene = picture._styled(PageStyle(width, title=False))  # the tab has it as text
            address = data_address(to_svg(scene, caption, follow_theme=True))
            least = f"min-width:{scene.width * LEAST_SCALE:.0f}px"
            return ui.element("img", css=css, src=address, alt=caption, style=least)

        drawn = [
            ui.element("div", image("roomy", None), image("narrow", NARROW), css="plate"),
            ui.fold("Caption", "how to read the figure", ui.element("p", caption)),
        ]
        self._pictures.put(subject, drawn)
        return drawn

    # For a tab that has "adjust_for" among its choices

    def adjustable(self, scope: Scope) -> list[str]:
        """Return the annotations that the tab can allow for."""
        return self._adjustable(scope.cohort)

    def adjusted(self, scope: Scope) -> list[str]:
        return among(self.choices["adjust_for"], self.adjustable(scope))

    def adjustments(self, scope: Scope) -> ui.Element | None:
        chosen = self.adjusted(scope)
        others = [name for name in self.adjustable(scope) if name not in chosen]
        if not chosen and not others:
            return None
        chips = [ui.chip(name, "unadjust", name, verb="Do not adjust for") for name in chosen]
        return ui.row(
            chosen and "Adjusted for", chips, others and ui.picker("adjust", "Adjust for…", others)
        )

    def _on_adjust(self, _: None, name: str) -> None:
        if self.scope is not None and name in self.adjustable(self.scope):
            self.choose(adjust_for=[*dict.fromkeys([*self.adjusted(self.scope), name])])

    def _on_unadjust(self, name: str, _: object) -> None:
        if self.scope is not None:
            self.choose(adjust_for=[each for each in self.adjusted(self.scope) if each != name])

    def close(self) -> None:
        self._pictures.clear()
        self._adjustable.cache_clear()
        super().close()
