"""Seeded properties of the reader of rows: neither the rows' order nor the layout matters."""

import io

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.io.test_rows import calls

pytestmark = pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")

GENES = ["APC", "KRAS", "NF1", "PTEN", "SMAD4", "TP53"]


def simulated(seed, patients):
    """Return a row for each patient's mutation in each of three regions, present or not."""
    rng = np.random.default_rng(seed)
    rows = [
        (
            f"P{patient}",
            f"R{region}",
            gene,
            rng.integers(1, 50) * (not region or rng.random() < 0.6),
        )
        for patient in range(patients)
        for gene in rng.choice(GENES, 3, replace=False)
        for region in range(3)
    ]
    found = pd.DataFrame(rows, columns=["patient", "region", "gene", "alt"])
    return found.assign(
        sample=found["patient"] + ":" + found["region"],
        ref=100 - found["alt"],
        vaf=found["alt"] / 100,
        ccf=found["alt"] / 50,
    )


def layouts(rows):
    """Return the same mutations as each tool or paper would write them."""

    def written(**columns):
        return pd.DataFrame({name: rows.get(own, own) for name, own in columns.items()})

    packed = (rows["region"] + ":" + rows["ccf"].astype(str)).groupby(
        [rows["patient"], rows["gene"]]
    )
    return {
        "maf": written(
            Hugo_Symbol="gene",
            Variant_Classification="Missense_Mutation",
            Tumor_Sample_Barcode="sample",
            t_alt_count="alt",
            t_ref_count="ref",
        ),
        "annovar": written(
            **{"Gene.refGene": "gene", "Func.refGene": "exonic", "ExonicFunc.refGene": "stopgain"},
            Sample="sample",
            VAF="vaf",
        ),
        "no classes": written(sample="sample", gene="gene", NV="alt").assign(DP=100),
        "percent": written(Patient="patient", Sample="region", Gene="gene", tum_vaf="alt"),
        "words": written(sample="sample", gene="gene").assign(
            alteration=np.where(rows["alt"] > 0, "MUT", "WT")
        ),
        "ascetic": written(
            SAMPLE_ID="patient",
            REGION="region",
            GENE_ID="gene",
            VAF_ESTIMATE="vaf",
            CCF_ESTIMATE="ccf",
        ).assign(COPY_NUMBER=2),
        "pyclone": written(
            patient_id="patient", mutation_id="gene", sample_id="region", cellular_prevalence="ccf"
        ),
        "revolver": packed.agg(";".join)
        .rename_axis(["patientID", "variantID"])
        .reset_index(name="CCF"),
    }


def as_text(frame, sign="\t"):
    return io.StringIO(frame.to_csv(index=False, sep=sign))


def read_sorted(source):
    """Read a table. A long one keeps its file's order of samples and events, so sort them."""
    table = tn.read(source, quiet=True)._table
    rows, columns = np.argsort(table.sample_names), np.argsort(table.labels)
    return tn.Cohort(table.take_samples(rows.tolist()).take_events(columns.tolist()))


@pytest.mark.parametrize("seed", range(3))
def test_one_cohort_in_each_layout_reads_back_the_same(seed):
    rows = simulated(seed, 6)
    present = rows[rows["alt"] > 0].sort_values(["sample", "gene"])
    expected = rows.pivot_table("alt", "sample", "gene", fill_value=0) > 0
    for name, frame in layouts(rows).items():
        for source in (frame, as_text(frame), as_text(frame, ",")):
            cohort = read_sorted(source) if name == "words" else tn.read(source, quiet=True)
            assert list(cohort.samples.index) == list(expected.index), name
            assert list(cohort.events.index) == [f"{gene}:Mutation" for gene in expected], name
            assert np.array_equal(cohort.to_frame(), expected), name
            if name != "words":
                field = "ccf" if name in ("ascetic", "pyclone", "revolver") else "vaf"
                found = [value for *_, value in calls(cohort, field)]
                assert found == pytest.approx(present[field].tolist()), name
            if name in ("percent", "ascetic", "pyclone", "revolver"):
                assert list(cohort._table.patients) == [own[:2] for own in expected.index], name


def mixed(seed):
    """Return tables in which a few rows differ from the hundreds of others."""
    rng = np.random.default_rng(seed)
    usual = rng.choice(["Missense", "missense", "Silent", "Nonsense", "Deletion"], 500).tolist()
    words = [*usual, "Amplification", "Fusion", "odd", "WT", "not tested"]
    rows = pd.DataFrame({"sample": rng.integers(90, size=len(words)), "words": words})
    rows["gene"] = rng.choice(GENES, len(rows))
    rows["vaf"] = [1.02, 0, *rng.random(len(rows) - 2).round(2)]
    for heading in ("Variant_Classification", "effect", "type", "call"):
        yield rows.rename(columns={"words": heading})
        yield rows.rename(columns={"words": heading}).drop(columns="vaf")
    yield rows[["sample", "gene"]].assign(value=rng.integers(2, size=len(rows)))
    yield rows[["sample", "gene"]].assign(cna=rng.integers(-2, 3, size=len(rows)))


@pytest.mark.parametrize("seed", range(2))
def test_the_order_of_rows_never_changes_the_cohort(seed):
    for frame in [*layouts(simulated(seed, 30)).values(), *mixed(seed)]:
        first = read_sorted(as_text(frame))
        by_column = [frame.sort_values(name) for name in frame.columns[1:3]]
        for other in (frame[::-1], frame.sample(frac=1, random_state=seed), *by_column):
            assert read_sorted(as_text(other)) == first, list(frame)
