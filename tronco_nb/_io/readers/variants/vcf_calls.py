"""What the columns of a VCF's row say of an allele: genotypes, reads, filters and status."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Fields = Mapping[str, str]

_PASSING = re.compile(r"pass|\.?|tier[1-5]", re.I)  # MuSE ranks its passing calls in tiers
_VARSCAN_STATUS = {"0": "Wildtype", "1": "Germline", "3": "LOH"}
_VARDICT_STATUS = {
    **dict.fromkeys(["StrongSomatic", "LikelySomatic"], "Somatic"),
    **dict.fromkeys(["Germline", "AFDiff"], "Germline"),
    **dict.fromkeys(["StrongLOH", "LikelyLOH"], "LOH"),
}


class Call(NamedTuple):
    """What a sample's column says of one allele. The numbers are text, empty where unknown."""

    carries: bool | None
    """None if the column has no genotype."""
    alt_count: str = ""
    ref_count: str = ""
    depth: str = ""
    vaf: str = ""

    @property
    def reads(self) -> int | None:
        """The number of reads that show the allele."""
        return int(self.alt_count) if self.alt_count.isdecimal() else None

    @property
    def all_reads(self) -> int | None:
        if self.depth.isdecimal():
            return int(self.depth)
        if self.reads is None or not self.ref_count.isdecimal():
            return None
        return self.reads + int(self.ref_count)

    @property
    def share(self) -> float:
        return (self.reads or 0) / (self.all_reads or 1)

    @property
    def is_beyond_noise(self) -> bool:
        """Whether the allele has more reads than callers put up with in a normal sample."""
        return (self.reads or 0) >= 3 and self.share >= 0.1


def call_of(fields: Fields, ref: str, alts: Sequence[str], allele: int) -> Call:
    """Return what a sample's fields say of ``alts[allele]``."""
    genotype = re.split("[/|]", fields.get("GT", "."))
    carries = None if set(genotype) <= {".", ""} else str(allele + 1) in genotype
    alt_count, ref_count, depth = _counts(fields, ref, alts, allele)
    shares = next((fields[name] for name in ("AF", "VAF", "FA", "VF", "PM") if name in fields), "")
    vaf = _nth(shares, allele) or fields.get("FREQ", "")  # VarScan's may have a decimal comma
    if "GT" not in fields and not alt_count.isdecimal() and vaf not in ("", "."):
        carries = bool(vaf.strip("0.,%"))
    # Mutect2's fraction is an estimate that is above 0 even with no read.
    return Call(carries, alt_count, ref_count, depth, "" if alt_count == "0" else vaf)


def call_in_info(info: Fields, allele: int) -> Call:
    """Return the call of a file with no sample column. Its AF may be a population's."""
    alt_count, ref_count = _by_strand(info.get("DP4", ""))
    return Call(True, alt_count, ref_count, info.get("DP", ""), _nth(info.get("VAF", ""), allele))


def _counts(fields: Fields, ref: str, alts: Sequence[str], allele: int) -> tuple[str, str, str]:
    """Return the numbers of the allele's reads, of the reference's, and of all."""
    depths, depth = fields.get("AD", "").split(","), _nth(fields.get("DP", ""), 0)
    if len(depths) == len(alts) + 1:
        return depths[allele + 1], depths[0], _sum(depths) or depth
    if "TIR" in fields:  # Strelka's indels
        return _nth(fields["TIR"], 0), _nth(fields.get("TAR", ""), 0), ""
    if "AU" in fields:  # Strelka's substitutions
        return _nth(fields.get(f"{alts[allele]}U", ""), 0), _nth(fields.get(f"{ref}U", ""), 0), ""
    if {"PU", "NU", "PR", "NR"} <= fields.keys():  # the Sanger Institute's Pindel
        return _sum([fields["PU"], fields["NU"]]), "", _sum([fields["PR"], fields["NR"]])
    if {"NV", "NR"} <= fields.keys():  # Platypus
        return _nth(fields["NV"], allele), "", _nth(fields["NR"], allele)
    alt_counts = fields.get("AO") or fields.get("AD")
    if alt_counts:  # FreeBayes and VarScan
        return _nth(alt_counts, allele), fields.get("RO") or fields.get("RD", ""), depth
    return (*_by_strand(fields.get("DP4", "")), depth)


def _by_strand(counts: str) -> tuple[str, str]:
    """Return the variant's reads and the reference's from a DP4, which counts each strand."""
    parts = counts.split(",")
    return _sum(parts[2:]), _sum(parts[:2])


def _sum(counts: Sequence[str]) -> str:
    return str(sum(map(int, counts))) if counts and all(map(str.isdecimal, counts)) else ""


def _nth(values: str, position: int) -> str:
    parts = values.split(",")
    return parts[position] if position < len(parts) else ""


def failed_filters(cell: str) -> str:
    """Return the filters that a FILTER or an FT says were failed."""
    tags = dict.fromkeys(re.split(r"[;,\s]+", cell))
    return ";".join(tag for tag in tags if not _PASSING.fullmatch(tag))


def status_of(info: Fields, columns: Sequence[Fields]) -> str:
    """Return the caller's verdict on a row: Somatic, Germline, LOH, Wildtype or nothing."""
    if info.get("GermlineStatus", "").startswith("Germline"):  # DRAGEN with no normal
        return "Germline"
    status = _VARSCAN_STATUS.get(info.get("SS", "")) or _VARDICT_STATUS.get(info.get("STATUS", ""))
    is_somatic = "SOMATIC" in info or any(each.get("SS") == "2" for each in (info, *columns))
    return status or ("Somatic" if is_somatic else "")
