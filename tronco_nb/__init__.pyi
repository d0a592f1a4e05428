from . import datasets, discrimination, pipeline, simulate
from ._analysis.bootstrap.replicates import bootstrap
from ._analysis.comparison.result import Comparison, compare
from ._analysis.cross_validation.result import CrossValidation, cross_validate
from ._analysis.prediction.orders import likely_orders, next_events
from ._analysis.validation.other_cohort import validate
from ._analysis.validation.result import Validation
from ._clones.clonal_tree import ClonalTree, clonal_tree
from ._clones.patients.clonal_trees import clonal_trees
from ._clones.patients.result import ClonalTrees
from ._cohort.cohort import Cohort
from ._cohort.hypotheses.generators import gene_hypotheses, group_hypotheses
from ._cohort.hypotheses.hypothesis import Hypothesis
from ._cohort.side_by_side import side_by_side
from ._findings.analysis import findings
from ._findings.result import Findings
from ._inference.capri import capri
from ._inference.cbn import cbn
from ._inference.mhn import mhn
from ._inference.networks import hill_climb, iamb, pc
from ._inference.trees import caprese, chow_liu, edmonds, oncotree
from ._io.readers.cbioportal.folder import read_cbioportal
from ._io.readers.cbioportal.portal import fetch_cbioportal
from ._io.readers.clinical import read_clinical
from ._io.readers.gistic import read_gistic
from ._io.readers.maf import read_maf
from ._io.readers.matrix import read_matrix
from ._io.readers.mutex import read_mutex, write_mutex
from ._io.readers.r_objects import read_rdata, read_rdata_hypotheses
from ._io.readers.reading import read
from ._io.writers.graphs import write_graph
from ._io.writers.latex import write_gene_table
from ._io.writers.report import write_report
from ._io.writers.tables import write_matrix, write_nbs, write_oncoprinter
from ._model.model import Model
from ._questions.differences.result import Differences, differences
from ._questions.interactions.analysis import interactions
from ._questions.interactions.result import Interactions
from ._questions.survival.analysis import survival
from ._questions.survival.result import Survival
from ._render.picture import Picture
from ._saving import load, save
from ._timing.order_validation import OrderValidation
from ._timing.timing_result import Timing
from ._timing.timing_sources import timing
from ._utils.errors import TroncoError
from ._utils.notes import CautionWarning, LeftOutWarning, ReadingWarning, TroncoWarning
from ._widgets.composer.composer import HypothesisComposer
from ._widgets.oncoprint.cohort_view import CohortView
from ._widgets.selector.selector import EventSelector
from ._widgets.workbench.workbench import Workbench

__version__: str

__all__ = [
    "CautionWarning",
    "ClonalTree",
    "ClonalTrees",
    "Cohort",
    "CohortView",
    "Comparison",
    "CrossValidation",
    "Differences",
    "EventSelector",
    "Findings",
    "Hypothesis",
    "HypothesisComposer",
    "Interactions",
    "LeftOutWarning",
    "Model",
    "OrderValidation",
    "Picture",
    "ReadingWarning",
    "Survival",
    "Timing",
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
    "clonal_trees",
    "compare",
    "cross_validate",
    "datasets",
    "differences",
    "discrimination",
    "edmonds",
    "fetch_cbioportal",
    "findings",
    "gene_hypotheses",
    "group_hypotheses",
    "hill_climb",
    "iamb",
    "interactions",
    "likely_orders",
    "load",
    "mhn",
    "next_events",
    "oncotree",
    "pc",
    "pipeline",
    "read",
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
    "survival",
    "timing",
    "validate",
    "write_gene_table",
    "write_graph",
    "write_matrix",
    "write_mutex",
    "write_nbs",
    "write_oncoprinter",
    "write_report",
]
