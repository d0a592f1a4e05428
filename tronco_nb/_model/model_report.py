"""What a model's report holds."""

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.patients import patient_ids
from tronco_nb._io.result import Report
from tronco_nb._io.writers.report import html_table, settings_table
from tronco_nb._model.evidence import wording
from tronco_nb._model.fitted import Fitted
from tronco_nb._model.methods_paragraph import methods_html, methods_paragraph
from tronco_nb._model.model_picture import summary
from tronco_nb._model.model_tables import bootstraps, effects, evidence, relations
from tronco_nb._render.markup import escape_html
from tronco_nb._render.picture import Picture
from tronco_nb._stats.local_scores import SCORE_TITLES

MAX_ANNOTATIONS = 4
MAX_CLASSES = 12

_EVIDENCE_KEY = (
    "A link is supported if it passes at a false discovery rate of 10% over all the pairs that "
    "could have been chosen. It is confounded if it is stronger than chance, but not once load or "
    "another covariate is allowed for, or if its ends may be one lesion. An order is decided if "
    "the fractions within tumours settle it: the table says supported if it agrees with the arrow, "
    "and contradicted if not. Any other order is at most assumed from frequency."
)
_SIGN_KEY = "A sign of -1 marks an exclusion: the two events are found together too seldom."
_EFFECTS_KEY = (
    "The event of a column multiplies the rate of the event of a row by the number shown. The "
    "diagonal holds the base rates."
)
_CAUTION = (
    "Confidence measures stability, not truth: an edge that rests on one sample can reach 63%. "
    "The overlap p-value is not corrected for the number of pairs. The temporal and raising "
    "p-values shrink with the number of resamples, not with the evidence."
)


def model_report(fitted: Fitted, graph: Picture) -> Report:
    cohort = Cohort(fitted.table)
    score, log_likelihood = fitted.score_and_likelihood
    score_name = f"{SCORE_TITLES[fitted.score_name]} score"
    if fitted.method.log_probabilities is not None:
        score_name = "score"

    def limit(names: tuple[str, ...] | None) -> str:
        return "any event" if names is None else ", ".join(names) or "none"

    hypotheses = pd.DataFrame(
        [
            (h.name, h.formula, limit(h.causes), limit(h.effects), int(h.evaluate(cohort).sum()))
            for h in fitted.hypotheses
        ],
        columns=["name", "formula", "causes", "effects", "samples"],
    )
    settings = {
        **fitted.used_settings,
        **(fitted.error_rates or {}),
        "links adjusted for": ", ".join(fitted.evidence.allowed_for) or None,
        "log-likelihood": log_likelihood,
        score_name: score,
        "proven best": fitted.fit.optimal,
    }
    oncoprint = cohort.plot(
        hypotheses=fitted.hypotheses[:30],
        max_rows=60,
        sample_names=False,
        annotations=_anonymous_annotations(fitted.table),
    )
    sections = {
        "Model": "",
        "Evidence": _evidence_section(fitted),
        "Edges": f"{html_table(relations(fitted, fitted.fit.edges))}<p>{_CAUTION}</p>",
        **_effects_section(fitted),
        "Bootstrap": html_table(bootstraps(fitted).dropna(axis=1, how="all").reset_index()),
        "Data": html_table(cohort.events.reset_index(drop=True)),
        "Hypotheses": html_table(hypotheses),
        "Methods": methods_html([methods_paragraph(fitted)]),
        "Settings": settings_table(settings),
    }
    title = cohort.title or "Progression model"
    return Report(title, summary(fitted), sections, fitted.notes, ("Model", graph), oncoprint)


def _effects_section(fitted: Fitted) -> dict[str, str]:
    table = effects(fitted)
    if table is None:
        return {}
    rows = html_table(table.reset_index(allow_duplicates=True))
    return {"Effects": f"{rows}<p>{_EFFECTS_KEY}</p>"}


def _evidence_section(fitted: Fitted) -> str:
    summed_up = " ".join([wording.headline(fitted), *wording.limits(fitted.evidence)])
    table = evidence(fitted).sort_values("q_value", kind="stable")
    key = f"{_SIGN_KEY} {_EVIDENCE_KEY}" if "sign" in table else _EVIDENCE_KEY
    return f"<p>{escape_html(summed_up)}</p>{html_table(table)}<p>{key}</p>"


def _anonymous_annotations(table: EventTable) -> list[str]:
    """Return the annotations that sort samples into a few classes, and so name none of them."""
    patients = patient_ids(table)
    names = {name for name in (*table.sample_names, *patients) if not name.isdecimal()}
    chosen = []
    for name, column in table.samples.items():
        values = column.dropna().astype(str)
        classes = set(values)
        few = 0 < len(classes) <= min(MAX_CLASSES, len(values) / 3)
        if few and classes.isdisjoint(names) and column.astype(str).tolist() != patients:
            chosen.append(str(name))
    return chosen[:MAX_ANNOTATIONS]
