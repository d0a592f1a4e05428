"""Folders and archives, which every reader walks alike."""

import io
import shutil
import tarfile
import zipfile

import pytest

import tronco_nb as tn
from tests.io.test_readers import maf
from tests.io.test_variant_tables import noted
from tests.support.builders import refused
from tronco_nb._io.readers import file_sets


def one(sample):
    return maf(f"KRAS Missense_Mutation SNP {sample}")


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.fixture(params=[None, "zip", "gztar"])
def holding(request, tmp_path):
    """Puts files into a folder, a zip or a tar."""

    def make(files):
        for name, content in files.items():
            (path := tmp_path / "mine" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        if request.param is None:
            return tmp_path / "mine"
        return shutil.make_archive(tmp_path / "mine", request.param, tmp_path / "mine")

    return make


@pytest.mark.parametrize("reader", [tn.read, tn.read_maf])
def test_no_maf_is_skipped_for_its_name_or_depth(holding, reader):
    files = {
        "NOTE01.maf": one("a"),
        "manifest.MAF": one("b"),
        "c.maf.zip": zipped({"c.maf": one("c")}),
        "1/2/3/4/d.maf.txt": one("d"),
        "__MACOSX/._e.maf": "junk",
    }
    assert list(reader(holding(files)).samples.index) == ["a", "b", "c", "d"]


def test_all_that_is_skipped_is_named(holding, capsys):
    unread = {"more.zip": zipped({"x.maf": one("x")}), "calls.data": one("y")}
    harmless = {"README.txt": "Words.", "a.maf.md5": "0", ".old.maf": one("z")}
    source = holding({"a.maf": one("a"), **unread, **harmless})
    assert len(noted("'calls.data' and 'more.zip'", tn.read, source)) == 1
    said = "".join(capsys.readouterr())
    assert all(name in said for name in harmless)
    assert len(noted("'calls.data' and 'more.zip'", tn.read_maf, source)) == 1


def test_a_skipped_table_is_added_by_its_path(tmp_path):
    for name, content in {
        "a.maf": one("a"),
        "b.maf": one("b"),
        "c.csv": "id,age\na,1\nb,2",
    }.items():
        (tmp_path / name).write_text(content)
    assert noted("'c.csv'.*its path", tn.read, tmp_path).samples.shape == (2, 0)
    assert tn.read(tmp_path, tmp_path / "c.csv").samples["age"].tolist() == [1, 2]


@pytest.mark.parametrize(
    "reader",
    [
        tn.read,
        tn.read_maf,
        tn.read_cbioportal,
        lambda source: tn.read_maf(io.StringIO(one("a")), panels=source),
    ],
)
def test_one_limit_on_the_number_of_files(holding, reader, monkeypatch):
    monkeypatch.setattr(file_sets, "MAX_FILES", 3)
    with refused("more than 3 files"):
        reader(holding({f"{n}.maf": one(n) for n in range(4)}))


def test_the_limit_itself():
    with refused("more than 20,000 files"):
        tn.read(io.BytesIO(zipped({f"{n}.maf": "" for n in range(20_002)})))


def test_links(tmp_path):
    for name in ("mine", "elsewhere"):
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.maf").write_text(one(name))
    (tmp_path / "mine" / "more").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "mine" / "loop").symlink_to(tmp_path / "mine")
    assert len(tn.read(tmp_path / "mine")) == 2
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        archive.add(tmp_path / "mine", "mine")
    assert len(noted("'mine/loop' and 'mine/more'", tn.read, tmp_path / "a.tar")) == 1
