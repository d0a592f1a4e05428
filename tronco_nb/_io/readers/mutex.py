"""MUTEX, a search for mutually exclusive genes: its results, and its input."""

import math

import numpy as np
import pandas as pd

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.kinds import copy_number_call
from tronco_nb._cohort.measured_samples import fully_measured
from tronco_nb._io.text.grid import number_of
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import open_table
from tronco_nb._io.writers.tables import words
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.files import FilePath, target_of, write_whole
from tronco_nb._utils.options import check_fraction


def read_mutex(
    source: Source, *, max_score: float = 0.2, encoding: str | None = None
) -> pd.DataFrame:
    """Return a DataFrame of MUTEX's groups, best first: ``genes``, ``score`` and ``q_value``.

    Groups that score above `max_score` are left out. One that is listed again in another order
    counts once, as first listed. Each tuple of genes serves `group_hypotheses`.
    """
    limit = check_fraction("max_score", max_score)
    groups: dict[frozenset[str], tuple[tuple[str, ...], float, float]] = {}
    with open_table(source, encoding=encoding) as table:
        header = table.find_header(lambda keys: {"score", "members"} <= keys)
        if header is None and key(table.head[0][1][0]) == "symbol":
            raise TroncoError(
                f"{table.name} is MUTEX's input. tn.read reads it; its result is ranked-groups.txt."
            )
        if header is None:
            raise TroncoError(
                f"{table.name} is not a result of MUTEX: it has no columns 'Score' and 'Members'. "
                f"It starts with {listing(map(table.text, table.head[0][1]), 3)}."
            )
        keys = [key(cell) for cell in table.head[header][1]]
        members = keys.index("members")
        q_at = next((n for n, name in enumerate(keys) if name.startswith("qval")), None)
        for line, cells in table.after(header):
            genes = tuple(" ".join(map(table.text, cells[members:])).replace(",", " ").split())
            score = number_of(cells[keys.index("score")]) if genes else None
            q_value = number_of(cells[q_at]) if q_at is not None and genes else math.nan
            if score is None or q_value is None or math.isnan(score):
                raise table.error(line, "expected a score and then the genes of a group.")
            if score <= limit:
                groups.setdefault(frozenset(genes), (genes, score, q_value))
    found = pd.DataFrame(list(groups.values()), columns=["genes", "score", "q_value"])
    return found.sort_values("score", kind="stable", ignore_index=True)


def write_mutex(cohort: Cohort, path: FilePath) -> None:
    """Write MUTEX's input, a row per gene.

    1 is a mutation, 2 an amplification, 3 a deletion, and 4 and 5 a mutation with either. A kind
    whose name says gain or loss counts as that, and any other as a mutation. MUTEX has no code
    for "not measured", so samples with such a cell are left out, with a warning.
    """
    table, target = fully_measured(table_of(cohort)), target_of(path)
    lines = ["\t".join(["Symbol", *words("samples", table.sample_names)])]
    for gene, name in zip(table.by_gene, words("genes", table.by_gene), strict=True):
        columns = table.by_gene[gene]
        signs = np.sign([copy_number_call(table.events[column][1]) for column in columns])
        mutated, gained, lost = (
            table.matrix[:, columns][:, signs == sign].any(axis=1) for sign in (0, 1, -1)
        )
        if (gained & lost).any():
            sample = table.sample_names[int((gained & lost).argmax())]
            raise TroncoError(
                f"{gene!r} is both gained and lost in {sample!r}: MUTEX has no code for that."
            )
        codes = np.select(
            [mutated & lost, mutated & gained, lost, gained, mutated], [5, 4, 3, 2, 1]
        )
        lines.append("\t".join([name, *map(str, codes.tolist())]))
    write_whole(target, "".join(f"{line}\n" for line in lines).encode())
