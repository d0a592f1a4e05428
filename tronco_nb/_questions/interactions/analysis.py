"""`interactions`: what it tests, what it refuses and what it notes."""

from tronco_nb._cohort.cohort import Cohort, Names
from tronco_nb._cohort.event_table import EventTable, table_of
from tronco_nb._cohort.patients import one_per_patient, repeated_patients
from tronco_nb._evidence.adjustment import MUTATION_LOAD, check_adjustable
from tronco_nb._evidence.pairs import Pairs, assess_pairs
from tronco_nb._questions.interactions.result import Interactions
from tronco_nb._questions.interactions.tested import TestedPairs
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import Note, NoteKind, caution, keeping_notes, warn
from tronco_nb._utils.options import check_names

MAX_EVENTS = 500


def interactions(cohort: Cohort, *, adjust_for: Names = ()) -> Interactions:
    """Return which pairs of events occur together, and which exclude each other.

    Each pair is tested in the patients measured for both, among tumours of similar mutation load
    and gene panel. The false discovery rate is held at 10% over all pairs. A patient with several
    samples counts once, as in `Cohort.one_per_patient`.

    Parameters
    ----------
    cohort
        From 2 to 500 events. Read the whole file and then select, since load is counted on the
        other genes. Many rare events raise the q-values of the rest.
    adjust_for
        Annotations to allow for too, such as the subtype.

    Examples
    --------
    >>> found = tn.interactions(tn.datasets.lung().select(min_frequency=0.05))
    >>> list(found.table.columns[:6])
    ['source', 'target', 'patients', 'odds_ratio', 'q_value', 'verdict']
    """
    table = table_of(cohort)
    _check_size(table)
    annotations = check_names("adjust_for", adjust_for)
    with keeping_notes() as notes:
        table = _each_patient_once(table)
        for name in annotations:
            check_adjustable(table, name)
        pairs = assess_pairs(table, annotations)
    return Interactions(
        TestedPairs(
            title=table.title,
            patients=len(table.matrix),
            events=tuple(table.events[column] for column in pairs.events),
            pairs=pairs.table,
            allowed_for=pairs.adjustment.allowed_for,
            is_load_unchecked=MUTATION_LOAD in pairs.adjustment.uncounted,
            notes=(*notes, *_limits(pairs)),
        )
    )


def _check_size(table: EventTable) -> None:
    if len(table.events) < 2:
        raise TroncoError(f"A pair needs two events, but this cohort has only {table.labels[0]!r}.")
    if len(table.events) > MAX_EVENTS:
        raise TroncoError(
            f"This cohort has {len(table.events):,} events, and the limit for testing every pair "
            f"is {MAX_EVENTS}. Select some first, as in cohort.select(min_frequency=0.05), or let "
            "tn.findings(cohort) choose the genes."
        )


def _each_patient_once(table: EventTable) -> EventTable:
    repeated = {} if table.of_cells else repeated_patients(table)
    if not repeated:
        return table
    rows = one_per_patient(table)
    warn(
        f"Left out {counted(len(table.matrix) - len(rows), 'further sample')} of "
        f"{counted(len(repeated), 'patient')}, so that each patient counts once.",
        NoteKind.LEFT_OUT,
    )
    return table.take_samples(rows)


def _limits(pairs: Pairs) -> list[Note]:
    sentences = pairs.adjustment.limits("those tested")
    if pairs.has_own_load:
        sentences.append(
            "The data has few genes or none outside those tested, so each pair's load was counted "
            "on about two thirds of the tested genes too, never on its own."
        )
    apart = int((pairs.table["measured"] == 0).sum())
    constant = int(pairs.table["q_value"].isna().sum()) - apart
    if apart:
        sentences.append(
            f"{counted(apart, 'pair')} could not be tested, since no patient was measured for both."
        )
    if constant:
        sentences.append(
            f"{counted(constant, 'pair')} could not be tested, since one of the two is in all of "
            "the patients measured for both, or in none."
        )
    if pairs.unplaced:
        sentences.append(
            f"The chromosome arm of {listing(pairs.unplaced)} is not known, so one lesion could "
            "not be ruled out."
        )
    return [caution(sentence) for sentence in sentences]
