"""The variables of ``.RData`` and ``.rds`` files, and their tables as DataFrames."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._io.text.source import Source, name_of, named_frame, read_whole
from tronco_nb._utils.errors import TroncoError, listing, suggestion


class RObject(NamedTuple):
    """The variable that is read from a file: a TRONCO dataset, or a table as a DataFrame."""

    file: str
    value: dict[str, Any] | pd.DataFrame


def r_table(source: Source, name: str | None = None) -> pd.DataFrame:
    """Return the matrix or data frame called `name`, or else the only one."""
    file, value = choose_object(source, name)
    if not isinstance(value, pd.DataFrame):
        raise TroncoError(f"{file} holds a TRONCO dataset, not a table. Read it with tn.read.")
    return value


def choose_object(source: Source, name: str | None) -> RObject:
    """Return the variable called `name`, or else the only dataset, or else the only table."""
    file, objects = name_of(source), read_r_objects(source)
    datasets = {variable: value for variable, value in objects.items() if _is_dataset(value)}
    tables = dict(_tables_in(objects))
    if not datasets and not tables:
        raise TroncoError(f"{file} holds no TRONCO dataset, no matrix and no data frame.")
    if name is None:
        candidates = list(datasets or tables)
        if len(candidates) > 1:
            what = "datasets" if datasets else "tables"
            raise TroncoError(
                f"{file} holds the {what} {listing(candidates, 20)}. Choose one with name=, "
                "which tn.read takes."
            )
        name = candidates[0]
    if name in datasets:
        return RObject(file, datasets[name])
    if name not in tables:
        raise TroncoError(f"{file} has no dataset {name!r}. {suggestion(name, datasets | tables)}")
    return RObject(file, named_frame(_plain_frame(tables[name]), file))


def _is_dataset(value: Any) -> bool:
    return isinstance(value, dict) and {"genotypes", "annotations"} <= value.keys()


def _tables_in(objects: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each matrix and data frame. One in a list is named as in R: ``results$calls``."""
    for variable, value in objects.items():
        if getattr(value, "ndim", None) == 2:
            yield f"{prefix}{variable}", value
        elif isinstance(value, dict) and not _is_dataset(value):
            yield from _tables_in(value, f"{prefix}{variable}$" if variable else prefix)


def _plain_frame(value: Any) -> pd.DataFrame:
    """Return a table with the names that R gives to columns that have none."""
    frame = as_frame(value)
    if isinstance(frame.columns, pd.RangeIndex):
        frame = frame.rename(columns=lambda number: f"V{number + 1}")
    if frame.index.equals(pd.RangeIndex(len(frame))):
        frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    is_numbered = frame.index.astype(str).str.isdigit().all()
    if is_numbered and frame.size and isinstance(frame.iloc[0, 0], str):
        return frame.reset_index(drop=True)  # the first column names the rows
    return frame.rename_axis(index=None, columns=None)


def is_r_file(start: bytes) -> bool:
    """Return whether unpacked content begins as an ``.RData`` or ``.rds`` file does."""
    return re.match(rb"RD[XAB][23]\r?\n|X\n\0\0|A\r?\n[23]\r?\n\d{6}", start) is not None


def read_r_objects(source: Source) -> dict[str, Any]:
    """Return the variables of an ``.RData`` file. The value of an ``.rds`` file has the name ''.

    A variable that cannot be converted, such as a function or a plot, is None.
    """
    import rdata

    class Converter(rdata.conversion.SimpleConverter):
        """Keeps the shape and the names of a matrix of text, which the library drops."""

        def _convert_next(self, data: Any) -> Any:
            value = super()._convert_next(data)
            item = data.object if isinstance(data, rdata.parser.RData) else data
            if isinstance(value, np.ndarray) and item.attributes:
                about = super()._convert_next(item.attributes)
                if item.info.type.name == "STR" and len(about.get("dim", ())) == 2:
                    names = about.get("dimnames") or (None, None)
                    names = names.values() if isinstance(names, dict) else names
                    rows, columns = (None if n is None else np.ravel(n) for n in names)
                    return pd.DataFrame(value.reshape(about["dim"], order="F"), rows, columns)
            return value

    def accept(start: bytes) -> None:
        if not is_r_file(start):
            raise TroncoError(f"{name_of(source)} is not a file saved by R.")

    content = read_whole(source, accept)
    several = content.startswith(b"RD")
    converter = Converter(default_encoding="utf-8")
    try:
        with warnings.catch_warnings():
            # The library warns of encodings and classes that it does not know.
            warnings.simplefilter("ignore", UserWarning)
            parsed = rdata.parser.parse_data(content, extension=".rda" if several else ".rds")
            if not several:
                return {"": converter.convert(parsed)}
            return dict(_variables(parsed, converter))
    except Exception as error:  # the parser has no error of its own
        raise TroncoError(
            f"Cannot read {name_of(source)}: it is damaged or unusual ({error!r})."
        ) from error


def _variables(parsed: Any, converter: Any) -> Iterator[tuple[str, Any]]:
    """Yield a workspace's variables one by one, so that one of no use here costs no other."""
    pair = parsed.object
    while pair.info.type.name == "LIST":
        item, following = pair.value
        name = str(converter.convert(replace(parsed, object=pair.tag)))
        try:
            value = converter.convert(replace(parsed, object=item))
        except Exception:  # the converter has no error of its own
            value = None
        yield name, value
        pair = following


def as_frame(value: Any) -> pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value
    return pd.DataFrame(value.to_pandas() if hasattr(value, "dims") else value)
