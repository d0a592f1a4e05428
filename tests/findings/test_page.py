"""What the page of findings says, and what its map shows."""

import gzip
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import refused, texts_of
from tests.support.study_data import load
from tests.support.whole_cohorts import PLANTED, FileDesign, effects_named, whole_cohort
from tronco_nb._findings.sentences import pieces
from tronco_nb._render.numbers import percent


@pytest.fixture(scope="module")
def cohort():
    return whole_cohort(FileDesign(), 0, planted=True)


@pytest.fixture(scope="module")
def found(cohort):
    return tn.findings(cohort, by="group")


def small(columns, **annotations):
    frame = pd.DataFrame(columns).add_prefix("s", axis=0)
    cohort = tn.Cohort.from_frame(frame)
    return (
        cohort.annotate(samples=pd.DataFrame(annotations, frame.index)) if annotations else cohort
    )


def test_every_planted_effect_gets_a_sentence_and_the_strongest_leads(found):
    assert effects_named(found) == set(PLANTED)
    assert len(found.table) <= 8
    assert found.table["q_value"].is_monotonic_increasing
    for row in found.table.itertuples():
        assert all(event in row.text for event in row.events)
        assert "q = " in row.text


def test_the_numbers_are_those_of_the_analysed_patients(found):
    frame, groups = found._drivers.to_frame(), found._drivers.samples["group"]
    for row in found.table.itertuples():
        lead = frame[row.events[0]]
        if row.question == "pairs":
            shares = lead.groupby(frame[row.events[1]]).mean()
            assert f"in {percent(shares[1])} of tumours with {row.events[1]}" in row.text
            assert f"against {percent(shares[0])} of the rest" in row.text
            assert ("more often" in row.text) == (shares[1] > shares[0])
        if row.question == "groups":
            a, b = lead.groupby(groups).mean()
            assert f"Compared with B samples, A samples {'more' if a > b else 'less'}" in row.text
            assert f"{percent(a)} against {percent(b)}" in row.text


def test_cohorts_with_no_effect_seldom_get_a_sentence():
    pages = [tn.findings(whole_cohort(FileDesign(150), seed), by="group") for seed in range(10)]
    empty = [page for page in pages if page.table.empty]
    assert len(empty) >= 8
    assert repr(empty[0]).count("no clear evidence") == 1


def test_order_of_rows_and_columns_plays_no_part(cohort, found):
    rng, table = np.random.default_rng(0), cohort._table
    rows, columns = (rng.permutation(size).tolist() for size in cohort.shape)
    shuffled = tn.findings(tn.Cohort(table.take_samples(rows).take_events(columns)), by="group")
    assert shuffled.table["text"].tolist() == found.table["text"].tolist()
    assert shuffled.plot().to_svg() == found.plot().to_svg()


def test_arrows_are_decided_orders_and_common_genes_are_drawn(found):
    drawn, pairs = found._map(), found.timing.pairs.query("decided")
    names = [gene.name for gene in drawn.genes]
    arrows = {(names[line.source], names[line.target]) for line in drawn.lines if line.is_directed}
    assert arrows
    assert arrows <= set(zip(pairs["source"], pairs["target"], strict=True))
    assert names == [name for name in found.timing.ranking.index if name in names]
    assert set(found._drivers.events["frequency"].nlargest(8).index) <= set(names)


def test_without_fractions_the_map_goes_by_frequency_and_says_so():
    page = tn.findings(tn.datasets.lung())
    shares = [gene.share for gene in page._map().genes]
    assert shares == sorted(shares, reverse=True)
    assert any("ordered by frequency" in text for text in texts_of(page.plot()))
    assert (page.timing, page.differences, page.survival) == (None, None, None)
    assert repr(page).count("allele fractions") == 1


def test_a_mutation_and_a_deletion_of_one_gene_are_no_finding():
    mutated = np.arange(200) < 90
    page = tn.findings(small({("PTEN", "Mutation"): mutated, ("PTEN", "Deep deletion"): ~mutated}))
    assert page.table.empty
    assert [gene.kind for gene in page._map().genes] == ["deep deletion", "mutation"]


def test_two_cancers_in_one_file_do_not_make_their_genes_exclusive():
    is_colon, chance = np.arange(400) < 200, np.random.default_rng(0).random((2, 400)) < 0.7
    columns = {"APC": is_colon & chance[0], "EGFR": ~is_colon & chance[1]}
    assert len(tn.findings(small(columns)).table) == 1
    assert tn.findings(small(columns, CANCER_TYPE=np.where(is_colon, "colon", "lung"))).table.empty


