"""Gene panels: which panel each sample had, and which genes each panel looks at."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb._cohort import genes as gene_table
from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.measured import Measured
from tronco_nb._io.readers import file_sets
from tronco_nb._io.readers.clinical import ClinicalTable
from tronco_nb._io.readers.clinical_join import values_for
from tronco_nb._io.readers.clinical_values import is_known, is_number
from tronco_nb._io.readers.rosters import case_list_ids, read_names
from tronco_nb._io.readers.variants.row_headings import HEADINGS
from tronco_nb._io.text.grid import headings_of
from tronco_nb._io.text.headings import key
from tronco_nb._io.text.source import name_of
from tronco_nb._io.text.table import MISSING, Table, open_table
from tronco_nb._utils.arrays import Matrix
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

ANNOTATION = "GENE_PANEL"
NOT_PROFILED = "not profiled"
"""The panel of a sample that a profile lacks."""

_WHOLE = {"", "wes", "wxs", "wgs", "wxswgs", "exome", "wholeexome", "genome", "wholegenome"}
_PANEL_HEADINGS = [*HEADINGS["panel"], "panelid", "panelname", "assay", "mutations"]
# The columns of cBioPortal's panel matrix.
_PROFILES = {
    "mutations",
    "cna",
    "gistic",
    "cnalog2",
    "log2cna",
    "structuralvariants",
    "sv",
    "fusion",
}


@dataclass(frozen=True)
class Panels:
    """A sample with no panel was measured for every gene."""

    genes: Mapping[str, frozenset[str]] = field(default_factory=dict)
    of_sample: Mapping[str, str] = field(default_factory=dict)
    in_clinical: Sequence[ClinicalTable] = ()
    """Tables that may tell each sample's panel, once they are matched with the samples."""

    def updated(self, other: "Panels") -> "Panels":
        """Return both together. Where they disagree, `other` is right."""
        return Panels(
            {**self.genes, **other.genes},
            {**self.of_sample, **other.of_sample},
            (*self.in_clinical, *other.in_clinical),
        )

    def _named_for(self, samples: list[str]) -> dict[str, str]:
        found: dict[str, str] = {}
        for table in self.in_clinical:
            found |= _panels_in(table, samples)
        return {**found, **self.of_sample}

    def names_for(self, samples: Iterable[str]) -> list[str]:
        """Return each sample's panel. Genes given under a sample's name are its own panel."""
        samples = list(samples)
        of_sample = self._named_for(samples)
        names = (name if name in self.genes else of_sample.get(name, "") for name in samples)
        return [name if name in self.genes or not _is_whole(name) else "" for name in names]

    def coverage(self, samples: Iterable[str], genes: Iterable[str]) -> Measured:
        """Return which of the genes each sample's panel looks at, as far as that is known."""
        names, panel_of = np.unique(self.names_for(samples), return_inverse=True)
        identities = [gene_table.identity(gene) for gene in genes]
        covered = np.ones((len(names), len(identities)), dtype=bool)
        for row, name in enumerate(names.tolist()):
            if name in self.genes:
                on_panel = set(map(gene_table.identity, self.genes[name]))
                covered[row] = [identity in on_panel for identity in identities]
        # A gene that no panel lists was still looked at: a fusion's partner, or a name we miss.
        covered[:, ~covered[names != NOT_PROFILED].any(axis=0)] = True
        covered[names == NOT_PROFILED] = False
        return Measured.from_panels(panel_of, covered)

    def apply(self, table: EventTable) -> EventTable:
        """Return the table with what the panels did not look at marked as not measured."""
        if not any(self.names_for(table.sample_names)):
            return table
        measured = self.coverage(table.sample_names, (gene for gene, _ in table.events))
        if table.measured is not None:
            measured = Measured.from_matrix(measured.to_matrix() & table.measured.to_matrix())
        return replace(table, measured=measured)

    def report(self, table: EventTable) -> None:
        """Warn of panels whose genes are unknown, and of calls that lie off their panel."""
        used = set(self.names_for(table.sample_names)) - {NOT_PROFILED}
        unknown = sorted(used - self.genes.keys() - {""})
        if unknown and len(used) > 1:
            warn(
                f"The samples' gene panels differ, and the genes of {listing(unknown, 4)} are "
                "unknown, so a gene that a panel lacks counts as not altered. Give them as "
                f"panels={{{unknown[0]!r}: [genes], ...}}, or compare samples within one value of "
                f"the annotation {ANNOTATION!r}."
            )
        if table.measured is not None and not self.genes.keys().isdisjoint(used):
            stray = _calls_off_panel(table.matrix, table.measured)
            if stray:
                names = listing(dict.fromkeys(table.events[at][0] for at in stray), 4)
                warn(f"Some calls in {names} lie outside their sample's panel. They were kept.")

    def annotate(self, table: EventTable) -> EventTable:
        """Return the table with each sample's panel as an annotation, unless it has that."""
        of_sample = self._named_for(table.sample_names)
        names = [of_sample.get(sample) or None for sample in table.sample_names]
        if ANNOTATION in table.samples or not any(names):
            return table
        samples = table.samples.copy()
        samples[ANNOTATION] = pd.Series(names, index=samples.index)
        return replace(table, samples=samples)


def _is_whole(name: str) -> bool:
    return name.casefold() in MISSING or key(name) in _WHOLE


def _calls_off_panel(matrix: Matrix, measured: Measured) -> list[int]:
    rows, columns = np.nonzero(matrix)
    off = ~measured.panels[measured.panel_of[rows], columns]
    return list(np.unique(columns[off]))


def panel_from_fields(fields: Mapping[str, str]) -> dict[str, frozenset[str]]:
    """Return the panel that a file of cBioPortal's ``stable_id`` and ``gene_list`` describes."""
    if "stable_id" not in fields or "gene_list" not in fields:
        return {}
    return {fields["stable_id"]: frozenset(case_list_ids(fields["gene_list"]))}


