"""A small value of every type that can be saved. All the patients here are invented."""

import io
import zipfile
from functools import partial

import numpy as np
import pandas as pd

import tronco_nb as tn
from tests.support.builders import cohort_of, random_frame
from tests.support.driver import User

GENES = ["APC", "KRAS", "TP53", "SMAD4", "BRAF", "PTEN"]
PASSENGERS = ["TTN", "MUC16", "SYNE1", "FAT4"]
CLASSES = ["Missense_Mutation", "Nonsense_Mutation", "Splice_Site", "In_Frame_Del"]


def variants(samples):
    """A MAF in which KRAS is rarer than APC and TP53, and yet in far more of a tumour's cells."""
    rng, rows = np.random.default_rng(0), []
    for n in range(samples):
        apc = rng.random() < 0.6
        chances = [apc, 0.65 * apc + 0.03, 0.5, 0.25, 0.45 - 0.42 * apc, 0.15, 0.3, 0.3, 0.2, 0.2]
        altered = [
            gene
            for gene, chance in zip(GENES + PASSENGERS, chances, strict=True)
            if rng.random() < chance
        ]
        for gene in altered or ["TTN"]:
            reads = rng.binomial(400, {"KRAS": 0.45, "TP53": 0.25}.get(gene, 0.08))
            rows.append([f"T{n:03}", gene, rng.choice(CLASSES), reads, 400 - reads])
    headings = "Tumor_Sample_Barcode Hugo_Symbol Variant_Classification t_alt_count t_ref_count"
    return pd.DataFrame(rows, columns=headings.split())


def clinical(samples):
    rows = [[f"T{n:03}", ["left", "right"][n % 2], 40 + n * 7 % 41] for n in range(samples)]
    return pd.DataFrame(rows, columns=["SAMPLE_ID", "side", "age"]).set_index("SAMPLE_ID")


def sequenced(samples=90):
    return tn.read_maf(variants(samples)).annotate(samples=clinical(samples)).select(genes=GENES)


def on_panels(samples):
    """Every third sample is on a panel that lacks PTEN and the passengers."""
    table = variants(samples)
    panel_of = {f"T{n:03}": "large" if n % 3 else "small" for n in range(samples)}
    genes = {"small": GENES[:5], "large": GENES + PASSENGERS}
    looked = [gene in genes[panel_of[name]] for name, gene in table.iloc[:, :2].to_numpy()]
    cohort = tn.read_maf(table[looked], panels=[genes, panel_of], roster=list(panel_of))
    return cohort.annotate(samples=pd.Series(panel_of, name="panel")).select(genes=GENES)


def full_cohort():
    """Panels, fractions, classes, patients, both loads, and annotations of many types."""
    cohort = on_panels(12)
    names, numbers = cohort.samples.index, np.arange(12)
    copies = pd.DataFrame({"MYC": numbers % 3 == 1, "ERBB2": numbers % 5 == 0}, names)
    cohort = cohort.join_events(tn.Cohort.from_frame(copies, kind="Amplification"))
    annotations = {
        "PATIENT_ID": [f"P{n // 2}" for n in numbers],
        "age": 50 + numbers,
        "purity": np.where(numbers == 3, np.nan, 0.5 + numbers / 40),
        "smoker": numbers % 2 == 0,
        "nodes": pd.array([None, *range(11)], dtype="Int64"),
        "relapsed": pd.array([True, False, None] * 4, dtype="boolean"),
        "grade": pd.Categorical(["low", "high", None] * 4, ["low", "high"], ordered=True),
        "seen": pd.date_range("2020-01-01", periods=12, freq="30D"),
        "followed": pd.to_timedelta(numbers * 100, unit="D"),
        "remark": ["größer <5%", None, 'said "no"'] * 4,
    }
    fractions = cohort.fraction_table
    return cohort.drop(genes="ERBB2").annotate(
        title="Twelve invented tumours",
        samples=pd.DataFrame(annotations, names),
        stages=dict(zip(names, ["I", "II", "III"] * 4, strict=True)),
        pathways={"RAS": ["KRAS", "BRAF", "NRAS"]},
        colors={"Mutation": "teal"},
        fractions=fractions.assign(ccf=(2 * fractions["vaf"]).where(fractions.index < 6)),
    )


def study_cohort():
    """A study folder's patients are kept apart from its annotations."""
    table = variants(8)
    table["Chromosome"] = table["Hugo_Symbol"].map({"APC": "5", "KRAS": "12"}).fillna("X")
    samples = "SAMPLE_ID\tPATIENT_ID\n" + "".join(f"T{n:03}\tP{n // 2}\n" for n in range(8))
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr("study/data_mutations.txt", table.to_csv(sep="\t", index=False))
        files.writestr("study/data_clinical_sample.txt", samples)
    archive.seek(0)
    return tn.read_cbioportal(archive)


def genotypes(seed=1, samples=150):
    return tn.Cohort.from_frame(random_frame(seed, samples, 6).set_axis(GENES, axis=1))


def resampled(model, **how):
    return tn.bootstrap(model, 6, n_jobs=1, **how)


def by_method(method, **options):
    return resampled(getattr(tn, method)(genotypes(), **options))


def capri_in_full():
    named = tn.Hypothesis("SMAD4 or PTEN", name="late", causes=["APC", "TP53"], effects=[])
    model = resampled(tn.capri(sequenced(), ["KRAS xor BRAF", named], score="aic", seed=2))
    model = resampled(model, kind="statistical")
    model = resampled(model, kind="parametric", false_negative_rate=0.1)
    return model.adjust_for(["side", "age"])


