"""What the lessons' prose says of their results.

Refreshing a notebook stores any new output without complaint. If a test here fails, rewrite the
sentence that it stands for.
"""

import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import quietly, refused
from tests.support.facts import states
from tests.support.study_data import load

FOLDER = Path(__file__).parents[1] / "notebooks"


def stored(lesson, last_line):
    """Return the text that a lesson shows for the first cell that ends so. nbval checks it."""
    notebook = nbformat.read(next(FOLDER.glob(f"{lesson:02}_*.ipynb")), as_version=4)
    cell = next(c for c in notebook.cells if c.source.splitlines()[-1] == last_line)
    return "\n".join(out.get("text") or out["data"]["text/plain"] for out in cell.outputs)


def by_edge(table):
    """Return a table with an index such as ``"NPM1 → DNMT3A"``."""
    names = (table["source"] + " → " + table["target"]).str.replace(":Mutation", "")
    return table.set_index(names)


def test_lesson_1_names_the_spurious_edges_of_its_picture():
    spurious = re.findall(r"(\w → \w): spurious", stored(1, "tn.simulate.Sandbox()"))
    assert spurious == ["A → C", "B → D", "C → E", "D → C"]


def test_lesson_2_finds_the_truth_and_then_too_little_data():
    found = dict(re.findall(r"(\w → \w) +(\d+)%", stored(2, "found")))
    assert int(found.pop("B → D")) < 80
    assert found == dict.fromkeys(["A → B", "B → C", "A → D", "D → E"], "100")
    lung = stored(2, "model")
    assert "17 events" in lung and "link supported" not in lung
    assert lung.count("link confounded") == 1
    assert max(map(int, re.findall(r"n = (\d+)", lung))) == 3


def test_lesson_2_owns_up_to_the_false_pairs_of_its_map():
    notebook, names = nbformat.read(FOLDER / "02_quickstart.ipynb", as_version=4), {}
    with pd.option_context("display.float_format", None):
        exec(notebook.cells[1].source, names)
    pairs = tn.findings(names["simulated"]).interactions.table
    avoiding = pairs.query("verdict == 'exclusive' and q_value <= 0.05")
    assert {a + b for a, b in avoiding[["source", "target"]].to_numpy()} == {"AX", "DX"}


def test_lesson_3_tells_its_subtypes_apart():
    notebook, names = nbformat.read(FOLDER / "03_widgets.ipynb", as_version=4), {"tn": tn}
    exec(next(cell.source for cell in notebook.cells if "stories = " in cell.source), names)
    assert sorted(by_edge(tn.capri(names["mixed"]).edges).index) == ["A → B", "B → C", "B → D"]
    verdicts = re.findall(r"(?m)^ +(\w) +(\w) .* (\w+)$", stored(3, "comparison"))
    assert verdicts == [("A", "B", "shared"), ("B", "C", "different"), ("B", "D", "different")]


def test_lesson_4_has_no_supported_link():
    shown = stored(4, "model")
    assert shown.count("link chance") == 5 and "5 edges" in shown


def test_lesson_5_has_five_links_and_three_unknown_orders():
    shown = stored(5, "capri")
    assert shown.count("link supported") == 5 and shown.count("order unknown") == 3
    assert states(shown, "not", "checked", "genes outside")


def test_lesson_7_loses_edges_with_its_five_hypermutated_tumours():
    with quietly():
        stable = tn.pipeline.subtypes(load("colorectal"), "msi_status")["MSS"]
        groups = tn.datasets.colorectal_groups()["MSS"]
        drivers = tn.pipeline.drivers(stable, pathways=True, groups=groups)
        model = tn.capri(drivers, tn.pipeline.hypotheses(drivers, groups))
        others = drivers.select(samples=stable.mutation_load < 500)
        without = by_edge(tn.validate(model, others).edges)
    assert (len(stable), len(others), len(model.edges)) == (152, 147, 18)
    assert "supported" not in set(model.evidence["link"])
    lost = without[~without["selected"]]
    assert len(lost) == 10 and lost["reason"].str.contains("other way round").sum() == 2
    assert lost.loc["ATM → PTEN", "joint_count"] == 0
    assert without.loc["KRAS → PIK3CA", "selected"]


