"""Reading runs of plain lines at once gives what reading them one by one gives."""

import io

import numpy as np
import pytest

import tronco_nb as tn
from tronco_nb._io.text import lines, table
from tronco_nb._io.text.blocks import columns_of
from tronco_nb._utils.notes import collecting_warnings

HEADER = "Hugo_Symbol|Note|Variant_Classification|Tumor_Sample_Barcode|t_alt_count|t_depth"
ODD_LINES = [
    HEADER,
    "",
    "|||||",
    "#APC|x|Silent|s1|1|9",
    "APC|x|Missense_Mutation||1|9",
    "APC|x",
    "APC|x|y|Missense_Mutation|s1|1|9\nAPC|Missense_Mutation|s2|1|9",
    'APC|"two\nlines"|Missense_Mutation|quoted|1|9',
    'APC|x|Missense_Mutation|stray|1|"9',
    "APC|x|Missense_Mutation|Zoë|1|9",
    "APC|x|Missense_Mutation|Zo\udce9|1|9",
]


def test_columns_are_those_of_split():
    assert columns_of("a,é,\nd,,f\n", ",", 3, [2, 0, 1, 0]) == [
        ["", "f"],
        ["a", "d"],
        ["é", ""],
        ["a", "d"],
    ]
    assert columns_of("a,b,c\nd\n", ",", 2, [0]) is None


@pytest.mark.parametrize("seed", range(8))
def test_a_maf_with_odd_lines(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    rows = [
        f"G{gene}|x|Missense_Mutation|s{sample}|{reads}|99"
        for gene, sample, reads in rng.integers(40, size=(900, 3))
    ]
    for line in ODD_LINES:
        rows.insert(rng.integers(250, len(rows)), line)
    text = "\n".join([HEADER, *rows]).replace("|", "\t" if seed % 2 else ",")
    monkeypatch.setattr(lines, "_BLOCK", 100)
    monkeypatch.setattr(lines, "_OFFERED_BLOCK", 1 + 40 * seed)

    def read(split):
        monkeypatch.setattr(table, "columns_of", split)
        with collecting_warnings() as said:
            return tn.read_maf(io.BytesIO(text.encode("utf-8", "surrogateescape"))), said

    runs = []

    def counting(*arguments):
        runs.append(columns_of(*arguments))
        return runs[-1]

    assert read(counting) == read(lambda *_: None)
    assert sum(len(run[0]) for run in runs if run) > 400
