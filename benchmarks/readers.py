"""The readers on large simulated files, each in a process of its own."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

# The peak comes from /proc, since getrusage would report that of the process it was forked from.
PROGRAM = """
import re, sys, time, tronco_nb as tn
start = time.perf_counter()
getattr(tn, sys.argv[1])(sys.argv[2])
seconds = time.perf_counter() - start
print(seconds, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000)
"""


def write_maf(path: Path, rows: int) -> None:
    """100 columns, with the needed ones where GDC has them; 18,000 genes, 200 variants a sample."""
    rng = np.random.default_rng(0)
    header, cells = [f"Column_{n}" for n in range(100)], ["ENST0001"] * 100
    names = ["Hugo_Symbol", "Variant_Classification", "Variant_Type", "Tumor_Sample_Barcode"]
    for place, name, cell in zip([0, 8, 9, 15], names, ["G{}", "{}", "SNP", "S{}"], strict=True):
        header[place], cells[place] = name, cell
    classes = rng.choice(["Missense_Mutation", "Silent", "Nonsense_Mutation"], rows)
    variants = zip(rng.integers(18_000, size=rows), classes, np.arange(rows) // 200, strict=True)
    line = "\t".join(cells) + "\n"
    with path.open("w") as stream:
        stream.write("\t".join(header) + "\n")
        stream.writelines(line.format(*variant) for variant in variants)


def write_calls(path: Path, genes: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w") as stream:
        print("Hugo_Symbol", *(f"S{n}" for n in range(1000)), sep="\t", file=stream)
        for gene in range(genes):
            calls = rng.choice(["-2", "-1", "0", "1", "2"], 1000, p=[0.01, 0.14, 0.7, 0.14, 0.01])
            print(f"G{gene}", "\t".join(calls), sep="\t", file=stream)


def reader_times() -> Iterator[tuple[str, float, float | None, float, float | None]]:
    """Each job's name, its seconds and their target, and its megabytes and their target."""
    jobs = [
        ("read_maf", write_maf, 100_000, "rows by 100 columns", None, None),
        ("read_maf", write_maf, 1_000_000, "rows by 100 columns", 15, 1000),
        ("read_gistic", write_calls, 2_500, "genes by 1,000 samples", None, None),
        ("read_gistic", write_calls, 25_000, "genes by 1,000 samples", 5, None),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for reader, write, size, shape, target, most in jobs:
            write(path := Path(folder) / "table.txt", size)
            printed = subprocess.check_output([sys.executable, "-c", PROGRAM, reader, path])
            seconds, megabytes = map(float, printed.split())
            yield f"{reader}: {size:,} {shape}", seconds, target, megabytes, most
