"""Annotated VCFs, read into a record for each tumour, allele and gene."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from tronco_nb._io.readers.sample_names import is_placeholder
from tronco_nb._io.readers.variants import vcf_samples
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.readers.variants.vcf_annotations import Effect
from tronco_nb._io.readers.variants.vcf_calls import Call
from tronco_nb._io.readers.variants.vcf_sites import Site, sites_of
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.table import Table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

_HEADER = ["chrom", "pos", "id", "ref", "alt", "qual", "filter", "info"]
_FIELDS = (
    *("sample", "chromosome", "variant_type", "failed", "status", "fault"),
    *("gene", "gene_id", "effect", "change", "alt_count", "ref_count", "depth", "vaf"),
)
_NO_READS = Call(None, "0", "0", "0")


def _header_of(table: Table) -> int | None:
    for position, (_, cells) in enumerate(table.head):
        if [key(cell) for cell in cells[:8]] == _HEADER:
            is_marked = str(cells[0]).startswith("#") or table.declarations
            return position if is_marked else None
    return None


def is_vcf(table: Table) -> bool:
    return _header_of(table) is not None or any(
        line.startswith("##fileformat=VCF") for line in table.declarations[:1]
    )


class VcfReader:
    """Adds VCFs to records, and remembers what to say of them all."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._normals: list[str] = []
        self._uncalled = self._single_reads = 0
        self._files_of: dict[str, set[str]] = {}
        self._patient_of: dict[str, str] = {}
        self._recorded: set[str] = set()
        """The samples of the file being read that have a record."""

    def add(self, table: Table, file_name: str, *, name_by_file: bool) -> bool:
        """Add a VCF's calls. Return whether its sample was named `file_name`."""
        header = _header_of(table)
        if header is None:
            raise TroncoError(f"{table.name} is a VCF that lacks its #CHROM line.")
        cells, declarations = table.head[header][1], table.declarations
        names = [table.text(cell) for cell in cells[9 : table.width(cells)]]
        sites = sites_of(table, header, len(names))
        normals = vcf_samples.find_normals(names, declarations)
        if not normals:
            possible = vcf_samples.possible_normals(names, declarations)
            normals, sites = _without_calls(possible, sites)
        # A column that is called NORMAL needs no remark.
        self._normals += [names[at] for at in normals if key(names[at]) != "normal"]
        real = vcf_samples.declared_names(declarations)
        tumours = {at: real.get(name, name) for at, name in enumerate(names) if at not in normals}
        own_normals = {at: vcf_samples.normal_of(names[at], names, normals) for at in tumours}
        if name_by_file and len(tumours) > 1:
            raise TroncoError(
                f"{table.name} holds the samples {listing(tumours.values(), 3)}, so it cannot be "
                "named after its file. Leave out name_by_file."
            )
        is_unnamed = all(map(is_placeholder, tumours.values()))
        if names == ["Sample1"]:  # VarScan calls every sample that
            is_unnamed = "##source=VarScan2" in declarations
        by_file = name_by_file or (len(tumours) < 2 and is_unnamed)
        if by_file:
            tumours = {next(iter(tumours), 0): file_name}
        samples = list(tumours.values())
        patient = self._patient(samples, len(normals), declarations, file_name)
        rows = self._rows(sites, tumours, own_normals)
        self._recorded.clear()
        self._records.add(
            table.name, _FIELDS, rows, text=table.text, constants={"patient": patient}
        )
        # A patient's samples with a record may yet be renamed, if another patient's are so called.
        self._records.declared_samples.update(set(samples) - (self._recorded if patient else set()))
        if len(samples) == 1:
            self._files_of.setdefault(samples[0], set()).add(file_name)
        return by_file

    def _patient(
        self, samples: list[str], normals: int, declarations: Sequence[str], file_name: str
    ) -> str:
        """Return a name for the patient, if the file holds several tumours of one."""
        if len(samples) < 2 or normals != 1:
            return ""
        if all(map(vcf_samples.is_region_name, samples)):
            return file_name
        if vcf_samples.declares_one_patient(declarations):  # who may be in several callers' files
            return self._patient_of.setdefault(min(samples), file_name)
        return ""

    def report(self) -> None:
        if self._normals:
            normals = listing(dict.fromkeys(self._normals), 3)
            warn(f"These were taken for normal samples, and left out: {normals}.")
        for sample, files in self._files_of.items():
            if len(files) > 1 and not all(sample in file for file in files):
                warn(
                    f"The VCFs {listing(sorted(files), 3)} all call their sample {sample!r}, and "
                    "were read as one. If they are several, pass name_by_file=True."
                )
                break
        if self._uncalled:
            warn(f"Genotypes with no call count as not mutated: {self._uncalled:,}.")
        if self._single_reads:
            warn(
                "Among tumours that were called together, one read is enough for a mutation to "
                f"count. Calls that rest on a single read: {self._single_reads:,}."
            )

    def _rows(
        self, sites: Iterable[Site], tumours: dict[int, str], own_normals: dict[int, int | None]
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        uncalled: set[tuple[int, int]] = set()
        for site in sites:
            if not site.calls:
                known = {"sample": next(iter(tumours.values())), "fault": site.fault}
                yield site.line, tuple(known.get(name, "") for name in _FIELDS)
                continue
            for at, sample in tumours.items():
                call, has_allele = site.calls[at], site.has_allele(at, tumours)
                if not has_allele and site.is_uncovered(at, tumours):
                    call = _NO_READS
                elif not has_allele:
                    uncalled.update([(site.line, at)] if has_allele is None else [])
                    continue
                self._single_reads += call.reads == 1 and len(tumours) > 1 and not site.failed[at]
                normal = own_normals.get(at)
                is_inherited = normal is not None and site.calls[normal].carries
                status = site.status or ("Germline" if is_inherited else "")
                about = (sample, site.chromosome, site.variant_type, site.failed[at])
                self._recorded.add(sample)
                for effect in site.effects or [Effect("", "", "")]:
                    yield site.line, (*about, status, site.fault, *effect, *call[1:])
        self._uncalled += len(uncalled)


def _without_calls(columns: list[int], sites: Iterator[Site]) -> tuple[list[int], Iterator[Site]]:
    """Return those of some columns that have no call, though another has; and the sites again."""
    seen: list[Site] = []
    passed: set[int] = set()
    failed: set[int] = set()
    while not passed.issuperset(columns) and (site := next(sites, None)):
        seen.append(site)
        for at in filter(site.speaks_for, range(len(site.calls))):
            (failed if site.failed[at] else passed).add(at)
    called = passed or failed
    return [at for at in columns if called and at not in called], chain(seen, sites)
