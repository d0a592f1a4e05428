import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import Table2x2

import tronco_nb as tn
from tests.support.grouped_cohorts import DESIGNS, GroupDesign, group_errors, grouped_cohort
from tests.support.real_cohorts import COLORECTAL_DRIVERS
from tests.support.study_data import load, real_file
from tronco_nb._questions.differences import result as result_module
from tronco_nb._render.scene import Text


def cohort_of(sizes, **carriers):
    """Each gene is given by its carriers in each group."""
    frame = pd.DataFrame(
        {
            gene: np.concatenate(
                [np.arange(n) < k for n, k in zip(sizes.values(), own, strict=True)]
            )
            for gene, own in carriers.items()
        }
    ).add_prefix("sample", axis=0)
    groups = pd.Series(np.repeat(list(sizes), list(sizes.values())), frame.index, name="group")
    return tn.Cohort.from_frame(frame).annotate(samples=groups)


def verdicts(result):
    return result.table.set_index("event")["verdict"].to_dict()


def words(picture):
    return [shape.text for shape, _, _ in picture._scene.shapes() if isinstance(shape, Text)]


@pytest.fixture(scope="module")
def simple():
    return cohort_of({"A": 40, "B": 60}, KRAS=(30, 6), TP53=(20, 28), APC=(0, 15), NRAS=(0, 0))


@pytest.fixture(scope="module")
def planted():
    return grouped_cohort(GroupDesign(panels=True), 0, planted=2)


def test_counts_ratios_and_q_values_agree_with_other_libraries(simple):
    table = tn.differences(simple, "group").table.set_index("event")
    cells = {"KRAS": [[30, 10], [6, 54]], "TP53": [[20, 20], [28, 32]], "APC": [[0, 40], [15, 45]]}
    p_values = [stats.fisher_exact(each).pvalue for each in cells.values()]
    assert table.loc[[*cells], "q_value"].tolist() == pytest.approx(
        stats.false_discovery_control(p_values)
    )
    for gene, each in cells.items():
        oracle = Table2x2(np.add(each, 0.5 * (gene == "APC")))
        assert table.loc[gene, ["odds_ratio", "low", "high"]].tolist() == pytest.approx(
            [oracle.oddsratio, *oracle.oddsratio_confint()], rel=1e-3
        )
    assert table.loc["KRAS", ["A", "B", "A altered", "B measured"]].tolist() == [0.75, 0.1, 30, 60]
    assert table["verdict"].tolist() == ["different", "different", "chance", "chance"]
    assert np.isnan(table.loc["NRAS", "odds_ratio"])


def test_groups_sets_the_direction(simple):
    forward, backward = (tn.differences(simple, "group", groups=[*g]) for g in ("AB", "BA"))
    assert (forward.table["odds_ratio"] * backward.table["odds_ratio"])[:3].tolist() == (
        pytest.approx([1, 1, 1])
    )
    assert "KRAS (75% against 10%) is more common in A than in B" in forward._headline()
    assert "KRAS (10% against 75%) is less common in B than in A" in backward._headline()
    assert "load could not be checked" in forward._headline()


def test_of_several_groups_the_one_that_stands_out_is_named():
    cohort = cohort_of({"A": 40, "B": 50, "C": 30}, KRAS=(4, 35, 3), APC=(30, 38, 2))
    table = tn.differences(cohort, "group").table.set_index("event")
    assert table["group"].to_dict() == {"KRAS": "B", "APC": "C"}
    p_values = [
        3 * stats.fisher_exact(t).pvalue for t in ([[35, 15], [7, 63]], [[2, 28], [68, 22]])
    ]
    assert table.loc[["KRAS", "APC"], "q_value"].tolist() == pytest.approx(
        stats.false_discovery_control(p_values), rel=1e-6, abs=0
    )


