"""A study downloaded from cBioPortal, as a folder or an archive."""

import os
from collections.abc import Iterable
from typing import IO, Any

from tronco_nb._cohort import kinds
from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.readers.cbioportal.study import (
    COPY_NUMBER,
    MUTATIONS,
    STRUCTURAL,
    Study,
    are_only_carriers,
    assume_profiled,
    check_profiles,
    denominator,
    study_names,
)
from tronco_nb._io.readers.cbioportal.study_files import StudyFiles, looks_like_study
from tronco_nb._io.readers.file_sets import holds_files, open_files
from tronco_nb._io.readers.gistic import read_calls
from tronco_nb._io.readers.variants import variant_columns
from tronco_nb._io.readers.variants.mutations import Counting, Mutations
from tronco_nb._io.readers.variants.panels import read_panels
from tronco_nb._io.readers.variants.records import Records
from tronco_nb._io.readers.variants.structural import add_structural
from tronco_nb._io.readers.variants.variant_rows import add_rows, sequenced_samples
from tronco_nb._io.text import grid
from tronco_nb._io.text.notes import one_note
from tronco_nb._io.text.source import name_of
from tronco_nb._io.text.table import MISSING
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn
from tronco_nb._utils.options import check_flag


def read_cbioportal(
    source: str | os.PathLike[str] | IO[bytes],
    *,
    profiles: str | Iterable[str] | None = None,
    variants: str | Iterable[str] = "protein_changing",
    by_class: bool = False,
    low_level: bool = False,
    missing: grid.Policy | None = None,
    panels: Any = None,
    keep_rejected: bool = False,
    germline: bool = True,
) -> Cohort:
    """Return the `Cohort` in a downloaded study's folder, tar or zip, with its clinical data.

    The samples are those that the study's case lists give for both mutations and copy number, if
    both are read. A gene outside a sample's panel is not measured, and neither are the structural
    variants of a sample that was not profiled for them. One warning says what was left out.

    Parameters
    ----------
    profiles
        One or several of ``"mutations"``, ``"copy_number"`` and ``"structural_variants"``.
        By default, all that the study has.
    variants, by_class, keep_rejected, germline
        As for `read_maf`.
    low_level, missing
        As for `read_gistic`.
    panels
        The genes of the panels that the study names but does not list, as ``{panel: genes}`` or
        as cBioPortal's panel files or a folder of them.
    """
    low_level, policy = check_flag("low_level", low_level), grid.check_policy(missing)
    calls_that_count: dict[str, Any] = {"keep_rejected": keep_rejected, "germline": germline}
    counting = Counting(variants=variants, by_class=by_class, **calls_that_count)
    name = name_of(source)
    with one_note():
        given = read_panels(panels)
        with open_files(source) as files:
            download = _Download(StudyFiles(name, files))
            wanted = check_profiles(profiles, download.files.parts, name)
            if COPY_NUMBER in wanted:
                download.read_copy_number()
            if MUTATIONS in wanted:
                download.read_mutations(counting)
            if STRUCTURAL in wanted:
                try:
                    download.read_structural(Counting(kind=kinds.STRUCTURAL, **calls_that_count))
                except TroncoError as error:
                    if profiles is not None or len(wanted) == 1:
                        raise
                    warn(f"The structural variants were left out. {error}")
        study = download.study
        samples = denominator(study.profiled, download.files.case_list("both"))
        cohort = study.cohort(samples, given, low_level=low_level, policy=policy)
        download.files.report_unread()
    return cohort


def is_study(source: Any) -> bool:
    """Tell whether a folder or an archive holds a study. A file object is left where it was."""
    if not holds_files(source):
        return False
    with open_files(source) as files:
        return looks_like_study(files)


