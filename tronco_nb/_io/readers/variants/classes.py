"""The classes of variants, in the vocabularies of MAF, VEP, SnpEff, ANNOVAR and COSMIC."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from tronco_nb._io.text.headings import key
from tronco_nb._utils.errors import TroncoError, suggestion
from tronco_nb._utils.options import check_names

# Each class, the most severe first, with the other names for it. Case and signs do not count.
_CHANGING = {
    "Splice_Site": """splice_acceptor_variant splice_donor_variant transcript_ablation
        exon_loss_variant exon_loss exon_deleted Splice_Site_SNP Splice_Site_DNP Splice_Site_ONP
        Splice_Site_Del Splice_Site_Ins Splice_Site_Indel splice_site_mutation splice_site_variant
        splice splicing essential_splice essential_splice_site ess_splice splice_acceptor
        splice_donor splice_site_acceptor splice_site_donor splicing_variant splice_mutation""",
    "Nonsense_Mutation": """stop_gained nonsense stopgain stopgain_SNV substitution_nonsense
        nonsense_variant nonsense_SNV""",
    "Frame_Shift_Del": "frameshift_deletion deletion_frameshift frameshift_truncation",
    "Frame_Shift_Ins": "frameshift_insertion insertion_frameshift frameshift_elongation",
    "Frame_Shift": """frameshift_variant frameshift_substitution frameshift_block_substitution
        frameshift_indel frameshift_mutation complex_frameshift frameshift_coding""",
    "Nonstop_Mutation": """stop_lost nonstop stoploss stoploss_SNV Stop_Codon_Del Stop_Codon_Ins
        nonstop_extension readthrough""",
    "Translation_Start_Site": """start_lost startloss initiator_codon_variant Start_Codon_SNP
        Start_Codon_DNP Start_Codon_ONP Start_Codon_Del Start_Codon_Ins non_synonymous_start
        initiator_codon_change""",
    "ITD": "internal_tandem_duplication",
    "PTD": "partial_tandem_duplication",
    "In_Frame_Del": """inframe_deletion disruptive_inframe_deletion conservative_inframe_deletion
        nonframeshift_deletion deletion_in_frame codon_deletion codon_change_plus_codon_deletion
        inframe_codon_loss phased_inframe_deletion""",
    "In_Frame_Ins": """inframe_insertion disruptive_inframe_insertion
        conservative_inframe_insertion nonframeshift_insertion insertion_in_frame codon_insertion
        codon_change_plus_codon_insertion inframe_codon_gain phased_inframe_insertion""",
    "In_Frame": """protein_altering_variant protein_altering inframe_indel inframe_variant
        inframe_mutation nonframeshift nonframeshift_indel nonframeshift_substitution
        nonframeshift_block_substitution complex_deletion_inframe complex_insertion_inframe
        inframe_altering""",
    "Indel": "",
    "Missense_Mutation": """missense_variant missense misssense nonsynonymous_SNV nonsynonymous
        non_synonymous_coding non_synonymous_codon substitution_missense missense_SNV
        coding_sequence_variant conservative_missense_variant rare_amino_acid_variant
        phased_missense""",
}
_OTHER = {
    "Splice_Region": """splice_region_variant splice_donor_5th_base_variant splice_site_region
        splice_donor_region_variant splice_polypyrimidine_tract_variant""",
    "Silent": """synonymous_variant stop_retained_variant start_retained_variant synonymous_SNV
        synonymous synonymous_coding synonymous_stop substitution_coding_silent silent_mutation
        stop_retained incomplete_terminal_codon_variant NMD_transcript_variant phased_synonymous""",
    "5'UTR": """5_prime_UTR_variant De_novo_Start_InFrame De_novo_Start_OutOfFrame UTR5 UTR_5_prime
        5_prime_UTR five_prime_UTR 5_prime_UTR_premature_start_codon_gain_variant start_gained""",
    "3'UTR": "3_prime_UTR_variant UTR3 UTR_3_prime 3_prime_UTR three_prime_UTR",
    "RNA": """non_coding_transcript_exon_variant non_coding_exon_variant mature_miRNA_variant
        lincRNA exon_variant ncRNA ncRNA_exonic ncRNA_splicing ncRNA_intronic ncRNA_UTR3
        ncRNA_UTR5 non_coding""",
    "Intron": """intron_variant non_coding_transcript_variant nc_transcript_variant intronic
        intragenic_variant intragenic""",
    "5'Flank": "upstream_gene_variant upstream promoter five_prime_flank",
    "3'Flank": "downstream_gene_variant downstream three_prime_flank",
    "IGR": """intergenic_variant intergenic_region intergenic regulatory_region_variant
        TF_binding_site_variant TFBS_ablation""",
    "Targeted_Region": "sequence_feature structural_interaction_variant protein_protein_contact",
}
CLASSES = [*_CHANGING, *_OTHER]
PROMOTER = "5'Flank"

_BY_TERM = {
    key(term): name
    for name, terms in (_CHANGING | _OTHER).items()
    for term in (name, *terms.split())
}
# These terms are milder than their class: each ranks just below the class named here.
_RANKED_BELOW = {"codingsequencevariant": "Silent", "nmdtranscriptvariant": "Intron"}
_RANKS = {
    term: CLASSES.index(_RANKED_BELOW[term]) + 0.5 if term in _RANKED_BELOW else CLASSES.index(name)
    for term, name in _BY_TERM.items()
}
_GROUPS = ("protein_changing", "all")


def _terms(cell: str) -> list[str]:
    return [key(term) for term in re.split("[,&;|+]", cell)]


def _worst_term(terms: str) -> str | None:
    found = {term for term in _terms(terms) if term in _RANKS}
    if "intronvariant" in found:
        found.discard("codingsequencevariant")  # it says no more than where the variant begins
    return min(found, key=_RANKS.__getitem__, default=None)


@lru_cache(maxsize=4096)
def mildness(terms: str) -> float:
    """Return a number by which the terms of several transcripts sort, the most severe first."""
    return _RANKS.get(_worst_term(terms) or "", len(CLASSES))


def class_of(terms: str, variant_type: str = "") -> str | None:
    """Return the class of the most severe of one or several terms, or None if none is known."""
    name = _BY_TERM.get(_worst_term(terms) or "")
    if name in ("Frame_Shift", "In_Frame"):
        if key(variant_type) in ("ins", "insertion", "i"):
            return f"{name}_Ins"
        if key(variant_type) in ("del", "deletion", "d"):
            return f"{name}_Del"
    return name


def class_of_variant(terms: str, variant_type: str = "") -> str | None:
    """Return the class in a table of variants, where a bare "deletion" is no copy number."""
    if key(terms) in ("insertion", "deletion", "delins"):
        return "Indel"
    return class_of(terms, variant_type)


class WantedClasses:
    """What ``variants=`` asks for: groups, known classes, and terms that only the file has."""

    def __init__(self, variants: Any) -> None:
        names = check_names("variants", variants)
        self.everything = "all" in names
        self.protein_changing = "protein_changing" in names
        asked = {name: class_of_variant(name) for name in names if name not in _GROUPS}
        self._own_terms = {key(name): name for name, known in asked.items() if known is None}
        self._classes = {known for known in asked.values() if known is not None}
        if self.protein_changing:
            self._classes |= set(_CHANGING)
        # A frameshift or an in-frame change is an insertion or a deletion, where a file says which.
        for either in ("Frame_Shift", "In_Frame"):
            both = {f"{either}_Ins", f"{either}_Del"}
            if either in self._classes or both <= self._classes:
                self._classes |= {either, *both}

    def includes(self, name: str | None, terms: str) -> bool:
        if self.everything or name in self._classes:
            return True
        return not self._own_terms.keys().isdisjoint([key(terms), *_terms(terms)])

    def check_found(self, cells: Iterable[str]) -> None:
        """Refuse a term that is neither a known class nor in any of the file's cells."""
        in_file = [cell for cell in cells if cell]
        found = {term for cell in in_file for term in (key(cell), *_terms(cell))}
        for term, spelled in self._own_terms.items():
            if term not in found:
                hint = suggestion(spelled, [*_GROUPS, *in_file, *CLASSES])
                raise TroncoError(f"There is no variant class {spelled!r}. {hint}")
