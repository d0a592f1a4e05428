"""The reader of every table with a row for each alteration, and of annotated VCFs."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.readers.alteration_words import MUTATION
from tronco_nb._io.readers.cell_values import CellValues
from tronco_nb._io.readers.rosters import unmutated_samples
from tronco_nb._io.readers.variants import regions, variant_columns, variant_files
from tronco_nb._io.readers.variants.mutations import Counting, Mutations
from tronco_nb._io.readers.variants.number_rows import events_of_numbers
from tronco_nb._io.readers.variants.panels import Panels, check_used, read_panels, with_panels
from tronco_nb._io.readers.variants.recognition import has_rows, is_variant_table
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.readers.variants.variant_rows import add_rows, sequenced_samples
from tronco_nb._io.readers.variants.vcf import VcfReader, is_vcf
from tronco_nb._io.text import grid
from tronco_nb._io.text.headings import key, warn_of_twins
from tronco_nb._io.text.notes import one_note, remark
from tronco_nb._io.text.source import Source, name_of
from tronco_nb._io.text.table import Table, open_table
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag

_TOOLS_ENDING = re.compile(r"[._](purple|linx|driver\.catalog|pyclone)([._-].*)?$", re.I)


def read_maf(
    source: Source | Iterable[Source],
    *,
    variants: str | Iterable[str] = "protein_changing",
    by_class: bool = False,
    kind: str = "Mutation",
    roster: Source | Iterable[str] | None = None,
    name_by_file: bool = False,
    columns: Mapping[str, str] | None = None,
    panels: Any = None,
    keep_rejected: bool = False,
    germline: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Return the `Cohort` of mutations in a MAF, another table of variants or an annotated VCF.

    The source may also be a list of files, a folder of them, or a DataFrame. A sample stays in the
    cohort even if none of its variants is kept. Samples and genes are sorted. Allele fractions,
    depths and cancer-cell fractions go into ``cohort.fractions``. Rows of copy number and fusions
    become events of their own kinds. Where no column holds classes, every row is a mutation.

    Parameters
    ----------
    variants
        ``"protein_changing"``, which includes TERT's promoter; ``"all"``; or a list of those and
        of classes, such as ``"Missense_Mutation"`` or any other that the file has.
    by_class, kind
        Make an event per gene and variant class, or else one per gene, of this kind.
    roster
        All sequenced samples, as a list or a file. A MAF cannot show a sample with
        no variant, and without them every frequency is too high.
    name_by_file
        Name each file's sample after the file, where its barcodes are placeholders.
    columns
        The headings that are not recognised, by the keys ``sample``, ``gene``, ``effect``,
        ``vaf``, ``depth``, ``ccf`` and ``chromosome``.
    panels
        The genes that were sequenced, as ``{panel: genes}`` or cBioPortal's panel files. If the
        table does not name each sample's panel, pass ``[{panel: genes}, {sample: panel}]``.
    keep_rejected
        Also count rows that were withdrawn or not called, have no variant read, or failed one of
        a caller's filters.
    germline
        Count germline variants, as cBioPortal does. False leaves them out.
    sheet, encoding
        The sheet of a workbook; the encoding of text that is neither UTF-8 nor UTF-16.
    """
    counting = Counting(
        variants=variants,
        by_class=by_class,
        kind=kind,
        keep_rejected=keep_rejected,
        germline=germline,
        large_changes=True,
    )
    reader = _Files(variant_columns.check_columns(columns), counting, name_by_file)
    with one_note():
        given_panels = read_panels(panels)
        files = variant_files.files_of(source, reader.fits)
        for file in files:
            with open_table(file, encoding=encoding, sheet=sheet, prefer=reader.fits) as table:
                reader.add(file, table)
        return reader.cohort(files, roster, given_panels)


