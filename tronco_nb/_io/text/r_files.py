"""The variables of ``.RData`` and ``.rds`` files, and their tables as DataFrames."""

import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._io.text.source import Source, name_of, named_frame, read_whole
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.progress import Report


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


def read_r_objects(source: Source, report: Report | None = None) -> dict[str, Any]:
    """Return the variables of an ``.RData`` file. The value of an ``.rds`` file has the name ''.

    A variable that cannot be converted, such as a function or a plot, is None. `report` is told
    how much is done.
    """
    import rdata

    class Converter(rdata.conversion.SimpleConverter):
        """Keeps the shape and the names of a matrix of text, which the library drops."""

        def _convert_next(self, data: Any) -> Any:
            item = data.object if isinstance(data, rdata.parser.RData) else data
            if item.info.type.name == "LIST" and _tag_of(item) == b"dimnames":
                # The two sides may have one title, as in a table(), and a dict would lose one.
                item.value[0].attributes = None
            value = super()._convert_next(data)
            if item.info.type.name == "CHAR":
                steps.converted()
            if isinstance(value, np.ndarray) and item.attributes:
                about = super()._convert_next(item.attributes)
                if item.info.type.name == "STR" and len(about.get("dim", ())) == 2:
                    names = about.get("dimnames") or (None, None)
                    rows, columns = (None if n is None else np.ravel(n) for n in names)
                    return pd.DataFrame(value.reshape(about["dim"], order="F"), rows, columns)
            return value

    def accept(start: bytes) -> None:
        if not is_r_file(start):
            raise TroncoError(f"{name_of(source)} is not a file saved by R.")

    content = read_whole(source, accept)
    several = content.startswith(b"RD")
    steps = _Steps(report or (lambda done, total: None), len(content))
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates}
    converter = Converter(classes, default_encoding="utf-8")
    try:
        with warnings.catch_warnings():
            # The library warns of encodings and classes that it does not know.
            warnings.simplefilter("ignore", UserWarning)
            if report is not None and content[4:7] == b"\nX\n":
                parsed = steps.parse(content[7:])
            else:
                parsed = rdata.parser.parse_data(content, extension=".rda" if several else ".rds")
            if not several:
                return {"": converter.convert(parsed)}
            return dict(_variables(parsed, converter))
    except Exception as error:  # the parser has no error of its own
        raise TroncoError(
            f"Cannot read {name_of(source)}: it is damaged or unusual ({error!r})."
        ) from error


class _Steps:
    """Tells how far the library has come, by the texts that it has parsed and then converted."""

    def __init__(self, report: Report, size: int) -> None:
        self._report, self._size = report, size
        self._texts = self._converted = 0

    def parse(self, content: bytes) -> Any:
        """Return a workspace in R's usual binary form, parsed. That is two thirds of the work."""
        from rdata.parser import DEFAULT_ALTREP_MAP
        from rdata.parser._xdr import ParserXDR

        steps = self

        class Parser(ParserXDR):
            def parse_int(self) -> int:  # the library's own goes through NumPy, which is slow
                return int(struct.unpack(">i", self.file.read(4))[0])

            def parse_string(self, length: int) -> bytes:
                steps._texts += 1
                if steps._texts % 10_000 == 0:
                    steps._report(67 * self.file.tell() // steps._size, 100)
                return super().parse_string(length)

        view = memoryview(content)
        return Parser(
            view, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP
        ).parse_all()

    def converted(self) -> None:
        self._converted += 1
        if self._texts and self._converted % 10_000 == 0:
            self._report(min(100, 67 + 33 * self._converted // self._texts), 100)


def _tag_of(pair: Any) -> Any:
    """Return the name of an entry in a parsed list, such as that of an object's attributes."""
    symbol = pair.tag and (pair.tag.referenced_object or pair.tag)
    return symbol and symbol.value.value


def _dates(days: Any, attributes: Any) -> Any:
    """Return R's dates, which count the days since 1970."""
    return pd.to_datetime(np.ma.filled(days.astype(float), np.nan), unit="D").to_numpy()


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