@pytest.mark.parametrize("seed", range(3))
def test_where_load_nearly_separates_the_groups(seed):
    rng, high = np.random.default_rng(seed), np.arange(300) < 50
    rate = np.where(high, 12, 1) * rng.lognormal(0, 0.4, 300)
    frame = pd.DataFrame(rng.random((300, 400)) < rate[:, None] / 100).add_prefix("other")
    frame["passenger"] = rng.random(300) < -np.expm1(-0.06 * rate)
    frame["rarer"] = rng.random(300) < np.where(high, 0.35, 0.75)
    cohort = tn.Cohort.from_frame(frame).select(genes=["passenger", "rarer"])
    result = tn.differences(cohort, pd.Series(high, cohort.samples.index))
    assert verdicts(result) == {"rarer": "different", "passenger": "confounded"}


@pytest.mark.parametrize(
    "name", ["load counted on 30 genes", "unevenly mixed panels", "all 120 genes of a file"]
)
def test_load_and_panel_alone_seldom_make_a_difference(name):
    alarms, crude_alarms, commoner, _ = group_errors(DESIGNS[name], 14)
    assert alarms <= 0.15
    assert crude_alarms > 0.8
    assert commoner >= 0.85


def test_one_dropped_gene_is_no_load(simple):
    result = tn.differences(simple.drop(genes="APC"), "group", groups=["B", "A"])
    assert result.table["q_value"].tolist() == result.table["crude_q_value"].tolist()
    assert any("too few genes outside" in note for note in result.notes)


def test_an_annotation_can_explain_a_difference():
    cohort = cohort_of({"Ax": 80, "Ay": 20, "Bx": 20, "By": 80}, KRAS=(56, 2, 14, 8))
    parts = cohort.samples["group"].str
    cohort = cohort.annotate(samples=pd.DataFrame({"arm": parts[0], "site": parts[1]}))
    assert verdicts(tn.differences(cohort, "arm")) == {"KRAS": "different"}
    adjusted = tn.differences(cohort, "arm", adjust_for="site")
    assert verdicts(adjusted) == {"KRAS": "confounded"}
    assert "could be due to site" in adjusted._headline()


def test_groups_that_are_their_panels_cannot_be_told_from_them(simple):
    cohort = simple.annotate(samples=simple.samples["group"].rename("GENE_PANEL"))
    result = tn.differences(cohort, "group")
    assert verdicts(result)["KRAS"] == "confounded"
    assert any("differ completely in the gene panel" in note for note in result.notes)
    assert verdicts(tn.differences(cohort, "GENE_PANEL"))["KRAS"] == "different"


def test_a_gene_counts_only_where_it_was_measured():
    cohort = cohort_of({"A": 30, "B": 30, "C": 30}, KRAS=(9, 9, 9), APC=(20, 0, 20))
    parts = cohort.split("group")
    joined = parts["A"].join_samples(parts["B"].drop(genes="APC"), parts["C"], how="unmeasured")
    result = tn.differences(joined, "group")
    row = result.table.set_index("event").loc["APC"]
    assert np.isnan(row["B"])
    assert (row["odds_ratio"], row["verdict"]) == (1, "chance")
    assert "not measured" in repr(result)
    with pytest.warns(tn.LeftOutWarning, match="measured.*'APC'"):
        assert verdicts(tn.differences(joined, "group", groups=["A", "B"])) == {"KRAS": "chance"}


def test_missing_values_and_tiny_groups_are_left_out_and_named():
    cohort = cohort_of({0: 20, 1: 20, 2: 2, np.nan: 3}, KRAS=(2, 18, 1, 1))
    with pytest.warns(tn.LeftOutWarning) as caught:
        result = tn.differences(cohort, "group")
    assert result.groups == {"0": 20, "1": 20}
    assert ["3 samples" in str(caught[0].message), "'2'" in str(caught[1].message)] == [True] * 2
    assert "in group 0 than in group 1" in result._headline()
    chosen = tn.differences(cohort, "group", groups=[2.0, "1"])
    assert chosen.groups == {"2": 2, "1": 20}
    assert any("fewer than 5 samples in '2'" in note for note in chosen.notes)


