"""Objects saved by R, as cohorts."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tronco_nb.core.cohort import Cohort


def read_r_object(path: Path, name: str) -> Any:
    """One variable of an ``.RData`` file."""
    import rdata

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unknown encoding")  # older R recorded none
        return rdata.read_rda(path)[name]


def cohort_from_tronco(dataset: Any) -> Cohort:
    """The events of a TRONCO dataset."""
    genotypes: pd.DataFrame = dataset["genotypes"]
    # R stores a matrix by column: all the kinds, then all the genes.
    kinds, genes = np.reshape(dataset["annotations"], (2, -1))
    return Cohort.from_frame(genotypes.set_axis(pd.MultiIndex.from_arrays([genes, kinds]), axis=1))
