"""Clonal trees of single cells, by likelihood."""

import io
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import cohort_of, prose_of, quietly, refused, texts_of
from tests.support.facts import facts
from tests.support.single_cells import f1, pairs_of, tumour
from tests.support.study_data import load, real_file

CELLS = tumour(5, 600, 3, doublets=0.05, each=2)


@pytest.fixture(scope="module")
def tree():
    return tn.clonal_tree(CELLS.cohort())


def test_mutations_that_arose_together_share_a_clone_despite_doublets(tree):
    # Chance orders the two mutations of about one clone in ten.
    assert pairs_of(tree) >= CELLS.pairs and len(pairs_of(tree) - CELLS.pairs) <= 1
    assert tree.clones["mutations"].map(len).tolist().count(2) >= 4
    assert tree.settings["method"] == "likelihood" and len(tree.cohort) == 600
    assert tree.settings["false_positive_rate"] == pytest.approx(0.01, abs=0.005)
    assert tree.settings["false_negative_rate"] == pytest.approx(0.15, abs=0.03)
    assert CELLS.doublets[tree.cells["doublet"] > 0.9].mean() > 0.8


def test_each_cell_has_its_clone_and_each_clone_its_share(tree):
    carried = {"Unmutated": set()}
    for name, clone in tree.clones.iterrows():
        carried[name] = carried.get(clone["parent"], set()) | set(clone["mutations"])
    true = [set(np.array(CELLS.names)[genotype]) for genotype in CELLS.genotypes]
    right = [carried[name] == own for name, own in zip(tree.cells["clone"], true, strict=True)]
    assert np.mean(right) > 0.85
    assert tree.cells["probability"].mean() == pytest.approx(np.mean(right), abs=0.05)
    for name, clone in tree.clones[tree.clones["mutations"].map(len) > 0].iterrows():
        below = [other for other in tree.clones.index if carried[other] >= carried[name]]
        share = np.mean([own >= carried[name] for own in true])
        assert tree.clones["share"][below].sum() == pytest.approx(share, abs=0.03)
        having = tree.cells["clone"].map(carried).map(carried[name].issubset)
        assert clone["samples"] == tuple(tree.cells.index[having])


def test_confidences_are_calibrated():
    claims = []
    for seed in range(20):
        cells = tumour(12, 40, seed, missing=0.3, evenness=1)
        pairs = tn.clonal_tree(cells.cohort(), method="likelihood", replicates=60).pairs
        claims += [(sure, (a, b) in cells.pairs) for a, b, sure in pairs.to_numpy()]
    sure, right = np.transpose(claims)
    for chosen in (sure < 0.8, sure >= 0.8):
        assert chosen.sum() >= 30
        assert right[chosen].mean() == pytest.approx(sure[chosen].mean(), abs=0.15)


def test_neither_the_order_of_the_table_nor_its_names_matter():
    cells = tumour(6, 30, 0)
    frame = pd.DataFrame(np.where(cells.measured, cells.mutated, np.nan), columns=list("ABCDEF"))
    found = []
    for each in (frame, frame.set_axis(list("fedcba"), axis=1).iloc[::-1, ::-1]):
        cohort = tn.Cohort.from_frame(each, missing="keep")
        found.append(tn.clonal_tree(cohort, method="likelihood", replicates=20).pairs)
    first, second = found[0], found[1].replace(dict(zip("fedcba", "ABCDEF", strict=True)))
    assert set(map(tuple, first.to_numpy())) == set(map(tuple, second.to_numpy())) != set()


def test_given_rates_are_kept_and_no_replicates_give_no_confidence():
    cells = tumour(8, 200, 0)
    tree = tn.clonal_tree(cells.cohort(), false_negative_rate=0.2, replicates=0)
    assert tree.settings["false_negative_rate"] == 0.2 and f1(pairs_of(tree), cells.pairs) > 0.9
    assert tree.pairs["confidence"].isna().all() and "unknown" in prose_of(tree.plot())


@pytest.mark.parametrize("rate", [None, 0])
def test_clean_cells_and_a_single_mutation(rate):
    rows = {"A": "1" * 40, "B": "1" * 20 + "0" * 20, "C": "1" * 20 + "0" * 20, "D": "0" * 40}
    options = {"false_positive_rate": rate, "false_negative_rate": rate, "method": "likelihood"}
    tree = tn.clonal_tree(cohort_of(rows), replicates=30, **options)
    assert tree.clones["mutations"].to_dict() == {"Trunk": ("A",), "C1": ("B", "C")}
    alone = tn.clonal_tree(cohort_of({"A": "110"}), replicates=5, **options)
    assert alone.pairs.empty and "A" in texts_of(alone.plot())