def test_a_patient_counts_once_in_a_group():
    cohort = cohort_of({"A": 30, "B": 30}, KRAS=(12, 0))
    ids = ["first"] * 12 + [f"p{n}" for n in range(47)] + ["p0"]
    assert verdicts(tn.differences(cohort, "group")) == {"KRAS": "different"}
    cohort = cohort.annotate(samples=pd.Series(ids, cohort.samples.index, name="PATIENT_ID"))
    with pytest.warns(tn.LeftOutWarning, match="11 samples"):
        result = tn.differences(cohort, "group")
    assert (result.groups, verdicts(result)) == ({"A": 19, "B": 30}, {"KRAS": "chance"})
    assert any("1 patient has samples in more than one group" in note for note in result.notes)


@pytest.mark.parametrize(
    ("by", "options", "message"),
    [
        ("grup", {}, "Did you mean 'group'"),
        ("age", {}, "100 different values.*qcut"),
        ("name", {}, "forms no groups"),
        ("same", {}, "only the value 'x'"),
        (["A", "B"], {}, "name of an annotation"),
        ("group", {"groups": ["A", "b"]}, "Did you mean 'B'"),
        ("group", {"groups": "A"}, "2 to 50 values"),
        ("group", {"groups": ["A", "A"]}, "Repeated groups"),
        ("group", {"adjust_for": "group"}, "forms the groups"),
        ("group", {"adjust_for": ["name"]}, "forms no groups"),
    ],
)
def test_bad_input_is_refused_with_its_cause(simple, by, options, message):
    names = simple.samples.index
    more = pd.DataFrame({"age": np.arange(100.0), "name": names, "same": "x"}, names)
    with pytest.raises(tn.TroncoError, match=message):
        tn.differences(simple.annotate(samples=more), by, **options)


def test_the_advice_on_a_measurement_works(simple):
    age = pd.Series(np.arange(100.0), simple.samples.index, name="age")
    assert list(tn.differences(simple, pd.qcut(age, 2)).groups.values()) == [50, 50]


def test_too_much_is_refused(simple, monkeypatch):
    monkeypatch.setattr(result_module, "MAX_CELLS", 300)
    with pytest.raises(tn.TroncoError, match=r"At most 3 events.*select"):
        tn.differences(simple, "group")


def test_order_and_names_change_nothing():
    cohort = grouped_cohort(DESIGNS["all 120 genes of a file"], 1, planted=2)
    expected = tn.differences(cohort, "group").table
    frame = cohort.to_frame().sample(frac=1, random_state=0).iloc[:, ::-1]
    shuffled = tn.Cohort.from_frame(frame).annotate(samples=cohort.samples)
    pd.testing.assert_frame_equal(tn.differences(shuffled, "group").table, expected)
    renamed = tn.differences(cohort.rename(genes={"g0": "z"}), "group").table
    pd.testing.assert_frame_equal(renamed.replace({"event": {"z": "g0"}}), expected)


