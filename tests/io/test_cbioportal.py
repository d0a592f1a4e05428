"""One small study, downloaded and fetched. The portal is a server started here, on loopback."""

import io
import json
import shutil
import tarfile
import threading
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

import tronco_nb as tn
from tests.io.test_readers import maf
from tests.io.test_variant_tables import FILES as STUDIES
from tests.io.test_variant_tables import counts, evidence, noted
from tests.support.builders import bits_of, refused
from tronco_nb._io.readers.cbioportal import client, portal
from tronco_nb._io.readers.cbioportal import folder as downloads
from tronco_nb._io.text import source

FILES = {
    "meta_study.txt": "type_of_cancer: luad\nname: A study\n",
    "meta_m.txt": "genetic_alteration_type: MUTATION_EXTENDED\ndatatype: "
    "MAF\ndata_filename: odd.txt\n",
    "odd.txt": maf("A Missense_Mutation SNP s1", "A Nonsense_Mutation SNP s4", "B Silent SNP s2"),
    "data_CNA.txt": "Hugo_Symbol\ts1\ts2\ts3\ts5\nA\t2\t0\t0\t2\nB\t0\t-2\t1\t0\n",
    "data_clinical_sample.txt": "#a\tb\tc\n" * 4
    + "PATIENT_ID\tSAMPLE_ID\tPURITY\n1\ts1\t0.5\n1\ts2\t1\n2\ts3\tNA\n",
    "data_clinical_patient.txt": "#a\tb\n" * 4 + "PATIENT_ID\tAGE\n1\t60\n2\t70\n",
    "case_lists/cases_sequenced.txt": "stable_id: x_sequenced\ncase_list_ids: s1\ts2\ts3\ts4\n",
}
BOTH = {"A:Mutation": "100", "A:Amplification": "100", "B:Deep deletion": "010"}


@pytest.fixture
def folder(tmp_path):
    for name, content in FILES.items():
        (path := tmp_path / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)
    return tmp_path / "study"


def check(read):
    with pytest.warns(tn.TroncoWarning, match="2 samples lack one of the profiles.*'s4' and 's5'"):
        cohort = read()
    assert (bits_of(cohort), cohort.title) == (BOTH, "A study")
    assert cohort.samples["AGE"].to_dict() == {"s1": 60, "s2": 60, "s3": 70}
    assert cohort.samples["PURITY"].dropna().tolist() == [0.5, 1]
    assert bits_of(read(profiles="mutations")) == {"A:Mutation": "1001"}


@pytest.mark.parametrize("packing", [None, "zip", "gztar"])
def test_a_download(folder, packing):
    path = (
        shutil.make_archive(folder.parent / "packed", packing, folder.parent, "study")
        if packing
        else folder
    )
    check(lambda **options: tn.read_cbioportal(path, **options))


def test_not_profiled_is_not_wild_type(folder):
    (folder / "data_CNA.txt").write_text(FILES["data_CNA.txt"].replace("\t1\t", "\tNA\t"))
    with refused("sample 's3' and 'B'"):
        tn.read_cbioportal(folder, profiles="copy_number")
    shutil.rmtree(folder / "case_lists")
    with pytest.warns(tn.TroncoWarning, match="No case list says which samples were sequenced"):
        assert len(tn.read_cbioportal(folder, profiles="mutations")) == 4


def test_an_archive_writes_nothing(tmp_path, monkeypatch):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("../data_cna.txt")
        member.size = len(content := FILES["data_CNA.txt"].encode())
        archive.addfile(member, io.BytesIO(content))
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    assert len(tn.read_cbioportal(io.BytesIO(packed.getvalue()))) == 4
    assert [path.name for path in tmp_path.rglob("*")] == ["inner"]
    monkeypatch.setattr(source, "MAX_UNPACKED", 10)
    with refused("which is the limit"):
        tn.read_cbioportal(io.BytesIO(packed.getvalue()))
    with refused("neither mutations nor"):
        tn.read_cbioportal(tmp_path)


