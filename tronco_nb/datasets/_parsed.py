"""A table from a study's R file, which is slow to parse and is therefore cached as CSV."""

import gzip
import io
from contextlib import suppress

import pandas as pd

from tronco_nb._io.text.r_files import read_r_objects
from tronco_nb._io.text.source import DAMAGE
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.files import write_whole
from tronco_nb._utils.notes import warn
from tronco_nb._utils.progress import Progress, reporter
from tronco_nb.datasets import _download


def parsed_table(source: _download.Source, progress: Progress) -> pd.DataFrame:
    """Return the file's one data frame, the same whether it was cached or not."""
    path = _download.fetch(source)
    cached = _download.cache_folder() / f"{source.name}.csv.gz"
    # gzip's checksum shows damage, and the first line which file the table was made from.
    stamp = f"# {source.sha256}\n".encode()
    content = b""
    with suppress(*DAMAGE):
        content = gzip.decompress(cached.read_bytes())
    if not content.startswith(stamp):
        with reporter(progress, f"Reading {source.name}, this once") as report:
            (table,) = read_r_objects(path, report).values()
        content = stamp + table.to_csv(index=False).encode()
        try:
            cached.parent.mkdir(parents=True, exist_ok=True)
            write_whole(cached, gzip.compress(content, compresslevel=3))
        except (OSError, TroncoError):
            warn(f"{cached} cannot be written, so {source.name} will be slow to read every time.")
    return pd.read_csv(
        io.BytesIO(content), skiprows=1, keep_default_na=False, na_values=[""], low_memory=False
    )
