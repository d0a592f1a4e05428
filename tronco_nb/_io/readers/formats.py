"""The formats that `tn.read` and the Workbench know: how each is told, and how it is read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._io.readers import gistic
from tronco_nb._io.readers.cbioportal.folder import is_study, read_cbioportal
from tronco_nb._io.readers.cells.reader import read_cells, read_counts
from tronco_nb._io.readers.clinical import read_clinical
from tronco_nb._io.readers.detection import MOSTLY_CLINICAL, table_format
from tronco_nb._io.readers.maf import read_long, read_maf
from tronco_nb._io.readers.matrix import read_matrix
from tronco_nb._io.readers.mutex_input import read_mutex_input
from tronco_nb._io.readers.parts import Part
from tronco_nb._io.readers.portal_oncoprint import read_oncoprint
from tronco_nb._io.readers.r_objects import dataset_cohort
from tronco_nb._io.readers.variants.structural import read_structural
from tronco_nb._io.readers.word_table import read_words
from tronco_nb._io.saved import saved_cohort  # noqa: F401 (it registers cohorts for loading)
from tronco_nb._io.saved.saved_file import decode, looks_saved, read_saved
from tronco_nb._io.text.r_files import choose_object, is_r_file
from tronco_nb._io.text.source import Source, name_of, rereadable, rewinding, unpacked
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import keyword_defaults


@dataclass(frozen=True)
class Format:
    title: str
    read: Callable[..., Any]
    """Takes a source, and its options by keyword. All but the clinical one give a cohort."""
    takes_several: bool = False
    """Whether `read` takes a list of files, as more samples of one cohort."""
    lists_hits: bool = False
    """Whether a gene that the file does not name is unaltered, and not unmeasured."""

    @property
    def options(self) -> list[str]:
        return list(keyword_defaults(self.read))


def _read_saved_cohort(source: Source) -> Cohort:
    """Return a saved cohort, or that of a saved model."""
    saved = read_saved(source)
    if saved["type"] not in ("Cohort", "Model"):
        raise TroncoError(f"{name_of(source)} holds a {saved['type']}. Open it with tn.load.")
    cohort: Cohort = decode(name_of(source), {**saved, "type": "Cohort"})
    return cohort


FORMATS = {
    "variants": Format("variant table", read_maf, takes_several=True, lists_hits=True),
    "structural": Format(
        "structural variants", read_structural, takes_several=True, lists_hits=True
    ),
    "copy_number": Format("copy number", gistic.read_gistic),
    "matrix": Format("table of numbers", read_matrix),
    "cells": Format("genotypes or reads of variants", read_cells),
    "read_counts": Format("variant reads and total reads", read_counts, takes_several=True),
    "words": Format("table of words", read_words),
    "long": Format("long table", read_long, lists_hits=True),
    "oncoprint": Format("cBioPortal oncoprint", read_oncoprint),
    "mutex": Format("MUTEX's codes", read_mutex_input),
    "clinical": Format("clinical table", read_clinical),
    "cbioportal": Format("cBioPortal study", read_cbioportal, lists_hits=True),
    "tronco": Format("TRONCO dataset", dataset_cohort),
    "saved": Format("saved by tronco_nb", _read_saved_cohort),
}


@dataclass(frozen=True)
class Input:
    """One source whose format is known. Of an R file, `source` is the variable to be read."""

    source: Any
    name: str
    format: str
    from_r: bool = False
    own: Mapping[str, Any] = field(default_factory=dict)
    """The options that were given for this source alone."""
    mostly_clinical: bool = False
    """Whether it has a few genes among clinical columns, and is clinical beside other files."""

    @property
    def options(self) -> list[str]:
        """The options that bear on how it is read."""
        own = FORMATS[self.format].options
        return [*own, "name"] if self.from_r else own


def identify(source: Any, options: Mapping[str, Any], format: str | None = None) -> Input:
    """Return a source with its format: the one given, or else what its content tells.

    A file object is left where it stood, or copied if it can be read only once.
    """
    source = rereadable(source)
    name, from_r = name_of(source), False
    if not isinstance(source, pd.DataFrame):
        with rewinding(source):
            if format == "cbioportal" or is_study(source):
                return Input(source, name, "cbioportal")
        with rewinding(source), unpacked(source) as stream:
            start = stream.peek(512)[:512]
        if looks_saved(start) or format == "saved":
            return Input(source, name, "saved")
        if is_r_file(start) or format == "tronco":
            with rewinding(source):
                found = choose_object(source, options.get("name"))
            if not isinstance(found.value, pd.DataFrame) or format == "tronco":
                return Input(found, name, "tronco", from_r=True)
            source, from_r = found.value, True
    format = format or table_format(source, options)
    if format == MOSTLY_CLINICAL:
        return Input(source, name, "words", from_r, mostly_clinical=True)
    return Input(source, name, format, from_r)


def read_part(inputs: Sequence[Input], options: Mapping[str, Any], *, joined: bool = False) -> Part:
    """Read one input, or several of a format that takes several, with the options that it has.

    Pass `joined` if the part will be joined to others.
    """
    first, format = inputs[0], FORMATS[inputs[0].format]
    given = {**options, **first.own}
    own = {name: value for name, value in given.items() if name in format.options}
    name = first.name if len(inputs) == 1 else f"{len(inputs):,} files"
    source: Any = first.source if len(inputs) == 1 else [each.source for each in inputs]
    if joined and first.format == "copy_number":
        value = gistic.read_copy_number(source, every_gene=True, **own)
    else:
        value = format.read(source, **own)
    has_roster = own.get("roster") is not None
    return Part(name, first.format, table_of(value), format.lists_hits, has_roster, tuple(inputs))
