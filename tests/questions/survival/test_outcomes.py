"""Finding and reading the columns that hold survival."""

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tronco_nb._cohort.cohort import table_of
from tronco_nb._questions.survival.outcomes import read_outcomes

TIMES = np.arange(12) * 10.0
DIED = np.arange(12) % 3 > 0
ONES = DIED.astype(int)
NAMES = [f"S{number:02}" for number in range(12)]
GENE = pd.DataFrame({"TP53": np.arange(12) % 2}, NAMES)


def words(event, none):
    return np.where(DIED, event, none)


def has_survival(table):
    try:
        read_outcomes(table)
    except tn.TroncoError:
        return False
    return True


def cohort_with(columns):
    return tn.Cohort.from_frame(GENE).annotate(samples=pd.DataFrame(columns, NAMES))


def read(columns, **options):
    return read_outcomes(table_of(cohort_with(columns)), **options)


GDC = {
    "demographic.days_to_death": np.where(DIED, TIMES, np.nan),
    "diagnoses.days_to_last_follow_up": np.where(DIED, 1, TIMES),
    "demographic.vital_status": words("Dead", "Alive"),
}
DECOY = {"DFS_MONTHS": TIMES / 2, "DFS_STATUS": words("0:DiseaseFree", "1:Recurred/Progressed")}
FREE = "0:ALIVE OR DEAD TUMOR FREE"


@pytest.mark.parametrize(
    ("columns", "endpoint", "unit"),
    [
        (
            {**DECOY, "OS_MONTHS": TIMES, "OS_STATUS": words("1:DECEASED", "0:LIVING")},
            "ov",
            "months",
        ),
        ({"OS_MONTHS": TIMES, "OS_STATUS": words("DECEASED", "LIVING")}, "overall", "months"),
        ({"DSS_MONTHS": TIMES, "DSS_STATUS": words("1:DEAD WITH TUMOR", FREE)}, "dis", "months"),
        ({"DFS_MONTHS": TIMES, "DFS_STATUS": words("Recurred", "DiseaseFree")}, "dis", "months"),
        ({"TTP_MONTHS": TIMES, "TTP_STATUS": words("1:Yes", "0:No")}, "TTP", "months"),
        ({"OS_MONTHS": np.nan, "OS_STATUS": np.nan, "PFI": ONES, "PFI.time": TIMES}, "prog", ""),
        ({"Overall Survival (Months)": TIMES, "Overall Survival Status": ONES}, "ov", "months"),
        ({**DECOY, **GDC}, "overall", "days"),
        ({name.partition(".")[2]: values for name, values in GDC.items()}, "overall", "days"),
        ({"days_to_last_followup": TIMES, "Overall_Survival_Status": ONES}, "overall", "days"),
        ({"PFI": 1 - ONES, "PFI.time": TIMES / 2, "OS": ONES, "OS.time": TIMES}, "overall", ""),
        ({"_EVENT": ONES, "_TIME_TO_EVENT": TIMES}, "survival", ""),
        ({"OS": TIMES, "Status": ONES}, "overall", ""),
        ({"AVAL": TIMES, "CNSR": words(0, [1, 2] * 6), "AVALU": "DAYS"}, "survival", "days"),
        ({"time": TIMES, "status": DIED}, "survival", ""),
        ({"time": pd.to_timedelta(TIMES, "D"), "event": words("yes", "no")}, "survival", "days"),
    ],
)
def test_each_layout_gives_the_same_outcomes(columns, endpoint, unit):
    found = read(columns)
    assert (found.times.tolist(), found.died.tolist()) == (TIMES.tolist(), DIED.tolist())
    assert found.columns.endpoint.startswith(endpoint)
    assert found.unit == unit
    (note,) = found.notes
    assert all(heading in note for heading in found.columns.headings)


def test_a_clinical_file_of_the_gdc_is_understood_as_read(tmp_path):
    GENE.to_csv(tmp_path / "genes.csv", index_label="sample")
    rows = pd.DataFrame({"cases.submitter_id": NAMES, **GDC})
    treated = pd.concat([rows.assign(**{"treatments.treatment_type": kind}) for kind in "AB"])
    treated.to_csv(tmp_path / "clinical.tsv", sep="\t", index=False, na_rep="'--")
    found = read_outcomes(table_of(tn.read(tmp_path / "genes.csv", tmp_path / "clinical.tsv")))
    assert (found.times.tolist(), found.died.tolist()) == (TIMES.tolist(), DIED.tolist())


def test_one_column_of_another_endpoint_brings_its_partner():
    columns = {**DECOY, **GDC}
    assert "DFS_STATUS" in read(columns).notes[0]
    for option in ({"time": "DFS_MONTHS"}, {"status": "DFS_STATUS"}):
        assert read(columns, **option).times.tolist() == (TIMES / 2).tolist()


@pytest.mark.parametrize("status", [{"status": ONES + 1}, {"censored": 1 - ONES}])
def test_a_doubtful_coding_warns(status):
    with pytest.warns(tn.CautionWarning, match="was taken"):
        result = tn.survival(cohort_with({"time": TIMES, **status}))
    assert result.table["deaths"].item() == DIED.sum()


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({}, "no annotations"),
        ({"SMOKING_YEARS": TIMES, "SMOKING_STATUS": ONES}, "No survival time"),
        ({"OS_MONTHS": TIMES, "DFS_STATUS": ONES}, "No survival time"),
        ({"time": TIMES, "status": np.arange(12) % 3}, "not clear"),
        ({"time": TIMES, "status": -ONES}, "not clear"),
        ({"time": TIMES, "status": words("Dead", "Transplant")}, "Transplant"),
        ({"time": TIMES, "status": 0}, "no event"),
        ({"time": -1 - TIMES, "status": ONES}, "No patient"),
        ({"time": words(">60", "5"), "status": ONES}, ">60"),
        ({"time": pd.date_range("2020", periods=12), "status": ONES}, "dates"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(columns, cause):
    cohort = cohort_with(columns) if columns else tn.Cohort.from_frame(GENE)
    assert not has_survival(table_of(cohort))
    with pytest.raises(tn.TroncoError, match=cause):
        tn.survival(cohort)


def test_bad_times_are_counted_and_zero_is_kept():
    cohort = cohort_with({"OS_MONTHS": [0, np.nan, -3, np.inf, *TIMES[4:]], "OS_STATUS": ONES})
    assert has_survival(table_of(cohort))
    with pytest.warns(tn.LeftOutWarning, match="2 patients .* negative .* 1 patient whose death"):
        assert tn.survival(cohort).table["patients"].item() == 9


def test_a_patient_counts_once_by_a_sample_that_has_an_outcome():
    times = np.repeat([5.0, 6, 7, 8, 9, np.nan], 2)
    times[1] = np.nan
    patients = {"PATIENT_ID": np.repeat(list("abcdef"), 2), "SAMPLE_TYPE": ["Met", "Primary"] * 6}
    found = read({**patients, "time": times, "status": np.repeat([1, 0] * 3, 2)})
    assert found.rows.tolist() == [0, 3, 5, 7, 9]
    assert "1 patient " in found.notes[1]
    assert "4 samples" in found.notes[2]
