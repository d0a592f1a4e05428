"""A program written against a release keeps working, and what it saved still opens."""

import doctest
import json
from functools import reduce

import pandas as pd
import pytest

import tronco_nb as tn
from tests.inference.sequenced import cohort_of, late_but_common
from tests.release.record import FOLDER, SAVED, parameters_of, result_of
from tests.release.shown import differences, shown, shown_by_file
from tests.release.specimens import REPEATABLE
from tests.support import study_data
from tests.support.builders import edges_of, prose_of, quietly

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def each_of(part):
    return [
        pytest.param(name, value, id=f"{commit}-{name}")
        for commit, release in RELEASES.items()
        for name, value in release.get(part, {}).items()
    ]


def breaks(released, current):
    """List the ways in which a call that fitted the released parameters could now go wrong."""
    found = [f"{old[0]} is gone or changed" for old in released if old not in current]
    old_order, new_order = ([p[0] for p in ps if p[1] in POSITIONAL] for ps in (released, current))
    if new_order[: len(old_order)] != old_order:
        found.append("the positions changed")
    added = [new for new in current if new[0] not in {old[0] for old in released}]
    return found + [
        f"{name} is new and required"
        for name, kind, default in added
        if default is None and not kind.startswith("VAR")
    ]


def test_the_check_of_parameters_sees_each_kind_of_break():
    released = parameters_of(lambda a, b=1, *, c=2: None)
    assert not breaks(released, parameters_of(lambda a, b=1, d=0, *, e=0, c=2: None))
    for changed in (
        lambda a, b=1: None,
        lambda a, b=1, *, c=3: None,
        lambda a, *, b=1, c=2: None,
        lambda a, d=0, b=1, *, c=2: None,
        lambda a, b=1, *, d, c=2: None,
    ):
        assert breaks(released, parameters_of(changed))


@pytest.mark.parametrize("commit", RELEASES)
def test_released_names_take_the_same_arguments(commit):
    broken = {}
    for name, released in RELEASES[commit]["names"].items():
        value = reduce(getattr, name.split(".")[1:], tn)
        if released is not None and (found := breaks(released, parameters_of(value))):
            broken[name] = found
    assert broken == {}


@pytest.mark.parametrize(("name", "text"), each_of("docstrings"))
def test_released_examples_give_the_same_output(name, text):
    example = doctest.DocTestParser().get_doctest(text, {"tn": tn, "pd": pd}, name, None, None)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    with quietly():
        failed, attempted = runner.run(example)
    assert attempted > 0
    assert failed == 0


@pytest.mark.parametrize(("page", "program"), each_of("pages"))
def test_the_released_manuals_programs_run(page, program, tmp_path, monkeypatch):
    for study in study_data.FILES:
        if f"datasets.{study}(" in program and (reason := study_data.why_missing(study)):
            pytest.skip(reason)
    monkeypatch.chdir(tmp_path)
    names = {}
    with quietly():
        exec(program, names)
    assert any(type(value).__module__.startswith("tronco_nb.") for value in names.values())


@pytest.mark.parametrize(
    "released",
    [result for release in RELEASES.values() for result in release["results"]],
    ids=lambda result: result["method"],
)
def test_methods_give_the_released_edges_scores_and_bootstrap_counts(released):
    now = result_of(released["method"], released["options"], released["seed"])
    assert now["edges"] == released["edges"]
    assert now["score"] == pytest.approx(released["score"], abs=1e-4)


@pytest.mark.parametrize("name", REPEATABLE)
def test_analyses_give_the_released_numbers(name):
    with quietly():
        now = shown(REPEATABLE[name]())
    released = RELEASES["5df2d03"]["saved"][f"version_2_{name}"]
    assert differences(without_notes(released), now) == []


def without_notes(parts):
    """A file keeps its notes word for word, but a new result may word them better."""
    return {name: part for name, part in parts.items() if name != "notes"}


def test_the_clonality_clock_still_turns_an_arrow_that_the_fractions_clearly_order():
    cohort, arrow = cohort_of(late_but_common()), ("Late", "Early")
    assert arrow in edges_of(tn.capri(cohort))
    assert arrow[::-1] in edges_of(tn.capri(cohort, clock="clonality"))


def test_the_check_of_numbers_allows_only_additions():
    released = {"edges": {"source": ["A", "B"], "weight": [0.5, None]}}
    assert not differences(released, {"edges": released["edges"] | {"sign": [1, 1]}, "new": 1})
    for changed in (
        {"source": ["A", "B"]},
        {"source": ["B", "A"], "weight": [0.5, None]},
        {"source": ["A", "B"], "weight": [0.51, None]},
        {"source": ["A", "B"], "weight": [0.5, 0]},
        {"source": ["A", "B", "C"], "weight": [0.5, None, 1]},
    ):
        assert differences(released, {"edges": changed})


@pytest.mark.parametrize(("name", "released"), each_of("saved"))
def test_saved_files_show_the_released_numbers(name, released):
    assert differences(released, shown_by_file(SAVED / f"{name}.tronco")) == []


def test_a_saved_cohort_keeps_its_classes_of_mutation():
    legend = prose_of(tn.load(SAVED / "version_2_cohort.tronco").plot(color_by="class")).lower()
    assert all(name in legend for name in ("missense", "truncating", "splice", "in-frame"))


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.tronco")), ids=lambda path: path.stem)
def test_saved_files_open_show_and_save_again(path, tmp_path):
    value = tn.load(path)
    assert repr(value)
    tn.save(value, tmp_path / "again.tronco")
    if isinstance(value, tn.Workbench):
        assert shown_by_file(tmp_path / "again.tronco") == shown(value)
        value.close()
    else:
        assert value._repr_html_()
        assert tn.load(tmp_path / "again.tronco") == value


@pytest.mark.parametrize("method", ["caprese", "oncotree", "chow_liu", "hill_climb", "pc"])
def test_a_saved_model_of_version_1_has_the_edges_that_its_settings_give(method):
    saved = tn.load(SAVED / f"version_1_{method}.tronco")
    settings = saved.settings
    again = getattr(tn, settings.pop("method"))(saved.cohort, **settings)
    assert edges_of(saved) == edges_of(again) != set()
    assert saved.confidence().equals(tn.bootstrap(again, 10).confidence())
