"""A VCF's rows as sites, one for each allele, and which samples have that allele."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from tronco_nb._io.readers.variants.variant_rows import TOO_SHORT
from tronco_nb._io.readers.variants.vcf_annotations import Annotations, Effect
from tronco_nb._io.readers.variants.vcf_calls import (
    Call,
    call_in_info,
    call_of,
    failed_filters,
    status_of,
)
from tronco_nb._io.text.table import Table
from tronco_nb._utils.errors import TroncoError

_NO_ALLELE = {".", "*", "<*>", "<NON_REF>"}


class Site(NamedTuple):
    line: int
    calls: Sequence[Call]
    """One for each sample column. A row that is cut short has none."""
    failed: Sequence[str] = ()
    """The filters that each column's call failed."""
    effects: Sequence[Effect] = ()
    chromosome: str = ""
    variant_type: str = ""
    status: str = ""
    fault: str = ""

    def has_allele(self, column: int, tumours: Collection[int]) -> bool | None:
        """Tell whether one of the tumours has the allele, or None if its column does not say."""
        call = self.calls[column]
        if call.reads is None:
            return call.carries
        if call.reads:
            return call.carries is not False
        # Mutect2 gives every tumour the genotype of any, so the reads tell them apart.
        if any(self.calls[other].reads for other in tumours):
            return False
        return len(tumours) == 1 if call.carries is None else call.carries

    def is_uncovered(self, column: int, tumours: Collection[int]) -> bool:
        """Tell whether a tumour has no read at all, where another has the allele."""
        others = (other for other in tumours if other != column)
        is_empty = self.calls[column].all_reads == 0
        return is_empty and any(self.has_allele(other, tumours) for other in others)

    def speaks_for(self, column: int) -> bool:
        """Tell whether a column has a call that a somatic caller would not allow in a normal."""
        call = self.calls[column]
        if call.carries is False or call.reads == 0 or self.status not in ("", "Somatic"):
            return False
        if call.reads is None or (call.carries and not self.status):
            return bool(call.carries)
        return call.is_beyond_noise or call.share >= max(other.share for other in self.calls)


def sites_of(table: Table, header: int, columns: int) -> Iterator[Site]:
    """Yield the alleles of each row below the header, which has so many sample columns."""
    annotations = Annotations(table.declarations)
    annotated: Counter[bool] = Counter()
    width = 9 + columns if columns else 8
    for line, row in table.after(header):
        cells = [cell.strip() if table.is_text else table.text(cell) for cell in row]
        if cells[0].startswith("#") or table.is_aside(line, cells[0], cells):
            continue
        if len(cells) < width:
            yield Site(line, calls=(), fault=TOO_SHORT)
            continue
        chromosome, _, _, ref, alt, _, filters, notes = cells[:8]
        alts = alt.split(",")
        if _NO_ALLELE.issuperset(alts):
            continue
        info = dict(note.partition("=")[::2] for note in notes.split(";"))
        effects = annotations.effects(info, ref, alts)
        annotated[effects is not None] += 1
        fields = [
            dict(zip(cells[8].split(":"), cell.split(":"), strict=False)) for cell in cells[9:width]
        ]
        status = status_of(info, fields)
        failed = [failed_filters(f"{filters};{own.get('FT', '')}") for own in fields or [{}]]
        for allele, bases in enumerate(alts):
            if bases in _NO_ALLELE:
                continue
            calls = [call_of(own, ref, alts, allele) for own in fields]
            if len(alts) == 1:
                calls = _past_genotypes(calls, is_asserted=status == "Somatic" or "SVTYPE" in info)
            found = effects[allele] if effects else []
            kind, fault = _variant_type(ref, bases), _fault(bases, found)
            calls = calls or [call_in_info(info, allele)]
            yield Site(line, calls, failed, found, chromosome, kind, status, fault)
    if annotated[False] and not annotated[True]:
        raise TroncoError(
            f"{table.name} is a VCF with no annotation: it does not say which gene each "
            "variant is in, nor what it does. Annotate it with VEP or SnpEff, keeping the "
            "header that they write, and read the result."
        )


def _past_genotypes(calls: list[Call], *, is_asserted: bool) -> list[Call]:
    """Return the calls without the genotypes that their reads belie.

    Pindel, for one, writes 0/0 for an allele in under a fifth of the reads, even in all columns.
    Such a row `is_asserted` if the caller marks it as a variant of its own.
    """
    is_nobodys = not any(call.carries for call in calls)
    most = max((call.share for call in calls), default=0)

    def is_belied(call: Call) -> bool:
        if call.carries is not False or not call.reads:
            return False
        if is_asserted:
            return call.is_beyond_noise or (is_nobodys and call.share == most)
        return is_nobodys and call.is_beyond_noise and len(calls) == 2

    return [call._replace(carries=None) if is_belied(call) else call for call in calls]


def _fault(bases: str, effects: list[Effect]) -> str:
    if not bases.isalpha():
        return "of structural variants, which are not read from a VCF"
    return "" if effects else "with no annotation"


def _variant_type(ref: str, bases: str) -> str:
    if len(bases) == len(ref):
        return "SNP"
    return "INS" if len(bases) > len(ref) else "DEL"