def test_it_saves_and_reports(planted, tmp_path):
    result = tn.differences(planted, "group")
    tn.save(result, tmp_path / "saved.json")
    loaded = tn.load(tmp_path / "saved.json")
    assert (loaded, loaded.plot().to_svg()) == (result, result.plot().to_svg())
    pd.testing.assert_frame_equal(loaded.table, result.table)
    tn.write_report(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "mutation load and the gene panel" in page
    assert not any(f">{name}<" in page for name in planted.samples.index)
    damaged = result._encode()
    damaged["events"][0]["group"] = 7
    with pytest.raises(ValueError, match="do not fit"):
        tn.Differences._decode(damaged)


def test_users_text_stays_text():
    result = tn.differences(cohort_of({"<b>": 20, "event": 20}, KRAS=(18, 2)), "group")
    assert "<b>" not in result._repr_html_() + result.plot().to_svg()
    assert result.table[["event", "event frequency"]].to_numpy().tolist() == [["KRAS", 0.1]]


def test_the_forest_plot_gives_each_groups_percentages(simple):
    drawn = words(tn.differences(simple, "group").plot(max_events=2))
    assert {"KRAS", "APC", "75%", "10%", "0%", "25%", "n = 40", "n = 60"} <= set(drawn)
    assert "TP53" not in drawn


@pytest.mark.parametrize("groups", [2, 3, 14])
@pytest.mark.parametrize("width", ["85mm", "180mm"])
def test_the_forest_plot_fits_a_page(planted, groups, width, tmp_path):
    names = [f"A long name for subtype {n % groups}" for n in range(len(planted))]
    result = tn.differences(planted, pd.Series(names, planted.samples.index))
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # one would say that the text is too small
        result.plot().save(tmp_path / "forest.svg", width=width)
    assert f'width="{width}"' in (tmp_path / "forest.svg").read_text()


def test_colorectal_exomes():
    cohort = load("colorectal").select(genes=COLORECTAL_DRIVERS.split(), kinds="Mutation")
    found = verdicts(tn.differences(cohort, "msi_status", groups=["MSI-H", "MSS"]))
    different = {event for event, verdict in found.items() if verdict == "different"}
    assert different == {"BRAF:Mutation", "APC:Mutation", "TP53:Mutation"}
    assert found["ARID1A:Mutation"] == "confounded"


@pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")
@pytest.mark.parametrize("least", [0, 0.05])
def test_colorectal_files_with_few_genes(least):
    files = "formats/crc_firehose_33genes.maf", "mirror/TCGA-clusters.csv"
    cohort = tn.read(*map(real_file, files)).select(min_frequency=least)
    result = tn.differences(cohort, "MSI_status", groups=["MSI-H", "MSS"])
    clearest = result.table.head(3).set_index("event")
    assert set(clearest["verdict"]) == {"different"}
    assert "only roughly" in result._headline()
    assert clearest[["MSI-H altered", "MSS altered"]].T.to_dict("list") == {
        "BRAF:Mutation": [15, 6],
        "APC:Mutation": [10, 122],
        "TP53:Mutation": [5, 92],
    }


@pytest.mark.parametrize("least", [0, 0.05])
def test_esr1_is_commoner_in_breast_metastases(least):
    cohort = load("msk_met", "BRCA").select(min_frequency=least)
    first = tn.differences(cohort, "SAMPLE_TYPE").table.iloc[0]
    columns = ["event", "Metastasis altered", "Primary altered", "verdict"]
    assert first[columns].tolist() == ["ESR1:Mutation", 151, 32, "different"]
    assert first["crude_q_value"] < 1e-30


def test_a_comparison_of_models_leads_with_the_events(planted, tmp_path):
    models = {name: tn.caprese(part) for name, part in planted.split("group").items()}
    comparison, result = tn.compare(models), tn.differences(planted, "group")
    pd.testing.assert_frame_equal(comparison.events, result.table)
    lead = result._headline().partition(". ")[0]
    assert "g0" in lead
    tn.write_report(comparison, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    for text in (repr(comparison), comparison.plot().caption, comparison._repr_html_(), page):
        assert text.index(lead) < text.index("unshared edge")
    assert lead in repr(tn.compare(list(models.values())))
    assert tn.compare(tn.caprese(planted), tn.chow_liu(planted)).events is None


def test_compared_cohorts_may_reuse_sample_names_and_lack_events():
    first = cohort_of({"A": 50}, KRAS=(40,), APC=(20,), TP53=(10,))
    second = cohort_of({"B": 50}, KRAS=(10,), APC=(21,), TP53=(5,)).drop(genes="TP53")
    comparison = tn.compare(early=tn.caprese(first), late=tn.caprese(second))
    assert comparison.events[["event", "early", "late", "verdict"]].to_numpy().tolist() == [
        ["KRAS", 0.8, 0.2, "different"],
        ["APC", 0.4, 0.42, "chance"],
    ]
    assert "not compared: 'TP53'" in comparison.plot().caption


def test_a_grouped_oncoprint_gives_each_groups_percentages():
    cohort = cohort_of({"A": 40, "B": 60, None: 1}, KRAS=(30, 6, 1), APC=(8, 15, 0))
    parts = cohort.split("group")
    cohort = parts["A"].drop(genes="APC").join_samples(parts["B"], parts[None], how="unmeasured")
    drawn = words(cohort.plot(group_by="group"))
    assert drawn[drawn.index("KRAS") :][:4] == ["KRAS", "37%", "75%", "10%"]
    assert drawn[drawn.index("APC") :][:4] == ["APC", "25%", "n/a", "25%"]
    assert "75%" not in words(cohort.plot())
