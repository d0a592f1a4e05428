"""Which file of a downloaded study holds what, by its meta files or else by the usual names."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from tronco_nb._io.readers.cbioportal import study
from tronco_nb._io.readers.clinical import clinical_frame
from tronco_nb._io.readers.file_sets import Files, name_the_rest
from tronco_nb._io.readers.rosters import case_list_ids
from tronco_nb._io.readers.variants import panels
from tronco_nb._io.text.table import MISSING, Table, open_table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn

# Each part: how a meta file announces it, and the names that it usually has.
_PARTS = {
    study.MUTATIONS: (["MUTATION_EXTENDED MAF"], "data_mutations data_mutations_extended"),
    study.COPY_NUMBER: (
        ["COPY_NUMBER_ALTERATION DISCRETE", "COPY_NUMBER_ALTERATION DISCRETE_LONG"],
        "data_cna data_gistic data_cna_discrete data_cna_discrete_long data_cna_long",
    ),
    study.STRUCTURAL: (
        ["STRUCTURAL_VARIANT SV", "FUSION FUSION"],
        "data_sv data_structural_variants data_fusions",
    ),
    "samples": (["CLINICAL SAMPLE_ATTRIBUTES"], "data_clinical_sample data_clinical"),
    "patients": (["CLINICAL PATIENT_ATTRIBUTES"], "data_clinical_patient"),
    "panels": (["GENE_PANEL_MATRIX GENE_PANEL_MATRIX"], "data_gene_panel_matrix data_gene_matrix"),
}
_PANEL_COLUMNS = {
    study.MUTATIONS: ("mutations",),
    study.COPY_NUMBER: ("cna", "gistic", "cnarae", "cnaconsensus"),
    study.STRUCTURAL: ("structuralvariants", "sv", "fusion"),
}


def _stem(path: PurePosixPath) -> str:
    return path.name.lower().removesuffix(".gz").removesuffix(".txt")


def _is_meta(path: PurePosixPath) -> bool:
    return "meta" in path.name.lower() and not path.name.lower().startswith("data_")


def looks_like_study(files: Files) -> bool:
    usual = {name for part in study.PROFILES for name in _PARTS[part][1].split()}
    return any(
        _stem(path) in usual
        or (_is_meta(path) and "genetic_alteration_type" in _fields(files, path))
        for path in files
    )


def _fields(files: Files, path: PurePosixPath) -> dict[str, str]:
    """Return the ``name: value`` lines of a meta file, a case list or a panel."""
    with files[path].open() as stream:
        content = stream.read(2**24)
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    parts = (line.partition(":") for line in content.decode(encoding, "replace").splitlines())
    return {name.strip(): value.strip() for name, _, value in parts}


class _Named(io.BufferedReader):
    """A member under its own name, for messages."""

    def __init__(self, stream: Any, name: str) -> None:
        super().__init__(stream)
        self._name = name

    @property
    def name(self) -> str:
        return self._name


class StudyFiles:
    def __init__(self, name: str, files: Files) -> None:
        self._name = name
        self._files = {path: files[path] for path in sorted(files)}
        self._metas = {path: _fields(files, path) for path in self._files if _is_meta(path)}
        self.parts: dict[str, PurePosixPath] = {}
        for part in _PARTS:
            self._find(part)
        self._used = set(self.parts.values())
        described = [fields for fields in self._metas.values() if "type_of_cancer" in fields]
        titles = [fields["name"] for fields in described if "name" in fields]
        self.title = titles[0] if titles else name.split(".")[0] or "Study"
        lists = {p: _fields(files, p) for p in self._files if p.parent.name == "case_lists"}
        self._lists = {fields.get("stable_id", path.stem): fields for path, fields in lists.items()}
        ids = [
            fields["cancer_study_identifier"]
            for fields in (*described, *self._metas.values(), *lists.values())
            if "cancer_study_identifier" in fields
        ]
        ids += sorted((n.removesuffix("_all") for n in self._lists if n.endswith("_all")), key=len)
        self._id = ids[0] if ids else None

    def _announced(self, kinds: list[str] | None = None) -> list[PurePosixPath]:
        return [
            path.parent / fields["data_filename"]
            for path, fields in self._metas.items()
            if "data_filename" in fields and (kinds is None or _kind_of(fields) in kinds)
        ]

    def _find(self, part: str) -> None:
        kinds, usual = _PARTS[part]
        announced = self._announced(kinds)
        absent = [path.name for path in announced if path not in self._files]
        if absent:
            warn(f"{self._name} announces {listing(absent)}, but does not hold it.")
        found = [path for path in announced if path in self._files]
        if not found:
            # A file that is announced as something else, such as continuous copy number, is that.
            taken = self._announced() if part == study.COPY_NUMBER else []
            found = [p for p in self._files if _stem(p) in usual.split() and p not in taken]
        if len({path.parent for path in found}) > 1:
            raise TroncoError(
                f"{self._name} holds several studies: {listing(map(str, found), 3)}. Give one."
            )
        if found:
            self.parts[part] = min(found, key=lambda path: _stem(path) not in usual.split())

    def case_list(self, profile: str) -> list[str]:
        categories = {name: f.get("case_list_category", "") for name, f in self._lists.items()}
        name = study.find_list(self._id, categories, profile)
        return [] if name is None else case_list_ids(self._lists[name].get("case_list_ids", ""))

    @contextmanager
    def table(self, part: str) -> Iterator[Table]:
        path = self.parts[part]
        with _Named(self._files[path].open(), path.name) as stream, open_table(stream) as table:
            if len(table.head) == 3 and "git-lfs" in str(table.head[0][1]):
                raise TroncoError(f"{path.name} is only a Git LFS pointer. Run git lfs pull first.")
            yield table

    def clinical(self) -> pd.DataFrame | None:
        by_sample = None
        if "samples" in self.parts:
            with self.table("samples") as table:
                by_sample = clinical_frame(table, text_columns=["PATIENT_ID"])
        if "patients" not in self.parts:
            return by_sample
        if by_sample is None or "PATIENT_ID" not in by_sample:
            self._used.discard(self.parts["patients"])
            return by_sample
        with self.table("patients") as table:
            by_patient = clinical_frame(table, text_columns=["PATIENT_ID"])
        return study.with_patients(by_sample, by_sample["PATIENT_ID"], by_patient)

    def panel_genes(self) -> dict[str, frozenset[str]]:
        found: dict[str, frozenset[str]] = {}
        for path in self._files:
            if "panel" in str(path).lower() and path not in self._used and not _is_meta(path):
                panel = panels.panel_from_fields(_fields(self._files, path))
                if panel:
                    found |= panel
                    self._used.add(path)
        return found

    def panel_of(self) -> dict[str, dict[str, str]]:
        """Return each sample's panel, by profile."""
        columns: dict[str, list[str]] = {}
        if "panels" in self.parts:
            with suppress(TroncoError), self.table("panels") as table:
                columns = panels.read_columns(table)
            if "sampleid" not in columns:
                name = self.parts["panels"].name
                warn(f"{name} is no table with a column 'SAMPLE_ID', so its panels are unknown.")
                return {}
        found = {}
        for profile, headings in _PANEL_COLUMNS.items():
            meta = self._meta_of(profile)
            own = re.sub(r"[\W_]", "", meta.get("stable_id", "").lower())
            heading = next((name for name in (own, *headings) if name and name in columns), None)
            if heading is not None:
                found[profile] = dict(zip(columns["sampleid"], columns[heading], strict=True))
        return found

    def usual_panel(self) -> dict[str, str]:
        """Return, by profile, the panel that its meta file gives to all its samples."""
        named = {
            profile: self._meta_of(profile).get("gene_panel", "") for profile in study.PROFILES
        }
        return {profile: name for profile, name in named.items() if name.casefold() not in MISSING}

    def _meta_of(self, part: str) -> dict[str, str]:
        for path, fields in self._metas.items():
            if path.parent / fields.get("data_filename", "") == self.parts.get(part):
                return fields
        return {}

    def report_unread(self) -> None:
        lists = [path for path in self._files if path.parent.name == "case_lists"]
        name_the_rest(
            self._name,
            self._files,
            {*self._used, *self._metas, *lists},
            "Only a study's mutations, copy-number calls, structural variants, gene panels and "
            "clinical tables are used.",
        )


def _kind_of(fields: dict[str, str]) -> str:
    return f"{fields.get('genetic_alteration_type')} {fields.get('datatype')}".upper()