def test_auto_keeps_signatures_for_regions_and_for_complete_tables():
    for cells in (tumour(4, 8, 0, missing=0.05), tumour(4, 200, 0, missing=0)):
        with quietly():
            tree = tn.clonal_tree(cells.cohort(), replicates=0)
        assert tree.settings["method"] == "signatures"
    with refused("likelihood"):
        _ = tree.cells


def test_saved_reported_and_exported(tree, tmp_path):
    tn.save(tree, tmp_path / "a")
    loaded = tn.load(tmp_path / "a")
    assert loaded == tree and loaded.cells.equals(tree.cells)
    assert loaded.plot().to_svg() == tree.plot().to_svg()
    tn.write_report(loaded, tmp_path / "a.html")
    assert "M000" in (tmp_path / "a.html").read_text(encoding="utf-8")
    tn.write_graph(loaded, tmp_path / "a.graphml")
    shares = dict(nx.read_graphml(tmp_path / "a.graphml").nodes(data="share"))
    assert shares == pytest.approx(tree.clones["share"].to_dict())


def test_newick_quotes_any_name():
    rows = {"it's (A),;": "1111", "B:[1]\nb": "1100", "C": "1000", "D": "0010"}
    text = tn.clonal_tree(cohort_of(rows), replicates=0).to_newick()
    quoted = r"'(?:[^']|'')*'"
    assert re.sub(quoted, "x", text) == "((x:1)x:1,x:1)x:1;"
    assert re.findall(quoted, text)[1::2] == ["'C1 B:[1] b'", "'Trunk it''s (A),;'"]


def test_a_mutation_is_found_by_its_gene():
    text = "cell,TP53_R175H,NRAS_G12D\n" + "".join(f"cell{n},1,{n % 2}\n" for n in range(30))
    with quietly():
        tree = tn.clonal_tree(tn.read(io.StringIO(text)), replicates=5)
    assert tree.plot(genes="TP53").to_svg() != tree.plot().to_svg()
    with refused("No gene 'KRAS'"):
        tree.plot(genes="KRAS")


def test_mistakes_and_limits():
    for rows, message in [
        ({"A": "1"}, "several regions or cells"),
        ({"A": "00"}, "None of these cells"),
        ({f"M{n}": "10" for n in range(501)}, facts(500, 501)),
        ({f"M{n}": "10" * 2500 for n in range(101)}, facts(100, 101)),
    ]:
        with refused(message):
            tn.clonal_tree(cohort_of(rows), method="likelihood")
    with refused("signatures"):
        tn.clonal_tree(CELLS.cohort(), method="likelihood", resample="mutations")


def test_it_can_be_stopped():
    def stop(done, total):
        if done == 3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        tn.clonal_tree(CELLS.cohort(), progress=stop)


def test_patient_90_has_the_published_chain(capsys):
    cells = load("aml_cells")
    assert cells.shape == (5681, 8) and capsys.readouterr() == ("", "")
    tree = tn.clonal_tree(cells, replicates=20)
    chain = [own[0].partition(":")[0] for own in tree.clones["mutations"][:4]]
    assert chain == ["TET2", "SF3B1", "NRAS", "NPM1"]
    assert tree.clones["parent"][1:4].tolist() == ["Trunk", "C1", "C2"]
    picture = tree.plot()
    assert set(cells.events.index) <= set(texts_of(picture)) and len(picture.to_svg()) < 100_000


@pytest.mark.parametrize("patient", [82, 84, 88, 94])
def test_patients_with_many_missing_calls_keep_every_cell_and_mutation(patient):
    with quietly():
        cells = tn.read(real_file(f"cells/AML-{patient}-001_variants.csv"))
        tree = tn.clonal_tree(cells, replicates=0)
    assert len(tree.cells) == len(cells) and len(tree.pairs) > 0
    assert tree.clones["mutations"].map(len).sum() == cells.shape[1]


def test_clones_of_many_mutations_do_not_overflow():
    cells = tumour(3, 40, 0, each=30, doublets=0.1, rates=(0, 0))
    rates = {"false_positive_rate": 0, "false_negative_rate": 0}
    with np.errstate(over="raise", invalid="raise"):
        tree = tn.clonal_tree(cells.cohort(), method="likelihood", replicates=10, **rates)
    assert f1(pairs_of(tree), cells.pairs) > 0.95
