"""Protein changes, however an annotator spells them, in the short form ``G12C``."""

import re

_RESIDUES = """Ala A Arg R Asn N Asp D Cys C Gln Q Glu E Gly G His H Ile I Leu L Lys K Met M Phe F
    Pro P Ser S Thr T Trp W Tyr Y Val V Sec U Ter * Xaa X""".split()  # noqa: SIM905
_LETTER = dict(zip(_RESIDUES[::2], _RESIDUES[1::2], strict=True))
_THREE_LETTERS = re.compile("|".join(_LETTER))
_USUAL = re.compile(r"p\.[A-Z]\d+[A-WYZ*]")
_MARKED = re.compile(r"(?<![A-Za-z])p\.\(?([^\s,;|&()]+)")
_CHANGE = re.compile(
    r"[A-Z*]\d+([A-Z*=?]+|(_|del|ins|dup|>|[A-Z*]*(fs|ext))\S*)|\d+_\d+[a-zA-Z]\S*"
)
# M1M and *394* are not silent: files spell a lost start or stop so.
_SAME_RESIDUE = re.compile(r"(?!M1M|X)([A-Z])\d+(\1|=)")


def short_change(cell: str) -> str:
    """Return the protein change in a cell, or the empty text. Of several, the first is taken."""
    if _USUAL.fullmatch(cell):
        return cell[2:]
    marked = _MARKED.search(cell)
    change = marked[1] if marked else re.split(r"[\s,;|&]", cell, maxsplit=1)[0]
    change = _THREE_LETTERS.sub(lambda found: _LETTER[found[0]], change.replace("%3D", "="))
    change = re.sub(r"(?<=\d)X$|(?<=fs)X", "*", change)  # ANNOVAR's stop
    change = re.sub(r"^([A-Z])(\d+)=$", r"\1\2\1", change)
    return change if _CHANGE.fullmatch(change) else ""


def is_silent(change: str) -> bool:
    """Return whether a change in the short form leaves the protein as it was."""
    return _SAME_RESIDUE.fullmatch(change) is not None
