"""Single cells, in the layouts of the tools that call their genotypes."""

import io

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.io.test_read import FILES, cells, read, table
from tests.support.builders import refused
from tests.support.study_data import real_file
from tronco_nb._cohort.event_table import table_of
from tronco_nb._io.readers.cells.recognition import may_hold_cells
from tronco_nb._io.text.table import open_table

PATIENTS = [79, 82, 84, 87, 88, 91, 92, 94, 95, 96, 98]
COMPASS = "CHR|POS|REF|ALT|REGION|NAME|FREQ|0|1|2\n"


def of_cells(cohort):
    return table_of(cohort).of_cells


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "cells_minus_one.csv",
            {"chr1:100:A/G": "111?", "chr3:200:C/G": "0110", "chr8:300:G/T": "0?11"},
        ),
        ("cells_turned.csv", {"chr1:100:A/T": "1?10", "chr2:200:C/G": "0110"}),
        (
            "NGT.csv",
            {
                "DNMT3A:chr2:100:C/T": "111?",
                "NPM1:chr5:200:C/CTCTG": "0110",
                "NRAS:chr1:300:C/T": "?010",
            },
        ),
        ("read_pairs.csv", {"DNMT3A:R882H": "10?1", "NPM1:W288fs": "0010"}),
    ],
)
def test_small_files(name, expected):
    cohort = tn.read(FILES / name)
    assert (cells(cohort), of_cells(cohort)) == (expected, True)
    assert list(cohort.samples) == (["cluster_id"] if name.startswith("cells") else [])
    assert tn.read(pd.read_csv(FILES / name, index_col=0 if "cells" in name else None)) == cohort


@pytest.mark.parametrize("patient", [90, *PATIENTS])
def test_real_cells_of_leukaemia(patient):
    path = real_file(f"{'mirror' if patient == 90 else 'cells'}/AML-{patient}-001_variants.csv")
    whole = pd.read_csv(path)
    somatic = whole[whole["FREQ"] == 0]
    calls = np.array([[int(cell[-1]) for cell in row] for row in somatic.to_numpy()[:, 7:]]).T
    if len(somatic) < len(whole):
        with pytest.warns(tn.TroncoWarning, match="inherited"):
            cohort = tn.read(path)
    else:
        cohort = tn.read(path)
    assert cohort.events["gene"].tolist() == somatic["REGION"].tolist()
    assert (cohort.to_frame().to_numpy() == np.isin(calls, (1, 2))).all()
    assert (cohort.measured.to_numpy() == (calls != 3)).all() and of_cells(cohort)


def test_real_cells_of_solid_tumours():
    frame = pd.read_csv(path := real_file("formats/condor_crc.csv"), index_col=0)
    cohort, clusters = tn.read(path), frame.pop("cluster_id")
    assert cohort.samples["cluster_id"].tolist() == clusters.tolist()
    assert cohort.events["gene"].tolist() == [name.split("-")[0] for name in frame]
    assert (cohort.to_frame().to_numpy() == (frame == 1).to_numpy()).all()
    assert (cohort.measured.to_numpy() == (frame != -1).to_numpy()).all() and of_cells(cohort)
    values = np.loadtxt(path := real_file("formats/dataNavin.csv")).T
    cohort = tn.read(path)
    assert (cohort.to_frame().to_numpy() == (values == 1)).all() and cohort.genes[0] == "PIK3CA"
    assert (cohort.measured.to_numpy() == (values != 3)).all() and of_cells(cohort)


def test_variants_of_one_gene_stay_apart():
    rows = [
        "17|10|A|T|NF1|NF1 intronic|0|9:9:1|9:0:0|0:0:3",
        "17|20|A|T|NF1|NF1 intronic|0" + "|9:9:1" * 3,
    ]
    cohort = tn.read(table(COMPASS + "\n".join(rows)))
    assert cells(cohort) == {"NF1:intronic at 10": "10?", "NF1:intronic at 20": "111"}
    assert read("1|0|3\n0|1|1", row_names=["APC", "APC"]) == {
        "APC:variant 1": "10?",
        "APC:variant 2": "011",
    }


def test_a_plain_table_of_cells_keeps_its_names_and_knows_its_genes():
    cohort = tn.read(table("cell|TP53_R175H|TP53_R273C\na|1|0\nb|0|1"))
    assert list(cells(cohort)) == ["TP53_R175H", "TP53_R273C"] and of_cells(cohort)
    assert table_of(cohort).loads.origins.genes == (("TP53",), ("TP53",))


def test_inherited_variants():
    text = (
        f"{COMPASS}9|5|G|T|JAK2|JAK2 p.V617F|0.0004|5:5:1|5:5:1|5:5:1\n"
        "17|7|G|C|TP53|TP53 p.P72R|0.46|5:5:1|0:9:2|0:0:3"
    )
    with pytest.warns(tn.TroncoWarning, match="'TP53:P72R'.*germline=True"):
        assert read(text) == {"JAK2:V617F": "111"}
    assert read(text, germline=True) == {"JAK2:V617F": "111", "TP53:P72R": "11?"}
    with refused("germline=True"):
        read(text.replace("0.0004", "0.2"))
    text = "Gene|Variant|Status|cell1|cell2\nKRAS|G12D|Somatic|1|3\nBRCA2|N372H|Germline|1|1"
    with pytest.warns(tn.TroncoWarning, match="'BRCA2:N372H'"):
        assert read(text) == {"KRAS:G12D": "1?"}


