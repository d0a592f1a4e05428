from . import datasets, discrimination, pipeline, simulate
from .analysis.bootstrap import bootstrap
from .analysis.clonal_tree import ClonalTree, clonal_tree
from .analysis.comparison import Comparison, compare
from .analysis.cross_validation import CrossValidation, cross_validate
from .analysis.prediction import likely_orders, next_events
from .analysis.validation import Validation, validate
from .core.cohort import Cohort
from .core.errors import TroncoError, TroncoWarning
from .core.generators import gene_hypotheses, group_hypotheses
from .core.hypothesis import Hypothesis
from .core.model import Model
from .core.panels import side_by_side
from .core.picture import Picture
from .inference.capri import capri
from .inference.cbn import cbn
from .inference.networks import hill_climb, iamb, pc
from .inference.trees import caprese, chow_liu, edmonds, oncotree
from .io.cbioportal import read_cbioportal
from .io.clinical import read_clinical
from .io.gistic import read_gistic
from .io.graphs import write_graph
from .io.maf import read_maf
from .io.matrix import read_matrix
from .io.mutex import read_mutex, write_mutex
from .io.portal import fetch_cbioportal
from .io.r_objects import read_rdata, read_rdata_hypotheses
from .io.report import write_report
from .io.saving import load, save
from .io.writers import write_gene_table, write_matrix, write_nbs, write_oncoprinter
from .widgets.cohort_view import CohortView
from .widgets.composer import HypothesisComposer
from .widgets.selector import EventSelector
from .widgets.workbench import Workbench

__version__: str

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
