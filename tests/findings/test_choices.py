"""The genes and the samples that findings choose."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import quietly
from tests.support.study_data import load, real_file
from tronco_nb._cohort import genes
from tronco_nb._findings.drivers import choose_events, known_drivers
from tronco_nb._findings.samples import choose_samples

PASSENGERS = [f"ZNF{number}" for number in range(100, 900) if genes.is_symbol(f"ZNF{number}")]


def frame_of(shares, samples=200, seed=0):
    drawn = np.random.default_rng(seed).random((samples, len(shares))) < list(shares.values())
    return pd.DataFrame(drawn, columns=list(shares)).add_prefix("s", axis=0)


def chosen(cohort):
    table, notes = choose_events(cohort._table)
    return table.labels, " ".join(notes)


def exome(shares):
    """A cohort with the load of a colorectal exome."""
    table = tn.Cohort.from_frame(frame_of(shares | dict.fromkeys(PASSENGERS, 0.01)))._table
    return tn.Cohort(table.with_load(np.full(200, 80), genes=18_000))


def test_the_list_has_current_symbols():
    assert len(known_drivers()) == 299
    assert {"TP53", "NSD2"} <= known_drivers()
    assert not {"TTN", "WHSC1", "CALR"} & known_drivers()


def test_long_genes_do_not_lead_an_exome():
    shares = {"TTN": 0.45, "MUC16": 0.3, "CALR": 0.8, "KRAS": 0.3, "MLL2": 0.1}
    labels, note = chosen(exome(shares))
    assert labels[:3] == ["CALR", "KRAS", "MLL2"]
    assert not {"TTN", "MUC16"} & set(labels)
    assert "CALR is not on that list" in note


def test_a_few_genes_cut_from_an_exome_lose_their_long_genes_too():
    shares = {"TTN": 0.45, "MUC16": 0.3, "KRAS": 0.3, "TP53": 0.2}
    assert chosen(tn.Cohort.from_frame(frame_of(shares)))[0] == ["KRAS", "TP53"]


@pytest.mark.parametrize("names", [["CALR", "MPL", "CSF3R"], ["first", "second", "third"]])
def test_a_small_table_keeps_all_its_genes(names):
    cohort = tn.Cohort.from_frame(frame_of(dict(zip(names, [0.6, 0.3, 0.1], strict=True))))
    assert chosen(cohort)[0] == names


def test_many_unknown_names_are_taken_by_frequency():
    shares = {f"locus_{number}": 0.02 for number in range(400)} | {"locus_7": 0.5}
    labels, note = chosen(tn.Cohort.from_frame(frame_of(shares)))
    assert labels[0] == "locus_7"
    assert "driver" not in note


def test_a_hotspot_or_truncations_let_a_rare_unlisted_gene_in(tmp_path):
    rows = [
        (f"s{n % 100}", gene, "Missense_Mutation", "p.A1V") for n, gene in enumerate(PASSENGERS)
    ]
    for n in range(10):
        rows += [
            (f"s{n}", "MPL", "Missense_Mutation", f"p.W515{'LK'[n % 2]}"),
            (f"s{n + 10}", "DDX41", "Nonsense_Mutation", f"p.Q{n + 1}*"),
            (f"s{n + 20}", "OBSCN", "Missense_Mutation", f"p.A{n + 1}V"),
        ]
    columns = ["Tumor_Sample_Barcode", "Hugo_Symbol", "Variant_Classification", "HGVSp_Short"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "a.maf", sep="\t", index=False)
    assert chosen(tn.read_maf(tmp_path / "a.maf"))[0] == ["DDX41:Mutation", "MPL:Mutation"]


def test_mutations_merge_and_one_deletion_counts_once():
    frame = frame_of({"a": 0.3, "b": 0.2, "c": 0.25, "e": 0.6})
    events = {
        ("CDKN2A", "Missense"): frame["a"],
        ("CDKN2A", "Nonsense"): frame["b"],
        ("CDKN2A", "Deep deletion"): frame["c"],
        ("CDKN2B", "Deep deletion"): frame["c"],
        ("TP53", "Shallow deletion"): frame["e"],
    }
    table, notes = choose_events(tn.Cohort.from_frame(pd.DataFrame(events))._table)
    assert table.labels == ["CDKN2A:Mutation", "CDKN2A:Deep deletion"]
    assert table.counts[0] == (frame["a"] | frame["b"]).sum()
    assert "CDKN2B" in notes[0]


def test_a_real_exome_is_led_by_its_drivers():
    with quietly():
        labels, _ = chosen(tn.read_maf(real_file("formats/tcga_laml.maf.gz")))
    assert labels[:3] == ["FLT3:Mutation", "DNMT3A:Mutation", "NPM1:Mutation"]


def with_loads(loads, **annotations):
    frame = frame_of({"A": 0.4, "B": 0.3}, len(loads))
    cohort = tn.Cohort.from_frame(frame)
    table = cohort._table.with_load(loads, genes=18_000)
    return replace(table, samples=table.samples.assign(**annotations))


LOADS = np.append(np.random.default_rng(0).poisson(80, 180), np.full(20, 1200))
IS_HIGH = np.where(LOADS > 500, "high", "low")


def test_hypermutated_tumours_are_left_out():
    table, notes = choose_samples(with_loads(LOADS, side=["left", "right"] * 100), "side")
    assert len(table.matrix) == 180
    assert "20 hypermutated" in notes[0]


def test_they_stay_if_they_are_the_group_in_question():
    table, notes = choose_samples(with_loads(LOADS, msi=IS_HIGH), "msi")
    assert len(table.matrix) == 200
    assert "includes 20" in notes[0]


@pytest.mark.parametrize("heading", ["CANCER_TYPE", "GENE_PANEL"])
def test_a_cancer_or_a_panel_with_a_high_load_stays(heading):
    assert len(choose_samples(with_loads(LOADS, **{heading: IS_HIGH}), None)[0].matrix) == 200


def test_a_long_tail_of_load_is_not_hypermutation():
    loads = np.random.default_rng(0).lognormal(5.5, 1.2, 1000).round()
    assert len(choose_samples(with_loads(loads), None)[0].matrix) >= 990


def test_paired_samples_leave_both_groups_with_each_patient_once():
    patients, types = np.repeat(np.arange(50), 2), ["Primary", "Metastasis"] * 50
    paired = with_loads(np.full(100, 50), PATIENT_ID=patients, SAMPLE_TYPE=types)
    alone, grouped = (choose_samples(paired, by)[0].samples for by in (None, "SAMPLE_TYPE"))
    assert alone["SAMPLE_TYPE"].value_counts().to_dict() == {"Primary": 50}
    assert grouped["SAMPLE_TYPE"].value_counts().tolist() == [25, 25]
    assert grouped["PATIENT_ID"].is_unique


def test_unplaced_neighbours_of_an_amplicon_give_no_finding():
    with quietly():
        found = tn.findings(load("colorectal"))
    pairs = found.interactions.table
    amplified = {end for end in [*pairs["source"], *pairs["target"]] if "Amplification" in end}
    assert amplified and {end.partition(":")[0] for end in amplified} <= known_drivers()
