"""Record what a release promises: its names, its examples, its results, and what it saved.

Run it once, on the commit that is released: ``python -m tests.release.record <commit>``. If that
commit has a new version of the saved format, this also adds a file of each type to ``tests/saved``.
"""

import doctest
import inspect
import json
import re
import sys
from pathlib import Path

from traitlets import TraitType

import tronco_nb as tn
from tests.release.shown import shown_by_file
from tests.release.specimens import SPECIMENS
from tests.support.api_reference import public_values
from tests.support.builders import quietly, random_frame
from tronco_nb._io.saved.saved_file import VERSION

FOLDER = Path(__file__).parent
SAVED = FOLDER.parent / "saved"
ROOT = FOLDER.parents[1]


def parameters_of(function):
    """Each parameter's name, kind and default, the last as text and None if there is none."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def public_members():
    """Yield every public name with its value, the classes' methods and attributes included."""
    for name, value in public_values():
        yield name, value
        if isinstance(value, type):
            for base in value.__mro__:
                if base.__module__.startswith("tronco_nb"):
                    for own in vars(base):
                        if not own.startswith("_"):
                            yield f"{name}.{own}", getattr(value, own)


def names():
    """Give the parameters of what users call, and None for what they only read."""
    found = {}
    for name, value in public_members():
        made_by_users = name.endswith(("Hypothesis", ".Network")) or hasattr(value, "observe")
        is_called = inspect.isroutine(value) or (isinstance(value, type) and made_by_users)
        found[name] = parameters_of(value) if is_called else None
    return found


def examples():
    """Give the docstrings' examples, with their outputs, and the programs in the manual."""
    parser, docstrings, pages = doctest.DocTestParser(), {}, {}
    for name, value in public_members():
        found = [] if isinstance(value, TraitType) else parser.get_examples(value.__doc__ or "")
        if found:
            docstrings[name] = "".join(
                ">>> " + each.source.rstrip().replace("\n", "\n... ") + "\n" + each.want
                for each in found
            )
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
        # The developers' page uses private names, which are not promised.
        if blocks and page.stem not in ("api", "development"):
            pages[page.stem] = "\n".join(blocks)
    return {"docstrings": docstrings, "pages": pages}


CALLS = [
    ("capri", {}),
    ("capri", {"score": "aic", "resamples": 0}),
    ("capri", {"hypotheses": ["E00 or E01", "E02 xor E03"]}),
    ("capri", {"search": "tabu"}),
    *((name, {}) for name in ("caprese", "oncotree", "edmonds", "chow_liu", "cbn")),
    *((name, {}) for name in ("hill_climb", "pc", "iamb")),
    ("capri", {"hypotheses": ["E00 and not E01", "(E02 or E03) and E04"], "score": "aic"}),
    ("mhn", {"penalty": 0.01}),
    ("mhn", {"penalty": 0.02, "observation": False}),
]


def result_of(method, options, seed):
    """Infer and bootstrap a model of a simulated cohort, and give its edges and figures."""
    cohort = tn.Cohort.from_frame(random_frame(seed, 150 * seed, 5 + seed))
    with quietly():
        model = getattr(tn, method)(cohort, **options)
        model = tn.bootstrap(model, 8, n_jobs=1)
    edges = model.edges
    counts = (edges["confidence"] * 8).round().astype(int)
    pairs = zip(edges["source"], edges["target"], counts, strict=True)
    return {"edges": {f"{a} > {b}": count for a, b, count in pairs}, "score": model.score}


def results():
    return [
        {"method": method, "options": options, "seed": seed, **result_of(method, options, seed)}
        for method, options in CALLS
        for seed in (1, 3)
    ]


def saved_files():
    """Save each specimen that this version of the format lacks, and give what each file shows."""
    with quietly():
        for name, make in SPECIMENS.items():
            if not (path := SAVED / f"version_{VERSION}_{name}.tronco").exists():
                tn.save(make(), path)
        paths = sorted(SAVED.glob(f"version_{VERSION}_*.tronco"))
        return {path.stem: shown_by_file(path) for path in paths}


if __name__ == "__main__":
    record = {"names": names(), **examples(), "results": results(), "saved": saved_files()}
    lines = [
        f" {json.dumps(part)}: "
        + ("[\n" if isinstance(entries, list) else "{\n")
        + ",\n".join(
            f"  {json.dumps(key)}"
            if isinstance(entries, list)
            else f"  {json.dumps(key)}: {json.dumps(entries[key])}"
            for key in entries
        )
        + ("\n ]" if isinstance(entries, list) else "\n }")
        for part, entries in record.items()
    ]
    (FOLDER / f"{sys.argv[1]}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
