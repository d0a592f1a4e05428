"""Copy number as GISTIC calls it, from -2 to 2: a table either way round, or a row per call."""

import math
from collections import Counter
from functools import partial
from typing import Any, Literal

import numpy as np

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import Event, EventTable
from tronco_nb._cohort.frames import sample_frame
from tronco_nb._cohort.measured import Measured
from tronco_nb._io.readers import wide
from tronco_nb._io.readers.variants.number_rows import listed_numbers
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import GENE_HEADINGS, GENE_IDENTIFIERS, SAMPLE_HEADINGS, key
from tronco_nb._io.text.source import Source
from tronco_nb._io.text.table import Table, check_cells, check_genes, open_table
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag, check_number

_KINDS = {2: "Amplification", -2: "Deep deletion", 1: "Gain", -1: "Shallow deletion"}
_GENE_COLUMNS = GENE_IDENTIFIERS | {"hugosymbol", "genesymbol"}
_COPIES = (
    "If the table counts copies, pass ploidy=2: then 0 copies are a deep deletion, and 5 or more "
    "an amplification."
)
_OF_A_GENE = {
    "chr",
    "chrom",
    "chromosome",
    "start",
    "end",
    "strand",
    "mincopynumber",
    "maxcopynumber",
}
_RIGHT_FILE = "Use GISTIC's all_thresholded.by_genes.txt."


