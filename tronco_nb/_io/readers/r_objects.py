"""Objects saved by R: TRONCO's datasets, and plain matrices and data frames."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import label_of
from tronco_nb._cohort.hypotheses.formula import Formula, combine, names_in, write
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._io.readers.matrix import read_matrix
from tronco_nb._io.text import grid
from tronco_nb._io.text.source import Source, name_of, named_frame, read_whole
from tronco_nb._render.palette import r_color
from tronco_nb._utils.errors import TroncoError, listing, suggestion
from tronco_nb._utils.notes import warn

_PATTERN = "Pattern"


class RObject(NamedTuple):
    """The variable that is read from a file: a TRONCO dataset, or a table as a DataFrame."""

    file: str
    value: dict[str, Any] | pd.DataFrame


def read_rdata(
    source: Source,
    *,
    name: str | None = None,
    rows: Literal["samples", "genes"] | None = None,
    kind: str | None = None,
    threshold: float | str | None = None,
    missing: grid.Policy | None = None,
    missing_code: str | float | None = None,
    name_column: str | None = None,
    ignore: str | Iterable[str] = (),
) -> Cohort:
    """Read a TRONCO dataset, a matrix or a data frame from an ``.RData`` or ``.rds`` file.

    A dataset comes with its stages and colours. Its patterns are not events:
    `read_rdata_hypotheses` gives them. Fitted models, functions and other variables are not read.

    Parameters
    ----------
    name
        The variable, where a file holds several. A TRONCO dataset goes before a plain table.
    rows, kind, threshold, missing, missing_code, name_column, ignore
        For a matrix or a data frame, as for `read_matrix`.
    """
    found = choose_object(source, name)
    options: dict[str, Any] = {
        "rows": rows,
        "kind": kind,
        "threshold": threshold,
        "missing": missing,
        "missing_code": missing_code,
        "name_column": name_column,
        "ignore": ignore or None,
    }
    given = {option: value for option, value in options.items() if value is not None}
    if isinstance(found.value, pd.DataFrame):
        return read_matrix(found.value, **given)
    if given:
        raise TroncoError(f"{found.file} holds a TRONCO dataset, which takes no {listing(given)}.")
    return dataset_cohort(found)


def read_rdata_hypotheses(source: Source, *, name: str | None = None) -> list[Hypothesis]:
    """Return a TRONCO dataset's patterns, as hypotheses on the cohort that `read_rdata` gives."""
    return dataset_hypotheses(choose_object(source, name))


def dataset_cohort(found: RObject) -> Cohort:
    return _Dataset(found).cohort()


def dataset_hypotheses(found: RObject) -> list[Hypothesis]:
    return _Dataset(found).hypotheses()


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
                f"{file} holds the {what} {listing(candidates, 20)}. Choose one with name=."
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
    frame = _frame(value)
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
            if isinstance(value, np.ndarray) and getattr(data, "attributes", None):
                about = super()._convert_next(data.attributes)
                if data.info.type.name == "STR" and len(about.get("dim", ())) == 2:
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


def _frame(value: Any) -> pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value
    return pd.DataFrame(value.to_pandas() if hasattr(value, "dims") else value)


class _Dataset:
    def __init__(self, found: RObject) -> None:
        if isinstance(found.value, pd.DataFrame):
            raise TroncoError(
                f"{found.file} holds no TRONCO dataset: a list with genotypes and annotations."
            )
        self._file, self._data = found.file, found.value
        self._genotypes, about = _frame(self._data["genotypes"]), _frame(self._data["annotations"])
        if about.shape[0] != self._genotypes.shape[1] or about.shape[1] < 2:
            raise TroncoError(f"In {self._file}, the annotations do not fit the genotypes.")
        about = about[["type", "event"]] if {"type", "event"} <= set(about.columns) else about
        self._events = {
            str(column): (str(gene), str(kind))
            for column, (kind, gene, *_) in zip(self._genotypes, about.to_numpy(), strict=True)
        }

    def cohort(self) -> Cohort:
        kept = [kind != _PATTERN for _, kind in self._events.values()]
        columns = pd.MultiIndex.from_tuples(self._events.values())
        cohort = Cohort.from_frame(self._genotypes.set_axis(columns, axis=1).loc[:, kept])
        colors, stages, titles = (self._data.get(part) for part in ("types", "stages", "name"))
        if isinstance(colors, pd.DataFrame):
            given = {
                str(k): r_color(str(c)) for k, c in colors.iloc[:, 0].items() if k in cohort.kinds
            }
            unknown = [kind for kind, color in given.items() if color is None]
            if unknown:
                warn(f"The colours of {listing(unknown)} are not known here, and were chosen anew.")
            cohort = cohort.annotate(colors={kind: color for kind, color in given.items() if color})
        if isinstance(stages, pd.DataFrame) or hasattr(stages, "dims"):
            cohort = cohort.annotate(stages=_frame(stages).iloc[:, 0])
        title = next(iter(titles), None) if isinstance(titles, np.ndarray) else None
        return cohort.annotate(title=title.strip()) if isinstance(title, str) else cohort

    def hypotheses(self) -> list[Hypothesis]:
        names = [gene for gene, kind in self._events.values() if kind == _PATTERN]
        try:
            return [self._hypothesis(name, self._data["hypotheses"]) for name in names]
        except (KeyError, TypeError, IndexError, RecursionError) as error:
            raise TroncoError(
                f"The patterns in {self._file} are incomplete ({error!r})."
            ) from error

    def _hypothesis(self, name: str, patterns: Any) -> Hypothesis:
        # A pattern is stored as a graph from its events up to operators named like XOR_gene 5_….
        graph = _frame(patterns["hstructure"][name]) != 0
        labels = {
            key: label_of(*event) for key, event in self._events.items() if event[1] != _PATTERN
        }

        def formula(node: str) -> Formula:
            if node in labels:
                return labels[node]
            operator = re.findall("^(?:and|or|xor)", node.lower())[0]
            return combine(operator, [formula(str(part)) for part in graph.index[graph[node]]])

        tree = formula(str(graph.index[~graph.any(axis=1)][0]))
        tested = _frame(patterns["hlist"]).to_numpy().tolist()
        outside = set(labels.values()) - set(names_in(tree))
        causes = [labels[cause] for cause, effect in tested if effect == name and cause in labels]
        effects = [labels[effect] for cause, effect in tested if cause == name and effect in labels]
        causes_or_all, effects_or_all = (
            None if set(each) >= outside else each for each in (causes, effects)
        )
        return Hypothesis(write(tree), name=name, causes=causes_or_all, effects=effects_or_all)
