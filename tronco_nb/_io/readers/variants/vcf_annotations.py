"""The genes, effects and protein changes that an annotator wrote into a VCF."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tronco_nb._io.readers.variants.classes import mildness
from tronco_nb._io.text.headings import key

Entry = dict[str, str]
"""What is said of one allele in one transcript, under VEP's or SnpEff's headings."""

_DECLARATION = re.compile(
    r"##INFO=<ID=(CSQT?|ANN|BCSQ|vep|FUNCOTATION),.*?"
    r"(?:Format|annotations|fields are): *'?([^\"']+)"
)
_PAVE_DECLARATION = re.compile(r"##INFO=<ID=IMPACT,.*\[(Gene,[^\]]+)\]")
# The start of each annotator's usual order, for a file whose header was cut off.
_USUAL_FIELDS = {
    "ANN": [
        *("allele", "annotation", "impact", "genename", "geneid", "featuretype", "featureid"),
        *("transcriptbiotype", "rank", "hgvsc", "hgvsp"),
    ],
    "CSQ": ["allele", "consequence", "impact", "symbol", "gene"],
}
_PAVE_FIELDS = [
    *("gene", "transcript", "canonicaleffect", "canonicalcodingeffect", "spliceregion"),
    *("hgvscodingimpact", "hgvsproteinimpact", "otherreportableeffects"),
]
_IMPACTS = {"HIGH", "MODERATE", "LOW", "MODIFIER"}
_OLD_SNPEFF = re.compile(r"([^,(]+)\(([^)]*)\)")


class Effect(NamedTuple):
    gene: str
    gene_id: str
    terms: str
    change: str = ""


class Annotations:
    def __init__(self, declarations: Sequence[str]) -> None:
        matches = filter(None, map(_DECLARATION.match, declarations))
        self._declared = {match[1]: [key(f) for f in match[2].split("|")] for match in matches}
        pave = next(filter(None, map(_PAVE_DECLARATION.match, declarations)), None)
        self._pave_fields = [key(field) for field in pave[1].split(",")] if pave else []

    def effects(
        self, info: Mapping[str, str], ref: str, alts: Sequence[str]
    ) -> list[list[Effect]] | None:
        """Return each allele's effects, one for each gene; or None if the row has no annotation.

        An effect joins the terms of all the gene's transcripts, so that the most severe counts.
        """
        entries = list(self._entries(info))
        if not entries:
            return None
        found: list[dict[tuple[str, str], list[Entry]]] = [{} for _ in alts]
        spellings = _allele_spellings(ref, alts, {entry.get("allele", "") for entry in entries})
        for entry in entries:
            gene_id = entry.get("geneid") or entry.get("gene", "")
            gene = entry.get("symbol") or entry.get("genename") or entry.get("hgnc") or gene_id
            if _terms_of(entry).startswith("intergenic"):  # SnpEff names the two genes around it
                gene = gene_id = ""
            for allele in _alleles_of(entry, spellings):
                found[allele].setdefault((gene, gene_id), []).append(entry)
        return [[Effect(*gene, *_worst(own)) for gene, own in genes.items()] for genes in found]

    def _entries(self, info: Mapping[str, str]) -> Iterator[Entry]:
        for name in ("CSQ", "vep", "ANN", "BCSQ", "CSQT"):
            entries = [entry.split("|") for entry in info.get(name, "").split(",") if "|" in entry]
            fields = self._declared.get(name)
            if fields is None and entries and _IMPACTS.intersection(entries[0][2:3]):
                fields = _USUAL_FIELDS.get(name)
            if entries and fields is not None:
                yield from (dict(zip(fields, entry, strict=False)) for entry in entries)
                return
        if "FUNCOTATION" in info and "FUNCOTATION" in self._declared:
            yield from self._funcotations(info["FUNCOTATION"])
            return
        if info.get("IMPACT", "").count(",") >= 6:
            yield from self._pave_entries(info["IMPACT"])
            return
        for term, details in _OLD_SNPEFF.findall(info.get("EFF", "")):
            cells = [*details.split("|"), *[""] * 11]
            change = cells[3].partition("/")[0]
            yield {"annotation": term, "genename": cells[5], "allele": cells[10], "hgvsp": change}
        database = next((name[5:] for name in info if name.startswith("Func.")), None)
        if database is not None and "EFF" not in info:
            term = info.get(f"ExonicFunc.{database}", ".")
            if term == ".":
                term = info[f"Func.{database}"]
            gene = info.get(f"Gene.{database}", "")
            change = info.get(f"AAChange.{database}", "").partition("\\x3b")[0]
            yield {"annotation": term.replace("\\x3b", ";"), "genename": gene, "hgvsp": change}
        elif self._pave_fields and "EFF" not in info:  # PAVE says nothing outside genes
            yield {"annotation": "intergenic_variant"}

    def _pave_entries(self, text: str) -> Iterator[Entry]:
        """Yield the effect in the canonical transcript, and in the others that PAVE reports."""
        impact = dict(zip(self._pave_fields or _PAVE_FIELDS, text.split(","), strict=False))
        gene, change = impact["gene"], impact.get("hgvsproteinimpact", "")
        terms = impact.get("canonicaleffect", "")
        yield {"symbol": gene, "consequence": terms, "hgvsp": change, "canonical": "YES"}
        other = impact.get("otherreportableeffects", "").split("|")
        if len(other) > 3:
            yield {"symbol": gene, "consequence": other[3], "hgvsp": other[2]}

    def _funcotations(self, text: str) -> Iterator[Entry]:
        """Yield Funcotator's entries: a comma parts the alleles, and a # their transcripts."""
        fields = [re.sub(r"^gencode\d+", "", name) for name in self._declared["FUNCOTATION"]]
        for number, transcripts in enumerate(text.split(","), start=1):
            for transcript in transcripts.split("#"):
                entry = dict(zip(fields, transcript.strip("[]").split("|"), strict=False))
                yield {
                    "symbol": entry.get("hugosymbol", ""),
                    "consequence": entry.get("variantclassification", ""),
                    "hgvsp": entry.get("proteinchange", ""),
                    "allelenum": str(number),
                }


