"""Reading single cells: each variant is an event, and a missing call is not measured."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tronco_nb._cohort.calls import Calls
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import label_of
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.cells import genotypes, names
from tronco_nb._io.readers.cells.layout import CellTable, bare_table, cell_table
from tronco_nb._io.readers.cells.recognition import is_bare, names_beside
from tronco_nb._io.readers.clinical_values import typed
from tronco_nb._io.readers.matrix import coded_table
from tronco_nb._io.readers.rosters import read_names
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.notes import remark
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import check_genes, open_table
from tronco_nb._utils.arrays import Floats, Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag, check_number

_COMMON = 0.001
"""The population frequency from which a variant counts as inherited.

It is above 0 because the databases hold somatic drivers too, from their donors' blood.
"""
_LEAST_READS, _LEAST_VARIANT_READS = 5, 2
"""With 5 reads, one allele of two is missed by chance in 3% of cells. One read may be an error."""
_SHARE_IN_A_CELL, _SHARE_IN_A_TUMOUR = 0.1, 0.02


def read_cells(
    source: Source,
    *,
    rows: Literal["samples", "genes"] | None = None,
    germline: bool = False,
    threshold: float | None = None,
    missing: grid.Policy | None = None,
    missing_code: str | float | None = None,
    name_column: str | None = None,
    ignore: str | Iterable[str] = (),
    row_names: Source | Iterable[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Return the cohort of a table of genotypes, or of pairs of read counts.

    `germline` keeps the variants that are likely to be inherited. `threshold` is the share of
    reads from which a pair of counts is a mutation. The rest are as for `read_matrix`.
    """
    with open_table(source, encoding=encoding, sheet=sheet) as table:
        if row_names is None and is_bare(table) and (row_names := names_beside(source)):
            remark(f"The names of the rows of {table.name} were taken from {row_names.name}.")
        if row_names is None:
            side = wide.check_rows(rows)
            found = cell_table(table, rows=side, name_column=name_column, ignore=ignore)
        else:
            found = bare_table(table, read_names("row_names", row_names))
    if genotypes.has_reads(found):
        return _of_reads(found, *genotypes.reads_in(found), threshold, germline, missing)
    if threshold not in (None, 1):
        raise TroncoError(f"{found.name} gives each cell's genotype, so leave out threshold=.")
    return _cohort(found, genotypes.genotype_codes(found, missing_code), germline, missing)


