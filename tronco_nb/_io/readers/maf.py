"""Mutations from tables with a row per variant, such as MAFs, and from annotated VCFs."""

from collections.abc import Iterable, Mapping
from typing import Any

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.readers.rosters import unmutated_samples
from tronco_nb._io.readers.variants import variant_columns, variant_files
from tronco_nb._io.readers.variants.mutations import Counting, Mutations
from tronco_nb._io.readers.variants.panels import Panels, check_used, read_panels
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.readers.variants.variant_rows import add_rows, sequenced_samples
from tronco_nb._io.readers.variants.vcf import VcfReader, is_vcf
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.notes import one_note, remark
from tronco_nb._io.text.source import Source, name_of
from tronco_nb._io.text.table import Table, open_table
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag

is_maf_header = variant_columns.is_maf_header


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
    """Read mutations from a MAF, another table of variants or an annotated VCF.

    The source may also be a list of files, a folder of them, or a DataFrame. A sample stays in the
    cohort even if none of its variants is kept. Samples and genes are sorted. Allele fractions,
    depths and cancer-cell fractions go into ``cohort.fractions``.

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
    )
    reader = _Files(variant_columns.check_columns(columns), counting, name_by_file)
    with one_note():
        given_panels = read_panels(panels)
        files = variant_files.files_of(source, reader.fits)
        for file in files:
            with open_table(file, encoding=encoding, sheet=sheet, prefer=reader.fits) as table:
                reader.add(file, table)
        reader.finish(several=len(files) > 1, has_roster=roster is not None)
        name = variant_files.name_for(files)
        found = Mutations(name, reader.records, counting)
        samples = [*found.samples, *unmutated_samples(roster, found.samples)]
        if roster is None and reader.sequenced:
            samples += _declared_unmutated(name, reader.sequenced, found.samples)
        all_panels = Panels(of_sample=found.by_sample("panel")).updated(given_panels)
        if roster is None and not given_panels.of_sample.keys().isdisjoint(samples):
            samples += given_panels.of_sample  # a sample that has a panel was sequenced
        samples = sorted(set(samples))
        check_used(given_panels, all_panels, samples)
        whole = found.table(samples)
        if whole is None:
            raise TroncoError(
                f"{name} holds no variant of the classes asked for. {found.summary()}"
            )
        found.report()
        whole = all_panels.annotate(all_panels.apply(whole))
        all_panels.report(whole)
    return Cohort(whole)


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


def is_variant_table(table: Table) -> bool:
    """Tell whether a table is one for `read_maf`: a VCF, or genes and their variants' classes."""
    return is_vcf(table) or variant_columns.is_variant_layout(table)


class _Files:
    """Gathers the files' rows, and settles which samples are named after their files."""

    def __init__(self, columns: dict[str, str], counting: Counting, name_by_file: Any) -> None:
        self.records = Records()
        self._columns, self._name_by_file = columns, check_flag("name_by_file", name_by_file)
        self._needed = ["gene"] if counting.wanted.everything else ["gene", "effect"]
        self._vcfs = VcfReader(self.records)
        self._named: list[str] = []
        self._empty: list[str] = []
        self._unnamed_table = ""
        self.sequenced: list[str] = []

    def fits(self, table: Table) -> bool:
        if self._columns:
            chosen = {key(heading) for heading in self._columns.values()}
            return table.find_header(chosen.issubset) is not None
        return is_variant_table(table)

    def add(self, file: Any, table: Table) -> None:
        stem, sample = variant_files.stem_of(file), variant_files.sample_in_name(file)
        name = stem if self._name_by_file else name_of(file)
        if is_vcf(table):
            if self._vcfs.add(table, sample, name_by_file=self._name_by_file):
                self._named.append(f"{sample}/{name}")
            return
        layout = variant_columns.find_layout(table, self._columns)
        own_name = None
        if self._name_by_file or layout.is_one_sample:
            own_name = sample if layout.is_one_sample else stem
            self._named.append(f"{own_name}/{name}")
            if not self._name_by_file:
                self._unnamed_table = table.name
        variant_columns.require(
            table, layout, self._needed if own_name else [*self._needed, "sample"]
        )
        rows = add_rows(table, layout, self.records, own_name).rows
        if own_name is None:
            self.sequenced += sequenced_samples(table)
        if own_name is None and rows.start == rows.stop:
            self._empty.append(stem)

    def finish(self, *, several: bool, has_roster: bool) -> None:
        variant_files.check_distinct(self._named)
        variant_files.check_sample_names(self.records)
        self._vcfs.report()
        if self._unnamed_table and not several:
            warn(
                f"{self._unnamed_table} has no column of samples, so it was read as one sample. "
                "If it has one after all, pass columns={'sample': ...}."
            )
        if self._empty and several and not has_roster:
            warn(
                f"Files with no variant stand for samples named after them: {listing(self._empty)}."
            )
            self.records.declared_samples.update(self._empty)
