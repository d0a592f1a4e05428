"""The events that a table's headings name, such as ``KRAS:Mutation`` and ``MYC.Amp``."""

import re
from collections.abc import Sequence

from tronco_nb._cohort import genes, kinds
from tronco_nb._cohort.event_table import Event
from tronco_nb._io.readers import alteration_words as words
from tronco_nb._io.readers.alteration_words import MUTATION
from tronco_nb._io.text.headings import key

_ALLELES = re.compile(r"(del|ins|dup|delins)?[ACGT]+([/>_-]+[ACGT*-]*)?")
_SHORT_KINDS = {
    **dict.fromkeys(("fus", "fusion"), "Fusion"),
    **dict.fromkeys(("mut", "mutation", "mutated", "snv"), MUTATION),
    **dict.fromkeys(("cna", "cnv"), "Copy number"),
}


def events_named(labels: Sequence[str]) -> list[Event]:
    """Return the event of each label.

    Where some labels add a change of copy number or a fusion to a gene, as ``TP53.Del`` does,
    those with no kind are mutations.
    """
    events = list(map(split_label, labels))
    marked = [None if kind else _gene_and_kind(label) for label, kind in events]
    if all(event is None or event[1] == MUTATION for event in marked):
        return events
    return [
        own or (gene, kind or (MUTATION if genes.is_gene(gene) else ""))
        for own, (gene, kind) in zip(marked, events, strict=True)
    ]


def split_label(label: str) -> Event:
    """Return a gene and the kind after its colon.

    A position, alleles or a fusion partner are no kind: ``chr1:200:TTC/T`` and ``EML4::ALK``
    stay whole.
    """
    gene, _, kind = label.rpartition(":")
    if not gene or gene.endswith(":") or _ALLELES.fullmatch(kind):
        return label, ""
    return (gene.strip(), kind) if re.match(r"[^\W\d_]{2}|[35]'", kind) else (label, "")


def _gene_and_kind(label: str) -> Event | None:
    """Return the two parts of a label such as ``MYC_amp``, ``AMP MYC`` or ``PTEN (loss)``."""
    signs = list(re.finditer(r"[\s._(-]+", label))
    if not signs or genes.is_symbol(label):
        return None
    for sign in signs[:3]:
        before, after = label[: sign.start()], label[sign.end() :].removesuffix(")")
        for gene, word in ((before, after), (after, before)):
            # R writes the hyphen of NKX2-1 as a dot.
            if genes.is_gene(gene.replace(".", "-")) and (kind := _kind_of(word)):
                return gene, kind
    return None


def _kind_of(word: str) -> str:
    if key(word) in _SHORT_KINDS:
        return _SHORT_KINDS[key(word)]
    found = words.alterations_in(word) if key(word).isalpha() else ()
    is_large = len(found) == 1 and found[0].kind and not kinds.is_mutation(found[0].kind)
    return found[0].kind if is_large and not re.search("frame|exon", word, re.I) else ""


def kind_in_heading(heading: str) -> str:
    """Return the kind that a heading such as ``del17p`` names, if that is no mutation."""
    if genes.is_symbol(heading) or re.search(r"ex(on)?[\W_]*\d|\ddel", heading, re.I):
        return ""  # as EGFR_19del, which is a few bases
    for word in re.findall("[A-Za-z]{3,}", heading):
        if not genes.is_symbol(word):
            for each in words.alterations_in(word):
                if kinds.is_copy_number(each.kind) or each.kind == kinds.STRUCTURAL:
                    return each.kind
    return ""
