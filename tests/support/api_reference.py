"""Write docs/api.md from the docstrings."""

import inspect
import re
from pathlib import Path
from types import ModuleType

import tronco_nb as tn

PAGE = Path(__file__).parents[2] / "docs" / "api.md"

_MADE_BY_USERS = ("Hypothesis", "Network")


def public_values(module=tn, prefix="tn"):
    """Each module's own names, and then its namespaces."""
    values = {name: getattr(module, name) for name in module.__all__}
    for name in sorted(values, key=lambda name: (isinstance(values[name], ModuleType), name)):
        yield f"{prefix}.{name}", values[name]
        if isinstance(values[name], ModuleType):
            yield from public_values(values[name], f"{prefix}.{name}")


def _call(name, function):
    signature = inspect.signature(function)
    parameters = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"


def _prose(value):
    """The docstring as Markdown, without its examples."""
    words = re.split(r"\n+(?:Examples\n-+\n|>>> )", inspect.getdoc(value))[0]
    before, _, parameters = words.partition("Parameters\n----------\n")
    item = r"(?m)^(\S.*)\n((?:    .*\n?)+)"
    before = re.sub(item, lambda m: f"- {m[1]}: {' '.join(m[2].split())}\n", before)
    parameters = re.sub(item, lambda m: f"- `{m[1]}`: {' '.join(m[2].split())}\n", parameters)
    return re.sub(r"(?<=\S)\n(?![-\n]|\d\.)", " ", before + parameters).replace("``", "`").strip()


def _members(value):
    """A class's own members, and the notes that every result has."""
    if not isinstance(value, type):
        return {}
    inherited = {"notes": value.notes} if hasattr(value, "notes") else {}
    return inherited | dict(vars(value))


def text():
    parts = [
        "# API reference",
        "Every public name, from the docstrings. `help()` adds types and examples.",
        "## `tn`",
    ]
    for name, value in public_values():
        if isinstance(value, ModuleType):
            parts += [f"## `{name}`", _prose(value)]
            continue
        made = (
            not isinstance(value, type)
            or value.__name__ in _MADE_BY_USERS
            or hasattr(value, "observe")
        )
        parts += [f"### `{name}`", *([f"`{_call(name, value)}`"] if made else []), _prose(value)]
        for own, member in _members(value).items():
            if own[0] != "_" and isinstance(member, property | classmethod | type(text)):
                shown = own if isinstance(member, property) else _call(own, getattr(value, own))
                parts.append(f"**`.{shown}`** {_prose(getattr(value, own))}")
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