class _Download:
    """Reads a study's profiles, and settles which samples each has."""

    def __init__(self, files: StudyFiles) -> None:
        self.files = files
        self.study = Study(
            files.title,
            files.clinical(),
            panel_genes=files.panel_genes(),
            panel_of=files.panel_of(),
            usual_panel=files.usual_panel(),
        )
        self._clinical = [] if self.study.clinical is None else list(self.study.clinical.index)

    def _names(self, profile: str, names: Iterable[str]) -> dict[str, str]:
        known = {*self.files.case_list(profile), *self._clinical}
        return study_names(names, known.union(*self.study.profiled.values()))

    def _on_panels(self, profile: str) -> list[str]:
        panel_of = self.study.panel_of.get(profile, {})
        return [sample for sample, panel in panel_of.items() if panel.casefold() not in MISSING]

    def read_copy_number(self) -> None:
        with self.files.table(COPY_NUMBER) as table:
            is_long = table.find_header({"sampleid", "value"}.issubset) is not None
            calls = read_calls(table)
        columns = list(self._names(COPY_NUMBER, calls.columns).values())
        if len(set(columns)) < len(columns):
            warn(f"{table.name} has several aliquots of one sample. The last of each was read.")
        self.study.calls = grid.Grid(calls.rows, columns, calls.codes)
        listed = self.files.case_list(COPY_NUMBER)
        if is_long and listed:  # it need not mention a sample with no alteration
            profiled = listed
        elif listed:
            profiled = sorted(set(listed).intersection(columns))
        else:
            profiled = columns
        odd = sorted({*listed, *columns}.difference(profiled))
        if odd:
            warn(
                f"Samples in only one of {table.name} and its case list were left out: "
                f"{listing(odd, 3)}."
            )
        self.study.profiled[COPY_NUMBER] = profiled

    def read_mutations(self, counting: Counting) -> None:
        records = Records()
        with self.files.table(MUTATIONS) as table:
            layout = variant_columns.find_layout(table, {})
            variant_columns.require(table, layout, ["gene", "effect", "sample"])
            add_rows(table, layout, records, None)
        found = Mutations(table.name, records, counting)
        seen = self._add(MUTATIONS, found)
        sequenced = self.files.case_list(MUTATIONS)
        in_header = sequenced_samples(table)
        if in_header and not sequenced:
            sequenced = [*self._names(MUTATIONS, in_header).values(), *seen]
        if not sequenced and self._on_panels(MUTATIONS):
            sequenced = [*self._on_panels(MUTATIONS), *seen]
        if not sequenced:
            unmutated = sorted(set(self._clinical) - seen)
            sequenced = [*seen, *unmutated]
            if unmutated:
                warn(
                    f"No case list says which samples were sequenced. {len(unmutated):,} with no "
                    f"variant were counted as not mutated: {listing(unmutated, 3)}."
                )
        unlisted = sorted(seen.difference(sequenced))
        if unlisted:
            warn(
                "Samples with variants, but not listed as sequenced, were left out: "
                f"{listing(unlisted)}."
            )
        self.study.profiled[MUTATIONS] = sequenced

    def read_structural(self, counting: Counting) -> None:
        records = Records()
        with self.files.table(STRUCTURAL) as table:
            add_structural(table, records)
        seen = self._add(STRUCTURAL, Mutations(table.name, records, counting, unit="breakpoint"))
        others = [name for names in self.study.profiled.values() for name in names]
        everyone = others or self.files.case_list(MUTATIONS) or self._clinical
        on_panels = self._on_panels(STRUCTURAL)
        listed = on_panels or self.files.case_list(STRUCTURAL) or everyone
        if not on_panels and are_only_carriers(listed, seen):
            assume_profiled(everyone, listed)
            listed = [*listed, *everyone]
        strangers = sorted(seen.difference(others))
        if others and strangers:
            warn(f"Samples with structural variants alone were left out: {listing(strangers, 3)}.")
        self.study.profiled[STRUCTURAL] = [*listed, *seen]

    def _add(self, profile: str, found: Mutations) -> set[str]:
        """Keep a profile's variants, and return the study's names for their samples."""
        names = self._names(profile, found.samples)
        self.study.variants[profile] = found
        self.study.renamed |= names
        return set(names.values())
