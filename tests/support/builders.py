"""Small cohorts for the tests, and ways to read results."""

import re
import warnings
from contextlib import contextmanager
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import tronco_nb as tn

SVG = "{http://www.w3.org/2000/svg}"


def cohort_of(rows, prefix="s"):
    """From labels to strings of 0 and 1, as in ``{"A:mut": "110", "B": "010"}``."""
    columns = {label.partition(":")[::2]: list(map(int, bits)) for label, bits in rows.items()}
    frame = pd.DataFrame(columns)
    return tn.Cohort.from_frame(frame.rename(index=lambda row: f"{prefix}{row + 1}"))


def bits_of(cohort):
    return {label: "".join(map(str, column)) for label, column in cohort.to_frame().items()}


def patterns(**counts):
    """A cohort from how many samples have each genotype: ``patterns(AB=5, A=3, none=2)``."""
    genes = sorted({gene for genotype in counts if genotype != "none" for gene in genotype})
    rows = [[int(g in genotype) for g in genes] for genotype, n in counts.items() for _ in range(n)]
    return tn.Cohort.from_frame(pd.DataFrame(rows, columns=genes))


def chain():
    """A → B → C without noise, beside an independent D."""
    return patterns(none=10, D=10, A=10, AD=10, AB=10, ABD=10, ABC=10, ABCD=10)


def random_frame(seed, samples, events, noise=0.1):
    """Noisy draws from a random conjunctive network."""
    rng = np.random.default_rng(seed)
    true = np.zeros((samples, events), dtype=bool)
    for event in range(events):
        parents = rng.permutation(event)[: rng.integers(3)]
        chance = rng.uniform(0.4, 0.9)
        true[:, event] = true[:, parents].all(axis=1) & (rng.random(samples) < chance)
    seen = true ^ (rng.random(true.shape) < noise)
    return pd.DataFrame(seen.astype(int), columns=[f"E{n:02}" for n in rng.permutation(events)])


frames = st.builds(random_frame, st.integers(0, 10**6), st.integers(12, 140), st.integers(4, 7))


def edges_of(model_or_table):
    table = getattr(model_or_table, "edges", model_or_table)
    return set(zip(table["source"], table["target"], strict=True))


def texts_of(picture):
    return [element.text for element in ElementTree.fromstring(picture.to_svg()).iter(f"{SVG}text")]


def prose_of(picture):
    """Return all that a picture says: what is drawn, and its caption."""
    return " ".join([*texts_of(picture), picture.caption])


def refused(match):
    return pytest.raises(tn.TroncoError, match=match)


@contextmanager
def quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tn.TroncoWarning)
        yield


def solutions_of(notebook):
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return re.findall(r"<summary>Solution</summary>\s*```python\n(.*?)```", prose, re.S)
