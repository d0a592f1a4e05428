"""A gene is one gene, in whatever letter case the patients' trees spell it."""

import io

import pytest

import tronco_nb as tn

BY_NODE = """patient,node,parent,gene
p1,1,0,APC
p1,2,1,PTEN
p2,1,0,APC
p2,2,1,PTEN
p3,1,0,Pten
p3,2,1,APC"""
BY_GENE = """patient,parent,gene
p1,root,APC
p1,Apc,PTEN
p2,root,APC
p2,APC,PTEN
p3,root,Pten
p3,pten,APC"""


@pytest.mark.parametrize("text", [BY_NODE, BY_GENE])
def test_letter_case(text):
    with pytest.warns(tn.TroncoWarning, match="'Pten' counted as 'PTEN'"):
        timing = tn.timing(io.StringIO(text))
    (pair,) = timing.pairs.itertuples()
    assert pair[1:6] == ("APC", "PTEN", 3, 2, 1)
