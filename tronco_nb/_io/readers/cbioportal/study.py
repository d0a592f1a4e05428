"""A cBioPortal study's parts, downloaded or fetched, put together as one cohort."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort import barcodes, genes
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.joining import join_events
from tronco_nb._io.readers.gistic import copy_number_table
from tronco_nb._io.readers.variants.mutations import Mutations
from tronco_nb._io.readers.variants.panels import ANNOTATION, NOT_PROFILED, Panels, check_used
from tronco_nb._io.text import grid
from tronco_nb._io.text.table import MISSING
from tronco_nb._render.numbers import counted
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_choice, check_names

MUTATIONS, COPY_NUMBER, STRUCTURAL = PROFILES = ("mutations", "copy_number", "structural_variants")
NO_CHANGE = 2
"""The code of the copy-number call 0."""

# The ending of each list's id, and its category.
LISTS = {
    MUTATIONS: ("sequenced", "all_cases_with_mutation_data"),
    COPY_NUMBER: ("cna", "all_cases_with_cna_data"),
    STRUCTURAL: ("sv", "all_cases_with_sv_data"),
    "both": ("cnaseq", "all_cases_with_mutation_and_cna_data"),
}


def check_profiles(profiles: Any, available: Collection[str], study: str) -> list[str]:
    """Return the profiles to read: those asked for, or else all that the study has."""
    has = [name for name in PROFILES if name in available]
    if not has:
        raise TroncoError(
            f"{study} holds neither mutations nor discrete copy number nor structural variants."
        )
    if profiles is None:
        return has
    wanted = [
        check_choice("A profile", name, PROFILES) for name in check_names("profiles", profiles)
    ]
    if not wanted or set(wanted) - set(has):
        raise TroncoError(f"{study} has the profiles {listing(has)}, not {listing(wanted)}.")
    return wanted


def find_list(study_id: str | None, categories: Mapping[str, str], profile: str) -> str | None:
    """Return the id of a profile's sample list, given each list's category by its id.

    A subgroup's list, such as ``<study>_hypermutated_sequenced``, is never taken for it.
    """
    ending, category = LISTS[profile]
    names = sorted(categories, key=lambda name: (len(name), name))
    prefix = f"{study_id}_".lower()
    for name in names:
        if name.lower() == prefix + ending:
            return name
    for name in names:
        is_subgroup = study_id is not None and name.lower().startswith(prefix)
        if name.lower().endswith(f"_{ending}"):
            if not is_subgroup:
                return name
        elif categories[name] == category:
            return name
    return None


def denominator(lists: Mapping[str, Sequence[str]], both: Sequence[str]) -> list[str]:
    """Return the samples that have all of the profiles, each of which lists its own.

    A sample that a profile lacks is not known to be unaltered. Structural variants, which few
    studies have for everyone, cost no sample. `both` is the study's list for the other two.
    """
    main = [names for profile, names in lists.items() if profile != STRUCTURAL]
    if len(main) > 1 and both:
        main.append(both)
    main = main or [lists[STRUCTURAL]]
    shared = set(main[0]).intersection(*main)
    if not shared:
        raise TroncoError(
            "No sample has all of the profiles. Choose one, as in profiles='mutations'."
        )
    others = sorted({name for names in main for name in names} - shared)
    if others:
        warn(
            f"{len(others):,} samples lack one of the profiles and were left out: "
            f"{listing(others, 3)}. To keep them, choose one, as in profiles='mutations'."
        )
    return sorted(shared)


def are_only_carriers(listed: Collection[str], carriers: set[str]) -> bool:
    """Return whether samples said to be profiled for structural variants are just those with one.

    Such lists are often made from the file of variants. A few of its rows may have been dropped.
    """
    return len(carriers.intersection(listed)) > 0.95 * len(set(listed))


def assume_profiled(everyone: Collection[str], listed: Collection[str]) -> None:
    """Warn that the samples beyond a list of carriers count as having no structural variant."""
    if others := set(everyone).difference(listed):
        warn(
            "The study lists only the samples that have a structural variant as profiled for "
            f"them, so the other {len(others):,} were counted as having none. If some "
            "were not tested, those frequencies are too low."
        )


def study_names(names: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """Map a file's samples to the study's. The portal keeps 15 characters of a TCGA barcode."""
    found = {}
    for name in names:
        barcode = barcodes.standard(name)
        forms = [] if barcode is None else [barcode[:15], f"{barcode}-01", barcode[:12]]
        found[name] = next((form for form in [name, *forms] if form in known), name)
    return found


@dataclass
class Study:
    """What has been read of a study."""

    title: str
    clinical: pd.DataFrame | None = None
    variants: dict[str, Mutations] = field(default_factory=dict)
    """The mutations and the structural variants, by profile."""
    calls: grid.Grid | None = None
    renamed: dict[str, str] = field(default_factory=dict)
    panel_genes: dict[str, frozenset[str]] = field(default_factory=dict)
    panel_of: dict[str, dict[str, str]] = field(default_factory=dict)
    """By profile, each sample's panel."""
    usual_panel: dict[str, str] = field(default_factory=dict)
    """By profile, the panel of each sample that has none of its own."""
    profiled: dict[str, list[str]] = field(default_factory=dict)
    """By profile, its samples."""

    def cohort(
        self, samples: list[str], given: Panels, *, low_level: bool, policy: str | None
    ) -> Cohort:
        panels = {profile: self._panels(profile, samples, given) for profile in self.profiled}
        parts = {}
        for profile in PROFILES:
            part = None
            if profile in self.variants:
                part = self.variants[profile].table(samples, self.renamed)
                self.variants[profile].report()
            elif profile == COPY_NUMBER and self.calls is not None:
                calls = _calls_of(self.calls, samples, panels[profile])
                part = copy_number_table(
                    "The copy number", calls, low_level=low_level, policy=policy
                )
            if part is not None:
                parts[profile] = panels[profile].apply(part)
                if profile != STRUCTURAL or len(panels) == 1:
                    panels[profile].report(parts[profile])
        if not parts:
            summaries = " ".join(found.summary() for found in self.variants.values())
            message = f"{self.title} has no alteration of the kinds asked for. {summaries}"
            raise TroncoError(message.strip())
        first = panels[next(iter(parts))]
        check_used(given, first, samples)
        tables = list(parts.values())
        whole = tables[0] if len(tables) == 1 else join_events(tables, "inner")
        return Cohort(first.annotate(replace(self._with_clinical(whole), title=self.title)))

    def _panels(self, profile: str, samples: list[str], given: Panels) -> Panels:
        of_sample = self.panel_of.get(profile)
        if profile in self.usual_panel:
            own_panels = {s: p for s, p in (of_sample or {}).items() if p.casefold() not in MISSING}
            of_sample = dict.fromkeys(samples, self.usual_panel[profile]) | own_panels
        elif not of_sample and self.clinical is not None:
            column = next((c for c in (ANNOTATION, "SEQ_ASSAY_ID") if c in self.clinical), None)
            if column is not None:
                named = self.clinical[column].dropna()
                of_sample = dict(zip(named.index, map(str, named), strict=True))
        absent = dict.fromkeys(set(samples).difference(self.profiled[profile]), NOT_PROFILED)
        if absent and profile == STRUCTURAL:
            warn(f"Structural variants were not measured in {counted(len(absent), 'sample')}.")
        own = Panels(self.panel_genes, of_sample or {})
        return own.updated(given).updated(Panels(of_sample=absent))

    def _with_clinical(self, table: EventTable) -> EventTable:
        if self.clinical is None:
            return table
        if not self.clinical.index.isin(table.sample_names).any():
            names = listing(self.clinical.index, 2)
            warn(f"The clinical data names none of the samples: it has {names}.")
        annotations = self.clinical.reindex(table.samples.index)
        patients = table.patients
        if "PATIENT_ID" in annotations:
            patients = tuple(annotations["PATIENT_ID"].fillna("").astype(str))
        return replace(table, samples=annotations, patients=patients)


def _calls_of(calls: grid.Grid, samples: list[str], panels: Panels) -> grid.Grid:
    """Return some samples' calls. A gap that a panel explains is no missing value."""
    place = {name: column for column, name in enumerate(calls.columns)}
    columns = np.array([place.get(sample, -1) for sample in samples])
    codes = calls.codes[:, columns]
    codes[:, columns < 0] = NO_CHANGE  # a long table may list the altered samples alone
    if any(panels.names_for(samples)):
        covered = panels.coverage(samples, calls.rows).to_matrix().T
        codes[~covered & (codes == grid.NO_VALUE)] = grid.NOT_MEASURED
    names = [(genes.official_symbol(row) or row) if row.isdigit() else row for row in calls.rows]
    return grid.Grid(names, samples, codes)


def with_patients(
    by_sample: pd.DataFrame, patient_of: pd.Series, by_patient: pd.DataFrame
) -> pd.DataFrame:
    """Return each sample's annotations, with those of its patient."""
    extra = by_patient.drop(columns=by_sample.columns, errors="ignore")
    return by_sample.join(extra.reindex(patient_of.to_numpy()).set_axis(patient_of.index))
