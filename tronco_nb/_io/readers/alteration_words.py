"""The words that tables use for alterations, such as ``MUT;AMP`` and ``G12C (driver)``."""

import re
from functools import lru_cache
from typing import NamedTuple

from tronco_nb._cohort.kinds import STRUCTURAL
from tronco_nb._io.readers.variants.classes import class_of
from tronco_nb._io.readers.variants.protein_changes import is_silent, short_change
from tronco_nb._io.text.headings import key

MUTATION = "Mutation"
SILENT = "Silent"


class Alteration(NamedTuple):
    """One word of a cell."""

    kind: str
    """The broad kind, such as ``Mutation``; empty if the word is not known."""
    spelling: str
    """The file's own word where it says more than a code does; else the broad kind."""


_CODES = {
    MUTATION: "mut mutated mutant mutation mutations altered positive pos present detected x y",
    "Amplification": "amp amprec amplified amplification highamp highlevelamplification",
    "Deep deletion": "homdel homdelrec homodel homozygousdeletion deepdeletion deepdel deeploss",
    "Gain": "gain gainrec gained lowlevelgain",
    "Shallow deletion": "hetloss hetlossrec hetdel shallowdeletion shallowdel heterozygousdeletion",
    "Deletion": "del deleted deletion",
    STRUCTURAL: "sv svrec structuralvariant",
    "High expression": "up high mrnahigh mrnaupregulation",
    "Low expression": "down low mrnalow mrnadownregulation",
    "High protein": "rppaup proteinhigh prothigh proteinupregulation",
    "Low protein": "rppadown proteinlow protlow proteindownregulation",
}
_KIND_OF_CODE = {code: kind for kind, codes in _CODES.items() for code in codes.split()}
# These also stand in clinical tables, so they do not show that a column holds alterations.
_VAGUE = {"positive", "pos", "present", "detected", "x", "y", "up", "down", "high", "low"}
# Searched in this order, in a word's key.
_KIND_OF_PART = {
    SILENT: r"^silent|^synonymous|^intron|utr|flank$|^igr$|^intergenic|^noncoding",
    STRUCTURAL: r"fusion|rearrang|transloc|inversion|structural",
    MUTATION: r"mutat|missense|nonsense|nonstop|frameshift|inframe|indel|splic|trunc|promoter"
    r"|stop(gain|los)|start(los|site)|multihit|nonsynonymous|insertion|substitution|hotspot"
    r"|^(snv|snp|mnv|dnv|ins|itd|tkd|somatic|germline)$",
    "Amplification": r"amplif|^(cna?|cnv|focal)amp$",
    "Deep deletion": r"(homozygous|deep|biallelic)(del|loss)",
    "Gain": r"^(cna?|cnv|copy|copynumber)gain$",
    "Deletion": r"deletion$|^(cna?|cnv|copy|copynumber|focal)?(loss|del)$",
    "LOH": r"^(cn)?loh$",
}
_UNALTERED = {
    *("wt", "wildtype", "wild", "noalteration", "noalterations", "notaltered", "unaltered"),
    *("none", "nomutation", "notmutated", "unmutated", "nonmutated", "normal", "neutral"),
    *("diploid", "diploidrec", "neg", "negative", "absent", "notdetected", "nonmutant", "n"),
    *("baseline", "copyneutral", "copynumberneutral", "nochange", "unchanged", "balanced"),
    *("intact", "retained", "reference", "nocna", "nocnv", "noloh", "notamplified", "nonamplified"),
    *("notdeleted", "noamplification", "nodeletion", "nofusion", "nomutationdetected", "novariant"),
}
_UNDECIDED = {
    *("nd", "unknown", "unk", "notavailable", "unavailable", "missing", "nodata", "nocall"),
    *("notapplicable", "notreported", "undetermined"),
}
_PROTEIN_CHANGE = re.compile(
    r"(p\.)?([A-Z*]|[A-Z][a-z]{2})\d+([A-Z*=?]|[A-Z][a-z]{2}|(_|del|ins|dup|[A-Za-z*]*fs|[A-Z]?ext)\S*)"
    r"|[cgp]\.\S*\d\S*|\d+_\d+\S*(ins|del|>)\S*"
)
# M1M and *394* are left alone: files spell a lost start or stop so.
_SMALL_DELETION = re.compile(r"(ex(on)?)?19del(etion)?|del(etion)?(ex(on)?)?19")
_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SEPARATOR = re.compile(r"[;,|&]|\s[+/]\s")