def test_small_studies():
    assert counts(tn.read_cbioportal(STUDIES / "long_cna")) == {
        "TP53": 1,
        "MYC:Amplification": 1,
        "PTEN:Deep deletion": 1,
    }
    assert bits_of(tn.read_cbioportal(STUDIES / "fusions")) == {
        "TP53:Mutation": "100",
        "ERG:Structural variant": "110",
        "TMPRSS2:Structural variant": "110",
    }
    panels = tn.read_cbioportal(STUDIES / "panels")
    assert panels.measured["MGA:Mutation"].tolist() == [True, True, False, False]
    assert panels.events.loc["MGA:Mutation", "frequency"] == 0.5
    assert len(tn.read_cbioportal(STUDIES / "patients").one_per_patient()) == 2
    assert all(map(downloads.is_study, STUDIES.glob("*/")))
    assert not downloads.is_study(STUDIES / "supplement.xlsx")
    assert not downloads.is_study(STUDIES / "promoter.maf")


def test_panels_whose_genes_the_download_lacks(tmp_path):
    study = shutil.copytree(STUDIES / "panels", tmp_path / "study")
    (tmp_path / "lists").mkdir()
    for name in ("narrow", "wide"):
        shutil.move(study / f"data_gene_panel_{name}.txt", tmp_path / "lists")
    blind = noted(r"genes of 'NARROW' and 'WIDE' are unknown.*panels=", tn.read_cbioportal, study)
    assert blind.samples["GENE_PANEL"].tolist() == ["WIDE", "WIDE", "NARROW", "NARROW"]
    whole = tn.read_cbioportal(STUDIES / "panels").measured
    for panels in (tmp_path / "lists", {"NARROW": ["TP53"], "WIDE": ["TP53", "MGA"]}):
        assert tn.read_cbioportal(study, panels=panels).measured.equals(whole)
    with refused("No sample is known to have the panel 'wide'. They have 'NARROW' and 'WIDE'"):
        tn.read_cbioportal(study, panels={"wide": ["MGA"]})
    (study / "data_cna.txt").write_text("Hugo_Symbol\tta\ttb\ttc\ttd\nMGA\t2\t0\tNA\t0\n")
    (study / "data_gene_panel_matrix.txt").write_text(
        "SAMPLE_ID\tmutations\tcna\nta\tWIDE\tWIDE\ntb\tWIDE\tWIDE\ntc\tWIDE\tNARROW\ntd\tWIDE\tNARROW\n"
    )
    both = tn.read_cbioportal(study, panels=tmp_path / "lists")
    assert both.measured[["MGA:Mutation", "MGA:Amplification"]].sum().tolist() == [4, 2]


def test_missing_copy_number_can_be_kept(folder):
    (folder / "data_CNA.txt").write_text(FILES["data_CNA.txt"].replace("\t1\t", "\tNA\t"))
    cohort = tn.read_cbioportal(folder, profiles="copy_number", missing="keep")
    assert cohort.measured["B:Deep deletion"].tolist() == [True, True, False, True]


def test_structural_variants_cost_no_sample(tmp_path):
    study = shutil.copytree(STUDIES / "fusions", tmp_path / "study")
    (study / "case_lists" / "sv.txt").write_text("stable_id: demo_sv\ncase_list_ids: ta\ttb\n")
    (study / "data_gene_panel_matrix.txt").write_text("SAMPLE_ID\tsv\nta\tWXS\ntb\tWXS\ntc\tNA\n")
    (study / "data_mrna.txt").write_text("")
    note = "not measured in 1 sample.*not read: 'data_mrna.txt'"
    cohort = noted(note, tn.read_cbioportal, study)
    assert cohort.measured["ERG:Structural variant"].tolist() == [True, True, False]


def test_a_damaged_side_file_costs_no_study(tmp_path):
    study = shutil.copytree(STUDIES / "fusions", tmp_path / "study")
    (study / "data_sv.txt").write_text("Sample_Id\tSite1_Hugo_Symbol\tSite2_Hugo_Symbol\n")
    assert bits_of(tn.read_cbioportal(study)) == {"TP53:Mutation": "100"}
    (study / "data_sv.txt").write_text("")
    (study / "data_gene_panel_matrix.txt").write_text("")
    note = "its panels are unknown.*left out. data_sv.txt is empty"
    assert bits_of(noted(note, tn.read_cbioportal, study)) == {"TP53:Mutation": "100"}
    with refused("data_sv.txt is empty"):
        tn.read_cbioportal(study, profiles="structural_variants")