def read_counts(
    sources: Any,
    *,
    rows: Literal["samples", "genes"] | None = None,
    germline: bool = False,
    threshold: float | None = None,
    missing: grid.Policy | None = None,
    name_column: str | None = None,
    ignore: str | Iterable[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Return the cohort of two tables, of variant reads and of total reads, in either order."""
    tables = []
    for source in sources if isinstance(sources, list) else [sources]:
        with open_table(source, encoding=encoding, sheet=sheet) as table:
            side = wide.check_rows(rows)
            tables.append(cell_table(table, rows=side, name_column=name_column, ignore=ignore))
    if len(tables) != 2:
        raise TroncoError(
            f"{tables[0].name} seems to count reads, and a count alone does not tell a variant "
            "that is absent from one that was not read. Give just two tables, of variant reads "
            "and of total reads, as in tn.read('variant.csv', 'total.csv')."
        )
    (found, variant), (other, total) = sorted(
        ((each, genotypes.counts_in(each, each.values)) for each in tables),
        key=lambda pair: pair[1].sum(),
    )
    both = f"{found.name} and {other.name}"
    if (sorted(found.cells), sorted(found.variants)) != (
        sorted(other.cells),
        sorted(other.variants),
    ):
        raise TroncoError(f"{both} seem to count reads, but not of the same cells and variants.")
    total = total[
        np.ix_(_places(found.cells, other.cells), _places(found.variants, other.variants))
    ]
    if (variant > total).any():
        raise TroncoError(
            f"{both} are not variant reads and total reads, since each has counts above the "
            "other's. If one counts reference reads, add the variant reads to it."
        )
    remark(f"{found.name} was taken for the variant reads, and {other.name} for the total reads.")
    return _of_reads(found, variant, total, threshold, germline, missing)


def _places(wanted: list[str], given: list[str]) -> Any:
    """Return where each name stands in another order of the same names."""
    return np.argsort(given, kind="stable")[np.argsort(np.argsort(wanted, kind="stable"))]


def _of_reads(
    found: CellTable, variant: Floats, total: Floats, threshold: Any, germline: bool, missing: Any
) -> Cohort:
    of_tumours = names.are_tumours(found.corner, found.cells)
    least = _SHARE_IN_A_TUMOUR if of_tumours else _SHARE_IN_A_CELL
    if threshold is not None:
        least = check_number("threshold", threshold, 0, 1)
    shares = variant.astype(np.float64) / np.maximum(total, 1)
    is_mutated = (variant >= _LEAST_VARIANT_READS) & (shares >= least)
    codes = np.where(total < _LEAST_READS, grid.NO_VALUE, is_mutated).astype(np.uint8)
    remark(
        f"A variant counts where at least {_LEAST_VARIANT_READS} reads and {100 * least:g}% of all "
        f"reads show it; threshold= sets that share. With fewer than {_LEAST_READS} reads in all, "
        "the call is missing."
    )
    calls = None
    if of_tumours:  # within one cell, a share of reads says nothing of order
        places = np.nonzero(codes == 1)
        calls = Calls.of(*places, vaf=shares[places], depth=total[places])
    return _cohort(found, codes, germline, missing, calls)


def _cohort(
    found: CellTable, codes: grid.Codes, germline: bool, missing: Any, calls: Calls | None = None
) -> Cohort:
    if "" in found.cells:
        raise TroncoError(f"Cell {found.cells.index('') + 1:,} of {found.name} has no name.")
    events = found.events()
    check_genes(found.name, (gene for gene, _ in events))
    inherited = _inherited(found) & (not check_flag("germline", germline))
    if inherited.all():
        raise TroncoError(
            f"Every variant of {found.name} is likely to be inherited. To read them all the same, "
            "pass germline=True."
        )
    if inherited.any():
        left_out = listing(label_of(*events[column]) for column in np.flatnonzero(inherited))
        warn(
            f"Variants that are likely to be inherited were left out, because {found.name} calls "
            f"them germline or gives them a frequency of {_COMMON:.1%} or more in the population: "
            f"{left_out}. To keep them, pass germline=True."
        )
    uncalled = (codes == grid.NO_VALUE).all(axis=0) & ~inherited
    if uncalled.any():
        left_out = listing(label_of(*events[column]) for column in np.flatnonzero(uncalled))
        warn(f"{found.name} has no call at all for {left_out}, which was left out.")
    kept = np.flatnonzero(~inherited & ~uncalled).tolist()
    events = [events[column] for column in kept]
    annotations = None
    if found.annotations:
        remark(f"Kept as annotations, and not as variants: {listing(found.annotations)}.")
        annotations = pd.DataFrame({n: typed(n, own) for n, own in found.annotations.items()})
    table = coded_table(
        found.name,
        wide.WideTable(grid.Grid(found.cells, [], codes[:, kept]), False, None),
        events,
        grid.check_policy(missing) or "keep",
        calls and calls.regroup([[column] for column in kept]),
        annotations,
    )
    return Cohort(replace(table, of_cells=not names.are_tumours(found.corner, found.cells)))


def _inherited(found: CellTable) -> Matrix:
    """Return the variants that the file shows to be inherited.

    Being in every cell does not show it, since a tumour's first mutations are in every cell too.
    """
    frequencies = np.array([grid.number_of(cell) or 0 for cell in found.fact("population")])
    is_called_so = [key(cell) in ("germline", "inherited") for cell in found.fact("status")]
    return np.asarray((frequencies >= _COMMON) | np.array(is_called_so))
