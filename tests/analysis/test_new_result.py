"""The manual's example of a new result, and what the base gives every result."""

import pickle
import re
import warnings
from pathlib import Path

import pandas as pd
import pytest

import tronco_nb as tn
from tests.support.builders import quietly
from tronco_nb._io.saved import saved_file
from tronco_nb._io.saved.saved_notes import decode_notes
from tronco_nb._utils.notes import Note, NoteKind

MANUAL = Path(__file__).parents[2] / "docs" / "development.md"


@pytest.fixture
def tally():
    section = MANUAL.read_text(encoding="utf-8").partition("## Adding a result")[2]
    names = {}
    exec(re.search(r"```py\n(.*?)```", section, re.S)[1], names)
    yield names["Tally"]
    del saved_file._CODECS["Tally"]


def test_a_result_in_one_file_shows_compares_reports_and_saves(tally, tmp_path):
    result = tally([7, 31], [Note("Few <samples>.", NoteKind.CAUTION)])
    assert "31" in repr(result) and "Few <samples>." in repr(result)
    assert "31" in result._repr_mimebundle_()["text/html"]
    assert result != tally([7, 30], result.notes)

    tn.save(result, tmp_path / "tally.tronco")
    again = tn.load(tmp_path / "tally.tronco")
    assert again == result and hash(again) == hash(result)
    assert [note.kind for note in again.notes] == [NoteKind.CAUTION]

    tn.write_report(result, tmp_path / "tally.html")
    assert "Few &lt;samples&gt;." in (tmp_path / "tally.html").read_text()


def test_a_note_is_text_that_keeps_its_kind():
    note = pickle.loads(pickle.dumps(Note("Left out.", NoteKind.UNMEASURED)))
    assert (note, note.kind) == ("Left out.", NoteKind.UNMEASURED)


def caught(work):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        work()
    return [(each.category, each.filename) for each in seen]


def test_warnings_have_a_class_to_filter_and_point_at_the_users_line(tmp_path):
    frame = pd.DataFrame({"A": [1, 1, 0, 0], "B": [1, 0, 0, 0], "C": 0}, index=list("wxyz"))
    cohort = tn.Cohort.from_frame(frame)
    assert caught(lambda: tn.caprese(cohort)) == [(tn.LeftOutWarning, __file__)]

    varying = cohort.drop(genes="C")
    model = tn.caprese(varying)
    assert caught(lambda: tn.validate(model, varying)) == [(tn.CautionWarning, __file__)]

    rows = ["Hugo_Symbol,Tumor_Sample_Barcode,Variant_Classification", "TP53,s1,Missense_Mutation"]
    (tmp_path / "m.maf").write_text("\n".join([*rows, "KRAS,,Missense_Mutation"]))
    assert caught(lambda: tn.read(tmp_path / "m.maf")) == [(tn.ReadingWarning, __file__)]


def test_the_notes_of_an_old_file_get_their_kinds():

    old = [
        "Left out 1,200 of 3,000 samples, which were not measured for every event; the model ...",
        "Some events take no part in the model. Constant (in no sample or in all): 'A'; drop them.",
        "Some patients count more than once.",
    ]
    kinds = [note.kind for note in decode_notes({"notes": old})]
    assert kinds == [NoteKind.UNMEASURED, NoteKind.SET_ASIDE, NoteKind.GENERAL]


def test_clonal_trees_of_the_same_inputs_differ_if_their_trees_do():
    regions = pd.DataFrame({"VHL": [1, 1, 1], "PTEN": [1, 1, 0], "ATM": [1, 0, 0]})
    with quietly():
        tree = tn.clonal_tree(tn.Cohort.from_frame(regions))
    solved = tree._tree
    trunk, *below = solved.clones
    other = tn.ClonalTree(solved._replace(clones=[trunk, *(c._replace(parent=0) for c in below)]))
    assert (other.cohort, other.settings) == (tree.cohort, tree.settings)
    assert other != tree == tn.ClonalTree(solved)
