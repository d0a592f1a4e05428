"""Checking what a message says, whatever its wording.

>>> states("Left out 40 of the 80 samples.", "left out", 40, 80)
True
>>> [states("A is in 140 samples, and B in 4.5%.", *f) for f in [[40], [4], ["B", "A"], ["C"]]]
[False, False, False, False]
"""

import re

_NEARBY = r"[\s\S]{0,70}?"


def facts(*parts):
    """A pattern for these names, numbers and key words: each whole, in order and close together."""
    return _NEARBY.join(map(_whole, map(str, parts)))


def states(text, *parts):
    return re.search(facts(*parts), text) is not None


def _whole(part):
    pattern = re.escape(part)
    if re.fullmatch(r"[a-z ]{2,}", part):  # a key word may begin a sentence
        pattern = f"(?i:{pattern})"
    before = r"(?<!\w)(?<!\d[.,])" if part[0].isalnum() else ""
    after = r"(?!\w|[.,]\d)" if part[-1].isalnum() else ""
    return before + pattern + after
