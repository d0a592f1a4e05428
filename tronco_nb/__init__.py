"""Infer how cancers progress, inside Jupyter.

>>> import tronco_nb as tn
>>> drivers = tn.datasets.lung().select(min_frequency=0.09)
>>> model = tn.bootstrap(tn.capri(drivers), 20)
>>> "confidence" in model.edges
True
"""

from tronco_nb import datasets
from tronco_nb.analysis.bootstrap import bootstrap
from tronco_nb.analysis.comparison import Comparison, compare
from tronco_nb.core.cohort import Cohort
from tronco_nb.core.errors import TroncoError, TroncoWarning
from tronco_nb.core.generators import gene_hypotheses, group_hypotheses
from tronco_nb.core.hypothesis import Hypothesis
from tronco_nb.core.model import Model
from tronco_nb.core.picture import Picture
from tronco_nb.inference.capri import capri
from tronco_nb.inference.trees import caprese, oncotree

__version__ = "0.1.0"

__all__ = [
    "Cohort",
    "Comparison",
    "Hypothesis",
    "Model",
    "Picture",
    "TroncoError",
    "TroncoWarning",
    "bootstrap",
    "caprese",
    "capri",
    "compare",
    "datasets",
    "gene_hypotheses",
    "group_hypotheses",
    "oncotree",
]
