"""Infer how cancers progress, inside Jupyter.

>>> import tronco_nb as tn
>>> drivers = tn.datasets.lung().select(min_frequency=0.09)
>>> model = tn.bootstrap(tn.capri(drivers), 20)
>>> "confidence" in model.edges
True
"""

from typing import TYPE_CHECKING

from tronco_nb import _namespaces, datasets, discrimination, pipeline, simulate
from tronco_nb.analysis.bootstrap import bootstrap
from tronco_nb.analysis.clonal_tree import ClonalTree, clonal_tree
from tronco_nb.analysis.comparison import Comparison, compare
from tronco_nb.analysis.cross_validation import CrossValidation, cross_validate
from tronco_nb.analysis.prediction import likely_orders, next_events
from tronco_nb.analysis.validation import Validation, validate
from tronco_nb.core.cohort import Cohort
from tronco_nb.core.errors import TroncoError, TroncoWarning
from tronco_nb.core.generators import gene_hypotheses, group_hypotheses
from tronco_nb.core.hypothesis import Hypothesis
from tronco_nb.core.model import Model
from tronco_nb.core.panels import side_by_side
from tronco_nb.core.picture import Picture
from tronco_nb.inference.capri import capri
from tronco_nb.inference.cbn import cbn
from tronco_nb.inference.networks import hill_climb, iamb, pc
from tronco_nb.inference.trees import caprese, chow_liu, edmonds, oncotree
from tronco_nb.io.cbioportal import read_cbioportal
from tronco_nb.io.clinical import read_clinical
from tronco_nb.io.gistic import read_gistic
from tronco_nb.io.graphs import write_graph
from tronco_nb.io.maf import read_maf
from tronco_nb.io.matrix import read_matrix
from tronco_nb.io.mutex import read_mutex, write_mutex
from tronco_nb.io.portal import fetch_cbioportal
from tronco_nb.io.r_objects import read_rdata, read_rdata_hypotheses
from tronco_nb.io.report import write_report
from tronco_nb.io.saving import load, save
from tronco_nb.io.writers import write_gene_table, write_matrix, write_nbs, write_oncoprinter

if TYPE_CHECKING:
    from tronco_nb.widgets.cohort_view import CohortView
    from tronco_nb.widgets.composer import HypothesisComposer
    from tronco_nb.widgets.selector import EventSelector
    from tronco_nb.widgets.workbench import Workbench

__version__ = "0.1.0"

__all__ = [
    "ClonalTree",
    "Cohort",
    "CohortView",
    "Comparison",
    "CrossValidation",
    "EventSelector",
    "Hypothesis",
    "HypothesisComposer",
    "Model",
    "Picture",
    "TroncoError",
    "TroncoWarning",
    "Validation",
    "Workbench",
    "bootstrap",
    "caprese",
    "capri",
    "cbn",
    "chow_liu",
    "clonal_tree",
    "compare",
    "cross_validate",
    "datasets",
    "discrimination",
    "edmonds",
    "fetch_cbioportal",
    "gene_hypotheses",
    "group_hypotheses",
    "hill_climb",
    "iamb",
    "likely_orders",
    "load",
    "next_events",
    "oncotree",
    "pc",
    "pipeline",
    "read_cbioportal",
    "read_clinical",
    "read_gistic",
    "read_maf",
    "read_matrix",
    "read_mutex",
    "read_rdata",
    "read_rdata_hypotheses",
    "save",
    "side_by_side",
    "simulate",
    "validate",
    "write_gene_table",
    "write_graph",
    "write_matrix",
    "write_mutex",
    "write_nbs",
    "write_oncoprinter",
    "write_report",
]

# Loaded on first use, so that a script does not wait for the widget libraries.
_WIDGETS = {
    "CohortView": "cohort_view",
    "EventSelector": "selector",
    "HypothesisComposer": "composer",
    "Workbench": "workbench",
}
if not TYPE_CHECKING:
    __getattr__, __dir__ = _namespaces.hooks(__name__, [*__all__, "__version__"], _WIDGETS)