def test_a_study_with_unusual_names(tmp_path):
    (tmp_path / "case_lists").mkdir()
    one, two = "TCGA-AA-0001-01", "TCGA-AA-0002-01"
    for name, content in {
        "x_meta_cna.txt": "cancer_study_identifier: x\ndata_filename: calls.txt\n"
        "genetic_alteration_type: COPY_NUMBER_ALTERATION\ndatatype: DISCRETE",
        "calls.txt": f"Hugo_Symbol\tEntrez_Gene_Id\t{one}\t{two}\n\t5728\t0\t-2\n",
        "data_mutations.txt": maf(f"PTEN Missense_Mutation SNP {one}A-11D-A111-08"),
        "case_lists/a.txt": f"stable_id: x_hypermutated_sequenced\ncase_list_ids: {one}",
        "case_lists/b.txt": f"stable_id: x_sequenced\ncase_list_ids: {one}\t{two}",
    }.items():
        (tmp_path / name).write_text(content)
    expected = {"PTEN:Mutation": "10", "PTEN:Deep deletion": "01"}
    assert bits_of(tn.read_cbioportal(tmp_path)) == expected


GENES = {"A": 1, "B": 2}
LISTS = {"x_sequenced": ["s1", "s2", "s3", "s4"], "x_cna": ["s1", "s2", "s3", "s5"]}
PATIENTS = {"s1": "1", "s2": "1", "s3": "2", "s4": "3", "s5": "4"}
VARIANTS = [("s1", 1, "Missense_Mutation"), ("s4", 1, "Nonsense_Mutation"), ("s2", 2, "Silent")]
CALLS = {1: [2, 0, 0, 2], 2: [0, -2, 1, 0]}
PANEL_OF, PANELS, FUSIONS = {}, {"both": ["A", "B"], "one": ["B"]}, []
"""The panel matrix, if the study has one; the panels' genes; the structural variants."""
CALL_TYPE = "DISCRETE"
READS = {"tumorAltCount": 10, "tumorRefCount": 30, "proteinChange": "G12C"}


