"""Finding and downloading data. Downloads go only to a server started here, on loopback."""

import hashlib
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

import tronco_nb as tn
from tests.support.builders import refused
from tronco_nb import cli
from tronco_nb.datasets import _download, _sources

CONTENT = b"the study's data"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(_download, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.delenv("TRONCO_NB_DATA", raising=False)
    return tmp_path / "cache"


@pytest.fixture
def server(cache, monkeypatch):
    requests, release = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            if self.path == "/silent":
                release.wait(30)
                return
            self.send_response(404 if self.path == "/gone" else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            others = {"/wrong": CONTENT[::-1], "/cut": CONTENT[:4], "/page": b"<html>Sign in..."}
            self.wfile.write(others.get(self.path, CONTENT))

        def log_message(self, *args):
            pass

    def source(name):
        address = f"http://127.0.0.1:{http.server_port}/{name}"
        return _download.Source(address, hashlib.sha256(CONTENT).hexdigest())

    monkeypatch.setenv("TRONCO_NB_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        yield source, requests
        release.set()
        http.shutdown()


def test_downloads_once_and_again_if_damaged(server, cache, capfd):
    source, requests = server
    assert _download.fetch(source("study")) == _download.fetch(source("study")) == cache / "study"
    assert requests == ["/study"]
    (cache / "study").write_bytes(b"damaged")
    assert _download.fetch(source("study")).read_bytes() == CONTENT
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("gone", "HTTP 404"),
        ("wrong", "wrong SHA-256"),
        ("cut", "failed"),
        ("silent", "Timeout"),
        ("page", "a web page came"),
    ],
)
def test_failed_downloads_say_what_to_do(server, cache, monkeypatch, name, cause):
    source, _ = server
    monkeypatch.setattr(_download, "TIMEOUT_SECONDS", 0.2 if name == "silent" else 20)
    with refused(cause) as caught:
        _download.fetch(source(name))
    assert source(name).address in str(caught.value)
    assert str(cache / name) in str(caught.value)
    assert list(cache.iterdir()) == []


@pytest.mark.parametrize(
    "proxy", ["http://", "odd://me:secret@127.0.0.1:{}", "http://127.0.0.1:x{}"]
)
def test_a_proxys_failure_is_no_wrong_checksum(server, monkeypatch, proxy):
    source, requests = server
    port = urlsplit(source("study").address).port
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", proxy.format(port))
    with refused("failed.*proxy") as caught:
        _download.fetch(source("study"))
    assert not re.search("SHA-256|secret", str(caught.value)) and requests == []


def test_the_users_folder_comes_first(server, tmp_path, monkeypatch):
    source, requests = server
    monkeypatch.setenv("TRONCO_NB_DATA", str(tmp_path))
    (tmp_path / "study").write_bytes(CONTENT)
    assert _download.fetch(source("study")) == tmp_path / "study"
    (tmp_path / "study").write_bytes(b"mine")
    with refused("not the expected file"):
        _download.fetch(source("study"))
    assert ((tmp_path / "study").read_bytes(), requests) == (b"mine", [])


def test_offline_sends_no_request(server, monkeypatch):
    source, requests = server
    monkeypatch.setenv("TRONCO_NB_OFFLINE", "1")
    with refused("TRONCO_NB_OFFLINE forbids"):
        _download.fetch(source("study"))
    assert requests == []


@pytest.mark.parametrize(
    ("load", "source"), [(tn.datasets.acml, _sources.ACML), (tn.datasets.ovarian, _sources.OVARIAN)]
)
def test_an_absent_study_gives_its_address(cache, load, source):
    with refused(re.escape(source.address) + r"[\s\S]*" + re.escape(str(cache / source.name))):
        load()


def test_lung_is_bundled(cache):
    cohort = tn.datasets.lung()
    assert (len(cohort), len(cohort.genes)) == (172, 26)
    totals = cohort.events.groupby("kind")["count"].sum().to_dict()
    assert totals == {"Mutation": 127, "Amplification": 80, "Deep deletion": 30}
    assert cohort.collapse().events.loc["KRAS", "count"] == 55


def test_the_download_command(server, cache, tmp_path, monkeypatch, capsys):
    source, requests = server
    monkeypatch.setattr(_sources, "SOURCES", [source("one"), source("gone"), source("two")])
    shared = tmp_path / "class" / "data"
    assert cli.main(["download", str(shared)]) == 1
    said = capsys.readouterr()
    assert "2 of 3 files" in said.out and "/gone" in said.err
    assert {path.name: path.read_bytes() for path in shared.iterdir()} == {
        "one": CONTENT,
        "two": CONTENT,
    }
    (tmp_path / "plain").touch()
    assert (shared / "one").stat().st_mode == (tmp_path / "plain").stat().st_mode

    monkeypatch.setattr(_sources, "SOURCES", [source("one"), source("two")])
    for folder in (shared, cache):
        (folder / "one").write_bytes(b"mine")
    assert cli.main(["download", str(shared)]) == 1 and (shared / "one").read_bytes() == b"mine"
    assert cli.main(["download"]) == 0 and (cache / "one").read_bytes() == CONTENT
    assert requests == ["/one", "/gone", "/two", "/one"]