def read_long(
    source: Source,
    *,
    by_class: bool = True,
    kind: str | None = None,
    roster: Source | Iterable[str] | None = None,
    threshold: float | str | None = None,
    missing: grid.Policy | None = None,
    missing_code: str | float | None = None,
    panels: Any = None,
    keep_rejected: bool = False,
    germline: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cohort:
    """Return what `read_maf` would, but with every row counted, and under the table's own words.

    With `by_class`, a word such as ``Missense`` is a kind; without, it is a ``Mutation``. `kind` is
    that of rows with no word. A number may stand in place of the word, as in `read_matrix`.
    """
    policy = grid.check_policy(missing)
    counting = Counting(
        by_class=by_class,
        kind=MUTATION if kind is None else kind,
        keep_rejected=keep_rejected,
        germline=germline,
        own_words=True,
    )
    with one_note(), open_table(source, encoding=encoding, sheet=sheet, prefer=has_rows) as table:
        given_panels = read_panels(panels)
        layout = variant_columns.find_layout(table, {}, threshold=threshold is not None)
        if not layout.names_rows or layout.unexplained or "sample" not in layout.columns:
            raise TroncoError(
                f"{table.name} is no long table. That has the headings 'sample', 'gene' and "
                "'alteration'."
            )
        if "value" in layout.columns:
            values = CellValues(threshold, missing_code)
            tested = list(given_panels.of_sample) or None if roster is None else roster
            whole = events_of_numbers(
                table, layout, counting, values, roster=tested, kind=kind, policy=policy
            )
            return Cohort(with_panels(whole, given_panels))
        if threshold is not None:
            raise TroncoError(f"{table.name} has no column of numbers for threshold=.")
        reader = _Files({}, counting, False)
        reader.add(source, table)
        return reader.cohort([source], roster, given_panels)


def _declared_unmutated(name: str, sequenced: list[str], seen: list[str]) -> list[str]:
    """Return the samples that only a MAF's own list of sequenced samples names."""
    try:
        others = unmutated_samples(sequenced, seen)
    except TroncoError:
        warn(f"The line #sequenced_samples of {name} does not fit its rows, and was not used.")
        return []
    if others:
        remark(f"Its line #sequenced_samples adds {counted(len(others), 'sample')}.")
    return others


class _Files:
    """Gathers the files' rows, settles what their samples are called, and makes the cohort."""

    def __init__(self, columns: dict[str, str], counting: Counting, name_by_file: Any) -> None:
        self._records, self._counting = Records(), counting
        self._columns, self._name_by_file = columns, check_flag("name_by_file", name_by_file)
        self._vcfs = VcfReader(self._records)
        self._named: list[str] = []
        self._empty: list[str] = []
        self._sequenced: list[str] = []
        self._unnamed_table = ""
        self._of_cells = True

    def fits(self, table: Table) -> bool:
        if self._columns:
            chosen = {key(heading) for heading in self._columns.values()}
            return table.find_header(chosen.issubset) is not None
        return is_variant_table(table)

    def add(self, file: Any, table: Table) -> None:
        stem, sample = variant_files.stem_of(file), variant_files.sample_in_name(file)
        name = stem if self._name_by_file else name_of(file)
        if is_vcf(table):
            self._of_cells = False
            if self._vcfs.add(table, sample, name_by_file=self._name_by_file):
                self._named.append(f"{sample}/{name}")
            return
        layout = variant_columns.find_layout(table, self._columns)
        own_name = None
        if self._name_by_file or layout.is_one_sample:
            own_name = _TOOLS_ENDING.sub("", sample) if layout.is_one_sample else stem
            self._named.append(f"{own_name}/{name}")
            if not self._name_by_file:
                self._unnamed_table = table.name
        needed = ["gene"] if self._counting.wanted.everything else ["gene", "effect"]
        variant_columns.require(table, layout, needed if own_name else [*needed, "sample"])
        _tell_of_layout(table, layout, is_named=own_name is not None)
        self._of_cells &= layout.key_of("sample") in ("cell", "cellid")
        patient = _TOOLS_ENDING.sub("", stem) if regions.is_of_one_patient(layout) else None
        rows = add_rows(table, layout, self._records, own_name, patient).rows
        if own_name is None:
            sequenced = sequenced_samples(table)
            self._sequenced += sequenced
            if rows.start == rows.stop and not sequenced:
                self._empty.append(table.name)

    def cohort(self, files: Sequence[Any], roster: Any, given_panels: Panels) -> Cohort:
        name = variant_files.name_for(files)
        self._check_names(len(files), has_roster=roster is not None)
        found = Mutations(name, self._records, self._counting)
        samples = [*found.samples, *unmutated_samples(roster, found.samples)]
        if roster is None and self._sequenced:
            samples += _declared_unmutated(name, self._sequenced, found.samples)
        panels = Panels(of_sample=found.by_sample("panel")).updated(given_panels)
        if roster is None and not given_panels.of_sample.keys().isdisjoint(samples):
            samples += given_panels.of_sample  # a sample that has a panel was sequenced
        samples = list(dict.fromkeys(samples)) if self._counting.own_words else sorted(set(samples))
        check_used(given_panels, panels, samples)
        whole = found.table(samples)
        if whole is None:
            raise TroncoError(f"{name} holds no alteration that counts. {found.summary()}")
        found.report()
        warn_of_twins(name, "samples", found.samples)
        if self._records.lists_genes:
            warn_of_twins(name, "genes", whole.by_gene)
        if self._records.has("purity") and len(purities := found.purities()):
            whole = replace(whole, samples=whole.samples.assign(purity=purities))
        if self._of_cells:
            whole = replace(whole, of_cells=True)
        whole = panels.annotate(panels.apply(whole))
        panels.report(whole)
        return Cohort(whole)

    def _check_names(self, files: int, *, has_roster: bool) -> None:
        if len(self._empty) == files == 1:
            raise TroncoError(f"{self._empty[0]} has a header, but no rows below it.")
        variant_files.check_distinct(self._named)
        variant_files.check_sample_names(self._records)
        self._vcfs.report()
        if self._unnamed_table and files == 1:
            warn(
                f"{self._unnamed_table} has no column of samples, so it was read as one sample. "
                "If it has one after all, pass columns={'sample': ...}."
            )
        if self._empty and not has_roster:
            warn(
                f"These files have no rows, and so add no sample: {listing(self._empty)}. To count "
                "samples that have no variant, pass all that were sequenced as roster=."
            )


def _tell_of_layout(table: Table, layout: variant_columns.Layout, *, is_named: bool) -> None:
    """Say what was assumed of a table's columns."""
    if layout.header < table.first_full_row() and layout.headings[:2] == ["sample", "gene"]:
        remark(f"{table.name} seems to have no header, so its first row counts too.")
    if layout.sample_is_guessed and not is_named:
        warn(
            f"{table.name}: the column {layout.headings[layout.columns['sample']]!r} was taken for "
            "the samples. To use another, pass columns={'sample': ...}."
        )
    if "gene" not in layout.columns:
        remark(f"{table.name} names no genes, so each variant is named by its position.")
    elif {"effect", "region", "ccf"}.isdisjoint(layout.columns) and layout.describes_variants:
        remark(f"{table.name} has no column of classes, so its variants all count as mutations.")
