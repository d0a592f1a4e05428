"""A sample annotation as JSON, and back with its type."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._utils.notes import warn


def encode_column(column: pd.Series) -> dict[str, Any]:
    """Return an annotation's type and values, in a form that JSON can hold."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        levels = encode_column(pd.Series(dtype.categories, name=column.name))
        return {
            "type": "category",
            "values": column.cat.codes.tolist(),
            "levels": levels,
            "ordered": bool(dtype.ordered),
        }
    known, values = column.notna().tolist(), column.tolist()
    if column.dtype.kind in "Mm":
        values = [value.isoformat() for value in values]
    elif column.dtype.kind == "f":
        values = [
            v if has and math.isfinite(v) else str(v) for v, has in zip(values, known, strict=True)
        ]
    values = [v.item() if isinstance(v, np.generic) else v for v in values]
    values = [value if has else None for value, has in zip(values, known, strict=True)]
    if all(
        v is None or isinstance(v, str | int) or (isinstance(v, float) and math.isfinite(v))
        for v in values
    ):
        return {"type": _readable_type(str(dtype)), "values": values}
    warn(f"The annotation {column.name!r} holds values that are saved as their text.")
    return {"type": "object", "values": [None if value is None else str(value) for value in values]}


def _readable_type(name: str) -> str:
    """Return the name of a type as pandas reads it, which it cannot for dateutil's time zones.

    A zone that has no portable name becomes UTC. The instants stay the same.
    """
    zoned = re.fullmatch(r"datetime64\[(\w+), (.*\(.*|<.*)\]", name)
    if zoned is None:
        return name
    unit, zone = zoned.groups()
    place = re.fullmatch(r"tzfile\('(?:.*zoneinfo/)?(\w[\w/+-]*)'\)", zone)
    offset = re.fullmatch(r"tzoffset\(.*, (-?\d+)\)", zone)
    if place:
        zone = f"dateutil/{place[1]}"
    elif offset:
        hours, minutes = divmod(abs(int(offset[1])) // 60, 60)
        sign = "-" if offset[1].startswith("-") else "+"
        zone = f"UTC{sign}{hours:02}:{minutes:02}"
    else:
        zone = "UTC"
    return f"datetime64[{unit}, {zone}]"


def decode_column(saved: dict[str, Any]) -> pd.Series:
    """Return the annotation that `encode_column` wrote."""
    name, values = saved["type"], saved["values"]
    if name == "category":
        levels = pd.Index(decode_column(saved["levels"]))
        return pd.Series(pd.Categorical.from_codes(values, levels, saved["ordered"]))
    if name == "str":  # the type of text in this version of pandas, whichever wrote the file
        return pd.Series(values, dtype=pd.Series(["text"]).dtype)
    dtype = pd.api.types.pandas_dtype(_readable_type(name))
    if dtype.kind == "f":
        values = [math.nan if value is None else float(value) for value in values]
    elif dtype.kind in "Mm":
        parse = pd.Timestamp if dtype.kind == "M" else pd.Timedelta
        values = [parse(value or "NaT") for value in values]
    return pd.Series(values, dtype=dtype)


def texts_of(values: Any) -> tuple[str, ...]:
    """Return a saved list of names, and refuse anything else."""
    if isinstance(values, str) or not all(isinstance(value, str) for value in values):
        raise TypeError("a name is not text")
    return tuple(values)
