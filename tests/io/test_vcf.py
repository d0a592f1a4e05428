"""Annotated VCFs, as callers and annotators write them."""

import gzip
import io

import pytest

import tronco_nb as tn
from tests.io.test_variant_tables import counts, evidence, noted
from tests.support.builders import bits_of, refused

VEP = (
    '##INFO=<ID=CSQ,Number=.,Type=String,Description="Consequence annotations from Ensembl VEP. '
    'Format: Allele|Gene|Consequence|SYMBOL">'
)
KRAS = "CSQ=T||missense_variant|KRAS"


def vcf(samples, *rows, header=(VEP,)):
    """Write a VCF from rows of REF, ALT, FILTER, INFO, FORMAT and the samples' cells."""
    columns = "#CHROM POS ID REF ALT QUAL FILTER INFO" + (f" FORMAT {samples}" if samples else "")
    body = [f"chr12 1 . {ref} {alt} . {rest}" for ref, alt, rest in (r.split(" ", 2) for r in rows)]
    contigs = [f"##contig=<ID={n}>" for n in range(300)]
    lines = [line.replace(" ", "\t") for line in (columns, *body)]
    return "\n".join(["##fileformat=VCFv4.2", *header, *contigs, *lines]) + "\n"


def read(*args, header=(VEP,), **options):
    stream = io.StringIO(vcf(*args, header=header))
    stream.name = "p1.vcf"
    return tn.read_maf(stream, **options)


def test_each_sample_gets_its_own_alleles_effects():
    effects = "CSQ=T||synonymous_variant|KRAS,G||intron_variant|KRAS,G||stop_gained|KRAS"
    indels = "CSQ=-||frameshift_variant|APC,TT||intron_variant|APC"
    cohort = noted(
        "no call count as not mutated: 1",
        read,
        "a b c d",
        f"C T,G PASS {effects} GT:AD 0/1:5,5,0 0|2:6,0,4 0/0:9,0,1 ./.:.",
        f"AT ATT,A . {indels} GT 0/1 0/0 1/2 0/0",
        by_class=True,
    )
    assert bits_of(cohort) == {"APC:Frame_Shift_Del": "0010", "KRAS:Nonsense_Mutation": "0100"}
    assert evidence(cohort) == {("b", "KRAS"): 0.4}


@pytest.mark.parametrize(
    "info",
    [
        "ANN=T|missense_variant|MODERATE|KRAS|ENSG00000133703,T|upstream_gene_variant|MODIFIER|X|",
        "EFF=NON_SYNONYMOUS_CODING(MODERATE|MISSENSE|gGt/gAt|G12D|189|KRAS|protein_coding|C|t|2|1)",
        "Func.refGene=exonic;Gene.refGene=KRAS;ExonicFunc.refGene=nonsynonymous_SNV",
        "CSQ=T|missense_variant|MODERATE||ENSG00000133703",
    ],
)
def test_annotators(info):
    assert counts(read("a", f"C T PASS {info} GT 0/1", header=())) == {"KRAS": 1}


@pytest.mark.parametrize(
    ("samples", "cells"),
    [
        ("NORMAL TUMOR", "GT:AD:AF 0/0:40,0:0.01 0/1:30,10:0.25"),
        ("NORMAL TUMOR", "DP:AU:CU:GU:TU 40:0,0:40,41:0,0:0,0 40:0,0:30,31:0,0:10,12"),
        ("NORMAL TUMOR", "DP:TAR:TIR 40:40,40:0,0 44:30,31:10,12"),
        ("TUMOR NORMAL", "GT:DP:RD:AD:FREQ 0/1:40:30:10:25% 0/0:40:40:0:0%"),
        ("TUMOR", "GT:RO:AO 0/1:30:10"),
    ],
)
def test_callers(samples, cells):
    cohort = read(samples, f"C T PASS {KRAS} {cells}")
    assert evidence(cohort) == {("p1", "KRAS"): 0.25}
    assert (len(cohort), evidence(cohort, "depth")) == (1, {("p1", "KRAS"): 40})


def test_normals_are_no_tumours():
    row = f"C T PASS {KRAS} GT 0/0 0/1"
    for samples, header in [("x y", [VEP, "##normal_sample=x"]), ("y_N y", [VEP])]:
        cohort = noted("taken for normal", read, samples, row, header=header)
        assert cohort.samples.index.tolist() == ["y"]
    named = read("NORMAL TUMOR", row, header=[VEP, "##SAMPLE=<ID=TUMOR,NAME=T7,BAM=x>"])
    assert named.samples.index.tolist() == ["T7"]
    rows = row, "C T PASS CSQ=T||stop_gained|BRCA2 GT 0/1 0/1"
    assert counts(read("NORMAL TUMOR", *rows)) == {"BRCA2": 1, "KRAS": 1}
    assert counts(noted("1 germline", read, "NORMAL TUMOR", *rows, germline=False)) == {"KRAS": 1}


def test_what_is_left_out_is_said():
    rows = [
        f"C T Tier2 {KRAS} GT 0/1",
        "C T weak_evidence;slippage CSQ=T||stop_gained|APC GT 0/1",
        "C T PASS DP=3 GT 0/1",
        "C <DEL> PASS CSQ=deletion||transcript_ablation|PTEN GT 0/1",
    ]
    note = r"1 with no annotation \(line 306\); 1 of structural.*1 that failed"
    assert counts(noted(note, read, "a", *rows)) == {"KRAS": 1}
    with refused("p1.vcf is a VCF with no annotation.*VEP or SnpEff"):
        read("a", rows[2])
    short = f"C T PASS {KRAS} GT"
    note = r"1 cut short \(line 305\). The last row is cut short"
    assert counts(noted(note, read, "a", f"{short} 0/1", short)) == {"KRAS": 1}


def test_a_folder(tmp_path):
    for name, content in {
        "p1.somatic.snvs.vep.vcf.gz": vcf("NORMAL TUMOR", f"C T PASS {KRAS} GT 0/0 0/1"),
        "p1.somatic.indels.vep.vcf.gz": vcf("", "CA C PASS CSQ=-||frameshift_variant|APC"),
        "p2.vcf.gz": vcf("NORMAL TUMOR"),
        "p2.vcf.gz.tbi": "an index",
    }.items():
        (tmp_path / name).write_bytes(gzip.compress(content.encode()))
    cohort = tn.read_maf(tmp_path)
    assert cohort.samples.index.tolist() == ["p1", "p2"]
    assert bits_of(cohort) == {"APC:Mutation": "10", "KRAS:Mutation": "10"}
