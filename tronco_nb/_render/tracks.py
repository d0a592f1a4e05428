"""Sample annotations as strips of colours."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tronco_nb._render.palette import EMPTY, FAINT, MORE_TRACKS, RAMP, RAMPS, TRACKS

MAX_LEVELS = len(TRACKS)
MAX_ORDERED_LEVELS = 16
UNKNOWN = "not known"

_NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_STEP = re.compile(
    r"(?P<prefix>stage|grade|g|[cp]?[tnm])? ?(?P<step>iv|i{1,3}|\d)(?P<rest>[a-c]?\d?)"
)
_WORDS = (
    ("very low", "low", "medium", "intermediate", "moderate", "high", "very high"),
    ("low grade", "intermediate grade", "high grade"),
    ("well differentiated", "moderately differentiated", "poorly differentiated"),
    ("good", "favorable", "favourable", "intermediate", "poor", "adverse"),
)
_UNRANKED = re.compile(r"(stage |g|[cp]?[tnm])?x|unknown|other|n/?a|\[.*\]|not .*")

Coded = tuple[NDArray[np.intp], list[tuple[str, str]]]


@dataclass(frozen=True)
class Track:
    name: str
    codes: NDArray[np.intp]
    """Each sample's position in `levels`."""
    levels: list[tuple[str, str]]
    """Labels with their colours."""
    identifies: bool = False
    """Whether its values are so many that they may be the names of samples or patients."""


def is_number(values: pd.Series) -> bool:
    return pd.api.types.is_any_real_numeric_dtype(values)


def suits_a_track(values: pd.Series) -> bool:
    distinct = values.dropna().astype(str).nunique()
    if distinct == 0:
        return False
    return is_number(values) or distinct <= MAX_LEVELS or bool(ordered_levels(values))


def ordered_levels(values: pd.Series, others: Iterable[str] = ()) -> list[str]:
    """Return the values from low to high if they have an order, as stages do, and else nothing.

    Values that only say "unknown", such as ``TX``, are left out. `others` are ranked with them.
    """
    if isinstance(values.dtype, pd.CategoricalDtype) and values.cat.ordered:
        levels = [str(value) for value in values.cat.categories]
        return levels if len(levels) <= MAX_ORDERED_LEVELS else []
    distinct = sorted({*values.dropna().astype(str).unique(), *others})
    if len(distinct) > 2 * MAX_ORDERED_LEVELS:
        return []
    plain = {value: re.sub(r"[\s_]+", " ", value.strip().lower()) for value in distinct}
    plain = {value: text for value, text in plain.items() if not _UNRANKED.fullmatch(text)}
    if not 2 <= len(plain) <= MAX_ORDERED_LEVELS:
        return []
    for words in _WORDS:
        if set(plain.values()) <= set(words):
            return sorted(plain, key=lambda value: words.index(plain[value]))
    # Bare digits may be the numbers of clusters or batches, so the name must say otherwise.
    named = re.search("stage|grade", str(values.name).lower()) is not None
    ranks = {}
    for value, text in plain.items():
        match = _STEP.fullmatch(text)
        if match is None or not (named or match["prefix"] or match["step"] in _NUMERALS):
            return []
        ranks[value] = _NUMERALS.get(match["step"], match["step"]), match["rest"]
    return sorted(ranks, key=ranks.__getitem__)


def annotation_colors(
    samples: pd.DataFrame, earlier: Mapping[str, Mapping[str, str]]
) -> dict[str, Mapping[str, str]]:
    """Return a colour for each value of the annotations that have few. Earlier colours stay."""
    found: dict[str, Mapping[str, str]] = {}
    for name, values in samples.items():
        distinct = [] if is_number(values) else sorted(values.dropna().astype(str).unique())
        if 0 < len(distinct) <= MAX_LEVELS:
            old, start = earlier.get(str(name), {}), sum(map(len, found.values()))
            new = {value: TRACKS[(start + n) % len(TRACKS)] for n, value in enumerate(distinct)}
            found[str(name)] = old if old.keys() >= new.keys() else new
    return found


