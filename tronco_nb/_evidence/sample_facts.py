"""The annotations that bear on allele fractions: each sample's sex and stated purity."""

import re

import numpy as np
import pandas as pd

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._utils.arrays import Floats
from tronco_nb._utils.errors import TroncoError

_SEX = re.compile(r"(demographic.|patient.)?(sex(.at.birth)?|gender)", re.IGNORECASE)
_IS_MALE = {"male": 1.0, "m": 1.0, "man": 1.0, "female": 0.0, "f": 0.0, "woman": 0.0}
_PURITY = re.compile(
    r"(tumou?r|sample|estimated|absolute|facets|ascat|purple|patholog\w+)?(purity|cellularity)"
    r"(estimate|percent|pct)?|tumou?r(cell)?(content|fraction|percent(age)?)"
)


def is_male(table: EventTable) -> Floats:
    """Return 1 for a man, 0 for a woman, and NaN where the sex is not known."""
    for name, column in table.samples.items():
        if _SEX.fullmatch(str(name)):
            return np.array([_IS_MALE.get(str(word).strip().lower(), np.nan) for word in column])
    return np.full(len(table.matrix), np.nan)


def purity_heading(table: EventTable) -> str | None:
    """Return the first annotation that has a usual heading for purity and holds some."""
    for name in map(str, table.samples):
        is_usual = _PURITY.fullmatch(re.sub("[^a-z]", "", name.lower()))
        if is_usual and not np.isnan(_shares(table.samples[name])).all():
            return name
    return None


def stated_purity(table: EventTable, heading: str | None) -> Floats:
    """Return each sample's purity as a share of 1, or NaN. Without a heading none is known."""
    if heading is None:
        return np.full(len(table.matrix), np.nan)
    shares = _shares(table.annotation(heading))
    if np.isnan(shares).all():
        raise TroncoError(
            f"The annotation {heading!r} holds no purities, which are numbers up to 1 or "
            "percentages."
        )
    return shares


def _shares(column: pd.Series) -> Floats:
    """Return shares from shares or percentages. Most values decide which they are."""
    texts = column.astype(str).str.strip().str.removesuffix("%")
    values = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    known = values[values > 0]
    if len(known) and np.median(known) > 1:
        values = values / 100
    return np.where((values > 0) & (values <= 1), values, np.nan)
