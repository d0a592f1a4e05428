"""The library's messages name arguments and functions. A workbench's name its controls."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from tronco_nb._inference.methods import METHODS
from tronco_nb._io.readers.formats import FORMATS
from tronco_nb._widgets.workbench import file_options


class _Control(NamedTuple):
    label: str
    choices: Mapping[str, str]


_CONTROLS = {
    **{
        option.name: _Control(option.label, option.choices or {})
        for method in METHODS.values()
        for option in method.options
    },
    **{name: _Control(*listed) for name, listed in file_options.LISTS.items()},
    **{n: _Control(label, {}) for n, label in (file_options.SWITCHES | file_options.TEXTS).items()},
    "format": _Control("Read as", {name: each.title for name, each in FORMATS.items()}),
}

_PHRASES = {
    r"(?:pass|give) (it|all that were sequenced) as roster=": r"add \1 under “Add a roster”",
    r"pass columns=\{.*?\}": "pick the column under the file's “Options”",
    r"with columns=\{.*?\}": "under the file's “Options”",
    r", as in cohort\.select\(.*?\)(, or let tn\.findings.*? genes)?": " under “Events”",
    r", as in tn\.read\(.*?\)": " under “Data”",
    r"use read_gistic": "use format='copy_number'",
    r"kind='nonparametric'": "the bootstrap that resamples the patients",
    r"tn\.clonal_tree\(cohort\) shows": "A clonal tree shows",
    r"(?<=, )A clonal tree": "a clonal tree",
    r"; cohort\.drop\(kinds=\.\.\.\) removes a false one": "; untick a false one under “Events”",
    r"cohort\.identical_events\(\) lists them; merge": "Merge",
}

_ARGUMENT = re.compile(
    r"(?P<verb>\b(?:[Pp]ass(?: it as)?|[Gg]ive|[Aa]dd|[Cc]hoose|[Uu]se|leave out|(?<!as )in) )?"
    rf"(?<![\w'(.-])(?P<name>{'|'.join(_CONTROLS)})="
    r"(?P<value>'[^']*'|-?\d+(?:\.\d+)?|True|False|\.\.\.)?"
)
_PYTHON = re.compile(
    r"\btn\.[a-z]"
    r"|\b(?:cohort|model)\.\w+\(|\b(?:read_[a-z]+|join_events|annotate|rename)\("
    r"|(?<=\s)[a-z_]{2,}=(?=[\s.,{\['\d]|True|False|pd\.|$)"
)
_SENTENCE_END = re.compile(r"(?<=[^.]\.) (?=[A-Z]|tn\.|cohort\.)|(?<==\.) ")


def _as_control(match: re.Match[str]) -> str:
    verb, value = (match["verb"] or "").strip(), (match["value"] or "").strip("'.")
    control = _CONTROLS[match["name"]]
    label = f"“{re.split(r'[:,]| [(]', control.label)[0]}”"
    if value in control.choices:
        value = f"“{control.choices[value]}”"
    if value in ("True", "False"):
        state = "tick" if value == "True" else "untick"
        words = f"{state} {label}" if verb else f"{label} {state}ed"
    elif value:
        words = f"set {label} to {value}" if verb else f"{label} set to {value}"
    else:
        leads = {"": "", "in": "under ", "leave out": "clear ", "pass it as": "enter it under "}
        words = leads.get(verb.lower(), "fill in ") + label
    return words[0].upper() + words[1:] if verb[:1].isupper() else words


def in_words(text: str) -> str:
    """Return a message with controls for its arguments, and without advice that needs code.

    The first sentence, which says what is wrong, always stays.
    """
    if "=" not in text and not _PYTHON.search(text):
        return text
    for phrase, words in _PHRASES.items():
        text = re.sub(phrase, words, text)
    first, *advice = _SENTENCE_END.split(_ARGUMENT.sub(_as_control, text))
    return " ".join([first, *(sentence for sentence in advice if not _PYTHON.search(sentence))])


def worded(node: Any) -> Any:
    """Return an element with all its text `in_words`."""
    if isinstance(node, dict):
        return {**node, "children": [*map(worded, node["children"])]}
    return in_words(node) if isinstance(node, str) else node