def test_runs_of_tapestri_that_share_a_barcode():
    text = (
        "Sample|Cell|KRAS:chr12:25398284:C/T\nbefore|AACGTTGA|0\nafter|AACGTTGA|2\nafter|TTGACCAA|3"
    )
    cohort = tn.read(table(text))
    assert cohort.samples["Sample"].to_dict() == {
        "before:AACGTTGA": "before",
        "after:AACGTTGA": "after",
        "after:TTGACCAA": "after",
    }
    assert list(cells(cohort).values()) == ["01?"]


def test_calls_from_reads():
    text = "cell|KRAS_G12D\na|10/20\nb|0/20\nc|2/4\nd|1/8\ne|3/60\nf|NA"
    assert read(text) == {"KRAS:G12D": "10?00?"}
    assert read(text, threshold=0.05) == {"KRAS:G12D": "10?01?"}
    with refused("'9' for 'APC' in 'b'.*more variant reads"):
        read("cell_id|APC_v|APC_t\na|3|9\nb|9|3")


def test_reads_of_regions_are_no_cells_and_keep_their_fractions():
    cohort = tn.read(table("Gene|R1_ref|R1_alt|R2_ref|R2_alt\nVHL|60|40|95|5\nPTEN|80|20|0|0"))
    assert (cells(cohort), of_cells(cohort)) == ({"VHL": "11", "PTEN": "1?"}, False)
    assert cohort.fractions["VHL"].tolist() == pytest.approx([0.4, 0.05])


def test_two_tables_of_reads():
    variant = "|chr1_1000|chr2_2000\ncell_1|12|0\ncell_2|0|7"
    total = "|chr2_2000|chr1_1000\ncell_2|15|0\ncell_1|30|25"
    with refused("two tables, of variant reads and of total reads"):
        read(total)
    assert cells(tn.read(table(total), table(variant))) == {"chr1_1000": "1?", "chr2_2000": "01"}
    with refused("each has counts above"):
        tn.read(table(variant), table(total.replace("25", "5")))
    with refused("not of the same cells"):
        tn.read(table(variant), table(total.replace("cell_1", "cell_3")))


def test_copy_number_of_cells_is_no_genotype():
    assert read("cell|MYC|PTEN\na|2|-2\nb|0|-1") == {
        "MYC:Amplification": "10",
        "PTEN:Deep deletion": "10",
    }
    with refused("low_level=True"):
        read("cell|8q|chr17:100-900\na|1|-1\nb|0|-1")
    with refused("ploidy=2"):
        read("cell|MYC|PTEN\na|3|2\nb|2|2\nc|2|1")
    text = "cell|MYC|PTEN\na|1|-1\nb|0|0"
    with pytest.warns(tn.TroncoWarning, match="format='copy_number' and low_level=True"):
        assert read(text) == {"MYC": "10", "PTEN": "?0"}
    assert read(text, format="copy_number", low_level=True) == {
        "MYC:Gain": "10",
        "PTEN:Shallow deletion": "10",
    }


def test_without_evidence_of_cells_the_user_is_asked():
    text = "id|KRAS\na|1\nb|-1"
    with refused("format='cells'"):
        read(text)
    with pytest.warns(tn.TroncoWarning, match="-1 was taken for a missing call"):
        assert read(text, format="cells") == {"KRAS": "1?"}
    text = "id|KRAS\na|2\nb|3\nc|0"
    with refused("missing_code=3, missing='keep' and threshold=1"):
        read(text)
    assert read(text, missing_code=3, missing="keep", threshold=1) == {"KRAS": "1?0"}


def test_a_threshold_that_counts_missing_calls_is_warned_of():
    with pytest.warns(tn.TroncoWarning, match="missing_code=3 and missing='keep'"):
        tn.read(FILES / "NGT.csv", threshold=1)
    followed = tn.read(FILES / "NGT.csv", threshold=1, missing_code=3, missing="keep")
    assert cells(followed) == cells(tn.read(FILES / "NGT.csv"))


def test_an_odd_genotype_is_named():
    text = "cell|KRAS_G12D\na|1\nb|9\nc|0"
    with refused("'9' for 'KRAS_G12D' in 'b'.*missing_code="):
        read(text)
    assert list(read(text, missing_code=9).values()) == ["1?0"]


def test_a_gap_far_down_is_found():
    text = "Barcode,KRAS:chr12:100:C/T\n" + "".join(f"b{n},1\n" for n in range(500)) + "last,3"
    assert list(cells(tn.read(io.StringIO(text))).values()) == ["1" * 500 + "?"]


def test_remarks_are_no_cell_and_an_empty_row_is_no_variant():
    text = "CHR|POS|NAME|c1|c2|Remarks\n1|9|NRAS G12D|5:5:1|9:0:0|checked\n2|8|IDH1 R132H|0:0:3||"
    with pytest.warns(tn.TroncoWarning, match="no call at all for 'IDH1:R132H'"):
        assert read(text) == {"NRAS:G12D": "10"}


@pytest.mark.parametrize(
    "text",
    [
        "mutation_id|ref_counts|var_counts|normal_cn\nchr1:100|60|40|2\nchr2:200|80|20|2",
        "mutation_id|major_cn|minor_cn\nchr1:100|3|1\nchr2:200|2|0",
        "Chr|Pos|Gene|Tumor|Normal\n1|100|NRAS|60,40|50,0\n5|200|APC|80,20|45,0",
    ],
)
def test_one_tumours_list_of_variants_is_no_table_of_cells(text):
    with open_table(table(text)) as opened:
        assert not may_hold_cells(opened, {})
