"""A record's method and options, all read from the methods' descriptions.

Methods that give an option the same default share its value, as CAPRI and PC share ``alpha``.
Where the defaults differ the option means different things, so a value is kept for each.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from tronco_nb._inference.methods import METHODS
from tronco_nb._model.method import Method, Option
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_choice
from tronco_nb._widgets.workbench.record import Record

OPTION_NAMES = tuple(dict.fromkeys(name for each in METHODS.values() for name in each.defaults))


def _described(name: str) -> Iterator[tuple[Option, Any]]:
    """Yield each method's option of this name, with its default."""
    for method in METHODS.values():
        for option in method.options:
            if option.name == name:
                yield option, method.defaults[name]


def with_method(record: Record, method: Any) -> Record:
    return replace(record, method=check_choice("method", method, [*METHODS]))


def with_option(record: Record, name: str, value: Any) -> Record:
    """Return the record with an option set, or refuse its value.

    It need not suit the chosen method, since the user may be about to choose another.
    """
    own = METHODS[record.method].defaults
    described = _described(check_choice("option", name, OPTION_NAMES))
    options = [pair for pair in described if name not in own or pair[1] == own[name]]
    accepted, errors = {}, []
    # The option with the most choices first, so that a refusal lists them.
    for option, default in sorted(options, key=lambda pair: -len(pair[0].choices or ())):
        try:
            accepted[name, default] = option.check(value)
        except TroncoError as error:
            errors.append(error)
    if not accepted:
        raise errors[0]
    merged = {**record.options, **accepted}
    return replace(record, options={key: each for key, each in merged.items() if each != key[1]})


def with_options(record: Record, by_method: Mapping[str, Mapping[str, Any]]) -> Record:
    """Return the record with these options of each method, and the defaults for the rest."""
    changed = replace(record, options={})
    for method, options in by_method.items():
        changed = with_method(changed, method)
        for name, value in options.items():
            changed = with_option(changed, name, value)
    return replace(changed, method=record.method)


def values_of(record: Record, method: Method | None = None) -> dict[str, Any]:
    """Return all the options of a method, by default the chosen one."""
    defaults = (method or METHODS[record.method]).defaults
    return {name: record.options.get((name, each), each) for name, each in defaults.items()}


def options_of(record: Record, method: Method | None = None) -> dict[str, Any]:
    """Return the options that differ from their defaults."""
    defaults, values = (method or METHODS[record.method]).defaults, values_of(record, method)
    return {name: value for name, value in values.items() if value != defaults[name]}


def option_of(record: Record, name: str) -> Any:
    """Return an option of the chosen method, or else as it stands for another."""
    if name in (values := values_of(record)):
        return values[name]
    chosen = (value for (own, _), value in record.options.items() if own == name)
    return next(chosen, next(_described(name))[1])


def refusals(record: Record) -> dict[str, str]:
    """Return the reason for each option whose value only another method can take."""
    values, reasons = values_of(record), {}
    for option in METHODS[record.method].options:
        try:
            option.check(values[option.name])
        except TroncoError as error:
            reasons[option.name] = str(error)
    return reasons
