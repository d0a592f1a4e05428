"""Tables with a row per variant: their headings, which rows count, and what they carry."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import bits_of, quietly, refused
from tronco_nb._io.readers.variants.recognition import is_variant_table
from tronco_nb._io.readers.variants.structural import is_structural_table, read_structural
from tronco_nb._io.text.table import open_table

FILES = Path(__file__).parent / "variant_files"
MAF = "Hugo_Symbol,Variant_Classification,Tumor_Sample_Barcode"


def text(*lines):
    return io.StringIO("\n".join(lines) + "\n")


def tabs(*lines):
    return text(*(line.replace(",", "\t") for line in lines))


def counts(cohort):
    return {label.removesuffix(":Mutation"): n for label, n in cohort.events["count"].items()}


def noted(pattern, read, *args, **options):
    """Return what is read, having checked that it comes with exactly one such warning."""
    with pytest.warns(tn.TroncoWarning, match=re.compile(pattern, re.S)) as caught:
        cohort = read(*args, **options)
    assert len(caught) == 1
    return cohort


def evidence(cohort, name="vaf"):
    """Return the known fractions or depths by sample and gene."""
    table = cohort._table
    found = table.fractions
    return {
        (table.sample_names[row], table.events[column][0]): pytest.approx(value, abs=1e-6)
        for row, column, value in zip(found.rows, found.columns, getattr(found, name), strict=True)
        if not np.isnan(value)
    }


@pytest.mark.parametrize(
    ("name", "samples", "expected", "note"),
    [
        ("promoter.maf", 4, {"FGFR3": 1, "TERT": 4}, None),
        ("withdrawn.maf", 4, {"KRAS": 1}, "2 with the status.*1 with the validation status"),
        ("no_reads.maf", 3, {"KRAS": 1}, "1 that failed the filter 'germline'; 1 with no variant"),
        ("stray_quote.maf", 5, {"BRAF": 2, "KRAS": 2, "TP53": 1}, None),
        ("gene_cells.maf", 4, {"U2AF1": 2}, r"commented out \(line 6\); 2 with no gene"),
        ("blank_sample.maf", 3, {"KRAS": 1, "NRAS": 1, "TP53": 1}, r"1 with no sample \(line 5"),
        ("classes.maf", 11, {"FLT3": 10}, None),
        ("supplement.xlsx", 2, {"KRAS": 1, "TP53": 1}, None),
        ("annovar.txt", 2, {"KRAS": 1, "TP53": 1}, None),
        ("depmap.csv", 2, {"KRAS": 1, "TP53": 1}, None),
        ("icgc.tsv", 2, {"ENSG01": 1, "ENSG02": 1}, None),
        ("xena.tsv", 2, {"KRAS": 1, "TP53": 1}, None),
        ("annotated.vcf", 1, {"KRAS": 1}, None),
    ],
)
def test_small_files(name, samples, expected, note):
    cohort = noted(note, tn.read_maf, FILES / name) if note else tn.read_maf(FILES / name)
    assert (len(cohort), counts(cohort)) == (samples, expected)
    with open_table(FILES / name, prefer=is_variant_table) as table:
        assert is_variant_table(table)
        assert not is_structural_table(table)


def test_any_class_can_be_asked_for():
    assert counts(tn.read_maf(FILES / "classes.maf", variants="ITD")) == {"FLT3": 1}
    rows = MAF, "TERT,5'Flank,a", "KRAS,5'Flank,a", "KRAS,Missense_Mutation,b", "KRAS,odd one,c"
    asked = ["protein_changing", "5'Flank", "Odd One"]
    assert counts(tn.read_maf(text(*rows), variants=asked)) == {"KRAS": 3, "TERT": 1}
    assert counts(noted("'odd one'", tn.read_maf, text(*rows))) == {"KRAS": 1, "TERT": 1}
    assert counts(tn.read_maf(text(*rows[:4]), variants="missense")) == {"KRAS": 1}
    with refused("Did you mean 'odd one'"):
        tn.read_maf(text(*rows), variants="odd ones")
    rows = MAF, "A,coding_sequence_variant,a", "A,rare_amino_acid_variant,b"
    assert counts(tn.read_maf(text(*rows), by_class=True)) == {"A:Missense_Mutation": 2}


def test_rejected_and_germline_rows():
    assert counts(tn.read_maf(FILES / "withdrawn.maf", keep_rejected=True)) == {"KRAS": 4}
    assert counts(tn.read_maf(FILES / "no_reads.maf", keep_rejected=True)) == {"KRAS": 3}
    rows = [
        f"{MAF},FILTER,Mutation_Status,t_alt_count",
        "A,Missense,a,wga,Somatic,0",
        "A,Missense,b,native_wga_mix;oxog,Germline,0",
        "A,Missense,c,.,,0",
    ]
    assert counts(tn.read_maf(text(*rows))) == {"A": 3}
    assert counts(noted("1 germline", tn.read_maf, text(*rows), germline=False)) == {"A": 2}


def test_the_advice_in_errors_works():
    paper = "Table S2", "Tumour no.,Locus,What,Share", "1,KRAS,missense,30", "2,TP53,silent,20"
    with refused(r"columns=\{'gene': ..., 'effect': ..., 'sample': ...\}"):
        tn.read_maf(text(*paper))
    columns = {"gene": "Locus", "effect": "What", "sample": "Tumour no.", "vaf": "Share"}
    assert evidence(tn.read_maf(text(*paper), columns=columns)) == {("1", "KRAS"): 0.3}
    with refused("no column 'Lokus'. Did you mean 'Locus'"):
        tn.read_maf(text(*paper), columns=columns | {"gene": "Lokus"})
    with refused("A key of columns"):
        tn.read_maf(text(*paper), columns={"genes": "Locus"})
    for rows, advice, options in [
        (["sample,gene,score,rank", "a,KRAS,7.5,3"], "variants='all'", {"variants": "all"}),
        (["gene,effect", "KRAS,missense"], "name_by_file=True", {"name_by_file": True}),
        ([MAF, "KRAS,missense,TUMOR"], "name_by_file=True", {"name_by_file": True}),
        ([f"{MAF},FILTER", "KRAS,missense,a,FAIL"], "keep_rejected=True", {"keep_rejected": True}),
    ]:
        with refused(advice):
            tn.read_maf(text(*rows))
        assert counts(tn.read_maf(text(*rows), **options)) == {"KRAS": 1}
    assert len(tn.read_maf(FILES / "supplement.xlsx", sheet="Variants")) == 2


def test_a_bad_row_is_named_and_swallows_no_other():
    rows = [f"{MAF},Note", "A,Missense,a,x", "B,Missense,b,x", "C,Missense,c,x", "D,Missense,d,x"]
    clean = tn.read_maf(text(*rows))
    for first in range(1, 5):
        for second in range(first, 5):
            for closing in ('"y', '5"', "x"):
                marked = list(rows)
                marked[second] = marked[second].replace(",x", f",{closing}")
                marked[first] = rows[first].replace(",x", ',"x')
                assert tn.read_maf(text(*marked)) == tn.read_maf(tabs(*marked)) == clean
    assert tn.read_maf(text(*rows[:2], 'B,Missense,b,"two', 'lines, here"', *rows[3:])) == clean
    slipped = noted(r"more cells.*line 6", tn.read_maf, text(*rows, "E,Missense,Silent,e,x"))
    assert slipped == clean
    assert noted("line 6.*a note", tn.read_maf, text(*rows, "VAF: allele fraction")) == clean


def test_a_wide_table_reads_like_its_used_columns():
    def rows(filler):
        lines = [f"{MAF}{filler.replace('x', 'other')},t_alt_count,FILTER,last"]
        for n in range(400):
            tag, last = ("PASS", "FAIL", "wga")[n % 3], ',"a, b"' if n % 7 == 0 else ",y"
            ending = "" if n % 11 == 0 else last
            lines.append(f"GENE{n % 13},Missense,s{n % 50}{filler},{n % 5},{tag}{ending}")
        return text(*lines)

    with quietly():
        assert tn.read_maf(rows(",x" * 40)) == tn.read_maf(rows(""))


def test_one_gene_under_several_names():
    rows = [
        "Hugo_Symbol,Entrez_Gene_Id,Variant_Classification,Tumor_Sample_Barcode",
        "MLL2,8085,Missense,a",
        "KMT2D,8085,Missense,b",
        ",5728,Missense,a",
        "FAM123B,0,Missense,a",
        ",139285,Missense,b",
        "Trp53,22059,Missense,b",
    ]
    cohort = noted("MLL2 = KMT2D", tn.read_maf, text(*rows))
    assert counts(cohort) == {"FAM123B": 2, "KMT2D": 2, "PTEN": 1, "Trp53": 1}


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("t_alt_count,t_ref_count", ["10,30", "30,20", "5,95"]),
        ("tumorAltCount,tumorRefCount", ["10,30", "30,20", "5,95"]),
        ("t_alt_count,t_depth,AF", ["10,40,0.001", "30,50,0.001", "5,100,0.001"]),
        ("VAF,Depth", ["0.25,40", "0.6,50", "0.05,100"]),
        ("VAF,Depth", ["0.25,40", "\uff10\uff0e\uff16,50", '"0,05",100']),
        ("VAF (%),DP", ["25,40", "60,50", "5,100"]),
        ("tumor_f,t_depth", ["25%,40", "0.6,50", "5 %,100"]),
    ],
)
def test_fractions(headings, cells):
    rows = [f"A,Missense,{sample},{cell}" for sample, cell in zip("aab", cells, strict=True)]
    cohort = tn.read_maf(text(f"{MAF},{headings}", *rows, "A,Silent,b," + cells[1]))
    assert evidence(cohort) == {("a", "A"): 0.6, ("b", "A"): 0.05}
    assert evidence(cohort, "depth") == {("a", "A"): 50, ("b", "A"): 100}


def test_percent_is_decided_by_file():
    header = f"{MAF},VAF,CCF,Chromosome,Patient_ID"
    shares = text(header, "A,Missense,a,0.5,1.2,chr23,p", "B,Missense,a,0,0.5,7,p")
    percent = text(header, "A,Missense,b,40,90,X,p", "B,Missense,b,0.5,1,7,p")
    cohort = tn.read_maf([shares, percent])
    assert evidence(cohort) == {("a", "A"): 0.5, ("b", "A"): 0.4, ("b", "B"): 0.005}
    cells = {("a", "A"): 1, ("a", "B"): 0.5, ("b", "A"): 0.9, ("b", "B"): 0.01}
    assert evidence(cohort, "ccf") == cells
    assert cohort._table.chromosomes == {"A": "X", "B": "7"}
    assert len(cohort.one_per_patient()) == 1


def test_the_portals_json_as_a_frame():
    row = {"sampleId": "a", "entrezGeneId": 7157, "mutationType": "Nonsense_Mutation"}
    for extra in ({}, {"gene": {"hugoGeneSymbol": "TP53"}}):
        assert counts(tn.read_maf(pd.DataFrame([row | extra]))) == {"TP53": 1}


def test_a_folder_of_annovar_files(tmp_path):
    header = "Chr,Func.refGeneWithVer,Gene.refGeneWithVer,ExonicFunc.refGeneWithVer,AF,Otherinfo"
    for name, row in [
        ("p1", "17,splicing,TP53(NM_000546:exon5:c.376-1G>A),.,0.1,x,y"),
        ("p2", "17,intronic,TP53,.,0.1,x,y"),
    ]:
        (tmp_path / f"{name}.hg38_multianno.txt").write_text(tabs(header, row).read())
    cohort = tn.read_maf(tmp_path)
    assert cohort.to_frame()["TP53:Mutation"].to_dict() == {"p1": 1, "p2": 0}
    assert cohort._table.fractions is None
    assert len(noted("read as one sample", tn.read_maf, tmp_path / "p1.hg38_multianno.txt")) == 1


def test_panels(tmp_path):
    rows = f"{MAF},Panel", "TP53,Missense,a,big", "MLL3,Missense,a,big", "TP53,Missense,b,small"
    unknown = noted("panels=\\{'big'", tn.read_maf, text(*rows))
    assert unknown.samples["GENE_PANEL"].tolist() == ["big", "small"]
    genes = {"big": ["TP53", "KMT2C"], "small": ["TP53"]}
    (tmp_path / "panels.csv").write_text("panel,gene\nbig,TP53\nbig,KMT2C\nsmall,TP53\n")
    (tmp_path / "small.txt").write_text("TP53\n")
    by_sample = {"a": genes["big"], "b": genes["small"]}
    for panels in (genes, tmp_path / "panels.csv", genes | {"small": tmp_path / "small.txt"}):
        cohort = tn.read_maf(text(*rows), panels=panels)
        assert cohort.measured.to_numpy().tolist() == [[True, True], [False, True]]
    bare = [row.rpartition(",")[0] for row in rows]
    assert tn.read_maf(text(*bare), panels=by_sample).measured.equals(cohort.measured)
    with refused(r"panels=\[\{panel: genes\}, \{sample: panel\}\]"):
        tn.read_maf(text(*bare), panels=genes)
    cohort = tn.read_maf(text(*bare), panels=[genes, {"a": "big", "b": "small", "c": "big"}])
    assert cohort.events["frequency"].tolist() == pytest.approx([1 / 2, 2 / 3])


def test_genes_sequenced_in_half_the_samples_get_no_edge():
    rng = np.random.default_rng(0)
    panel_of = {f"s{n}": "big" if n < 500 else "small" for n in range(1000)}
    rows = [
        f"{gene},Missense,s{n}"
        for gene, samples, rate in [("MGA", 500, 0.5), ("ATM", 500, 0.35), ("TP53", 1000, 0.4)]
        for n in np.flatnonzero(rng.random(samples) < rate)
    ]
    panels = [{"big": ["MGA", "ATM", "TP53"], "small": ["TP53"]}, panel_of]
    with quietly():
        blind = tn.capri(tn.read_maf(text(MAF, *rows), roster=list(panel_of)))
        knowing = tn.capri(tn.read_maf(text(MAF, *rows), panels=panels))
    assert (len(blind.edges), len(knowing.edges)) == (1, 0)


@pytest.mark.parametrize(
    "rows",
    [
        ["Sample_Id,Site1_Hugo_Symbol,Site2_Hugo_Symbol", "a,TMPRSS2,ERG", "b,NKX2-1,"],
        ["sampleId,site1HugoSymbol,site2HugoSymbol", "a,TMPRSS2,ERG", "b,NKX2-1,NKX2-1"],
        ["Hugo_Symbol,Tumor_Sample_Barcode,Fusion", "TMPRSS2,a,x", "ERG,a,x", "NKX2-1,b,y"],
        ["Sample,Fusion", "a,TMPRSS2::ERG", "b,NKX2-1-intragenic"],
        ["#FusionName,LeftGene,RightGene,sample", "x,TMPRSS2^ENSG01.1,ERG,a", "y,NKX2-1,.,b"],
    ],
)
def test_structural_variants(rows):
    with open_table(tabs(*rows)) as table:
        assert is_structural_table(table)
    found = bits_of(read_structural(tabs(*rows), roster=["a", "b", "c"]))
    expected = {"ERG": "100", "NKX2-1": "010", "TMPRSS2": "100"}
    assert found == {f"{gene}:Structural variant": bits for gene, bits in expected.items()}


@pytest.mark.parametrize(
    "rows",
    [
        ["sample,gene,alteration", "a,KRAS,Missense", "b,PTEN,Deletion"],
        ["sample,KRAS,Fusion", "a,1,0", "b,0,1"],
        ["Hugo_Symbol,Entrez_Gene_Id,a,b", "KRAS,3845,0,2"],
    ],
)
def test_other_tables_are_not_claimed(rows):
    with open_table(text(*rows)) as table:
        assert not is_variant_table(table)
        assert not is_structural_table(table)
