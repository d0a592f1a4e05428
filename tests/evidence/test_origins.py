"""An event's genes are known under any name, and each counts once in the load."""

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tronco_nb._cohort.cohort import table_of


def reopened(value, folder):
    tn.save(value, folder / "value.tronco")
    return tn.load(folder / "value.tronco")


def men(first="STAG2", second="NPM1", fraction=0.13):
    """On a man's one X, a fraction of 0.48 is 0.24 elsewhere, which is no clear lead over 0.13."""
    shares = pd.DataFrame({first: [0.48] * 40, second: fraction})
    sex = pd.Series("male", shares.index, name="sex")
    return tn.Cohort.from_frame(shares > 0).annotate(fractions=shares, samples=sex)


def ordered(cohort):
    return int(tn.timing(cohort).pairs["source_first"].sum())


def test_a_gene_stays_on_x_under_any_name(tmp_path):
    pathways = {"cohesin": ["STAG2"], "nucleolus": ["NPM1"]}
    for cohort in (
        men(),
        men().rename(genes={"STAG2": "cohesin"}),
        men().rename(genes={"STAG2": "NPM1", "NPM1": "STAG2"}),
        men().annotate(pathways=pathways).collapse("pathways"),
        men("ENSG00000101972").rename(genes={"ENSG00000101972": "cohesin"}),
    ):
        assert ordered(cohort) == ordered(reopened(cohort, tmp_path)) == 0


@pytest.mark.parametrize("junk", ["column 1", "1", "S1"])
def test_a_junk_name_gives_way_to_a_symbol(junk, tmp_path):
    named = men(junk).rename(genes={junk: "STAG2"})
    assert (ordered(men(junk)), ordered(named)) == (40, 0)
    assert ordered(reopened(named, tmp_path).rename(genes={"STAG2": "cohesin"})) == 0


def test_in_a_pathway_only_the_mutations_on_x_are_halved():
    others = (
        men("RAD21", fraction=0.08)
        .rename(samples="other{}".format)
        .select(samples=np.arange(40) < 15)
    )
    cohort = men(fraction=0.24).join_samples(others, how="outer")
    pathways = {"cohesin": ["STAG2", "RAD21"], "nucleolus": ["NPM1"]}
    assert ordered(cohort.annotate(pathways=pathways).collapse("pathways")) == 15


def neighbours(first="CDKN2A", second="CDKN2B", kind="Deletion"):
    calls = [[1, 1, 0]] * 60 + [[1, 0, 0]] * 30 + [[0, 0, 1]] * 3 + [[0, 0, 0]] * 110
    return tn.Cohort.from_frame(pd.DataFrame(calls, columns=[first, second, "RB1"]), kind=kind)


def test_neighbours_stay_one_lesion_under_any_name(tmp_path):
    pathways = {"cell cycle": ["CDKN2A", "RB1"], "other": ["CDKN2B"]}
    for cohort in (
        neighbours(),
        neighbours().rename(genes={"CDKN2A": "the first"}),
        neighbours().rename(genes={"CDKN2A": "TP53"}),
        neighbours().rename(events={"CDKN2A:Deletion": ("p16", "gone")}),
        neighbours().collapse(kind="Alteration"),
        neighbours().merge_events(["CDKN2A", "RB1"], gene="either"),
        neighbours().annotate(pathways=pathways).collapse("pathways", kind="Alteration"),
        neighbours("a", "b").rename(genes={"a": "CDKN2A", "b": "CDKN2B"}).collapse(),
        neighbours(kind=None).rename(kinds={None: "Deletion"}),
    ):
        for each in (cohort, reopened(cohort, tmp_path)):
            assert tn.capri(each).evidence["link"].tolist() == ["confounded"]
    apart = neighbours("TP53").rename(genes={"TP53": "CDKN2A"})
    for cohort in (apart, neighbours().rename(kinds={"Deletion": "Mutation"})):
        assert tn.capri(cohort).evidence["link"].tolist() == ["supported"]


def test_a_gene_that_is_dropped_and_joined_back_counts_once(tmp_path):
    genes = ["KRAS", "TP53", "APC", "BRAF", "TTN"]
    calls = pd.DataFrame(np.random.default_rng(0).random((50, 5)) < 0.4, columns=genes)
    whole, kras = tn.Cohort.from_frame(calls), tn.Cohort.from_frame(calls[["KRAS"]])
    rest = whole.drop(genes=["KRAS", "TTN"])
    under_an_id = whole.rename(genes={"KRAS": "K"}).drop(genes=["K", "TTN"])
    for joined in (
        rest.join_events(kras),
        kras.join_events(reopened(rest, tmp_path)),
        whole.select(genes="TP53").join_events(kras, whole.select(genes=["APC", "BRAF"])),
        under_an_id.join_events(tn.Cohort.from_frame(calls[["KRAS"]].set_axis(["K"], axis=1))),
    ):
        assert joined.mutation_load.equals(whole.mutation_load)
        assert table_of(joined).loads.mutations.outside().tolist() == calls["TTN"].tolist()
    new = tn.Cohort.from_frame(calls[["KRAS"]].set_axis(["NRAS"], axis=1))
    assert (rest.join_events(new).mutation_load - whole.mutation_load).tolist() == [*calls["KRAS"]]