def _terms_of(entry: Entry) -> str:
    return entry.get("consequence") or entry.get("annotation", "")


def _worst(entries: Sequence[Entry]) -> tuple[str, str]:
    """Return the terms of all a gene's transcripts, and the protein change where it is worst.

    Transcripts number the residues differently: the canonical one counts, or else the majority.
    """
    ranks = [mildness(_terms_of(entry)) for entry in entries]
    least = min(ranks)
    worst = [entry for entry, rank in zip(entries, ranks, strict=True) if rank == least]
    marked = [entry for entry in worst if entry.get("maneselect")] or [
        entry for entry in worst if entry.get("canonical") == "YES" or entry.get("pick") == "1"
    ]
    changes = Counter(filter(None, map(_change_of, marked or worst)))
    terms = "&".join(sorted(set(map(_terms_of, entries))))
    return terms, max(changes, key=changes.__getitem__, default="")


def _change_of(entry: Entry) -> str:
    if entry.get("hgvsp"):
        return entry["hgvsp"].partition(",")[0].rpartition(":")[2]  # less the transcript
    if found := re.fullmatch(r"(\d+)([A-Z*])>\1([A-Z*])", entry.get("aminoacidchange", "")):
        return f"{found[2]}{found[1]}{found[3]}"  # bcftools writes 12G>12D
    place = entry.get("proteinposition", "").partition("/")[0]
    if place.isdigit() and re.fullmatch(r"[A-Z*]/[A-WYZ*]", entry.get("aminoacids", "")):
        return entry["aminoacids"].replace("/", place)  # VEP without --hgvs
    return ""


def _allele_spellings(ref: str, alts: Sequence[str], used: set[str]) -> list[str]:
    """Return the alleles as the annotator wrote them. VEP drops an indel's shared first base."""
    shares_start = all(alt[:1] == ref[:1] for alt in alts if alt != "*")
    if shares_start and not used <= set(alts):
        trimmed = [alt[1:] or "-" for alt in alts]
        if len(used.intersection(trimmed)) >= len(used.intersection(alts)):
            return trimmed
    return list(alts)


def _alleles_of(entry: Mapping[str, str], spellings: Sequence[str]) -> Sequence[int]:
    """Return the positions in ALT that an entry speaks of."""
    allele = entry.get("allelenum") or entry.get("genotypeindex") or entry.get("allele", "")
    if len(spellings) == 1 or not allele:
        return range(len(spellings))
    if allele.isdigit():
        return [at for at in range(len(spellings)) if at + 1 == int(allele)]
    # SnpEff writes G-C for a tumour's G where the normal has C.
    spelled = allele.partition("-")[0] or "-"
    return [at for at, spelling in enumerate(spellings) if spelling == spelled]
