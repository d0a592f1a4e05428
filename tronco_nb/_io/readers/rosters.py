"""Lists of names, as users have them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from tronco_nb._cohort import barcodes
from tronco_nb._io.readers.clinical import clinical_frame
from tronco_nb._io.text.headings import NAME_HEADINGS, key
from tronco_nb._io.text.table import open_table
from tronco_nb._utils.errors import TroncoError, listing
from tronco_nb._utils.notes import warn


def case_list_ids(text: str) -> list[str]:
    """Split a list of names. cBioPortal asks for tabs, and people use commas and spaces too."""
    return [
        name.strip()
        for name in re.split("\t" if "\t" in text.strip() else r"[,\s]", text)
        if name.strip()
    ]


def read_names(option: str, given: Any) -> list[str]:
    """Read names from a list, a table, a cBioPortal case list, or a file with one a line."""
    if isinstance(given, pd.DataFrame):
        with open_table(given) as table:
            return list(clinical_frame(table).index)
    if isinstance(given, Iterable) and not isinstance(given, str) and not hasattr(given, "read"):
        names = [str(name) for name in given if not pd.isna(name)]
        return sorted(names) if isinstance(given, set) else names
    with open_table(given) as table:
        sign = table.delimiter or " "
        for _, cells in table.head:
            if str(cells[0]).startswith("case_list_ids:"):
                return case_list_ids(sign.join(map(table.text, cells)).partition(":")[2])
        if table.delimiter is not None and table.width(table.head[-1][1]) > 1:
            return list(clinical_frame(table).index)
        names = [" ".join(map(table.text, cells)).strip() for _, cells in table.after(-1)]
    # R calls a lone column x. Whatever stands above a heading is a title.
    headed = [n for n, name in enumerate(names[:5]) if key(name) in {"x", *NAME_HEADINGS}]
    if headed:
        names = names[headed[0] + 1 :]
    if not names:
        raise TroncoError(f"{table.name}, given as {option}, holds no names.")
    return names


def unmutated_samples(given: Any, seen: Sequence[str]) -> list[str]:
    """Return the samples of a roster that are not among those `seen`. No roster adds none."""
    if given is None:
        return []
    roster = list(dict.fromkeys(read_names("roster", given)))
    theirs, ours = roster, list(seen)
    length = barcodes.common_length([roster, seen])
    if length:
        theirs, ours = barcodes.shortened(roster, length), barcodes.shortened(seen, length)
    listed, met = set(theirs), set(ours)
    if seen and not listed & met:
        raise TroncoError(
            f"The roster names none of the MAF's samples: it has {listing(roster, 2)}, "
            f"and the MAF {listing(seen, 2)}."
        )
    strangers = [name for name, short in zip(seen, ours, strict=True) if short not in listed]
    if strangers:
        warn(f"Samples that are not on the roster were kept too: {listing(strangers)}.")
    return [name for name, short in zip(roster, theirs, strict=True) if short not in met]
