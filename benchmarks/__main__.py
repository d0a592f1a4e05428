"""Print the tables of docs/performance.md and docs/accuracy.md. A missed target fails."""

import argparse
import os
import platform
import sys

import numpy as np

from benchmarks import inference, report
from benchmarks.accuracy import accuracy
from benchmarks.browser import browser_times
from benchmarks.calibration import calibration
from benchmarks.cells import cells
from benchmarks.differences import differences
from benchmarks.findings import findings
from benchmarks.hazards import hazards
from benchmarks.interactions import interactions
from benchmarks.lessons import lessons
from benchmarks.readers import reader_times
from benchmarks.real_data import real_data
from benchmarks.regions import regions
from benchmarks.survival import survival
from benchmarks.timing import timing
from tests.support import study_data


def readers() -> None:
    report.table("Readers", *report.JOB)
    for name, seconds, target, megabytes, most in reader_times():
        report.timed(name, seconds, megabytes, target, most)


def browser() -> None:
    report.table("In the browser", *report.JOB)
    for name, seconds, target in browser_times():
        report.timed(name, seconds, None, target)


PARTS = {
    "r": inference.beside_r,
    "climbers": inference.beside_climbers,
    "growth": inference.growth,
    "studies": inference.studies,
    "readers": readers,
    "browser": browser,
    "lessons": lessons,
    "hazards": hazards,
    "cells": cells,
    "real": real_data,
    "timing": timing,
    "regions": regions,
    "interactions": interactions,
    "survival": survival,
    "findings": findings,
    "differences": differences,
    "calibration": calibration,
    "accuracy": accuracy,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in chosen if name not in PARTS]:
        parser.error(f"no such part: {', '.join(unknown)}")
    study_data.use_local_copies()
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {os.cpu_count()} cores")
    for name in chosen:
        PARTS[name]()
    for name in report.missed:
        print(f"Missed its target: {name}", file=sys.stderr)
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
