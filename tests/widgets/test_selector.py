import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import bits_of, cohort_of, refused
from tests.support.driver import User, run_code
from tests.support.facts import states

ROWS = {
    "A:mut": "111000",
    "A:amp": "000100",
    "B:mut": "011000",
    "C:mut": "000001",
    "D:amp": "000001",
    "E:mut": "000000",
}


@pytest.fixture
def cohort():
    notes = pd.DataFrame(
        {"stage": ["I", "I", "II", "II", None, "I"], "grade": [1, 2, 1, 2, 1, None]},
        index=[f"s{n}" for n in range(1, 7)],
    )
    return cohort_of(ROWS).annotate(samples=notes, pathways={"P": ["B", "C", "absent"]})


@pytest.fixture
def user(cohort):
    selector = tn.EventSelector(cohort)
    yield User(selector)
    assert run_code(selector.code, cohort) == selector.value
    selector.close()


def test_threshold_pins_and_drops(user):
    selector = user.widget
    user.click("Pin C")
    user.set("Frequency in percent", "20")
    assert selector.value.genes == ["A", "B", "C"]
    user.click("B")
    user.click("D")
    assert (selector.value.genes, selector.keep, selector.drop) == (
        ["A", "C", "D"],
        ("C", "D"),
        ("B",),
    )
    assert 'cohort.select(min_frequency=0.2, keep=["C", "D"], drop=["B"])' in selector.code
    user.click("B")
    user.click("Unpin C")
    assert (selector.value.genes, selector.keep, selector.drop) == (["A", "B", "D"], ("D",), ())


def test_search_narrows_the_list_and_not_the_value(user, cohort):
    user.set("Search genes", "b")
    assert [label for _, _, label in user.controls() if label.startswith("Pin ")] == ["Pin B"]
    assert user.widget.value == cohort


def test_kinds_pathways_and_pasted_genes(user):
    user.click("amp")
    assert user.widget.value.kinds == ["mut"]
    user.click("P")
    assert user.widget.value.genes == ["B", "C"]
    user.set("Paste gene names", "a\nEE; ")
    assert user.widget.value.genes == ["A", "B", "C"]
    assert "Not in this cohort: 'EE'" in user.text
    assert user.value("Paste gene names") == "a\nEE; "


def test_sample_filters(user):
    user.click("II")
    assert user.widget.value.samples.index.tolist() == ["s1", "s2", "s5", "s6"]
    assert "A 50.0% Pin B 25.0%" in user.text
    user.click("2")
    assert user.widget.value.samples.index.tolist() == ["s1", "s5", "s6"]
    user.widget.ranges = {"grade": (None, 1)}
    assert user.widget.value.samples.index.tolist() == ["s1", "s5"]


def test_constant_and_identical_events(user):
    assert states(user.text, "'C:mut'", "'D:amp'", "same samples")
    user.click("Drop 1 constant event")
    user.click("Merge C:mut and D:amp")
    assert list(bits_of(user.widget.value)) == ["A:mut", "A:amp", "B:mut", "C/D:amp/mut"]
    assert "no model" not in user.text
    user.click("amp")
    assert "C:mut" in bits_of(user.widget.value)
    user.click("amp")
    user.click("Separate C:mut + D:amp")
    user.click("Keep only C:mut")
    assert user.widget.value.genes == ["A", "B", "C"]


def test_mistakes_lose_nothing(user):
    user.click("amp")
    user.set("Frequency in percent", "90")
    assert user.widget.value is None
    assert states(user.text, "frequent", "'A'", "50.0%")
    assert run_code(user.widget.code, None) is None
    user.set("Frequency in percent", "20")
    user.set("Frequency in percent", "-3")
    panel, _ = user.find("Frequency in percent")
    assert states(str(panel.tree[0]), "number", 0, 100)
    assert list(bits_of(user.widget.value)) == ["A:mut", "B:mut"]