def test_metastases_are_compared_unasked_and_nothing_else_is():
    is_late = np.arange(200) < 80
    columns = {"ESR1": np.arange(200) < 40, "TP53": np.arange(200) % 3 == 0}
    types = np.where(is_late, "Metastasis", "Primary")
    assert tn.findings(small(columns, SAMPLE_TYPE=types)).table["events"].tolist() == [("ESR1",)]
    other = small(columns, batch=types)
    assert tn.findings(other).differences is None
    assert len(tn.findings(other, by=other.samples["batch"]).table) == 1


def test_cells_and_regions_are_sent_to_clonal_trees():
    columns = {"A": np.arange(30) < 20, "B": np.arange(30) < 10}
    cells = tn.Cohort(replace(small(columns)._table, of_cells=True))
    for samples in (cells, small(columns, PATIENT_ID=["p"] * 30), small({"A": [1, 1, 0]})):
        page = tn.findings(samples)
        assert page.table.empty
        assert page.interactions is None
        assert "tn.clonal_tree" in repr(page)
        assert "<img" not in page._repr_html_()
        assert "tn.clonal_tree" in page.plot().caption


@pytest.mark.parametrize("values", [[0] * 20, [1] * 20, [1] + [0] * 19])
@pytest.mark.parametrize("genes", [1, 3])
def test_a_cohort_with_nothing_to_test_still_gets_a_page(values, genes):
    columns = {f"gene{number}": values for number in range(genes)}
    page = tn.findings(small(columns, OS_MONTHS=range(1, 21), OS_STATUS=[0, 1] * 10))
    assert page.table.empty
    assert "gene0" in texts_of(page.plot())


def test_survival_that_cannot_be_read_spoils_nothing_else():
    both = np.arange(100) < 40
    page = tn.findings(small({"A": both, "B": both}, OS_MONTHS=range(100), OS_STATUS=[0] * 100))
    assert page.survival is None
    assert page.table["question"].tolist() == ["pairs"]
    assert any("OS_STATUS" in note for note in page.notes)


def test_bad_input_is_refused(cohort):
    with refused("Did you mean 'group'"):
        tn.findings(cohort, by="groups")
    with refused("name of an annotation"):
        tn.findings(cohort, by=3)
    with refused("Expected a Cohort"):
        tn.findings(cohort.to_frame())


def test_saved_and_loaded(found, tmp_path):
    tn.save(found, tmp_path / "a")
    loaded = tn.load(tmp_path / "a")
    assert loaded == found
    assert loaded._repr_html_() == found._repr_html_()
    assert (loaded.survival, loaded._drivers) == (found.survival, found._drivers)

    saved = json.loads(gzip.decompress((tmp_path / "a").read_bytes()))
    saved["cohort"]["events"][0]["gene"] = "another"
    (tmp_path / "b").write_text(json.dumps(saved))
    with refused("damaged"):
        tn.load(tmp_path / "b")


def test_a_report_names_no_sample_and_keeps_text_as_text(tmp_path):
    both = np.arange(100) < 40
    cohort = small({"<b>A": both, "B": both}).rename(samples=lambda name: f"private{name}")
    page = tn.findings(cohort.annotate(title="<i>Title"))
    tn.write_report(page, tmp_path / "a.html")
    for html in ((tmp_path / "a.html").read_text(encoding="utf-8"), page._repr_html_()):
        assert "&lt;b&gt;A" in html
        assert not any(text in html for text in ("<b>A", "<i>", "private"))


def test_what_is_known_of_aml():
    page = tn.findings(load("aml"))
    drawn = page._map()
    phases = {gene.name: gene.phase for gene in drawn.genes}
    lines = {
        (drawn.genes[line.source].name, drawn.genes[line.target].name): line for line in drawn.lines
    }
    assert (phases["DNMT3A"], phases["FLT3"]) == ("early", "later")
    assert lines["DNMT3A", "NPM1"][2:4] == ("together", True)
    assert lines["NPM1", "RUNX1"][2:4] == ("exclusive", False)
    assert "357 of 1,540" in drawn.genes[0].explanation


def test_a_sentence_is_shown_whole_with_its_numbers_set_apart(found):
    for text in found.table["text"]:
        parts = pieces(text)
        assert "".join(words for words, _ in parts).replace("\u00a0", " ") == text
        assert parts[0][1]
        assert not any("%" in words or "=" in words for words, is_claim in parts if is_claim)