def answer(method, path, query, body):
    """The API's answer, or its status where a request breaks the published rules."""

    def page(rows):
        size, number = int(query.get("pageSize", 10**7)), int(query.get("pageNumber", 0))
        return rows[size * number : size * (number + 1)]

    def wanted(rows):
        if not body.get("entrezGeneIds") or bool(body.get("sampleIds")) == ("sampleListId" in body):
            return 400
        samples = body.get("sampleIds") or LISTS[body["sampleListId"]]
        return [
            r
            for r in rows
            if r["sampleId"] in samples and r["entrezGeneId"] in body["entrezGeneIds"]
        ]

    match method, path.removeprefix("/api/").split("/"):
        case "GET", ["studies", "x"]:
            return {"studyId": "x", "name": "A study"}
        case "GET", ["studies", "x", "molecular-profiles"]:
            kinds = [
                ("x_log2", "COPY_NUMBER_ALTERATION", "LOG2-VALUE"),
                ("x_gistic", "COPY_NUMBER_ALTERATION", CALL_TYPE),
                ("x_mutations", "MUTATION_EXTENDED", "MAF"),
            ]
            if FUSIONS:
                kinds.append(("x_sv", "STRUCTURAL_VARIANT", "SV"))
            return [
                {"molecularProfileId": n, "molecularAlterationType": k, "datatype": d}
                for n, k, d in kinds
            ]
        case "GET", ["studies", "x", "sample-lists"]:
            return [{"sampleListId": name, "category": "other"} for name in LISTS]
        case "GET", ["sample-lists", name, "sample-ids"]:
            return LISTS[name]
        case "GET", ["studies", "x", "samples"]:
            return page([{"sampleId": s, "patientId": p} for s, p in PATIENTS.items()])
        case "GET", ["studies", "x", "clinical-data"] if query["clinicalDataType"] == "SAMPLE":
            return page(
                [
                    {"clinicalAttributeId": "PURITY", "sampleId": s, "value": v}
                    for s, v in [("s1", "0.5"), ("s2", "1")]
                ]
            )
        case "GET", ["studies", "x", "clinical-data"]:
            return page(
                [
                    {"clinicalAttributeId": "AGE", "patientId": p, "value": v}
                    for p, v in [("1", "60"), ("2", "70")]
                ]
            )
        case "POST", ["genes", "fetch"] if query["geneIdType"] == "HUGO_GENE_SYMBOL":
            return [{"hugoGeneSymbol": g, "entrezGeneId": GENES[g]} for g in body if g in GENES]
        case "POST", ["molecular-profiles", "x_mutations", "mutations", "fetch"]:
            rows = wanted(
                [
                    {"sampleId": s, "entrezGeneId": g, "mutationType": t} | READS
                    for s, g, t in VARIANTS
                ]
            )
            return rows if rows == 400 else page(rows)
        case "POST", ["molecular-profiles", "x_gistic", "discrete-copy-number", "fetch"]:
            every = query.get("discreteCopyNumberEventType") == "ALL"
            rows = [
                {"sampleId": sample, "entrezGeneId": gene, "alteration": call}
                for gene, calls in CALLS.items()
                for sample, call in zip(LISTS["x_cna"], calls, strict=True)
                if call is not None
            ]
            if every:
                return wanted([row for row in rows if row["alteration"] != -1.5])
            deep = [row for row in rows if abs(row["alteration"]) > 1]
            return wanted([row | {"alteration": round(row["alteration"])} for row in deep])
        case "POST", ["structural-variant", "fetch"] if body["molecularProfileIds"] == ["x_sv"]:
            genes = set(body.get("entrezGeneIds", ()))
            sites = "site1EntrezGeneId", "site2EntrezGeneId"
            return [row for row in FUSIONS if not genes or genes & set(map(row.get, sites))]
        case "POST", ["gene-panels", "fetch"] if query["projection"] == "DETAILED":
            return [
                {"genePanelId": name, "genes": [{"hugoGeneSymbol": g} for g in PANELS[name]]}
                for name in body
            ]
        case "POST", ["molecular-profiles", profile, "gene-panel-data", "fetch"]:
            # Profiled are those in the profile's own file, in the matrix, or listed as sequenced.
            in_file = {
                "x_mutations": [*(row[0] for row in VARIANTS), *LISTS["x_sequenced"]],
                "x_gistic": LISTS["x_cna"],
                "x_sv": [row["sampleId"] for row in FUSIONS],
            }[profile]
            return [
                {"sampleId": sample, "profiled": sample in in_file or sample in PANEL_OF}
                | ({"genePanelId": PANEL_OF[sample]} if sample in PANEL_OF else {})
                for sample in body["sampleIds"]
            ]
    return 404


@pytest.fixture
def server(monkeypatch):
    """Fetches from the server. Its `troubles` are met first, one a request."""
    release = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            address, sent = (
                urlsplit(self.path),
                self.rfile.read(int(self.headers.get("Content-Length", 0))),
            )
            fetch.seen.append((address.path, self.headers.get("Authorization")))
            found = (
                fetch.troubles.pop(0)
                if fetch.troubles
                else answer(
                    self.command,
                    address.path,
                    dict(parse_qsl(address.query)),
                    json.loads(sent or "null"),
                )
            )
            if found == "silence":
                release.wait(30)
                return
            status = found if isinstance(found, int) else 200
            if isinstance(found, tuple):
                status, found = found
            self.send_response(status)
            self.end_headers()
            self.wfile.write(found if isinstance(found, bytes) else json.dumps(found).encode())

        do_GET = do_POST = respond

        def log_message(self, *args):
            pass

    def fetch(study="x", genes=("A", "B"), **options):
        return tn.fetch_cbioportal(
            study, genes, base_url=f"http://127.0.0.1:{http.server_port}/api/", **options
        )

    fetch.seen, fetch.troubles = [], []
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(client, "PAUSES", (0, 0))
    monkeypatch.setattr(client, "PAGE_SIZE", 2)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        yield fetch
        release.set()
        http.shutdown()


