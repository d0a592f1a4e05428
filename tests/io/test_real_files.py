"""Files as users bring them, against their known readings."""

import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import refused
from tests.support.study_data import real_file
from tronco_nb._io.text.r_files import read_r_objects


def counts(cohort, *genes):
    return cohort.collapse().events.loc[list(genes), "count"].tolist()


def test_mafs():
    laml = tn.read_maf(real_file("formats/tcga_laml.maf.gz"))
    assert (len(laml), len(laml.trim(samples=True))) == (193, 192)
    assert counts(laml, "FLT3", "DNMT3A", "NPM1") == [52, 48, 33]
    assert len(tn.read_maf(real_file("formats/gdc_one_aliquot.maf.gz"))) == 1
    crc = tn.read_maf(real_file("formats/crc_firehose_33genes.maf"), variants="all")
    assert (len(crc), crc.events["count"].sum()) == (222, 778)


def test_gistic():
    table = tn.read_gistic(real_file("formats/crc_gistic_33genes.txt"))
    assert (len(table.genes), len(table)) == (29, 564)
    whole = tn.read_rdata(real_file("mirror/GISTICCRC.rds")).select(genes=table.genes)
    assert table.collapse().to_frame().equals(whole.collapse().to_frame()[table.genes])
    with refused("peaks, not calls.*all_thresholded.by_genes.txt"):
        tn.read_gistic(real_file("formats/all_lesions.conf_99.txt"))


def test_cbioportal():
    with pytest.warns(tn.TroncoWarning, match="not profiled"):
        study = tn.read_cbioportal(real_file("formats/cbioportal_nsclc"))
    assert len(study) == study.samples["GENE_PANEL"].count() == 240
    assert counts(study.select(kinds="Mutation"), "TP53", "KRAS", "KEAP1") == [141, 86, 53]
    by_kind = study.events.groupby("kind")["count"].sum()
    assert (by_kind["Amplification"], by_kind["Deep deletion"]) == (346, 101)
    alleles = study.split_alleles("KRAS").events["count"]
    assert (alleles["KRAS:G12C"], alleles["KRAS:G12V"]) == (36, 14)


def test_genies_copy_number_has_gaps_where_a_panel_lacks_a_gene():
    path = real_file("formats/genie_cna.rda")
    with pytest.warns(tn.TroncoWarning, match="count as not measured"):
        cohort = tn.read(path, quiet=True)
    (calls,) = read_r_objects(path).values()
    calls = calls.set_index("Hugo_Symbol").astype(str).apply(pd.to_numeric, errors="coerce")
    amplified = cohort.select(kinds="Amplification").events.set_index("gene")
    assert amplified["count"].sum() == (calls == 2).sum().sum()
    of_measured = (calls == 2).sum(axis=1) / calls.notna().sum(axis=1)
    assert amplified["frequency"].tolist() == pytest.approx(of_measured[amplified.index].tolist())


def test_our_mutex_input_is_that_of_r(tmp_path):
    cohort = tn.read_rdata(real_file("formats/MSSCRC.rds"))
    assert (cohort.shape, cohort.colors["Mutation"]) == ((152, 50), "#006400")
    tn.write_mutex(cohort, tmp_path / "ours")
    ours, theirs = (
        pd.read_csv(path, sep="\t", index_col="Symbol").sort_index()
        for path in (tmp_path / "ours", real_file("formats/MSS_mutex_export.txt"))
    )
    patterns = theirs.index.str.match("X?OR_")  # R wrote the analysis's hypotheses as genes too
    pd.testing.assert_frame_equal(ours, theirs[~patterns])


def test_patterns_give_the_columns_that_r_stored():

    path = real_file("formats/test_model.RData")
    cohort, stored = (
        tn.read_rdata(path),
        read_r_objects(path)["test_model"]["genotypes"].to_pandas(),
    )
    hypotheses = tn.read_rdata_hypotheses(path)
    assert (cohort.shape, [h.name for h in hypotheses]) == ((40, 28), ["XOR_EZH2", "OR_CSF3R"])
    for hypothesis in hypotheses:
        assert hypothesis.evaluate(cohort).tolist() == stored[hypothesis.name].tolist()


def test_single_cells_and_regions():
    names = real_file("formats/dataNavin.geneNames")
    cells = tn.read_matrix(
        real_file("formats/dataNavin.csv"), row_names=names, missing_code=3, missing="zero"
    )
    assert (cells.shape, cells.genes[0]) == ((47, 40), "PIK3CA")
    regions = tn.read_matrix(
        real_file("mirror/RMH004.txt"),
        rows="genes",
        threshold=0.03,
        name_column="DESC",
        ignore=["chrom", "pos", "Normal"],
    )
    assert (regions.shape, (regions.events["count"] == 6).sum()) == ((6, 127), 18)