def with_notes():
    """Some samples are not measured, NRAS is in no sample, and RNF43 is in the same as BRAF."""
    cohort = on_panels(90)
    braf = cohort.to_frame()["BRAF:Mutation"]
    more = tn.Cohort.from_frame(pd.DataFrame({"NRAS": 0, "RNF43": braf}), kind="Mutation")
    return resampled(tn.capri(cohort.join_events(more)))


def trees():
    rng, rows = np.random.default_rng(0), []
    for n in range(40):
        order = np.argsort(np.arange(6) + rng.normal(0, 1.2, 6))[: rng.integers(3, 7)]
        for node, gene in enumerate(order, 1):
            parent = node - 1 if node < 3 or rng.random() < 0.8 else node - 2
            rows.append([f"cells {n}", GENES[gene], node, parent])
    return pd.DataFrame(rows, columns=["patient", "gene", "node", "parent"])


def regions():
    rows = {"VHL": "11111", "BAP1": "11111", "PTEN": "11100", "ATM": "11100", "MTOR": "11000"}
    rows |= {"KDM5C": "11100", "SETD2": "00011", "TP53": "00011", "TSC2": "00011"}
    return cohort_of(rows | {"ARID1A": "00110"}, "R")


def cells():
    """Noisy single cells, for which error rates are guessed, with a note."""
    rng = np.random.default_rng(0)
    clones = np.array([[1, 0, 0], [1, 1, 0], [1, 0, 1]]).repeat(4, axis=1).repeat(15, axis=0)
    calls = clones & (rng.random(clones.shape) > 0.15) | (rng.random(clones.shape) < 0.01)
    return tn.Cohort.from_frame(pd.DataFrame(calls).add_prefix("M"))


def study():
    exclusive = tn.Cohort.from_frame(sequenced().to_frame(two_level=True))
    parts = {"left": genotypes(1), "right": exclusive, "rare": genotypes(2, 5)}
    groups = [["KRAS", "BRAF", "NRAS"]]
    return tn.pipeline.run(parts, groups=groups, fdr=0.5, replicates=4, n_jobs=1)


def causal_network():
    people = tn.datasets.german_credit()[["age", "job", "checking_account", "credit"]].head(300)
    levels = ["age", "job", "checking_account"]
    return resampled(tn.discrimination.learn(people, levels, decision="credit", negative="bad"))


def workbench(**choices):
    bench = tn.Workbench(replicates=0)
    user = User(bench)
    user.upload("tumours.maf", variants(60).to_csv(sep="\t", index=False).encode(), more=True)
    user.upload("patients.csv", clinical(60).to_csv().encode())
    bench.selector.min_frequency = 0.2
    bench.composer.hypotheses = ["KRAS or BRAF"]
    for name, value in choices.items():
        setattr(bench, name, value)
    return bench


REPEATABLE = {
    "mhn": partial(by_method, "mhn", penalty=0.01),
    "validation": lambda: tn.validate(tn.capri(genotypes()), genotypes(3).drop(genes="PTEN")),
    "timing_of_trees": lambda: tn.timing(trees()),
    "order_validation_by_trees": lambda: tn.validate(tn.capri(genotypes()), tn.timing(trees())),
    "clonal_tree": lambda: tn.clonal_tree(regions(), replicates=20),
    "study": study,
    "true_network": lambda: tn.simulate.random_network("connected_dag", 6, logic="or"),
}
"""Those that must come out the same when they are made again. None hangs on folds or fractions."""

SPECIMENS = {
    "cohort": full_cohort,
    "cohort_of_a_study": study_cohort,
    "capri": capri_in_full,
    "capri_with_notes": with_notes,
    "capri_by_clonality": lambda: resampled(tn.capri(sequenced(), clock="clonality")),
    "mhn_by_folds": lambda: tn.mhn(sequenced(), observation=False).adjust_for("side"),
    "caprese": partial(by_method, "caprese", false_positive_rate=0.01, false_negative_rate=0.05),
    **{
        method: partial(by_method, method)
        for method in ("cbn", "oncotree", "edmonds", "chow_liu", "hill_climb", "pc", "iamb")
    },
    "comparison_of_methods": lambda: tn.compare(
        by_method("capri"), by_method("caprese"), by_method("mhn", penalty=0.01)
    ),
    "comparison_of_cohorts": lambda: tn.compare(
        left=tn.capri(genotypes(1)), right=tn.capri(genotypes(3))
    ),
    "cross_validation": lambda: tn.cross_validate(tn.capri(genotypes()), 3, n_jobs=1),
    "timing_of_fractions": lambda: tn.timing(sequenced()),
    "order_validation_by_fractions": lambda: tn.validate(
        tn.capri(sequenced(), clock="clonality"), tn.timing(sequenced())
    ),
    "clonal_tree_of_cells": lambda: tn.clonal_tree(cells(), replicates=10),
    "causal_network": causal_network,
    "workbench": partial(workbench, score="aic", alpha=0.1, seed=3, adjust_for=["age"]),
    "workbench_of_groups": partial(workbench, method="caprese", compare_by="side"),
    "workbench_of_a_cohort": lambda: tn.Workbench(
        sequenced(), ["KRAS or BRAF"], clock="clonality", replicates=6
    ),
    **REPEATABLE,
}