def is_unaltered(cell: str) -> bool:
    """Return whether a cell says that the gene was looked at and found normal."""
    return key(cell) in _UNALTERED or cell.strip() in ("-", "\u2013", "\u2014", "\u2212")


@lru_cache(maxsize=10_000)
def alterations_in(cell: str) -> tuple[Alteration, ...]:
    """Return each alteration that a cell names. Remarks such as ``(driver)`` are passed over."""
    if _is_tick(cell):
        return (Alteration(MUTATION, MUTATION),)
    found = []
    for part in _SEPARATOR.split(_REMARK.sub(" ", cell)):
        if key(part) and not is_unaltered(part):
            found.extend(_alterations_of_part(" ".join(part.split())))
    return tuple(dict.fromkeys(found))


def _is_tick(cell: str) -> bool:
    """Return whether a cell is a mark such as + or a dot, and no word."""
    return not key(cell) and bool(cell.strip(" ;,|.?/-\u2013\u2014\u2212"))


def _alterations_of_part(part: str) -> list[Alteration]:
    code, colon, _ = part.partition(":")
    if colon and key(code) in _KIND_OF_CODE:  # as in "MUT: G12C"
        return [_alteration(code)]
    if key(part) not in _KIND_OF_CODE:
        words = re.split(r"[ +/]", part)
        if len(words) > 1 and all(_is_code(word) for word in words):  # as in "G12C AMP"
            return [_alteration(word) for word in words]
    return [_alteration(part)]


def _is_code(word: str) -> bool:
    return bool(_PROTEIN_CHANGE.fullmatch(word)) or (word.isupper() and key(word) in _KIND_OF_CODE)


def _alteration(word: str) -> Alteration:
    plain = key(word)
    if plain in _KIND_OF_CODE:
        return Alteration(_KIND_OF_CODE[plain], _KIND_OF_CODE[plain])
    if is_silent(short_change(word.split()[0])):
        return Alteration(SILENT, SILENT)
    if _PROTEIN_CHANGE.fullmatch(word.split()[0]) or _SMALL_DELETION.fullmatch(plain):
        return Alteration(MUTATION, MUTATION)
    kind = next((kind for kind, part in _KIND_OF_PART.items() if re.search(part, plain)), "")
    if not kind and class_of(word):
        kind = MUTATION
    if kind == STRUCTURAL and plain not in ("fusion", "rearrangement", "translocation"):
        return Alteration(kind, "Fusion" if "fusion" in plain else kind)  # less its partners
    return Alteration(kind, word.removesuffix("_rec"))


def is_protein_change(cell: str) -> bool:
    """Return whether a cell spells out a small change, such as ``p.E746_A750del``."""
    return bool(_PROTEIN_CHANGE.fullmatch(cell))


def is_undecided(cell: str) -> bool:
    """Return whether a cell is a word for a gap, such as ND: not done, or not detected."""
    return key(cell) in _UNDECIDED


def is_vague(cell: str) -> bool:
    """Return whether a cell is a word such as "positive", which may mean an alteration or not."""
    return key(cell) in _VAGUE or _is_tick(cell)


def is_known(cell: str) -> bool:
    """Return whether a cell plainly names some alteration."""
    return not is_vague(cell) and any(alteration.kind for alteration in alterations_in(cell))
