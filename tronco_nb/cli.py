"""The command ``tronco-nb``."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from tronco_nb import __version__
from tronco_nb._utils.errors import TroncoError
from tronco_nb.datasets import _download, _sources

INDEX = "00_index.ipynb"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="tronco-nb", description="Report on a cohort, or set up the course and its data."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    _add_report(commands)
    about = "copy the course's notebooks, keeping any that are there, and open JupyterLab"
    course = commands.add_parser(
        "tutorials", help=about, description=about, epilog="Options after -- go to JupyterLab."
    )
    course.add_argument(
        "folder", nargs="?", default="tronco_nb_tutorials", help="default: %(default)s"
    )
    course.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    about = "fetch all the studies' data, for use offline or in a classroom"
    data = commands.add_parser("download", help=about, description=about)
    data.add_argument("folder", nargs="?", help="a folder for TRONCO_NB_DATA; default: your cache")

    words = list(sys.argv[1:] if arguments is None else arguments)
    end = words.index("--") if "--" in words and words[0] != "report" else len(words)
    given = parser.parse_args(words[:end])
    try:
        if given.command == "report":
            return _report(given)
        if given.command == "download":
            return _fetch_data(given.folder)
        folder = _copy_course(given.folder)
    except OSError as error:
        print(f"Cannot write to {error.filename}: {error.strerror}.", file=sys.stderr)
        return 1
    return 0 if given.copy_only else _open_lab(folder, words[end + 1 :])


def _add_report(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    about = "write a cohort's findings, oncoprint and progression model as one HTML page"
    report = commands.add_parser("report", help=about, description=about)
    add = report.add_argument
    add("files", nargs="+", metavar="FILE", help="mutations, copy number, clinical data or a study")
    add("-o", "--output", default="report.html", help="default: %(default)s")
    add("--by", metavar="ANNOTATION", help="compare the groups of this clinical column")
    add(
        "--each",
        nargs="?",
        const="",
        metavar="ANNOTATION",
        help="make a section for each cancer type, or for each value of this clinical column",
    )
    add("--tables", metavar="DIR", help="write the tables to this folder too, as CSV")


def _report(given: argparse.Namespace) -> int:
    from tronco_nb._findings.report.writing import write_cohort_report

    def say(text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    try:
        write_cohort_report(
            given.files, given.output, by=given.by, each=given.each, tables=given.tables, say=say
        )
    except TroncoError as error:
        say(f"No report was written. {error}")
        return 1
    except KeyboardInterrupt:
        say("Stopped before the report was written.")
        return 130
    return 0


def _made(name: str | Path) -> Path:
    folder = Path(name).expanduser().resolve()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _copy_course(name: str) -> Path:
    package, folder = Path(__file__).parent, _made(name)
    # A wheel holds the notebooks inside the package, and a checkout beside it.
    course = (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )
    copied, changed = 0, []
    for notebook in sorted(course.glob("*.ipynb")):
        target, content = folder / notebook.name, notebook.read_bytes()
        try:
            with target.open("xb") as stream:
                stream.write(content)
            copied += 1
        except FileExistsError:
            if not target.is_file() or target.read_bytes() != content:
                changed.append(notebook.name)
    print(f"The course is in {folder}. Notebooks added: {copied}.", flush=True)
    if changed:
        print(f"Kept your own {', '.join(changed)}. Move one away to get a fresh copy.", flush=True)
    return folder


def _open_lab(folder: Path, options: list[str]) -> int:
    # Without -P, a student's file in the folder could take the place of a module of Jupyter's.
    command = [
        sys.executable,
        "-P",
        "-m",
        "jupyterlab",
        f"--LabApp.default_url=/lab/tree/{INDEX}",
        *options,
    ]
    lab = subprocess.Popen(command, cwd=folder)
    while True:
        try:
            return lab.wait()
        except KeyboardInterrupt:  # JupyterLab has heard it too, and asks whether to stop
            continue


def _fetch_data(name: str | None) -> int:
    folder, failures = _made(name or _download.cache_folder()), 0
    for source in _sources.SOURCES:
        try:
            _download.copy_into(folder, source)
            print(f"{source.name}: checked", flush=True)
        except TroncoError as error:
            failures += 1
            print(str(error).partition("\nand save it as")[0], file=sys.stderr)
    print(f"{len(_sources.SOURCES) - failures} of {len(_sources.SOURCES)} files are in {folder}.")
    if failures:
        print("Put the missing ones there by hand, or run this again.")
    elif name:
        print("To use them, set the environment variable TRONCO_NB_DATA to that folder.")
    return int(failures > 0)
