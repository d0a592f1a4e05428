"""A cohort in the forms that other tools read."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.kinds import copy_number_call
from tronco_nb._cohort.measured_samples import fully_measured
from tronco_nb._io.readers.event_names import events_named
from tronco_nb._io.readers.wide import KIND_ROW
from tronco_nb._io.text.grid import number_of
from tronco_nb._io.text.headings import SUMMARIES, key
from tronco_nb._io.text.table import escape_formula
from tronco_nb._utils.errors import TroncoError, listing, refuse_repeats
from tronco_nb._utils.files import FilePath, target_of, write_whole
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_mapping

DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}

_COPY_NUMBER = {2: "AMP", 1: "GAIN", -1: "HETLOSS", -2: "HOMDEL"}
_MUTATIONS = {
    "fusion|rearrangement|structural|translocation": "FUSION",
    "promoter": "PROMOTER",
    "splice": "SPLICE",
    "missense": "MISSENSE",
    "in.?frame": "INFRAME",
    "nonsense|frame.?shift|trunc|nonstop": "TRUNC",
}


def delimited(rows: Iterable[Iterable[Any]], ending: str) -> bytes:
    """Return CSV or TSV in which no text is taken for a formula."""
    stream = io.StringIO()
    # The writer quotes the characters of its line ending, so that must hold both.
    writer = csv.writer(stream, delimiter=DELIMITERS[ending], lineterminator="\r\n")
    for row in rows:
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])
        stream.seek(stream.tell() - 2)
        stream.write("\n")
        stream.truncate()
    text = stream.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _as_text(cell: str) -> str:
    """Return a cell that is no formula, even to a spreadsheet that skips leading white space."""
    return f"'{cell}" if re.match(r"\s+[=+\-@]", cell) else escape_formula(cell)


def words(what: str, names: Iterable[str]) -> list[str]:
    """Return names without white space, for tools that split lines on it."""
    changed = [escape_formula(re.sub(r"\s", "_", name)) for name in names]
    refuse_repeats(f"{what}, once spaces are written as _", changed, "Rename them.")
    return changed


def write_matrix(cohort: Cohort, path: FilePath) -> None:
    """Write the 0/1 table, a row per sample, as ``.csv`` or ``.tsv``.

    `read_matrix` gives back its samples, genes and kinds. For annotations too, use `save`.
    A cell that was not measured is ``NA``.
    """
    table, target = table_of(cohort), target_of(path, [*DELIMITERS])
    names = [*table.sample_names, *(part for event in table.events for part in event)]
    if odd := [n for n in names if n != n.strip() or re.search(r"[\t\r\n]|^# ", n)]:
        raise TroncoError(
            f"A table cannot keep the white space in {listing(odd)}. Rename them, or use save."
        )
    if taken := [name for name in names if key(name) in SUMMARIES or name == KIND_ROW]:
        raise TroncoError(
            f"{listing(taken)} would not be read back as a name. Rename it, or use save."
        )
    header = [["sample", *table.labels]]
    if tuple(events_named(table.labels)) != table.events:
        genes, kinds = zip(*table.events, strict=True)
        header = [["sample", *genes], [KIND_ROW, *kinds]]
    cells = table.matrix.view(np.uint8)
    if table.measured is not None:
        cells = np.where(table.measured_matrix(), cells.astype("U1"), "NA")
    body = ([name, *row.tolist()] for name, row in zip(table.sample_names, cells, strict=True))
    write_whole(target, delimited([*header, *body], target.suffix.lower()))


def write_oncoprinter(cohort: Cohort, path: FilePath) -> None:
    """Write the text that cBioPortal's OncoPrinter takes, unaltered samples included.

    The format cannot say "not measured", so samples with such a gap are left out, with a warning.
    """
    table, target = fully_measured(table_of(cohort)), target_of(path)
    genes = dict(zip(table.by_gene, words("genes", table.by_gene), strict=True))
    lines = ["Sample\tGene\tAlteration\tType"]
    described = {kind: _oncoprinter_kind(kind) for kind in table.by_kind}
    for sample, row in zip(words("samples", table.sample_names), table.matrix, strict=True):
        events = [table.events[column] for column in np.flatnonzero(row)]
        lines += [f"{sample}\t{genes[gene]}\t{described[kind]}" for gene, kind in events]
        if not events:
            lines.append(sample)
    write_whole(target, "".join(f"{line}\n" for line in lines).encode())


def _oncoprinter_kind(kind: str) -> str:
    if call := copy_number_call(kind):
        return f"{_COPY_NUMBER[call]}\tCNA"
    types = (name for pattern, name in _MUTATIONS.items() if re.search(pattern, kind.lower()))
    return f"{words('kinds', [kind or 'Altered'])[0]}\t{next(types, 'OTHER')}"


def write_nbs(cohort: Cohort, path: FilePath, *, entrez: Mapping[str, int]) -> None:
    """Write the MATLAB file for Network-Based Stratification, with each gene's kinds together.

    `entrez` maps symbols to Entrez numbers, by which NBS finds genes in its network. Genes that it
    lacks are left out with a warning, as are samples that were not measured for all the rest.
    """
    from scipy.io import savemat

    table, target = table_of(cohort), target_of(path, [".mat"])
    numbers = check_mapping("entrez", entrez)
    genes = [g for g in table.by_gene if (number_of(numbers.get(g)) or 0) > 0]
    if not genes:
        raise TroncoError(f"entrez gives a number for none of the genes {listing(table.by_gene)}.")
    if len(genes) < len(table.by_gene):
        warn(f"Left out, having no Entrez number: {listing(sorted(table.by_gene.keys() - genes))}.")
    table = fully_measured(table.take_events(table.find_all(genes)))
    content = {
        "gene_indiv_mat": table.any_of(table.by_gene[gene] for gene in genes).astype(float),
        "gene_id_all": np.array([numbers[gene] for gene in genes], dtype=float),
        "gene_id_symbol": np.array(genes, dtype=object),
        "sample_id": np.array(table.sample_names, dtype=object),
    }
    stream: Any = io.BytesIO()
    savemat(stream, content, do_compression=True, oned_as="column")
    write_whole(target, stream.getvalue())