def make_tracks(
    columns: Sequence[pd.Series], shades: Mapping[str, Mapping[str, str]], taken: Iterable[str]
) -> list[Track]:
    """Return a track for each annotation, in colours that mean nothing else in the picture.

    Numbers and ordered levels get a ramp each. Any other value gets its colour in `shades`, unless
    that is `taken` or an earlier track has it. Colours repeat only once all are used up.
    """
    used, ramps, tracks = set(taken), cycle(RAMPS), []
    for values in columns:
        name, known = str(values.name), values.notna().to_numpy()
        identifies = False
        if is_number(values):
            numbers = values.to_numpy(dtype=float, na_value=np.nan)
            known = np.isfinite(numbers)
            found, levels = _numeric(numbers[known], next(ramps))
        else:
            order = ordered_levels(values, shades.get(name, {}))
            if order:
                found, levels = _ordered(values[known], order, next(ramps))
            else:
                found, levels = _categorical(values[known], shades.get(name, {}), used)
                identifies = values[known].astype(str).nunique() > known.sum() / 3
        used.update(color for _, color in levels)
        codes = np.full(len(values), len(levels), dtype=np.intp)
        codes[known] = found
        if not known.all():
            levels.append((UNKNOWN, EMPTY))
        tracks.append(Track(name, codes, levels, bool(identifies)))
    return tracks


def _steps(ramp: Sequence[str], count: int) -> list[str]:
    """Return evenly spaced colours along a ramp, from light to dark."""
    channels = np.array([list(bytes.fromhex(color[1:])) for color in ramp])
    places = np.linspace(0, len(ramp) - 1, count)
    mixed = [np.interp(places, range(len(ramp)), channel).round() for channel in channels.T]
    return [f"#{bytes(map(int, color)).hex()}" for color in zip(*mixed, strict=True)]


def _numeric(numbers: NDArray[np.float64], ramp: Sequence[str]) -> Coded:
    distinct, codes = np.unique(numbers, return_inverse=True)
    if len(distinct) > len(RAMP):
        cuts = np.quantile(numbers, np.linspace(0, 1, len(RAMP) + 1)[1:-1], method="lower")
        _, codes = np.unique(np.searchsorted(cuts, numbers), return_inverse=True)
    levels = []
    for level, color in enumerate(_steps(ramp, int(codes.max(initial=-1)) + 1)):
        members = numbers[codes == level]
        ends = (
            f"{v:,.0f}" if abs(v) >= 100 else f"{v:.3g}" for v in (members.min(), members.max())
        )
        levels.append((" to ".join(dict.fromkeys(ends)), color))
    return codes, levels


def _ordered(values: pd.Series, order: list[str], ramp: Sequence[str]) -> Coded:
    texts = values.astype(str)
    present = set(texts)
    levels = [
        pair for pair in zip(order, _steps(ramp, len(order)), strict=True) if pair[0] in present
    ]
    position = {value: level for level, (value, _) in enumerate(levels)}
    unranked = sorted(present - set(order))
    if unranked:
        levels.append((", ".join(unranked), FAINT))
    return np.array([position.get(text, len(position)) for text in texts], dtype=np.intp), levels


def _categorical(values: pd.Series, shades: Mapping[str, str], used: set[str]) -> Coded:
    texts = values.astype(str)
    counts = texts.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    shown = sorted(counts.index[:MAX_LEVELS])
    if isinstance(values.dtype, pd.CategoricalDtype):
        shown = [str(value) for value in values.cat.categories if str(value) in shown]
    # Values that this part of a cohort lacks take a colour too, so that all its parts agree.
    colors = {value: color for value, color in shades.items() if color not in used}
    every = (*TRACKS, *MORE_TRACKS)
    free = cycle([c for c in every if c not in used and c not in colors.values()] or every)
    for value in (*shades, *shown):
        if value not in colors:
            colors[value] = next(free)
    used.update(colors.values())
    levels = [(value, colors[value]) for value in shown]
    if len(counts) > len(shown):
        levels.append((f"{len(counts) - len(shown):,} more", FAINT))
    position = {value: level for level, value in enumerate(shown)}
    return np.array([position.get(value, len(shown)) for value in texts], dtype=np.intp), levels
