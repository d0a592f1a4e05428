"""`tn.survival`, from cohort to picture."""

import re

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

import tronco_nb as tn
from tests.support import study_data
from tests.support.followed_cohorts import (
    GENES,
    FollowUp,
    followed_cohort,
    share_found,
    share_with,
    tables,
)

NUMBERS = ["hazard_ratio", "low", "high"]


@pytest.fixture(scope="module")
def cohort():
    plain = followed_cohort(FollowUp(400, panels=True), 0, (3, 0.4))
    rng, names = np.random.default_rng(1), plain.samples.index
    facts = {"age": rng.normal(60, 9, 400), "stage": rng.choice(["I", "II", "<b>"], 400)}
    return plain.annotate(samples=pd.DataFrame(facts, names), title="Trial")


def oracle(samples, terms):
    terms = np.asarray(terms, dtype=float)
    fit = PHReg(samples["OS_MONTHS"], terms, samples["OS_STATUS"], ties="efron").fit()
    return np.exp(np.column_stack([fit.params, fit.conf_int()]))


def carriers(cohort, gene):
    return cohort.to_frame()[gene].fillna(False).astype(bool)


def assert_as_in_r(result, counts, expected):
    for gene, (*ratios, log_rank_p) in expected.items():
        row = result.table.set_index("group").loc[gene]
        assert (row["patients"], row["deaths"]) == counts
        assert row[NUMBERS].tolist() == pytest.approx(ratios, abs=5e-4)
        assert row["log_rank_p"] == pytest.approx(log_rank_p, rel=2e-3, abs=0)
        assert gene in result._headline()


def test_leukaemia_has_the_hazard_ratios_of_r():
    files = (study_data.real_file(f"formats/tcga_laml{end}") for end in (".maf.gz", "_annot.tsv"))
    with pytest.warns(tn.TroncoWarning):
        result = tn.survival(tn.read(*files))
    expected = {"TP53": (3.538, 1.989, 6.293, 6.78e-6), "DNMT3A": (1.981, 1.320, 2.971, 6.88e-4)}
    assert_as_in_r(result, (182, 117), expected)


def test_lung_cancer_has_the_hazard_ratios_of_r():
    lung = study_data.load("msk_met", "LUAD").select(min_frequency=0.05)
    with pytest.warns(tn.CautionWarning, match="not proportional for KEAP1,"):
        result = tn.survival(lung)
    expected = {"KEAP1": (1.925, 1.697, 2.182, 2.92e-25), "EGFR": (0.730, 0.652, 0.817, 3.83e-8)}
    assert_as_in_r(result, (3896, 1614), expected)


def test_adjusted_ratios_agree_among_the_patients_who_were_measured(cohort):
    table = tn.survival(cohort, adjust_for=["age", "stage"]).table.set_index("event")
    for gene, patients in (("G00", 400), ("G22", 200)):
        samples = cohort.samples[:patients]
        stages = pd.get_dummies(samples["stage"], drop_first=True)
        terms = np.column_stack([carriers(cohort, gene)[:patients], samples["age"], stages])
        assert table.loc[gene, "patients"] == patients
        assert table.loc[gene, NUMBERS].tolist() == pytest.approx(oracle(samples, terms)[0], 1e-4)


def test_groups_are_compared_with_the_largest_or_the_lowest(cohort):
    stage = cohort.samples["stage"]
    table = tn.survival(cohort, by="stage").table
    assert set(table["reference"]) == {stage.value_counts().idxmax()}
    expected = oracle(cohort.samples, pd.get_dummies(stage)[table["group"]])
    assert table[NUMBERS].to_numpy() == pytest.approx(expected, 1e-4)
    ordered = cohort.annotate(samples=stage.astype(pd.CategoricalDtype(["II", "I", "<b>"], True)))
    assert tn.survival(ordered, by="stage").table["group"].tolist() == ["I", "<b>"]


