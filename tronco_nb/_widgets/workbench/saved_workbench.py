"""A workbench's part of a saved file: its data, its choices and its models, and no code."""

import base64
import zlib
from dataclasses import replace
from typing import NamedTuple

from tronco_nb._analysis.bootstrap.replicates import MAX_REPLICATES
from tronco_nb._cohort.cohort import Cohort, table_of
from tronco_nb._cohort.hypotheses.hypothesis import Hypothesis
from tronco_nb._inference.methods import METHODS
from tronco_nb._inference.saved_model import decode_model, encode_model
from tronco_nb._io.readers.formats import FORMATS
from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_cohort import decode_table, encode_table
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._model.fitted import BOOTSTRAP_KINDS
from tronco_nb._utils.options import check_choice, check_flag, check_int, check_text
from tronco_nb._widgets.workbench.cohort_choices import cohort_of, with_adjustment, with_comparison
from tronco_nb._widgets.workbench.downloads import PARTS, WIDTHS
from tronco_nb._widgets.workbench.groups import Models
from tronco_nb._widgets.workbench.method_choices import options_of, with_method, with_options
from tronco_nb._widgets.workbench.open_data import EXAMPLES, Base, Data
from tronco_nb._widgets.workbench.open_files import ROSTER, OpenFile, Reading
from tronco_nb._widgets.workbench.opener import MAX_UPLOAD
from tronco_nb._widgets.workbench.record import Record

MOST_UNASKED = 1_000


class Analysis(NamedTuple):
    """A record with its models, as far as they were worked out."""

    record: Record
    models: Models
    is_stopped: bool
    """Whether an inference was left unfinished, so that opening it must not start one."""


def encode_analysis(analysis: Analysis) -> Saved:
    record, models, is_stopped = analysis
    data, cohort, base = record.data, cohort_of(record), None
    if data.base is not None:
        table = None if data.base.cohort is cohort else encode_table(table_of(data.base.cohort))
        base = {"example": data.base.example, "cohort": table}
    hypotheses = [
        {"formula": h.formula, "name": h.name, "causes": h.causes, "effects": h.effects}
        for h in record.hypotheses
    ]
    return {
        "cohort": encode_table(table_of(cohort)),
        "base": base,
        "files": [_encode_file(file) for file in data.files],
        "warnings": data.warnings,
        "hypotheses": hypotheses,
        "choices": _encode_choices(record),
        "names": list(models),
        "models": [encode_model(model) for model in models.values()],
        "stopped": is_stopped,
    }


def _encode_choices(record: Record) -> Saved:
    return {
        "tab": record.tab,
        "selection": record.selection,
        "method": record.method,
        "options": {name: options_of(record, each) for name, each in METHODS.items()},
        "adjust_for": record.adjust_for,
        "compare_by": record.compare_by,
        "filter_is_for_comparing": record.filter_is_for_comparing,
        "start": record.start,
        "bootstrap": {
            "kind": record.kind,
            "replicates": record.replicates,
            "automatic": record.automatic,
            "unasked": record.unasked,
        },
        "graph": record.graph,
        "figure": {"width": record.width, **{part: part not in record.omitted for part in PARTS}},
        "genotype": record.genotype,
        "patient": record.patient,
        "tabs": record.tabs,
    }


def decode_analysis(saved: Saved) -> Analysis:
    """Return what was saved. The selection and the graph's options are checked once shown."""
    cohort, base = Cohort(decode_table(saved["cohort"])), None
    if saved["base"] is not None:
        table = saved["base"]["cohort"]
        example = check_choice("example", saved["base"]["example"], ["", *EXAMPLES])
        base = Base(cohort if table is None else Cohort(decode_table(table)), example)
    files = tuple(map(_decode_file, saved["files"]))
    record = replace(
        _decode_choices(
            saved["choices"], Data(cohort, base, files, (*texts_of(saved["warnings"]),))
        ),
        hypotheses=tuple(Hypothesis(**each) for each in saved["hypotheses"]),
    )
    models = dict(zip(texts_of(saved["names"]), map(decode_model, saved["models"]), strict=True))
    return Analysis(record, models, bool(saved.get("stopped", not models)))


def _decode_choices(choices: Saved, data: Data) -> Record:
    bootstrap, parts, graph = choices["bootstrap"], dict(choices["figure"]), dict(choices["graph"])
    if "tab" not in choices:  # Until version 3, an option at its default was left out.
        graph.setdefault("supported_only", False)
    width = parts.pop("width")
    record = Record(
        data=data,
        tab=check_text("tab", choices.get("tab", "Model")),
        start=dict(choices["start"]),
        kind=check_choice("kind", bootstrap["kind"], BOOTSTRAP_KINDS),
        replicates=check_int("replicates", bootstrap["replicates"], 1, MAX_REPLICATES),
        automatic=check_flag("automatic", bootstrap["automatic"]),
        unasked=check_int("unasked", bootstrap["unasked"], 1, MOST_UNASKED),
        graph=graph,
        genotype=tuple(texts_of(choices["genotype"])),
        patient=texts_of([choices["patient"]])[0],
        width=check_choice("width", width, [*WIDTHS]),
        omitted=frozenset(
            check_choice("part", name, [*PARTS])
            for name in parts
            if not check_flag(name, parts[name])
        ),
        tabs={name: dict(own) for name, own in choices.get("tabs", {}).items()},
    )
    record = with_options(with_method(record, choices["method"]), choices["options"])
    record = with_comparison(with_adjustment(record, choices["adjust_for"]), choices["compare_by"])
    return replace(
        record,
        selection=dict(choices["selection"]),
        filter_is_for_comparing=bool(choices["filter_is_for_comparing"]),
    )


def _encode_file(file: OpenFile) -> Saved:
    return {
        "name": file.name,
        "content": base64.b64encode(zlib.compress(file.content, 1)).decode(),
        "used": None if file.used is None else file.used._asdict(),
        "format": file.format,
        "typed": file.typed,
        "told": file.told,
        "offered": file.offered,
        "gave": file.gave,
        "problem": file.problem,
        "waiting": file.is_waiting,
    }


def _decode_file(saved: Saved) -> OpenFile:
    name, gave, problem = texts_of([saved["name"], saved["gave"], saved["problem"]])
    formats, used = ["", ROSTER, *FORMATS], None
    if saved["used"] is not None:
        # The options' names are written into the workbench's code.
        known = ["name", *(option for each in FORMATS.values() for option in each.options)]
        options = {check_choice("option", k, known): v for k, v in saved["used"]["options"].items()}
        used = Reading(check_choice("format", saved["used"]["format"], formats), options)
    return OpenFile(
        name,
        _unpacked(base64.b64decode(saved["content"], validate=True)),
        format=check_choice("format", saved["format"], formats),
        typed=dict(saved["typed"]),
        used=used,
        told=list(texts_of(saved["told"])),
        offered=list(texts_of(saved["offered"])),
        gave=gave,
        problem=problem,
        is_waiting=bool(saved["waiting"]),
    )


def _unpacked(packed: bytes) -> bytes:
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(packed, MAX_UPLOAD + 1)
    except zlib.error as error:
        raise ValueError(f"a file in it cannot be unpacked: {error}") from error
    if not unpacker.eof:
        raise ValueError("a file in it is cut short, or larger than an upload may be")
    return content
