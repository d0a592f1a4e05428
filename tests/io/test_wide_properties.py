"""One seeded cohort, written in each wide layout and in any order of rows, reads back the same."""

import io

import numpy as np
import pandas as pd
import pytest

import tronco_nb as tn
from tronco_nb._cohort.event_table import table_of

pytestmark = pytest.mark.filterwarnings("ignore::tronco_nb.TroncoWarning")

GENES = ["TP53", "KRAS", "APC", "NPM1", "DNMT3A", "PTEN"]
VARIANTS = ["TP53 R175H", "TP53 R273C", "KRAS G12D", "NPM1 W288fs", "DNMT3A R882H"]


def drawn(seed, prefix, events):
    """Return samples by events, with 1, 0, and -1 for not measured."""
    random = np.random.default_rng(seed)
    count = [8, 40, 260][seed % 3]
    states = random.choice([1, 0, -1], (count, len(events)), p=[0.3, 0.6, 0.1])
    states[:3] = [[1], [0], [-1]]
    return pd.DataFrame(states, [f"{prefix}{n}" for n in range(count)], events)


def spelled(states, yes, no, gap):
    return states.map({1: yes, 0: no, -1: gap}.get)


def named(frame, heading):
    return frame.rename_axis(heading).reset_index()


def compass(values):
    facts = {"CHR": 1, "POS": range(1000, 1005), "REF": "A", "ALT": "T"}
    facts |= {"REGION": [name.split()[0] for name in VARIANTS], "NAME": VARIANTS, "FREQ": 0}
    return pd.concat([pd.DataFrame(facts, VARIANTS), values.T], axis=1)


def paired(states, **counts):
    parts = [spelled(states, *own).add_suffix(f"_{end}") for end, own in counts.items()]
    return pd.concat(parts, axis=1).sort_index(axis=1)


WIDE = {
    "numbers": lambda s: named(spelled(s, 1, 0, "NP"), "sample"),
    "numbers, turned": lambda s: named(spelled(s, 1, 0, "NP").T, "gene"),
    "no corner": lambda s: named(spelled(s, "TRUE", "FALSE", "NP").T, ""),
    "names last": lambda s: spelled(s, 1, 0, "NP").assign(UPN=s.index),
    "names second": lambda s: named(spelled(s, 1, 0, "NP"), "Case_ID").assign(Grade="II")[
        ["Grade", "Case_ID", *GENES]
    ],
    "outcomes": lambda s: named(spelled(s, 1, 0, "NP"), "id").assign(
        OS=1, OS_time=90, PFI=0, male=1, age=60, relapse=0, WGD=1
    ),
    "words": lambda s: named(spelled(s, "MUT", "WT", "not tested"), "patient"),
    "words, turned": lambda s: named(spelled(s, "G12C", "", "NP").T, "Hugo_Symbol"),
    "portal": lambda s: named(spelled(s, "G12C", "WT", "NS"), "SAMPLE_ID").assign(STUDY_ID="x"),
    "suffixes": lambda s: named(spelled(s, 1, 0, "NP").add_suffix(".Amp"), "sample"),
    "calls": lambda s: named(spelled(s, -2, 0, "NP").T, "Hugo_Symbol"),
}
CELLS = {
    "Tapestri": lambda s: named(spelled(s, 2, 0, 3), "Cell").assign(Sample="run"),
    "three, turned": lambda s: named(spelled(s, 1, 0, 3).T, ""),
    "minus one": lambda s: named(spelled(s, 1, 0, -1), "").assign(cluster_id=4),
    "minus one, turned": lambda s: named(spelled(s, 1, 0, -1).T, "mutation"),
    "question marks": lambda s: named(spelled(s, 1, 0, "?"), "cellIDxmutID"),
    "genotypes": lambda s: named(spelled(s, "0/1", "0/0", "./.").T, "variant"),
    "COMPASS": lambda s: compass(spelled(s, "9:8:1", "30:1:0", "2:1:3")),
    "reference and variant": lambda s: compass(spelled(s, "9:8", "30:0", "0:0")),
    "variant of total": lambda s: named(spelled(s, "8/17", "0/30", "0/0"), "cell"),
    "variant of total, turned": lambda s: named(spelled(s, "8/17", "1/30", "1/1").T, ""),
    "columns of totals": lambda s: named(paired(s, v=(8, 0, 0), t=(17, 30, 0)), "cell_id"),
    "columns of reference": lambda s: named(paired(s, alt=(8, 0, 1), ref=(9, 30, 0)), ""),
}


def states_read(frame, seed):
    text = frame.to_csv(sep=",\t;"[seed % 3], index=False)
    cohort = tn.read(io.StringIO(text), quiet=True)
    return cohort, cohort.to_frame().astype(int).where(cohort.measured, -1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", [*WIDE, *CELLS])
def test_every_layout_in_any_order(layout, seed):
    of_cells = layout in CELLS
    states = drawn(seed, "cell_", VARIANTS) if of_cells else drawn(seed, "L-", GENES)
    written = (WIDE | CELLS)[layout](states)
    cohort, found = states_read(written, seed)
    _, shuffled = states_read(written.sample(frac=1, random_state=seed), seed)
    assert shuffled.shape == found.shape and shuffled.loc[found.index, found.columns].equals(found)
    events = cohort.events
    found.columns = events["gene"] + " " + events["kind"] if of_cells else events["gene"]
    assert found.shape == states.shape and table_of(cohort).of_cells == of_cells
    assert (found.loc[states.index, states.columns].to_numpy() == states.to_numpy()).all()