def test_fetching_gives_what_the_download_gives(server, tmp_path, monkeypatch):
    (tmp_path / "netrc").write_text("machine 127.0.0.1 login user password word\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    server.troubles += [503, 429]
    check(lambda **options: server(token="secret", **options))
    assert {token for _, token in server.seen} == {"Bearer secret"}


def test_both_readers_use_the_list_for_both_profiles(server, folder, monkeypatch):
    monkeypatch.setitem(LISTS, "x_cnaseq", ["s1", "s2"])
    (folder / "case_lists" / "both.txt").write_text("stable_id: x_cnaseq\ncase_list_ids: s1\ts2")
    fetched = noted("3 samples lack.*not read: 'x_log2'", server)
    assert bits_of(fetched) == bits_of(noted("3 samples lack", tn.read_cbioportal, folder))
    assert len(fetched) == 2


def test_fetching_partial_deletions_in_small_requests(server, monkeypatch):
    monkeypatch.setitem(CALLS, 2, [0, -1.5, 1, 0])
    monkeypatch.setattr(portal, "CALLS_PER_REQUEST", 4)
    assert bits_of(server(profiles="copy_number"))["B:Deep deletion"] == "0100"
    assert sum("discrete-copy-number" in path for path, _ in server.seen) == 4


def test_fetching_panels_fusions_and_fractions(server, monkeypatch):
    for sample, panel in {"s1": "both", "s2": "one", "s3": "one", "s4": "both"}.items():
        monkeypatch.setitem(PANEL_OF, sample, panel)
    fusion = {"sampleId": "s2", "site1EntrezGeneId": 99, "site2EntrezGeneId": 2}
    monkeypatch.setitem(globals(), "FUSIONS", [fusion])
    cohort = server(genes=["a", "b"], profiles=["mutations", "structural_variants"])
    assert bits_of(cohort) == {"A:Mutation": "1001", "B:Structural variant": "0100"}
    assert cohort.measured["A:Mutation"].tolist() == [True, False, False, True]
    assert evidence(cohort) == {("s1", "A"): 0.25, ("s4", "A"): 0.25}
    assert len(cohort.one_per_patient()) == 3
    assert bits_of(cohort.split_alleles("A", min_count=2))["A:G12C"] == "1001"


@pytest.mark.parametrize(
    ("listed", "in_matrix", "measured", "note"),
    [
        ("s1 s2", "", "s1 s2 s3 s4", "other 2 were counted as having none"),
        ("s1 s2 s3", "", "s1 s2 s3", "not measured in 1 sample"),
        ("s1 s2", "s1 s2 s4", "s1 s2 s4", "not measured in 1 sample"),
    ],
)
def test_who_was_profiled_for_structural_variants(
    server, folder, monkeypatch, listed, in_matrix, measured, note
):
    fusions = [
        {"sampleId": "s1", "site1EntrezGeneId": 2},
        {"sampleId": "s2", "site1EntrezGeneId": 9},
    ]
    monkeypatch.setitem(globals(), "FUSIONS", fusions)
    monkeypatch.setitem(globals(), "PANEL_OF", dict.fromkeys(in_matrix.split(), "both"))
    monkeypatch.setitem(LISTS, "x_sv", listed.split())
    (folder / "data_sv.txt").write_text("Sample_Id\tSite1_Hugo_Symbol\ns1\tB\ns2\tOTHER\n")
    (folder / "case_lists" / "sv.txt").write_text(f"stable_id: x_sv\ncase_list_ids: {listed}")
    if in_matrix:
        rows = "".join(f"{s}\t{PANEL_OF.get(s, 'NA')}\n" for s in PATIENTS)
        (folder / "data_gene_matrix.txt").write_text(f"SAMPLE_ID\tstructural_variants\n{rows}")
    profiles = ["mutations", "structural_variants"]
    for read in (server, partial(tn.read_cbioportal, folder)):
        cohort = noted(note, read, profiles=profiles)
        looked_at = cohort.measured["B:Structural variant"]
        assert list(looked_at.index[looked_at]) == measured.split()
        assert cohort.events.loc["B:Structural variant", "frequency"] == 1 / len(measured.split())


@pytest.mark.parametrize(("gap", "measured"), [(None, 4), (0, 3)])
def test_long_copy_number_omits_pairs(server, folder, monkeypatch, gap, measured):
    calls = {1: [2, gap, gap, 2], 2: [None, -2, gap, gap]}
    monkeypatch.setitem(globals(), "CALLS", calls)
    monkeypatch.setitem(globals(), "CALL_TYPE", "DISCRETE_LONG")
    rows = [
        f"{gene}\t{sample}\t{call}\n"
        for gene, number in GENES.items()
        for sample, call in zip(LISTS["x_cna"], calls[number], strict=True)
        if call is not None
    ]
    (folder / "data_CNA.txt").write_text("Hugo_Symbol\tSample_Id\tValue\n" + "".join(rows))
    (folder / "case_lists" / "c.txt").write_text("stable_id: x_cna\ncase_list_ids: s1 s2 s3 s5")
    for read in (server, partial(tn.read_cbioportal, folder)):
        cohort = read(profiles="copy_number")
        assert bits_of(cohort) == {"A:Amplification": "1001", "B:Deep deletion": "0100"}
        assert cohort.measured["B:Deep deletion"].sum() == measured


def test_a_meta_file_gives_a_panel_to_the_whole_profile(folder):
    (folder / "meta_m.txt").write_text(FILES["meta_m.txt"] + "gene_panel: SMALL\n")
    assert set(tn.read(folder, profiles="mutations").samples["GENE_PANEL"]) == {"SMALL"}
    (folder / "data_gene_matrix.txt").write_text("SAMPLE_ID\tmutations\ns1\tBIG\ns2\tNA\n")
    cohort = tn.read(folder, profiles="mutations", panels={"BIG": ["A", "B"], "SMALL": ["A"]})
    assert cohort.samples["GENE_PANEL"].tolist() == ["BIG", "SMALL", "SMALL", "SMALL"]


def test_a_family_is_not_taken_for_the_gene_that_has_its_name_as_an_alias(server, monkeypatch):
    strangers = ["ZHX2", "MAP2K7", "ELL", "QRSL1", "SLURP1", "MTCO2P12"]
    genes = {"KMT2A": 1, "KMT2D": 2} | {name: 3 + n for n, name in enumerate(strangers)}
    monkeypatch.setitem(globals(), "GENES", genes)
    names = ["RAF", "MEK", "MEN", "GATA", "MDM", "MT-CO2"]
    note = "MLL as KMT2A and MLL2 as KMT2D.*does not know .*" + ".*".join(names)
    assert noted(note, server, genes=["MLL", "MLL2", *names], profiles="mutations").genes == [
        "KMT2A"
    ]


def test_unknown_genes_and_studies(server):
    with pytest.warns(tn.TroncoWarning, match="does not know 'Z'"):
        server(genes=["A", "Z"], profiles="mutations")
    with refused("knows none of the genes"):
        server(genes="Z")
    with refused("HTTP 404. Check the study's identifier"):
        server("a/b?c")
    assert server.seen[-1][0] == "/api/studies/a%2Fb%3Fc"


@pytest.mark.parametrize(
    ("troubles", "message"),
    [
        ([401], "wants a valid token"),
        ([(400, {"message": "Bad: secret"})], "HTTP 400. The portal says: 'Bad: ...'"),
        ([500] * 3, "HTTP 500, after 3 tries"),
        (["silence"] * 3, "no answer in 0.2 seconds"),
        ([b"<html>"], "did not answer in JSON"),
        ([[1, 2]], "not cBioPortal's"),
    ],
)
def test_a_portal_in_trouble(server, troubles, message):
    server.troubles += troubles
    with refused(message) as caught:
        server(token="secret", timeout=0.2 if "silence" in troubles else 30)
    assert len(server.seen) == len(troubles)
    assert "secret" not in str(caught.value)
