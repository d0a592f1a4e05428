"""A workbench's choice of method and options, all read from the methods' descriptions.

Each option's name is one attribute. Methods that give an option the same default share its value,
as CAPRI and PC share ``alpha``. Where the defaults differ the option means different things, so a
value is kept for each, and the attribute shows that of the chosen method.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from tronco_nb._inference.methods import METHODS
from tronco_nb._model.method import Method, Option
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice
from tronco_nb._widgets.base.editor import Choice, Editor

OPTION_NAMES = tuple(dict.fromkeys(name for each in METHODS.values() for name in each.defaults))


def _described(name: str) -> Iterator[tuple[Option, Any]]:
    """Yield each method's option of this name, with its default."""
    for method in METHODS.values():
        for option in method.options:
            if option.name == name:
                yield option, method.defaults[name]


def _accepted(name: str, value: Any, method: Method) -> dict[Any, Any]:
    """Return the tidied value under each default that it replaces, or refuse it.

    It need not suit the chosen method, since the user may be about to choose another.
    """
    own = method.defaults
    options = [pair for pair in _described(name) if name not in own or pair[1] == own[name]]
    accepted, errors = {}, []
    # The option with the most choices first, so that a refusal lists them.
    for option, default in sorted(options, key=lambda pair: -len(pair[0].choices or ())):
        try:
            accepted[default] = option.check(value)
        except TroncoError as error:
            errors.append(error)
    if not accepted:
        raise errors[0]
    return accepted


def _as_typed(text: str) -> Any:
    """Return the number in a control, None if it is blank, or else text for a check to refuse."""
    if text == "":
        return None
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        number = float(text)
        return int(number) if number.is_integer() else number
    return text


# A trait for each option. `MethodChoices.__setattr__` checks what is put in them.
_OptionTraits: Any = type(
    "_OptionTraits", (Editor,), {name: Choice(lambda _, value: value) for name in OPTION_NAMES}
)


class MethodChoices(_OptionTraits):
    method = Choice(lambda _, value: check_choice("method", value, [*METHODS]))

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[tuple[str, Any], Any] = {}
        """What the user has set, by the option's name and default."""
        self._replace_options({}, next(iter(METHODS)))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in OPTION_NAMES:
            for default, tidied in _accepted(name, value, self._method).items():
                self._values[name, default] = value = tidied
        super().__setattr__(name, value)

    @property
    def _method(self) -> Method:
        return METHODS[self.method]

    def _chosen(self, change: Any = None) -> None:
        if change is not None and change.name == "method":
            self._show_values()
        super()._chosen(change)

    def _values_of(self, method: Method) -> dict[str, Any]:
        return {
            name: self._values.get((name, default), default)
            for name, default in method.defaults.items()
        }

    def _options_of(self, method: Method) -> dict[str, Any]:
        """Return a method's options that differ from its defaults."""
        defaults, values = method.defaults, self._values_of(method)
        return {name: value for name, value in values.items() if value != defaults[name]}

    def _options(self) -> dict[str, Any]:
        return self._options_of(self._method)

    def _replace_options(self, options: Mapping[str, Mapping[str, Any]], method: str) -> None:
        """Take these options, by method, and the defaults for the rest. Then choose a method."""
        self._values = {}
        with self._choosing():
            for name in OPTION_NAMES:
                _, default = next(_described(name))
                super().__setattr__(name, default)
            for owner, own in options.items():
                self.method = owner
                for name, value in own.items():
                    setattr(self, check_choice("option", name, OPTION_NAMES), value)
            self.method = method
            self._show_values()

    def _show_values(self) -> None:
        """Let the attributes be those of the chosen method."""
        with self._choosing():
            for name, value in self._values_of(self._method).items():
                super().__setattr__(name, value)

    def _refusals(self, method: Method) -> dict[str, str]:
        """Return the reason for each option whose value only another method can take."""
        values, reasons = self._values_of(method), {}
        for option in method.options:
            try:
                option.check(values[option.name])
            except TroncoError as error:
                reasons[option.name] = str(error)
        return reasons

    def _warn_of_refusals(self) -> None:
        for name, reason in self._refusals(self._method).items():
            warn(
                f"For {self.method}, {reason} The workbench has no model until its {name} or its "
                "method is changed."
            )

    def _on_word(self, name: str, value: str) -> None:
        if name != "method":
            self._choose(**{name: value})
            return
        # The method's controls could not show a value that it refuses.
        method = METHODS[check_choice("method", value, [*METHODS])]
        resets = {option: method.defaults[option] for option in self._refusals(method)}
        self._choose(method=value, **resets)

    def _on_flag(self, name: str, value: bool) -> None:
        self._choose(**{name: value})

    def _on_number(self, name: str, text: str) -> None:
        try:
            self._choose(**{name: _as_typed(text)})
        except TroncoError as error:
            raise TroncoError(f"{error} It was left as it was.") from None
