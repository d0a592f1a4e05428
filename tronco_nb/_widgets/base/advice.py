"""The library's messages, for someone who is using the mouse."""

import re

_SENTENCE_END = re.compile(r"(?<=\.) (?=\w)")
_PYTHON = re.compile(r"\btn\.\w|\bcohort\.\w+\(|\b[a-z_]{4,}=")


def without_python(text: str) -> str:
    """Return a message less the advice that needs Python. The first sentence always stays."""
    first, *rest = _SENTENCE_END.split(text)
    return " ".join([first, *(sentence for sentence in rest if not _PYTHON.search(sentence))])
