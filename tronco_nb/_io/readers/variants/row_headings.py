"""The headings of tables with a row for each alteration, and the field that each stands for."""

import re
from functools import lru_cache

from tronco_nb._io.text.headings import RANKED_SAMPLE_HEADINGS, key

# For each field, its headings as `key` spells them, the most trusted first.
_HEADINGS = {
    "sample": " ".join(RANKED_SAMPLE_HEADINGS),
    "gene": """hugosymbol genesymbol symbol hugogenesymbol genehugogenesymbol hgncsymbol
        generefgene gene genename hugo genes anngene geneaffected geneknowngene geneensgene
        mutatedgene ann0gene mutatedgenes alteredgenes""",
    "gene_id": "entrezgeneid entrezid entrez geneentrezgeneid ensemblgeneid geneid gene",
    "effect": """variantclassification consequence consequencetype variantinfo exonicfunc
        mutationtype effect consequences variantconsequence mostsevereconsequence vepconsequence
        oneconsequence anneffect varianteffect mutationclassification mutationdescription
        ann0effect""",
    "region": "funcrefgene func location region genomicregion generegion",
    "variant_type": "varianttype",
    "change": """hgvspshort proteinchange aachange aminoacidchange hgvsp hgvsprotein aamutation
        mutationaa proteinvariant pchange annhgvsp ann0hgvsp protein""",
    "chromosome": "chromosome chrom chr chromosomename seqnames contig",
    "position": "startposition pos position start from chromosomestart startpos",
    "ref": "referenceallele ref reference refallele wt",
    "alt": "tumorseqallele2 alt altallele variantallele var mt",
    "mutation": "mutationid variantid mutid",
    "cluster": "clusterid cluster cloneid clone",
    "vaf": """vaf tvaf tumorvaf tumourvaf dnavaf tumordnavaf tumorf itumorf itumorvafwu tumorvafwu
        vaftumor vaftumour variantallelefrequency variantallelefraction variantallelicfrequency
        variantallelefreq allelefreqt tumoraf tumouraf taf tumorallelefrequency tumorvarfreq
        tvarfreq varfreq mutantallelefrequency mutantallelefraction allelefraction mutintum
        allelefrequency allelefreq af""",
    "depth": """tdepth tumordepth tumourdepth tumdepth totalreadcount totaldepth readdepth
        totalreads depth dp tdp coverage""",
    "ccf": """ccf cancercellfraction cancercellfrac ccfhat tumorccf ccfexpectedcopies
        ascnccfexpectedcopies cellularprevalence ccfphylo phyloccf""",
    "alt_count": """taltcount tumoraltcount tumouraltcount altcount altcounts
        mutantallelereadcount altreads varreads variantreads varcounts varcount mutreads
        tumorvarcount tumorreads2 itumorvarreadswu tumorvarreadswu italtcount altdepth nv""",
    "ref_count": """trefcount tumorrefcount tumourrefcount refcount refcounts refreads
        referencereads tumorreads1 tumorrefreadswu itrefcount refdepth""",
    "status": "mutationstatus somaticstatus svstatus ms",
    "validation": "validationstatus vs",
    "filter": "filter filters judgement ijudgement",
    "patient": "patientid icgcdonorid patient donorid subjectid patientbarcode caseid",
    "panel": "genepanel genepanelid seqassayid panel",
    "purity": """purity tumorpurity tumourpurity samplepurity ascnpurity tumourcontent tumorcontent
        cellularity acf""",
}
HEADINGS = {name: headings.split() for name, headings in _HEADINGS.items()}
READ_FIELDS = ("vaf", "depth", "ccf", "alt_count", "ref_count")

# Other tables have these headings too, so the cells below them must bear them out.
VAGUE_SAMPLES = ("tumor", "tumour", "region", "id")
VAGUE_GENES = ("category", "event", "feature", "mutation", "mutations")
WORDS = (
    *("alterationtype", "type", "alteration", "alterations", "value", "kind", "class", "status"),
    *("eventtype", "event", "call", "cna", "cnv", "copynumber", "mutation", "variant", "category"),
    *("varianttype", "variantclass", "aberration", "result", "detected"),
)
VAGUE_CLASSES = (
    *("variantclass", "mutationclass", "varianttype", "type", "class", "classification"),
    *("function", "annotation", "mutationeffect", "functionalclass", "impact", "alterationtype"),
    *("alteration", "mutation"),
)
CALLS = (
    *("value", "alteration", "cna", "cnv", "gistic", "call", "status", "mutated", "altered"),
    *("present", "detected", "called"),
)
NUMBERS = (*CALLS, "cn", "copynumber", "genotype", "count", "n")
TUMOUR_REGIONS = ("region", "regionid", "regionname", "sampleregion", "tumorregion", "tumourregion")

_ANNOVAR = re.compile(
    r"(exonicfunc|func|gene|aachange)(refgene|ensgene|knowngene|wgencode|ncbirefseq)\w*"
)
_COUNT = r"\b(counts?|reads|depth|ad)\b"
_READS_IN_WORDS = {
    "vaf": r"\bvafs?\b|\ballel(e|ic) (freq|frac)",
    "ccf": r"\bccf\b",
    "alt_count": rf"(?=.*\b(alt|var|variant|mutant)\b).*{_COUNT}",
    "ref_count": rf"(?=.*\b(ref|reference)\b).*{_COUNT}",
    "depth": r"\b(depth|dp)\b",
}
_OF_OTHER_READS = re.compile(
    r"\b(norm|normal|germline|blood|control|ctrl|rna|pop|population|minor|gnomad|exac|esp|1000g"
    r"|ci|sd|std|low|lower|high|upper|min|max|mean|median|expected|forward|reverse|fwd|rev)\b"
)


@lru_cache(maxsize=4096)
def plain_heading(heading: str) -> str:
    """Return a heading's key, less a unit or the name of ANNOVAR's database."""
    match = _ANNOVAR.fullmatch(key(heading))
    if match is None:
        return re.sub("(?<=vaf|ccf)(percent|pct|inpercent)$", "", key(heading))
    if match[1] == "gene":
        return "geneensgene" if match[2] == "ensgene" else "generefgene"
    return "funcrefgene" if match[1] == "func" else match[1]


def has_heading(keys: set[str], *fields: str) -> bool:
    plain = {plain_heading(heading) for heading in keys}
    return any(not plain.isdisjoint(HEADINGS[name]) for name in fields)


def words_of(heading: str) -> list[str]:
    return re.findall(r"[a-z\d]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def read_field_of(heading: str) -> str | None:
    """Return the field of a heading that is in no list, such as ``TARGET_VAF``, by its words."""
    text = " ".join(words_of(heading))
    if _OF_OTHER_READS.search(text):
        return None
    return next((name for name, words in _READS_IN_WORDS.items() if re.search(words, text)), None)