@pytest.mark.filterwarnings("ignore:The hazards are not proportional")  # as 1 test in 100 does
def test_a_measurement_is_split_at_its_median(cohort):
    assert tn.survival(cohort, by="age").medians["patients"].tolist() == [200, 200]


def test_a_formula_picks_its_patients(cohort):
    holds = carriers(cohort, "G00") & ~carriers(cohort, "G01")
    result = tn.survival(cohort, by="G00 and not G01")
    expected = oracle(cohort.samples, holds.to_frame())
    assert result.table[NUMBERS].to_numpy() == pytest.approx(expected, 1e-4)
    own = result.curves.query("group != 'Others'")
    times = cohort.samples["OS_MONTHS"][holds]
    assert own["at_risk"].tolist() == [(times >= time).sum() for time in own["time"]]


def ordered_cohort(a_first, b_first, tied=30):
    fractions = [(0.45, 0.12)] * a_first + [(0.12, 0.45)] * b_first + [(0.45, 0.45)] * tied
    frame = pd.DataFrame(fractions, columns=["A", "B"]).rename(index="P{}".format)
    rng, size = np.random.default_rng(0), len(frame)
    times = rng.exponential(np.where(np.arange(size) < a_first, 5, 20))
    clinical = pd.DataFrame({"OS_MONTHS": times, "OS_STATUS": "DECEASED"}, frame.index)
    return tn.Cohort.from_frame(frame > 0).annotate(samples=clinical, fractions=frame)


def test_two_orders_are_compared_among_the_patients_who_show_one():
    cohort = ordered_cohort(40, 30)
    row, reverse = (tn.survival(cohort, by=pair).table.iloc[0] for pair in [("A", "B"), ["B", "A"]])
    assert (row["event"], row["patients"], row["group_patients"]) == ("A before B", 70, 40)
    assert (row["verdict"], reverse["verdict"]) == ("shorter", "longer")
    assert row["hazard_ratio"] * reverse["hazard_ratio"] == pytest.approx(1)
    with pytest.raises(tn.TroncoError, match=r"Too few .* A came first in 40 and B in 2\."):
        tn.survival(ordered_cohort(40, 2), by=("A", "B"))


def test_a_fit_that_does_not_converge_is_named_and_spoils_no_other(cohort):
    frame = pd.DataFrame({"G00": carriers(cohort, "G00")})
    frame["SPARED"] = (cohort.samples["OS_STATUS"] == 0) & (np.arange(400) < 100)
    with pytest.warns(tn.CautionWarning, match="SPARED.*no deaths"):
        result = tn.survival(tn.Cohort.from_frame(frame).annotate(samples=cohort.samples))
    table = result.table.set_index("event")
    assert table.loc["SPARED", NUMBERS].isna().all()
    assert table.loc["SPARED", "verdict"] == "longer"
    expected = oracle(cohort.samples, frame[["G00"]])[0]
    assert table.loc["G00", NUMBERS].tolist() == pytest.approx(expected, 1e-4)
    assert "no estimate" in result.plot().to_svg()


def test_a_covariate_that_repeats_the_groups_leaves_them_untested(cohort):
    twinned = cohort.annotate(samples=carriers(cohort, "G00").rename("twin"))
    with pytest.warns(tn.CautionWarning, match="G00.*cannot be told apart"):
        table = tn.survival(twinned, adjust_for="twin").table.set_index("event")
    assert table.loc[GENES[:2], "verdict"].tolist() == ["untested", "longer"]


def test_patients_who_lack_a_covariate_are_left_out(cohort):
    gappy = cohort.annotate(samples=cohort.samples["age"][30:])
    with pytest.warns(tn.LeftOutWarning, match="30 patients .*'age'"):
        assert tn.survival(gappy, by="G00", adjust_for="age").medians["patients"].sum() == 370