def read_columns(table: Table) -> dict[str, list[str]]:
    """Return a small table's columns, by the keys of their headings."""
    known = {*HEADINGS["sample"], *_PANEL_HEADINGS}
    header = table.find_header(lambda keys: len(keys) > 1 and not keys.isdisjoint(known))
    if header is None:
        return {}
    keys = [key(heading) for heading in headings_of(table, header)]
    rows = [[*map(table.text, cells), *[""] * len(keys)] for _, cells in table.after(header)]
    return {name: [row[at] for row in rows] for at, name in enumerate(keys)}


def read_panels(given: Any) -> Panels:
    """Read what was passed as ``panels=``: a mapping, a file, a folder, or a list of those."""
    if given is None:
        return Panels()
    if isinstance(given, Panels):
        return given
    if isinstance(given, Mapping | pd.Series):
        return _from_mapping(given)
    if file_sets.holds_files(given):
        given = _panel_files(given)
    if not isinstance(given, list | tuple):
        return _from_file(given)
    found = Panels()
    for part in given:
        found = found.updated(read_panels(part))
    return found


def _panel_files(source: Any) -> list[Any]:
    """Return the files of a folder or an archive that describe panels, going by their names."""
    name = name_of(source)
    with file_sets.open_files(source) as files:
        data = {path: files[path] for path in files if not path.name.startswith("meta_")}
        paths = [path for path in data if "panel" in path.name.lower()]
        paths = sorted(paths or file_sets.tables_among(data) or data)
        file_sets.name_the_rest(name, data, paths, "They were not taken for gene panels.")
        return file_sets.as_sources(name, files, paths)


def _from_mapping(given: Any) -> Panels:
    genes, of_sample = {}, {}
    for name, value in given.items():
        if isinstance(value, str) and not re.search(r"\.(txt|tsv|csv|list)$", value):
            of_sample[str(name)] = value
        elif isinstance(value, str | Path) or hasattr(value, "read"):
            genes[str(name)] = _genes_in_file(value)
        elif isinstance(value, Iterable):
            genes[str(name)] = frozenset(map(str, value))
        elif not pd.isna(value):
            raise TroncoError(f"In panels, {name!r} must have a list of genes, not {value!r}.")
    return Panels(genes, of_sample)


def _fields_of(table: Table) -> dict[str, str]:
    lines = ((table.delimiter or " ").join(map(table.text, cells)) for _, cells in table.head)
    return {name.strip(): value.strip() for name, _, value in (n.partition(":") for n in lines)}


def _genes_in_file(source: Any) -> frozenset[str]:
    start = source.tell() if hasattr(source, "tell") else None
    with open_table(source) as table:
        fields = _fields_of(table)
    if "gene_list" in fields:
        return frozenset(case_list_ids(fields["gene_list"]))
    if start is not None:
        source.seek(start)
    return frozenset(read_names("panels", source))


def _from_file(source: Any) -> Panels:
    with open_table(source) as table:
        described = panel_from_fields(_fields_of(table))
        if described:
            return Panels(described)
        columns = read_columns(table)
    panel, gene, sample = (
        next((columns[heading] for heading in headings if heading in columns), None)
        for headings in (_PANEL_HEADINGS, HEADINGS["gene"], HEADINGS["sample"])
    )
    if panel is not None and gene is not None:
        # GENIE lists regions that it sequences but does not report.
        included = columns.get("includeinpanel", [""] * len(panel))
        genes: dict[str, set[str]] = {}
        for name, symbol, flag in zip(panel, gene, included, strict=True):
            if flag.casefold() != "false":
                genes.setdefault(name, set()).add(symbol)
        return Panels({name: frozenset(symbols) for name, symbols in genes.items()})
    if panel is not None and sample is not None:
        return Panels(of_sample=dict(zip(sample, panel, strict=True)))
    raise TroncoError(
        f"{table.name}, given as panels, is none of these: a cBioPortal panel file, a table with "
        "the columns 'panel' and 'gene', or one with 'sample' and 'panel'. For a plain list of "
        "genes, pass panels={'its name': file}."
    )


def _panels_in(clinical: ClinicalTable, samples: list[str]) -> dict[str, str]:
    """Return each sample's panel, if a clinical table has a column for that."""
    others = [at for at in range(len(clinical.headings)) if at != clinical.name_at]
    is_panel_matrix = _PROFILES.issuperset(key(clinical.headings[at]) for at in others)
    for at in others:
        heading, cells = clinical.headings[at], filter(is_known, clinical.columns[at])
        names_panels = key(heading) == "mutations" and not all(map(is_number, cells))
        if key(heading) in HEADINGS["panel"] or (is_panel_matrix and names_panels):
            found = values_for(clinical, heading, samples)
            return {sample: panel for sample, panel in found.items() if is_known(panel)}
    return {}


def with_panels(table: EventTable, panels: Panels) -> EventTable:
    """Return a table with the panels applied, checked and kept as an annotation."""
    check_used(panels, panels, table.sample_names)
    table = panels.annotate(panels.apply(table))
    panels.report(table)
    return table


def check_used(given: Panels, panels: Panels, samples: list[str]) -> None:
    """Refuse ``panels=`` that applies to no sample, since it would change nothing in silence."""
    used = set(panels.names_for(samples))
    if given.genes and used.isdisjoint(given.genes):
        had = f"They have {listing(sorted(used - {''}))}." if any(used) else ""
        raise TroncoError(
            f"No sample is known to have the panel {listing(given.genes, last='or')}. "
            + (had or "Say which has which, as in panels=[{panel: genes}, {sample: panel}].")
        )
