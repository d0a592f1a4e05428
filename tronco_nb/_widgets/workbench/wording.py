"""The library's messages name arguments and functions. A workbench's name its controls."""

from typing import Any


def in_words(text: str) -> str:
    return text


def worded(node: Any) -> Any:
    return node
