"""One HTML page that holds a result. Each type of result says what goes on it."""

from collections.abc import Mapping
from importlib.metadata import version

import pandas as pd

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._io.result import Report, Result
from tronco_nb._render.markup import escape_html
from tronco_nb._render.picture import Picture, unfolded
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.files import FilePath, target_of, write_whole

MAX_ROWS = 1_000

_STYLE = """
:root { color-scheme: light dark; }
body { max-width: 1000px; margin: 2em auto; padding: 0 1em;
  font: 15px/1.5 Helvetica, Arial, sans-serif; color: #20252c; background: #fff; }
@media (prefers-color-scheme: dark) { body { color: #e9ecf0; background: #111; } }
h2 { margin-top: 1.8em; }
.note { border-left: 3px solid #e69f00; padding-left: 0.8em; }
.source, .references { font-size: 13px; opacity: 0.8; overflow-wrap: anywhere; }
section { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 14px 3px 0; border-bottom: 1px solid #8885; text-align: left; }
"""


def report_of(value: object) -> Report:
    """Return what a result's report holds, or refuse anything else."""
    if isinstance(value, Result):
        return value._report()
    advice = " Infer a model first, as in tn.capri(cohort)." if isinstance(value, Cohort) else ""
    raise TroncoError(f"Expected a Model or another result, not a {type(value).__name__}.{advice}")


def write_report(model: object, path: FilePath) -> None:
    """Write a model or any other result as one HTML file that needs nothing else.

    It names no sample.
    """
    write_whole(target_of(path, [".html", ".htm"]), report_bytes(model))


def program() -> str:
    return f"tronco_nb {version('tronco_nb')}"


def html_table(frame: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        if value is None or value is pd.NA or (isinstance(value, float) and pd.isna(value)):
            return ""
        if isinstance(value, float):
            return f"{value:.3g}" if abs(value) < 100 else f"{value:,.1f}"
        if isinstance(value, tuple):
            return escape_html(", ".join(map(str, value)))
        return escape_html(str(value))

    head = "".join(f"<th>{escape_html(str(name).replace('_', ' '))}</th>" for name in frame.columns)
    rows = frame.head(MAX_ROWS).astype(object).to_numpy().tolist()
    body = "\n".join(
        f"<tr>{''.join(f'<td>{cell(value)}</td>' for value in row)}</tr>" for row in rows
    )
    cut = f"<p>The first {MAX_ROWS:,} of {len(frame):,} rows.</p>" if len(frame) > MAX_ROWS else ""
    return f"<table><tr>{head}</tr>\n{body}</table>{cut}" if len(frame) else "<p>None.</p>"


def settings_table(settings: Mapping[str, object]) -> str:
    """Return the settings that have a value, and the program's version, as an HTML table."""
    rows = [
        (name.replace("_", " "), value)
        for name, value in {**settings, "program": program()}.items()
        if value is not None
    ]
    return html_table(pd.DataFrame(rows, columns=["setting", "value"], dtype=object))


def report_bytes(
    value: object,
    *,
    figure: Picture | None = None,
    oncoprint: Picture | None = None,
    source: str = "",
) -> bytes:
    """Return the page. Pictures that are given replace its own; `source` says what it is of."""
    report = report_of(value)
    contents = dict(report.sections)
    heading, own_figure = report.figure or ("Figure", None)
    for place, picture in [
        (heading, figure or own_figure),
        ("Data", oncoprint or report.oncoprint),
    ]:
        if picture is not None:
            contents[place] = picture._anonymous()._report_html() + contents.get(place, "")
    title, subtitle = escape_html(report.title), escape_html(report.subtitle)
    notes = [f'<p class="note">{escape_html(note)}</p>' for note in report.notes]
    if source:
        notes.insert(0, f'<p class="source">{escape_html(source)}</p>')
    sections = [
        f"<h2>{escape_html(heading)}</h2>\n<section>{html}</section>"
        for heading, html in contents.items()
    ]
    body = unfolded("\n".join([*notes, *sections]))
    return (
        f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{title}</title>\n'
        f'<meta name="viewport" content="width=device-width">\n<style>{_STYLE}</style>\n'
        f"<h1>{title}</h1>\n<p>{subtitle}</p>\n{body}\n</html>\n"
    ).encode()