def test_only_plain_changes_of_the_hazard_ratio_warn():
    with pytest.warns(tn.CautionWarning, match="not proportional for G00,.* lower after"):
        tn.survival(followed_cohort(FollowUp(), 0, [3], [0.5]))
    assert tn.survival(followed_cohort(FollowUp(4000), 0, [2], [1.5])).table["proportional"].all()


def test_what_load_explains_is_not_claimed():
    cohort = followed_cohort(FollowUp(1000, 0.4, 0.1, load_effect=0.4), 0)
    result = tn.survival(cohort)
    first = result.table.iloc[0]
    assert first["verdict"] == "confounded"
    assert any("load" in note and first["event"] in note for note in result.notes)
    adjusted = tn.survival(cohort, by=first["event"], adjust_for="mutation load").table
    assert adjusted["hazard_ratio"].item() == pytest.approx(first["hazard_ratio_given_load"])


def test_few_cohorts_make_false_claims_and_most_effects_are_found():
    assert share_with(["shorter", "longer"], tables(FollowUp(load_effect=0.4), 14)) <= 0.15
    assert share_found(FollowUp(), 7, [2, 0.5]) >= 0.85


def test_order_and_names_change_nothing(cohort):
    frame = cohort.select(genes=GENES[:6]).to_frame()
    ours, turned = (
        tn.Cohort.from_frame(each).annotate(samples=cohort.samples)
        for each in (frame, frame.iloc[::-1, ::-1])
    )
    assert tn.survival(ours, adjust_for="age") == tn.survival(turned, adjust_for="age")
    renamed = tn.survival(ours.rename(genes={"G00": "Z"})).table.replace("Z", "G00")
    pd.testing.assert_frame_equal(renamed, tn.survival(ours).table)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "stgae"}, "Did you mean 'stage'"),
        ({"by": "G00 and NOPE"}, "NOPE"),
        ({"by": "G00 and not G00"}, "none of"),
        ({"by": ("G00", "G00")}, "two different"),
        ({"by": ("G00", "G01")}, "no allele fractions"),
        ({"by": 3}, "by must be"),
        ({"by": "OS_STATUS"}, "outcome itself"),
        ({"by": "stage", "adjust_for": "stage"}, "defines the groups"),
        ({"adjust_for": "agee"}, "Did you mean 'age'"),
        ({"time": "OS_MONTH"}, "Did you mean"),
    ],
)
def test_bad_options_name_their_cause(cohort, options, cause):
    with pytest.raises(tn.TroncoError, match=cause):
        tn.survival(cohort, **options)


def test_too_many_events_are_refused(cohort):
    matrix = np.random.default_rng(0).random((400, 2001)) < 0.2
    wide = tn.Cohort.from_frame(pd.DataFrame(matrix, cohort.samples.index).add_prefix("G"))
    with pytest.raises(tn.TroncoError, match="Select some"):
        tn.survival(wide.annotate(samples=cohort.samples))


@pytest.mark.parametrize("by", [None, "stage", "G00", "nothing to test"])
def test_it_is_saved_drawn_and_reported(cohort, by, tmp_path):
    if by == "nothing to test":
        cohort, by = cohort.select(samples=cohort.samples.index[:8]), None
    result = tn.survival(cohort, by=by)
    tn.save(result, tmp_path / "result.json")
    loaded = tn.load(tmp_path / "result.json")
    for name in ("table", "curves", "medians"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(result, name))
    assert (repr(loaded), loaded.plot().to_svg()) == (repr(result), result.plot().to_svg())
    for width in ("85mm", "180mm"):  # text under 6 pt would warn
        result.plot().save(tmp_path / "picture.svg", width=width)
    tn.write_report(result, tmp_path / "report.html")
    page = re.sub(r'base64,[^"]*', "", (tmp_path / "report.html").read_text())
    assert "Trial" in page
    assert not re.search(r"<b>|\bP\d+\b", page + result.plot().to_svg())