def test_lesson_7_names_the_genes_that_differ_and_that_gain():
    shown = stored(7, 'tn.differences(known, "msi_status", groups=["MSS", "MSI-H"])')
    assert re.findall(r"(?m)^ *(\w+):.* different$", shown) == ["APC", "TP53", "BRAF"]
    assert re.search(r"(?m)^ *FBXW7:Mutation .* confounded$", shown)
    gains = stored(7, '(events["baseline_loss"] - events["loss"]).nlargest(3).to_frame("gain")')
    assert set(re.findall(r"(\w+):Mutation", gains)[:2]) == {"FAM123B", "PIK3CA"}


def test_lesson_8_misplaces_two_clones_one_of_them_confidently():
    rates = "false_positive_rate=0.05, false_negative_rate=0.05"
    tree = stored(8, f'tn.clonal_tree(noisy, method="signatures", {rates})')
    # The second level should hold ATM's clone alone.
    _, first, second = map(int, re.findall(r"(?m)^ {6}C\d \((\d+)%", tree))
    assert first > 50 > second


def test_lesson_8_finds_the_true_tree_by_likelihood():
    tree = stored(8, 'tn.clonal_tree(noisy, method="likelihood")')
    depths = {name: len(gap) // 2 for gap, name in re.findall(r"(?m)^( +)C\d .*: (\S+) in", tree)}
    assert depths == {"PTEN": 2, "ARID1A": 2, "SMARCA4": 2, "ATM": 3, "2q+": 4, "6q-": 4, "MSH6": 4}


@pytest.fixture(scope="module")
def aml():
    return load("aml").select(min_frequency=0.02)


def test_lesson_11_turns_the_backward_arrows(aml):
    textbook, mended = tn.capri(aml), tn.capri(aml, clock="clonality")
    before, after = by_edge(textbook.evidence)["order"], by_edge(mended.evidence)["order"]
    assert "FLT3 → NPM1" in before and before["NPM1 → DNMT3A"] == "contradicted"
    assert after["DNMT3A → NPM1"] == after["DNMT3A → IDH1"] == "supported"
    assert after["NPM1 → FLT3"] == "unknown" and "contradicted" not in set(after)
    assert before["NPM1 → TET2"] == "contradicted" and "TET2 → NPM1" not in after
    assert after["IDH1 → NPM1"] == after["IDH2 → NPM1"] == "supported"
    assert (before == "contradicted").sum() == 4 and (after == "supported").mean() == 1 / 3

    cells = tn.timing(load("aml_trees"))
    checked = tn.validate(mended, cells)
    assert tn.validate(textbook, cells).agreement < 0.5 < checked.agreement < 0.71
    edges = by_edge(checked.edges)
    assert edges.loc["DNMT3A → NPM1", "target_first"] == 0
    assert edges.index[edges["decided"]].tolist() == ["DNMT3A → NPM1"]
    assert edges.loc["DNMT3A → IDH1", "status"] == "backwards"


def test_lesson_12_shows_inhibition_and_its_limits(aml):
    drivers = aml.select(min_frequency=0.065)
    network = tn.mhn(drivers)
    signs = by_edge(network.edges)["sign"]
    assert signs["NPM1 → RUNX1"] == signs["TET2 → IDH2"] == -1
    assert "contradicted" in set(network.evidence["order"])
    at_first = tn.next_events(network, [])["probability"]
    with pytest.warns(tn.TroncoWarning, match="IDH2.*IDH1.*TET2"):
        later = tn.next_events(network, "NPM1")["probability"]
    for event in ["RUNX1:Mutation", "FLT3:Mutation"]:
        assert later[event] < at_first[event] / 2
    ranking = stored(12, "tn.compare(capri, network).rank()")
    assert re.search(r"MHN .* best\nCAPRI .* worse", ranking)


def test_lesson_13_is_not_fooled_by_the_lost_allele():
    drivers = load("msk_met", "PAAD").select(min_frequency=0.04)
    both = drivers.fractions[["KRAS:Mutation", "TP53:Mutation"]].dropna()
    assert (both.idxmax(axis=1) == "TP53:Mutation").mean() > 0.5
    order = tn.timing(drivers)
    decided = set(by_edge(order.pairs.query("decided")).index)
    assert {"KRAS → SMAD4", "TP53 → SMAD4"} <= decided
    assert not {"KRAS → TP53", "TP53 → KRAS"} & decided
    assert order.ranking.loc["TP53:Mutation", "imbalance"] == pytest.approx(0.8, abs=0.05)
    assert re.search(r"SMAD4\S+ +TGFBR2.* exclusive", stored(13, "tn.interactions(drivers)"))
    verdicts = re.findall(
        r"(\w+):Mutation .* (shorter|confounded)", stored(13, "tn.survival(drivers)")
    )
    assert dict(verdicts) == {"TP53": "shorter", "KRAS": "shorter", "CDKN2A": "confounded"}


def test_lesson_14_reads_its_trees_as_they_are_drawn():
    def clones(last_line):
        found = re.findall(r"(?m)^( *)(?:Trunk|C\d).*: (.*) in ", stored(14, last_line))
        return {re.sub(r":[^,]*", "", names): len(gap) // 2 for gap, names in found}

    depths = clones("tree")
    assert sorted(depths, key=depths.get)[:4] == ["TET2", "SF3B1", "NRAS", "NPM1"]
    assert depths["TP53"] == depths["PHF6"] == depths["NPM1"] + 1
    assert any("," in names for names in clones("tn.clonal_tree(few)"))
    steps = tn.timing(load("aml_trees")).steps
    assert steps["source"].head(3).str.startswith("DNMT3A").all() and steps["decided"][:3].all()


def test_lesson_10_is_near_the_published_networks():
    sizes = tn.datasets.published("causal_networks").set_index("data")
    networks = {name: tn.discrimination.learn(getattr(tn.datasets, name)()) for name in sizes.index}
    for name, network in networks.items():
        assert abs(len(network.edges) - sizes.loc[name, "edges"]) <= 5
    theirs = tn.datasets.published("adult_scores").set_index("group")["discrimination"]
    ours = networks["adult"].scores.loc[theirs.index, "discrimination"]
    assert ours.tolist() == pytest.approx(theirs.tolist(), abs=0.03)
    routes = tn.datasets.published("adult_mediators").set_index("group")
    husbands = routes.loc["relationship:Husband"]
    explained = networks["adult"].explainable(husbands["mediator"])["explainable_positive"]
    assert husbands["explainable"] > 0.5 and explained["relationship:Husband"] == 0
    german = tn.datasets.published("german_credit_scores").set_index("group")["discrimination"]
    for scores in [german, networks["german_credit"].scores["discrimination"]]:
        assert scores["age:<=30.2"] < 0.5 < scores["age:>52.6"]


def test_lesson_10_has_the_published_risk_differences_but_one():
    agrees = {}
    for row in tn.datasets.published("risk_differences").itertuples():
        network = tn.discrimination.learn(getattr(tn.datasets, row.data)())
        ours = network.scores.loc[row.group, "risk_difference"]
        agrees[row.data] = abs(ours - row.risk_difference) < 0.005
    assert agrees == {"adult": True, "berkeley": True, "german_credit": False}


def test_an_unknown_published_table_is_refused():
    with refused("ovarian_edges"):
        tn.datasets.published("ovarian")
