"""A widget whose choices make a value, and code that makes the same value."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import traitlets

from tronco_nb._render.markup import escape_html
from tronco_nb._render.picture import Picture
from tronco_nb._widgets.base import elements as ui
from tronco_nb._widgets.base.app import App, Controller, ViewLock
from tronco_nb._widgets.base.frontend import Panel
from tronco_nb._widgets.base.static_fallback import StaticFallback


class Choice(traitlets.Any):
    """A trait that the user sets by mouse, or Python by assignment. `check` tidies or refuses."""

    allow_none = False  # or None would pass unchecked

    def __init__(self, check: Callable[[Any, Any], Any]) -> None:
        super().__init__()
        self._check = check

    def validate(self, obj: Any, value: Any) -> Any:
        return self._check(obj, value)

    def get(self, obj: Any, cls: Any = None) -> Any:
        value = obj._trait_values.get(self.name)  # None until the constructor has set it
        # A copy, since a change made in place would go unseen.
        return dict(value) if isinstance(value, dict) else value


class Editor(App, Controller):
    value = traitlets.Any(None, read_only=True)
    code = traitlets.Unicode("", read_only=True)

    def __init__(self) -> None:
        super().__init__()
        self._view_lock = ViewLock()
        self._code_panel, self._alerts = Panel("tn-code"), self._panel("tn-alerts")
        self._own(self._code_panel, self._alerts)
        self._fallbacks: list[StaticFallback] = []
        self._waiting, self._reloaded = 0, False
        self._heartbeat.observe(self._page_changed, "page")
        # Registered first, so that the value is current by the time users' observers run.
        for name, trait in self.traits().items():
            if isinstance(trait, Choice):
                self.observe(self._chosen, name)

    @contextmanager
    def _choosing(self) -> Iterator[None]:
        """Let choices be set without working out the value."""
        self._waiting += 1
        try:
            yield
        finally:
            self._waiting -= 1

    def _choose(self, **choices: Any) -> None:
        """Set several choices, and work out the value once."""
        with self._choosing():
            for name, choice in choices.items():
                setattr(self, name, choice)
        self._chosen()

    def _chosen(self, change: object = None) -> None:
        if not self._waiting:
            with self._view_lock.lock:
                self._evaluate()
                if not self._view_lock.by_user:
                    self._mistake = None
                self._draw()

    def _evaluate(self) -> None:
        """Work out the value from the choices, and `_publish` it."""
        raise NotImplementedError

    def _picture(self) -> Picture | None:
        raise NotImplementedError

    def _publish(self, value: Any, code: str) -> None:
        changed = code != self.code or value != self.value
        self._show_code(code)
        # Both are set before either is announced, so an observer never sees them disagree.
        with self.hold_trait_notifications():
            self.set_trait("code", code)
            self.set_trait("value", value)
        if changed:
            for fallback in self._fallbacks:
                fallback.update(*self._fallback())

    def _page_changed(self, change: Any) -> None:
        # A page forgets, when it is reloaded, which output the kernel may update.
        self._reloaded = bool(change.old and self._fallbacks)
        with self._view_lock.lock:
            self._show_alerts()

    def _arrange(self, *parts: Any) -> None:
        super()._arrange(self._alerts, *parts)

    def _show_alerts(self) -> None:
        """Say, above all else, what may cost the user their record."""
        self._alerts.show(self._reload_warning())

    def _reload_warning(self) -> ui.Element | None:
        if not self._reloaded:
            return None
        return ui.message(
            "warning",
            "This page was reloaded, so saving the notebook no longer keeps these choices. "
            "Copy the code below into a cell.",
        )

    def _show_code(self, code: str) -> None:
        copy = ui.button("Copy", "copy", code, label="Copy the code")
        shown = ui.element("pre", code)
        self._code_panel.show(
            ui.fold("Python", "code that gives the same result", copy, shown, open=True)
        )

    def _hint(self) -> str:
        """Return what the static picture says of the widget that it stands for."""
        return f"Run this cell to use the {type(self).__name__}."

    def _fallback(self) -> tuple[str, str]:
        picture = self._picture()
        return stand_in(picture, self.code, self._hint()), repr(self)

    def _ipython_display_(self) -> None:
        with self._view_lock.lock:
            self._fallbacks.append(StaticFallback(*self._fallback(), live=lambda: self))

    def __repr__(self) -> str:
        return f"{type(self).__name__} whose value is {self.value!r}"


def stand_in(picture: Picture | None, code: str, hint: str) -> str:
    """Return the HTML that a saved notebook shows in a widget's place."""
    drawn = "" if picture is None else picture._repr_html_()
    return (
        f'<p><em>{escape_html(hint)}</em></p>{drawn}<details style="margin:0 0 8px 16px">'
        f"<summary>Python</summary><pre><code>{escape_html(code)}</code></pre></details>"
    )
