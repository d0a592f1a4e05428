"""The tabs that each ask one question: Order, Pairs, Groups, Survival and Trees."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.driver import User, variables_of, wait_until
from tests.support.whole_cohorts import GENES, FileDesign, whole_cohort
from tronco_nb._utils.notes import collecting_warnings

PYTHON = re.compile(r"\btn\.|cohort\.\w|\w=")
REGIONS = pd.DataFrame(
    {"VHL": [1, 1, 1], "PBRM1": [1, 1, 1], "PTEN": [1, 1, 0], "ATM": [1, 0, 0]}, ["R1", "R2", "R3"]
)


@pytest.fixture(scope="module")
def study():
    cohort = whole_cohort(FileDesign(300, panels=False), 0, planted=True)
    rng, samples = np.random.default_rng(0), cohort.samples
    more = {
        "site": rng.choice(["colon", "liver", "lung"], len(cohort)),
        "PFS_MONTHS": samples["OS_MONTHS"] / 2,
        "PFS_STATUS": rng.integers(0, 2, len(cohort)),
    }
    return cohort.annotate(samples=pd.DataFrame(more, samples.index))


@pytest.fixture
def opened():
    benches = []

    def open_on(cohort, tab=None, **options):
        benches.append(tn.Workbench(cohort, replicates=0, **options))
        user = User(benches[-1])
        if tab:
            user.click(tab)
        return user

    yield open_on
    for bench in benches:
        bench.close()


def answer(user):
    tab = user.widget._tab
    wait_until(lambda: not tab.jobs.is_busy)
    with user.widget._view_lock.lock:
        return tab.result


def check_tab(user, cohort, expected):
    """The tab shows this result, its code makes it and its figure, and every download works."""
    tab = user.widget._tab
    assert answer(user) == expected
    with collecting_warnings():
        made = variables_of(tab.code(), cohort)
    assert made[tab.code().rpartition("\n")[2]] == expected
    assert made["figure"]._with_source(tab.source_line()).to_svg() == tab.figure().to_svg()
    for name, make in tab.files().values():
        content = make()
        if name.endswith(".csv"):
            assert len(pd.read_csv(io.BytesIO(content)))
        else:
            assert b"<img" in content


def of_patients(count):
    frame = pd.concat([REGIONS.rename(index=f"P{n}-{{}}".format) for n in range(count)])
    patients = pd.DataFrame({"PATIENT_ID": frame.index.str[:2]}, frame.index)
    return tn.Cohort.from_frame(frame).annotate(samples=patients)


def test_order(opened, study):
    user = opened(study, "Order", genes=GENES[:8])
    check_tab(user, study, tn.timing(study.select(genes=GENES[:8])))
    assert f"before {GENES[6]}" in user.text


def test_order_counts_each_patient_once(opened, study):
    ids = pd.DataFrame({"PATIENT_ID": np.maximum(np.arange(300), 9)}, study.samples.index)
    cohort = study.annotate(samples=ids)
    user = opened(cohort, "Order", genes=GENES[:8])
    check_tab(user, cohort, tn.timing(cohort.select(genes=GENES[:8]).one_per_patient()))
    assert "one of them is used" in user.text


def test_exclusive_pairs_go_to_the_model_in_one_step(opened, study):
    user = opened(study, "Pairs", genes=GENES[:8], method="caprese")
    user.set("Adjust for…", "site")
    expected = tn.interactions(study.select(genes=GENES[:8]), adjust_for=["site"])
    check_tab(user, study, expected)
    user.click("Add to the model as hypotheses")
    bench = user.widget
    wait_until(lambda: bench.value is not None)
    assert list(bench.value.hypotheses) == expected.hypotheses() != []
    user.click("Pairs")
    assert "Add to the model" not in user.text
    user.click("Undo")
    assert (bench.method, bench.composer.hypotheses) == ("caprese", ())


@pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")
def test_groups(opened, study):
    user, selected = opened(study, "Groups", genes=GENES[:8]), study.select(genes=GENES[:8])
    assert answer(user) is None
    user.set("Groups of", "site")
    sizes = answer(user).groups
    user.click(f"liver ({sizes['liver']})")
    user.set("Adjust for…", "group")
    expected = tn.differences(selected, "site", groups=["colon", "lung"], adjust_for=["group"])
    check_tab(user, study, expected)
    user.click(f"lung ({sizes['lung']})")
    assert "at least two groups" in user.text
    assert answer(user) == expected
    user.set("Groups of", "group")
    check_tab(user, study, tn.differences(selected, "group"))


@pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")
def test_survival(opened, study):
    user, selected = opened(study, "Survival", genes=GENES[:8]), study.select(genes=GENES[:8])
    check_tab(user, study, tn.survival(selected))
    user.set("Outcome", "PFS_STATUS")
    user.set("Divide by", GENES[5])
    expected = tn.survival(selected, time="PFS_MONTHS", status="PFS_STATUS", by=GENES[5])
    check_tab(user, study, expected)
    user.set("Outcome", "")
    assert answer(user) is None
    user.set("Time", "PFS_MONTHS")
    user.set("Status", "OS_STATUS")
    user.set("Divide by", "site")
    expected = tn.survival(selected, time="PFS_MONTHS", status="OS_STATUS", by="site")
    check_tab(user, study, expected)


def test_choices_are_saved_and_undone_and_hidden_tabs_rest(opened, study, tmp_path):
    user = opened(study, "Survival", genes=GENES[:8])
    plain = answer(user)
    user.set("Divide by", "group")
    divided, bench = answer(user), user.widget
    assert divided != plain
    assert [name for name, tab in bench._tabs.items() if getattr(tab, "asked", None)] == [
        "Survival"
    ]
    tn.save(bench, tmp_path / "bench.tronco")
    again = User(tn.load(tmp_path / "bench.tronco"))
    again.click("Survival")
    assert (again.value("Divide by"), answer(again)) == ("group", divided)
    again.widget.close()
    user.click("Undo")
    assert user.value("Divide by") == ""
    assert answer(user) is plain


@pytest.mark.parametrize(
    ("tab", "lack"),
    [("Order", "read counts"), ("Groups", "clinical table"), ("Survival", "no survival times")],
)
def test_a_tab_says_what_the_data_lacks(opened, tab, lack):
    frame = pd.DataFrame(np.random.default_rng(0).random((40, 3)) < 0.4, columns=[*"ABC"])
    user = opened(tn.Cohort.from_frame(frame), tab)
    assert lack in user.text
    assert not PYTHON.search(user.text)
    assert "Trees" not in user.text
    user.click("Add a file")
    assert "Your data" in user.text


def test_regions_open_on_their_tree(opened):
    cohort = tn.Cohort.from_frame(REGIONS)
    user = opened(cohort, min_frequency=0.5)
    assert user.widget._tab.name == "Trees"
    user.click("Trees")
    check_tab(user, cohort, tn.clonal_tree(cohort))
    assert "has PBRM1 and VHL" in user.text


def test_cells_open_on_their_tree(opened):
    rows = ["0,0,0"] * 20 + ["1,0,0"] * 20 + ["1,1,0"] * 20 + ["0,0,1"] * 10
    text = "cell,TET2,NRAS,KIT\n" + "".join(f"cell{n},{row}\n" for n, row in enumerate(rows))
    cohort = tn.read(io.StringIO(text))
    user = opened(cohort)
    assert user.widget._tab.name == "Trees"
    user.click("Trees")
    check_tab(user, cohort, tn.clonal_tree(cohort))
    assert re.search(r"main branch starts with clone C\d, which has TET2", user.text)


def test_several_patients_get_a_tree_each_and_an_order(opened):
    cohort = of_patients(3)
    user, trees = opened(cohort), tn.clonal_trees(cohort)
    assert user.widget._tab.name == "Trees"
    user.click("Trees")
    check_tab(user, cohort, trees)
    gallery = user.widget._tab.figure().to_svg()
    user.set("Patient", "P1")
    check_tab(user, cohort, trees)
    assert user.widget._tab.figure().to_svg() != gallery
    user.click("Order")
    check_tab(user, cohort, tn.timing(trees))
    assert "could be chance" in user.text
    user.set("Show", "timeline")
    check_tab(user, cohort, tn.timing(trees))
