"""Annotated VCFs, read into a record for each tumour, allele and gene."""

from collections import Counter
from collections.abc import Iterator

from tronco_nb._io.readers.sample_names import is_placeholder
from tronco_nb._io.readers.variants import rejection
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.readers.variants.variant_rows import TOO_SHORT
from tronco_nb._io.readers.variants.vcf_annotations import Annotations, Effect
from tronco_nb._io.readers.variants.vcf_samples import (
    Call,
    call_of,
    declared_names,
    find_normals,
    normal_of,
)
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.table import Table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

_HEADER = ["chrom", "pos", "id", "ref", "alt", "qual", "filter", "info"]
_FIELDS = (
    *("sample", "chromosome", "variant_type", "filter", "status", "fault"),
    *("gene", "gene_id", "effect", "alt_count", "ref_count", "depth", "vaf"),
)
_NO_ALLELE = {".", "*", "<*>", "<NON_REF>"}
_VARSCAN_STATUS = {"0": "Wildtype", "1": "Germline", "3": "LOH"}
_UNANNOTATED = "with no annotation"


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
        self._uncalled = 0
        self._kept_tags: set[str] = set()
        self._files_of: dict[str, set[str]] = {}
        # Of the file being read: the samples that have a call, and whether any is marked somatic.
        self._called: set[str] = set()
        self._is_somatic = False

    def add(self, table: Table, file_name: str, *, name_by_file: bool) -> bool:
        """Add a VCF's calls. Return whether its sample was named `file_name`."""
        header = _header_of(table)
        if header is None:
            raise TroncoError(f"{table.name} is a VCF that lacks its #CHROM line.")
        cells = table.head[header][1]
        names = [table.text(cell) for cell in cells[9 : table.width(cells)]]
        normals = find_normals(names, table.declarations)
        # A column that is called NORMAL needs no remark.
        self._normals += [names[at] for at in normals if key(names[at]) != "normal"]
        real = declared_names(table.declarations)
        tumours = {at: real.get(name, name) for at, name in enumerate(names) if at not in normals}
        own_normals = {at: normal_of(names[at], names, normals) for at in tumours}
        if name_by_file and len(tumours) > 1:
            raise TroncoError(
                f"{table.name} holds the samples {listing(tumours.values(), 3)}, so it cannot be "
                "named after its file. Leave out name_by_file."
            )
        is_unnamed = all(map(is_placeholder, tumours.values()))
        if names == ["Sample1"]:  # VarScan calls every sample that
            is_unnamed = "##source=VarScan2" in table.declarations
        by_file = name_by_file or (len(tumours) < 2 and is_unnamed)
        if by_file:
            tumours = {next(iter(tumours), 0): file_name}
        self._called, self._is_somatic = set(), False
        rows = self._rows(table, header, len(names), tumours, own_normals)
        self._records.add(table.name, _FIELDS, rows, text=table.text)
        # A caller of pairs writes the normal's column too, whatever it is called.
        if self._is_somatic and len(names) == len(tumours) == 2 and len(self._called) == 1:
            self._normals += set(tumours.values()) - self._called
            tumours = {at: name for at, name in tumours.items() if name in self._called}
        self._records.declared_samples.update(tumours.values())
        if len(tumours) == 1:
            self._files_of.setdefault(next(iter(tumours.values())), set()).add(file_name)
        return by_file

    def report(self) -> None:
        if self._normals:
            warn(f"These were taken for normal samples, and left out: {listing(self._normals, 3)}.")
        for sample, files in self._files_of.items():
            if len(files) > 1 and not all(sample in file for file in files):
                warn(
                    f"The VCFs {listing(sorted(files), 3)} all call their sample {sample!r}, and "
                    "were read as one. If they are several, pass name_by_file=True."
                )
                break
        if self._uncalled:
            warn(f"Genotypes with no call count as not mutated: {self._uncalled:,}.")
        if self._kept_tags:
            tags = listing(sorted(self._kept_tags), 4, "or")
            warn(f"Calls with the filter {tags} were counted, since that is no known failure.")

    def _rows(
        self,
        table: Table,
        header: int,
        columns: int,
        tumours: dict[int, str],
        own_normals: dict[int, int | None],
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        annotations = Annotations(table.declarations)
        annotated: Counter[bool] = Counter()
        width = 9 + columns if columns else 8
        for line, row in table.after(header):
            cells = row if table.is_text else [table.text(cell) for cell in row]
            if cells[0].startswith("#") or table.is_aside(line, cells[0], cells):
                continue
            if len(cells) < width:
                known = {"sample": next(iter(tumours.values())), "fault": TOO_SHORT}
                yield line, tuple(known.get(name, "") for name in _FIELDS)
                continue
            chromosome, _, _, ref, alt, _, filters, notes = (cell.strip() for cell in cells[:8])
            alts = alt.split(",")
            if _NO_ALLELE.issuperset(alts):
                continue
            info = dict(note.partition("=")[::2] for note in notes.split(";"))
            effects = annotations.effects(info, ref, alts)
            annotated[effects is not None] += 1
            self._is_somatic |= "SOMATIC" in info or "TLOD" in info
            by_column = [
                dict(zip(cells[8].strip().split(":"), cell.strip().split(":"), strict=False))
                for cell in cells[9:width]
            ]
            for allele, bases in enumerate(alts):
                if bases in _NO_ALLELE:
                    continue
                calls = [call_of(fields, ref, alts, allele) for fields in by_column]
                found = effects[allele] if effects else []
                fault = _fault(bases, found)
                for at, sample in tumours.items():
                    call = calls[at] if columns else _call_in_info(info, allele)
                    is_called = _is_called(call, len(tumours))
                    if is_called is None and allele == 0:
                        self._uncalled += 1
                    if not is_called:
                        continue
                    self._called.add(sample)
                    normal = own_normals.get(at)
                    status = _status(info, normal is not None and bool(calls[normal].carries))
                    tags = self._tags(filters, by_column[at].get("FT", "") if columns else "")
                    site = (sample, chromosome, _variant_type(ref, bases), tags, status, fault)
                    for effect in found or [Effect("", "", "")]:
                        yield line, (*site, *effect, *call[1:])
        if annotated[False] and not annotated[True]:
            raise TroncoError(
                f"{table.name} is a VCF with no annotation: it does not say which gene each "
                "variant is in, nor what it does. Annotate it with VEP or SnpEff, keeping the "
                "header that they write, and read the result."
            )

    def _tags(self, *cells: str) -> str:
        tags = [tag for cell in cells for tag in rejection.tags_of(cell)]
        if not any(map(rejection.is_failure, tags)):
            self._kept_tags.update(tag for tag in tags if tag.upper() not in ("PASS", "."))
        return ";".join(tags)


def _is_called(call: Call, tumours: int) -> bool | None:
    """Tell whether a tumour has the allele, or return None if its column does not say."""
    if call.carries is not None or not call.alt_count.isdigit():
        return call.carries
    # Strelka gives no genotypes: each row of its file is a call in the one tumour.
    return call.has_reads or tumours == 1


def _call_in_info(info: dict[str, str], allele: int) -> Call:
    """Return the call of a file with no sample column. Its AF may be a population's."""
    shares = [*info.get("VAF", "").split(",")[allele:], ""]
    return Call(True, depth=info.get("DP", ""), vaf=shares[0])


def _status(info: dict[str, str], in_normal: bool) -> str:
    if info.get("SS") in _VARSCAN_STATUS:
        return _VARSCAN_STATUS[info["SS"]]
    if info.get("STATUS") == "Germline" or (in_normal and "SOMATIC" not in info):
        return "Germline"
    return ""


def _fault(bases: str, effects: list[Effect]) -> str:
    if not bases.isalpha():
        return "of structural variants, which are not read from a VCF"
    return "" if effects else _UNANNOTATED


def _variant_type(ref: str, bases: str) -> str:
    if len(bases) == len(ref):
        return "SNP"
    return "INS" if len(bases) > len(ref) else "DEL"