def test_clinical_tables_and_groups():
    with pytest.warns(tn.TroncoWarning, match="'totals' was taken for a sum"):
        clusters = tn.read_clinical(real_file("mirror/TCGA-clusters.csv"))
    assert (len(clusters), clusters["silent_mutrate"].iloc[0]) == (276, 0.414)
    assert len(tn.read_clinical(real_file("mirror/crc_clinical_sheet.txt"))) == 276
    assert [
        len(tn.read_mutex(real_file(f"mirror/{name}_results.txt"))) for name in ("mss", "msi")
    ] == [6, 3]


@pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")
@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("MSSCRC.rds", "read_rdata"),
        ("test_model.RData", "read_rdata"),
        ("annovar_multianno.txt", "read_maf"),
        ("crc_firehose_33genes.maf", "read_maf"),
        ("depmap_mutations.csv", "read_maf"),
        ("gdc_one_aliquot.maf.gz", "read_maf"),
        ("icgc_esca.tsv.gz", "read_maf"),
        ("tcga_laml.maf.gz", "read_maf"),
        ("vatools.vcf", "read_maf"),
        ("crc_gistic_33genes.txt", "read_gistic"),
        ("cbioportal_nsclc", "read_cbioportal"),
    ],
)
def test_read_finds_the_right_reader(name, reader):
    path = real_file(f"formats/{name}")
    assert tn.read(path) == getattr(tn, reader)(path)


def plain_table(name, **options):
    return pd.read_csv(real_file(f"formats/{name}"), sep="\t", **options)


def counts_by_event(cohort):
    events = cohort.events.query("count > 0")
    return events.set_index(["gene", "kind"])["count"].to_dict()


def test_a_long_table():
    rows = plain_table("comut_long.tsv")
    cohort = tn.read(real_file("formats/comut_long.tsv"))
    assert len(cohort) == rows["sample"].nunique()
    expected = rows.groupby(["category", "value"])["sample"].nunique()
    assert counts_by_event(cohort) == expected.to_dict()


def test_a_table_of_words():
    cells = plain_table("oncoprinter_words.txt", index_col=0, dtype=str).dropna(axis=1, how="all")
    kinds = {"MUT": "Mutation", "AMP": "Amplification", "HOMDEL": "Deep deletion"}
    expected = {
        (gene, kind): cells[gene].str.contains(word).sum()
        for gene in cells
        for word, kind in kinds.items()
    }
    cohort = tn.read(real_file("formats/oncoprinter_words.txt"))
    assert (len(cohort), len(cohort.genes)) == cells.shape
    assert counts_by_event(cohort) == {event: n for event, n in expected.items() if n}


def test_an_oncoprint_download():
    tracks = plain_table("portal_oncoprint.tsv", index_col=[1, 0], dtype=str)
    copies = tracks.loc["CNA"]
    altered = {
        "Mutation": tracks.loc["MUTATIONS"].notna(),
        "Structural variant": tracks.loc["STRUCTURAL_VARIANT"].notna(),
        "Amplification": copies.isin(["Amplification", "amp_rec"]),
        "Deep deletion": copies.isin(["Deep Deletion", "homdel_rec"]),
    }
    expected = {
        (gene, kind): count
        for kind, cells in altered.items()
        for gene, count in cells.sum(axis=1).items()
        if count
    }
    with pytest.warns(tn.TroncoWarning, match="heat maps"):
        cohort = tn.read(real_file("formats/portal_oncoprint.tsv"))
    assert (len(cohort), counts_by_event(cohort)) == (tracks.shape[1], expected)
    assert list(cohort.samples) == list(tracks.loc["CLINICAL"].index)


def test_mutex_input_gives_the_dataset_back():
    with pytest.warns(tn.TroncoWarning, match="patterns of genes"):
        found = tn.read(real_file("formats/MSS_mutex_export.txt")).to_frame()
    expected = tn.read_rdata(real_file("formats/MSSCRC.rds")).to_frame()
    assert found.sort_index(axis=1).equals(expected.sort_index(axis=1))


def test_mutations_with_their_clinical_table():
    cohort = tn.read(
        real_file("formats/tcga_laml.maf.gz"), real_file("formats/tcga_laml_annot.tsv")
    )
    days = plain_table("tcga_laml_annot.tsv", index_col=0)["days_to_last_followup"]
    days = days[cohort.samples.index]
    assert cohort.samples["days_to_last_followup"].sum() == days[days >= 0].sum()


def test_single_cells_with_their_gaps():
    values = pd.read_csv(real_file("formats/dataNavin.csv"), sep=" ", header=None).T.to_numpy()
    cohort = tn.read(
        real_file("formats/dataNavin.csv"),
        row_names=real_file("formats/dataNavin.geneNames"),
        missing_code=3,
        missing="keep",
    )
    assert (cohort.to_frame().to_numpy() == (values == 1)).all()
    assert (cohort.measured.to_numpy() == (values != 3)).all()
    with refused("peaks, not calls"):
        tn.read(real_file("formats/all_lesions.conf_99.txt"))
