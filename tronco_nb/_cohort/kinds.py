"""What the name of a kind of alteration says about it."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain, cycle

from tronco_nb._render.palette import BLUE, CATEGORIES, GREEN, PINK, RED, SKY, TRACKS

STRUCTURAL = "Structural variant"

_CALLS = {
    r"(low.level|shallow).?gain|^gain$": 1,
    r"(shallow|heterozygous|hemizygous).?(del|loss)|hetloss": -1,
    r"amplif|^amp$|\bgain\b": 2,
    r"(deep|homozygous).?del|homdel|^del(etion)?$|\bloss$": -2,
}
_CALL_COLORS = {2: RED, 1: PINK, -1: SKY, -2: BLUE}
_COPY_NUMBER = r"copy.?(number|neutral)|gistic|(?<![a-z])(s?cn[av]s?|cn|loh)(?![a-z])|of.heterozyg"
_STRUCTURAL = r"structural|fusion|rearrange|translocation|(?<![a-z])svs?(?![a-z])"
_INDEL = r"(?<![a-z])ins(ertions?)? ?/ ?del|del(etions?)? ?/ ?ins(ertions?)?(?![a-z])"
_MUTATION = r"(?<![a-z])(mut(ations?|ated)?|snvs?|missense|nonsense|truncating)(?![a-z])"


def copy_number_call(kind: str) -> int:
    """Return the change of copy number that a kind names, from -2 to 2, or 0 if it names none."""
    name = kind.lower()
    if re.search("stop|start|function|heterozygosity", name):
        return 0
    for pattern, call in _CALLS.items():
        if re.search(pattern, name):
            return call
    return 0


def is_copy_number(kind: str) -> bool:
    """Return whether a kind is a change of copy number, with or without a direction."""
    if copy_number_call(kind):
        return True
    if re.search(_INDEL, kind.lower()):
        return False
    return any(
        copy_number_call(part) or re.search(_COPY_NUMBER, part) for part in kind.lower().split("/")
    )


def is_structural(kind: str) -> bool:
    """Return whether a kind is a fusion or another rearrangement."""
    return re.search(_STRUCTURAL, kind.lower()) is not None


def is_mutation(kind: str) -> bool:
    """Return whether a kind counts as a mutation. The lack of a kind does, as do unknown ones."""
    if copy_number_call(kind):
        return False
    if re.search(_MUTATION, kind.lower()):
        return True
    return not is_copy_number(kind) and not is_structural(kind)


def names_a_class(kind: str) -> bool:
    """Return whether a kind says outright that it is a mutation, copy number or a rearrangement."""
    return not is_mutation(kind) or re.search(_MUTATION, kind.lower()) is not None


def in_a_sentence(kind: str) -> str:
    """Return a kind without the capital of a heading. A name such as G12C keeps its own."""
    return kind.lower() if kind[1:].islower() else kind


def kind_colors(kinds: Iterable[str], given: Mapping[str, str]) -> dict[str, str]:
    """Return a colour for each kind: the given one, the customary one, or the next that is free."""
    ordered = sorted(kinds)
    colors = {kind: given[kind] for kind in ordered if kind in given}
    for kind in ordered:
        if kind not in colors:
            customary = _customary_color(kind)
            if customary and customary not in colors.values():
                colors[kind] = customary
    unused = [color for color in (*CATEGORIES, *TRACKS) if color not in colors.values()]
    free = chain(unused, cycle(CATEGORIES))
    return {kind: colors.get(kind) or next(free) for kind in ordered}


def _customary_color(kind: str) -> str | None:
    if not kind:
        return BLUE
    if re.search(r"^mut(ation)?$|missense", kind.lower()):
        return GREEN
    return _CALL_COLORS.get(copy_number_call(kind))
