"""The numbers that a value shows, as plain JSON, and how they differ from a release's."""

import json
import math
import re

import pandas as pd
import pytest

import tronco_nb as tn

# Sentences may be reworded, and so are left out.
WORDED = ["reason"]

ATTRIBUTES = {
    "Cohort": "title colors pathways events samples mutation_load",
    "Model": """settings notes edges effects log_likelihood score optimal error_rates bootstraps
        probabilities""",
    "Comparison": "edges summary",
    "Validation": "edges loss baseline_loss",
    "CrossValidation": "loss baseline_loss folds events",
    "Timing": "pairs ranking notes",
    "OrderValidation": "edges agreement",
    "ClonalTree": "clones conflicts edges settings notes",
    "Study": "summary groups notes",
    "Network": "edges probabilities",
    "CausalNetwork": "settings edges scores",
    "Workbench": "method score alpha seed adjust_for compare_by",
}


def shown(value):
    """Give a value's tables and figures, through public names only."""
    kind = type(value).__name__
    parts = {name: getattr(value, name) for name in ATTRIBUTES[kind].split()}
    if kind == "Cohort":
        parts |= _cells(value)
    elif kind == "Model":
        parts |= _evidence(value)
    elif kind == "Comparison":
        parts["models"] = {name: model.edges for name, model in value.models.items()}
    elif kind in ("Validation", "OrderValidation"):
        parts["model"] = value.model.edges
        parts["in notes"] = dict.fromkeys(_facts(value.notes), True)
    elif kind == "Study":
        parts["subtypes"] = {name: shown(models) for name, models in value.items()}
    elif kind == "Workbench":
        parts |= {
            "shape": value.cohort.shape,
            "min_frequency": value.selector.min_frequency,
            "hypotheses": [each.formula for each in value.composer.hypotheses],
            "value": shown(value.value),
            "files": dict.fromkeys(re.findall(r"\w+\.(?:maf|csv)", value.code), True),
        }
    return _plain(parts)


def _facts(notes):
    """The numbers and gene symbols in notes that are worded anew each time."""
    return sorted(set(re.findall(r"\b(?:\d+|[A-Z][A-Z\d]+)\b", " ".join(map(str, notes)))))


def _cells(cohort):
    def bits(frame):
        return {label: "".join(str(int(cell)) for cell in cells) for label, cells in frame.items()}

    return {
        "altered": bits(cohort.to_frame()),
        "measured": bits(cohort.measured),
        "fractions": cohort.fraction_table,
        "one per patient": list(cohort.one_per_patient().samples.index),
        "types": {name: dtype.kind for name, dtype in cohort.samples.dtypes.items()},
    }


def _evidence(model):
    columns = ["source", "target", "patients", "order", "source_first", "target_first"]
    # Release 5df2d03 could overlook mixed panels, so it is not held to those verdicts.
    if "panel" not in model.cohort.samples:
        columns.append("link")
    return {
        "shape": model.cohort.shape,
        "hypotheses": [[h.formula, h.name, h.causes, h.effects] for h in model.hypotheses],
        "evidence": model.evidence[columns],
        "confidence": {kind: model.confidence(kind) for kind in model.bootstraps.index},
    }


def _plain(value):
    if isinstance(value, pd.DataFrame):
        table = value.drop(columns=WORDED, errors="ignore")
        rows = {} if isinstance(table.index, pd.RangeIndex) else {"(rows)": list(table.index)}
        return _plain(rows | dict(table.items()))
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | pd.Series):
        return [_plain(each) for each in value]
    if value is None or pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp | pd.Timedelta):
        return value.isoformat()
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else str(value)
    return value if isinstance(value, int) else str(value)


def differences(released, now, where=""):
    """List what is no longer as released. A column or a key that was added is no difference."""
    if isinstance(released, dict) and isinstance(now, dict):
        pairs = [(key, old, now.get(key, "(gone)")) for key, old in released.items()]
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        pairs = [(n, old, now[n]) for n, old in enumerate(released)]
    else:
        numbers = isinstance(released, float) and isinstance(now, int | float)
        same = released == (pytest.approx(now, rel=1e-3, abs=1e-9) if numbers else now)
        return [] if same else [f"{where}: {json.dumps(released)} became {json.dumps(now)}"]
    return [each for key, old, new in pairs for each in differences(old, new, f"{where}/{key}")]


def shown_by_file(path):
    value = tn.load(path)
    try:
        return shown(value)
    finally:
        if isinstance(value, tn.Workbench):
            value.close()