def test_starting_state_assignment_and_observing(cohort):
    selector = tn.EventSelector(cohort, min_frequency=0.2, keep="C", annotations={"stage": "I"})
    assert selector.value == cohort.select(min_frequency=0.2, keep="C", samples=["s1", "s2", "s6"])
    assert (User(selector).value("Frequency in percent"), User(selector).value("II")) == (
        "20",
        False,
    )
    seen = []
    selector.observe(
        lambda change: seen.append(run_code(selector.code, cohort) == change.new), "value"
    )
    selector.genes = ["A"]
    assert (seen, selector.value.genes) == ([True], ["A", "C"])
    assert User(selector).value("Paste gene names") == "A"
    with refused("No gene 'Z'"):
        selector.keep = ["Z"]
    assert selector.keep == ("C",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_frequency": 5}, "from 0 to 1"),
        ({"kinds": "fusion"}, "No kind"),
        ({"pathways": "Q"}, "No pathway 'Q'"),
        ({"annotations": {"stage": "IV"}}, "No sample has stage 'IV'"),
        ({"ranges": {"stage": (1, 2)}}, "holds no numbers"),
        ({"ranges": {"grade": 1}}, "least, greatest"),
        ({"merge": ["A:mut", "B:mut"]}, "list of groups"),
    ],
)
def test_bad_starting_state(cohort, options, message):
    with refused(message):
        tn.EventSelector(cohort, **options)


def test_the_selector_offers_to_drop_what_few_samples_were_measured_for():
    frame = pd.DataFrame({"A": [1, 0, None, None], "B": [1, 1, 1, 0], "C": [0, 1, 0, 0]})
    selector = tn.EventSelector(tn.Cohort.from_frame(frame, missing="keep"), min_frequency=0.4)
    assert selector.value.genes == ["A", "B"]
    User(selector).click("Drop 1 event")
    assert selector.value.genes == ["B"]
    selector.close()


@pytest.fixture
def variants(tmp_path):
    calls = {
        "KRAS": ["G12C"] * 4 + ["G12D"] * 3 + ["Q61H"],
        "TP53": [f"R{number}H" for number in range(100, 106)],
    }
    rows = [f"p{n}\t{gene}\tp.{c}" for gene, own in calls.items() for n, c in enumerate(own)]
    header = "Tumor_Sample_Barcode\tHugo_Symbol\tHGVSp_Short\tVariant_Classification"
    path = tmp_path / "calls.maf"
    path.write_text("\n".join([header, *(f"{row}\tMissense_Mutation" for row in rows)]))
    return tn.read(path)


def test_a_gene_is_split_by_allele(variants):
    selector = tn.EventSelector(variants)
    user = User(selector)
    offered = user.find("Split a gene by allele…")[1]["children"][1:]
    assert [option["children"] for option in offered] == [["KRAS"]]
    user.set("Split a gene by allele…", "KRAS")
    assert selector.value.to_frame().sum()[["KRAS:G12C", "KRAS:G12D"]].tolist() == [4, 3]
    assert selector.value == run_code(selector.code, variants) == variants.split_alleles("KRAS")
    selector.min_count = 4
    assert "KRAS:G12D" not in selector.value.to_frame()
    assert selector.value == run_code(selector.code, variants)
    selector.min_count = 5
    assert "KRAS cannot be split" in user.text and selector.value == variants
    user.click("Do not split")
    assert selector.split_alleles == ()


def test_a_split_and_a_collapse_are_saved(variants, cohort, tmp_path):
    for given, choice in [(variants, {"split_alleles": ["KRAS"]}), (cohort, {"collapse": True})]:
        bench = tn.Workbench(given, replicates=0, **choice)
        tn.save(bench, tmp_path / "bench.tronco")
        opened = tn.load(tmp_path / "bench.tronco")
        assert opened.value == bench.value and f"selected.{next(iter(choice))}(" in opened.code


def test_events_are_collapsed_to_genes(user):
    user.click("One event per gene")
    assert user.widget.value.to_frame().sum().to_dict() == {"A": 4, "B": 2, "C": 1, "D": 1, "E": 0}


def test_pasted_genes_below_the_threshold_are_named(user):
    user.set("Frequency in percent", "20")
    user.set("Paste gene names", "A C")
    assert states(user.text, "C is left out", "20%")
    user.click("Include the listed genes")
    assert user.widget.value.genes == ["A", "C"] and "left out" not in user.text


def test_whole_numbers_are_listed_as_such(user):
    assert "grade 1 3 2 2 not known 1" in user.text