def read_gistic(
    source: Source,
    *,
    low_level: bool = False,
    missing: grid.Policy | None = None,
    rows: Literal["samples", "genes"] | None = None,
    ploidy: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Return the `Cohort` in a table of copy number by gene.

    A 2 is an ``Amplification``, and a -2 a ``Deep deletion``.

    The table has a row per gene, a row per sample, or a row per sample and gene.
    Every sample is kept, and each event that some sample has. A gene with no value in any sample
    was not profiled, and is left out with a warning. In cBioPortal's layout, with a column
    ``Hugo_Symbol``, other gaps count as not measured.

    Parameters
    ----------
    low_level
        Also read 1 as a ``Gain`` and -1 as a ``Shallow deletion``.
    ploidy
        For a table that counts copies: the normal number, usually 2. No copy is then a deep
        deletion, and more than twice the ploidy an amplification. A gap is not measured.
    missing, rows, sheet, encoding
        As for `read_matrix`.
    """
    return read_copy_number(
        source,
        low_level=low_level,
        missing=missing,
        rows=rows,
        ploidy=ploidy,
        sheet=sheet,
        encoding=encoding,
    )


def read_copy_number(
    source: Source,
    *,
    every_gene: bool = False,
    low_level: bool = False,
    missing: grid.Policy | None = None,
    rows: str | None = None,
    ploidy: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Return what `read_gistic` does. `every_gene` is as for `copy_number_table`."""
    low_level, policy = check_flag("low_level", low_level), grid.check_policy(missing)
    if ploidy is not None:
        ploidy, policy = check_number("ploidy", ploidy, 1, 16), policy or "keep"
    with open_table(source, encoding=encoding, sheet=sheet) as table:
        of_portal = table.find_header(lambda keys: "hugosymbol" in keys) is not None
        calls = read_calls(table, wide.check_rows(rows), ploidy)
    if of_portal and policy is None and (calls.codes == grid.NO_VALUE).any():
        policy = "keep"
        warn(
            f"{table.name} has entries with no value. They count as not measured, rather than as "
            "not altered."
        )
    is_mostly_two = 2 * (calls.codes == 4).sum() > calls.codes.size >= 10
    if ploidy is None and is_mostly_two and not (calls.codes < 2).any():
        warn(f"Most values of {table.name} are 2, which was read as an amplification. {_COPIES}")
    whole = copy_number_table(
        table.name, calls, low_level=low_level, policy=policy, every_gene=every_gene
    )
    if whole is not None:
        return Cohort(whole)
    message = f"{table.name} holds no amplification and no deep deletion."
    if not low_level and np.isin(calls.codes, (1, 3)).any():
        message += " If it is copy number, low_level=True reads its gains and shallow deletions."
    if ploidy is None and (calls.codes == 1).any():
        message += " If it holds mutations, and -1 means missing, pass format='cells' to tn.read."
    raise TroncoError(message)


def counts_copies(cells: Counter[str]) -> bool:
    """Return whether values count copies: none is negative, and most are near the normal 2."""
    numbers: Counter[float | None] = Counter()
    for text, count in cells.items():
        numbers[grid.number_of(text)] += count
    if len(numbers) < 2 or any(number is None or number < 0 or number % 1 for number in numbers):
        return False
    is_usual = 2 * (numbers[2] + numbers[3] + numbers[4]) > numbers.total() > 3
    return is_usual and not numbers.keys() <= {0, 1, 2}


def _code_of_copies(ploidy: float, cell: Any) -> int:
    """Return what `code_of` does, for a number of copies."""
    number = grid.number_of(cell)
    if number is None or math.isnan(number):
        return code_of(cell)
    if number < 0:
        raise grid.BadCell(cell, "That is no number of copies. For calls, leave out ploidy=.")
    copies, normal = round(number), round(ploidy)
    if copies == 0 or copies > 2 * ploidy:
        return 4 if copies else 0
    return 2 + (copies > normal) - (copies < normal)


def code_of(cell: Any) -> int:
    """Return a cell's call plus 2, or one of the grid's codes for no value."""
    number = grid.number_of(cell)
    if number is None and grid.says_not_measured(cell):
        return grid.NOT_MEASURED
    if number is not None and math.isnan(number):
        return grid.NO_VALUE
    if number == -1.5:  # how cBioPortal's MSK studies write a deep deletion of part of a gene
        number = -2
    if number not in (-2, -1, 0, 1, 2):
        advice = ""
        if number is not None:
            advice = _COPIES if number > 2 and number % 1 == 0 else _RIGHT_FILE
        raise grid.BadCell(cell, f"Calls must be whole numbers from -2 to 2. {advice}".strip())
    return int(number) + 2


def read_calls(table: Table, rows: str | None = None, ploidy: float | None = None) -> grid.Grid:
    """Return a table's calls as genes by samples, in the codes of `code_of`."""
    coder = grid.Coder(code_of if ploidy is None else partial(_code_of_copies, ploidy))
    listed = listed_numbers(table, coder, unaltered=2)
    if listed is not None:
        return listed.transposed()
    header = table.find_header(lambda keys: len(keys) > 1 and bool(keys & _GENE_COLUMNS))
    if header is None:
        header = table.first_full_row()
    headings = grid.headings_of(table, header)
    keys = [key(heading) for heading in headings]
    if "uniquename" in keys:
        raise TroncoError(f"{table.name} lists GISTIC's peaks, not calls for genes. {_RIGHT_FILE}")
    if "studyid" in keys or set(keys[:2]) & SAMPLE_HEADINGS:
        layout = wide.layout_of(table)
    else:
        # The GDC has a file for each sample.
        sample = table.name.partition(".tsv")[0].removesuffix(".txt").removesuffix(".csv")
        headings = [sample if key(each) == "copynumber" else each for each in headings]
        layout = _layout_of_genes(table, header, headings)
    found = wide.read_wide(table, layout, coder, rows, usual_rows="genes")
    calls = found.grid.transposed()
    refuse_repeats(f"samples in {table.name}", calls.columns, "Keep one of each.")
    if layout.from_portal:  # its older downloads have NA where the newer have NP
        codes = np.where(calls.codes == grid.NO_VALUE, np.uint8(grid.NOT_MEASURED), calls.codes)
        calls = grid.Grid(calls.rows, calls.columns, codes)
    return calls


def _layout_of_genes(table: Table, header: int, headings: list[str]) -> wide.Layout:
    """Return the layout of GISTIC's own table, in which several columns describe each gene."""
    keys = [key(heading) for heading in headings]
    numbers = [grid.number_of(heading) for heading in headings[1:]]
    holds_calls = all(number is not None and not number > 2 for number in numbers)
    if holds_calls and keys[0] not in GENE_HEADINGS | GENE_IDENTIFIERS:
        raise TroncoError(
            f"{table.name} must have a header of samples, and then a row for each gene."
        )
    leading = [n for n, name in enumerate(keys[:5]) if name in GENE_IDENTIFIERS | GENE_HEADINGS]
    name_at = next((n for n in leading if keys[n] in GENE_HEADINGS), 0)
    # A gene with no symbol goes by its number.
    spare = next((n for n in leading if keys[n] in GENE_IDENTIFIERS - {"cytoband"}), None)
    skip = {*leading, 0} if grid.row_numbers(table, header, headings) else set(leading)
    skip.update(n for n, name in enumerate(keys[:10]) if name in _OF_A_GENE)
    return wide.Layout(
        header, headings, name_at, frozenset(skip), corner=keys[name_at], spare_name_at=spare
    )


def copy_number_table(
    name: str, calls: grid.Grid, *, low_level: bool, policy: str | None, every_gene: bool = False
) -> EventTable | None:
    """Return the events of calls that are genes by samples, or None if no sample has any.

    With `every_gene`, a gene that no sample has altered gets an empty event, which records for a
    join that it was measured.
    """
    calls = _usable_calls(name, calls, policy)
    rows_of: dict[str, list[int]] = {}
    for row, gene in enumerate(calls.rows):
        rows_of.setdefault(gene, []).append(row)
    found: dict[Event, Matrix] = {}
    repeated = set()
    for call, kind in _KINDS.items():
        if abs(call) == 1 and not low_level:
            continue
        altered = calls.codes == call + 2
        for row in np.flatnonzero(altered.any(axis=1)).tolist():
            event = (calls.rows[row], kind)
            if event in found:
                repeated.add(calls.rows[row])
            found[event] = altered[row] | found.get(event, False)
    if repeated:
        warn(
            f"{name} has several rows for {listing(sorted(repeated))}. "
            "A call in any of them counts."
        )
    if every_gene:
        nobody = np.zeros(len(calls.columns), dtype=bool)
        for gene in rows_of.keys() - {gene for gene, _ in found}:
            found[gene, _KINDS[2]] = nobody
    if not found:
        return None
    events = sorted(found)
    check_cells(name, len(events) * len(calls.columns))
    check_genes(name, (gene for gene, _ in events))
    looked_at, measured = grid.measured_cells(calls.codes, policy), None
    if not looked_at.all():
        by_event = [looked_at[rows_of[gene]].any(axis=0) for gene, _ in events]
        measured = Measured.from_matrix(np.array(by_event).T)
    matrix = np.array([found[event] for event in events]).T
    return EventTable(matrix, tuple(events), sample_frame(calls.columns), measured=measured)


def _usable_calls(name: str, calls: grid.Grid, policy: str | None) -> grid.Grid:
    """Return the calls less the genes that nobody profiled, and what the policy drops."""
    genes, samples = np.array(calls.rows, dtype=object), np.array(calls.columns, dtype=object)
    codes = calls.codes
    unprofiled = (codes >= grid.NOT_MEASURED).all(axis=1)
    if unprofiled.any():
        warn(
            f"{name} has no value at all for {listing(genes[unprofiled].tolist())}: "
            "not profiled, so left out."
        )
        genes, codes = genes[~unprofiled], codes[~unprofiled]
    absent = grid.absent_cells(codes, policy).T
    keep_samples, keep = grid.settle_missing(name, absent, calls.columns, genes.tolist(), policy)
    if not (keep.all() and keep_samples.all()):
        genes, samples, codes = genes[keep], samples[keep_samples], codes[keep][:, keep_samples]
    return grid.Grid(genes.tolist(), samples.tolist(), codes)
