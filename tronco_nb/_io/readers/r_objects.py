"""Cohorts saved by R: TRONCO's datasets, and plain matrices and data frames."""

import re
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import label_of
from tronco_nb._cohort.hypotheses.formula import Formula, combine, names_in, write
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._io.readers.detection import table_format
from tronco_nb._io.readers.matrix import read_matrix
from tronco_nb._io.readers.word_table import read_words
from tronco_nb._io.text import grid
from tronco_nb._io.text.r_files import RObject, as_frame, choose_object
from tronco_nb._io.text.source import Source
from tronco_nb._render.palette import r_color
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import keyword_defaults

_PATTERN = "Pattern"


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
    """Return the `Cohort` in a TRONCO dataset, matrix or data frame of an R file.

    The file may be ``.RData`` or ``.rds``.

    A dataset comes with its stages and colours. Its patterns are not events:
    `read_rdata_hypotheses` gives them. Fitted models, functions and other variables are not read.

    Parameters
    ----------
    name
        The variable, where a file holds several. A TRONCO dataset goes before a plain table.
    rows, kind, threshold, missing, missing_code, name_column, ignore
        For a matrix or a data frame of numbers or words, as for `read_matrix`. Give a list of
        variants to `read` or `read_maf`.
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
        return _table_cohort(found.value, given)
    if given:
        raise TroncoError(f"{found.file} holds a TRONCO dataset, which takes no {listing(given)}.")
    return dataset_cohort(found)


def _table_cohort(frame: pd.DataFrame, options: dict[str, Any]) -> Cohort:
    """Read a table as numbers, or else as words such as ``MUT;AMP``."""
    try:
        return read_matrix(frame, **options)
    except TroncoError:
        suits_words = options.keys() <= keyword_defaults(read_words).keys()
        if not suits_words or table_format(frame, options) != "words":
            raise
    return read_words(frame, **options)


def read_rdata_hypotheses(source: Source, *, name: str | None = None) -> list[Hypothesis]:
    """Return a TRONCO dataset's patterns, as hypotheses on the cohort that `read_rdata` gives."""
    return dataset_hypotheses(choose_object(source, name))


def dataset_cohort(found: RObject) -> Cohort:
    return _Dataset(found).cohort()


def dataset_hypotheses(found: RObject) -> list[Hypothesis]:
    return _Dataset(found).hypotheses()


class _Dataset:
    def __init__(self, found: RObject) -> None:
        if isinstance(found.value, pd.DataFrame):
            raise TroncoError(
                f"{found.file} holds no TRONCO dataset: a list with genotypes and annotations."
            )
        self._file, self._data = found.file, found.value
        self._genotypes, about = (
            as_frame(self._data["genotypes"]),
            as_frame(self._data["annotations"]),
        )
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
            cohort = cohort.annotate(stages=as_frame(stages).iloc[:, 0])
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
        graph = as_frame(patterns["hstructure"][name]) != 0
        labels = {
            key: label_of(*event) for key, event in self._events.items() if event[1] != _PATTERN
        }

        def formula(node: str) -> Formula:
            if node in labels:
                return labels[node]
            operator = re.findall("^(?:and|or|xor)", node.lower())[0]
            return combine(operator, [formula(str(part)) for part in graph.index[graph[node]]])

        tree = formula(str(graph.index[~graph.any(axis=1)][0]))
        tested = as_frame(patterns["hlist"]).to_numpy().tolist()
        outside = set(labels.values()) - set(names_in(tree))
        causes = [labels[cause] for cause, effect in tested if effect == name and cause in labels]
        effects = [labels[effect] for cause, effect in tested if cause == name and effect in labels]
        causes_or_all, effects_or_all = (
            None if set(each) >= outside else each for each in (causes, effects)
        )
        return Hypothesis(write(tree), name=name, causes=causes_or_all, effects=effects_or_all)
