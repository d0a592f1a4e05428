"""Which events differ between the cohorts of several models."""

from dataclasses import replace

from tronco_nb._analysis.comparison.edges import same_samples
from tronco_nb._cohort import patients
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.joining import join_samples
from tronco_nb._evidence.group_wording import speak_for_themselves
from tronco_nb._evidence.groups import GroupDifferences, assess_events
from tronco_nb._model.edge_drawing import Fits
from tronco_nb._model.fitted import Fitted
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import listing
from tronco_nb._utils.notes import Note, NoteKind, collecting_warnings


def compare_events(fits: Fits) -> GroupDifferences | None:
    """Test the events that all the cohorts have, or return None if there are none.

    It allows for the annotations that all the models allow for.
    """
    cohorts: dict[str, Fitted] = {}
    for name, fit in fits.items():
        if not any(same_samples(fit, other) for other in cohorts.values()):
            cohorts[name] = fit
    events = [set(fit.table.events) for fit in cohorts.values()]
    shared = set.intersection(*events)
    if len(cohorts) < 2 or not shared:
        return None
    tables = [_set_apart(fit.table, number) for number, fit in enumerate(cohorts.values())]
    with collecting_warnings():  # they would advise on a join that the user did not ask for
        whole = join_samples(tables, "inner", match_genes=False)
    members, start = {}, 0
    for name, table in zip(_cohort_names(cohorts), tables, strict=True):
        members[name] = range(start, start + len(table.matrix))
        start += len(table.matrix)
    adjust_for = set.intersection(*(set(fit.adjusted_for) for fit in fits.values()))
    found = assess_events(whole, members, sorted(adjust_for))
    every = {label for table in tables for label in table.labels}
    if lacking := sorted(every - set(whole.labels)):
        text = f"The frequencies of {counted(len(lacking), 'event')} that some model lacks"
        note = Note(f"{text} were not compared: {listing(lacking)}.", NoteKind.LEFT_OUT)
        return replace(found, notes=(note, *found.notes))
    return found


def _set_apart(table: EventTable, number: int) -> EventTable:
    """Return the table with names of samples and patients that no other cohort has."""
    ids = tuple(f"{number} {patient}" for patient in patients.patient_ids(table))
    samples = table.samples.rename(index=lambda name: f"{number} {name}")
    return replace(table, samples=samples, shaded=samples, patients=ids)


def _cohort_names(cohorts: Fits) -> list[str]:
    """Return the models' names, or the cohorts' own if the models are named by their method."""
    if not any(name.startswith(fit.method_name) for name, fit in cohorts.items()):
        return list(cohorts)
    titles = [fit.table.title.split(", ") for fit in cohorts.values()]
    names = [", ".join(p for p in own if not all(p in other for other in titles)) for own in titles]
    if not all(names) or len(set(names)) < len(names):
        return [f"the cohort of {name}" for name in cohorts]
    # `Cohort.split` puts the annotation's name before each value.
    firsts, _, values = zip(*(name.partition(" ") for name in names), strict=True)
    is_split = len(set(firsts)) == 1 and all(firsts[0] in f.table.samples for f in cohorts.values())
    return list(values) if is_split and speak_for_themselves(values) else names
