"""CAPRI's two clocks: frequency, as published, and the order seen within tumours."""

import numpy as np

from tronco_nb._cohort.event_table import EventTable
from tronco_nb._cohort.hypotheses.lifting import Nodes
from tronco_nb._evidence.within_tumours import node_wins
from tronco_nb._inference.suppes import Statuses
from tronco_nb._model.fit import EdgeStatus
from tronco_nb._model.method import Option, Settings
from tronco_nb._stats.clock import clock_directions
from tronco_nb._stats.precedence import WinCounts, decide
from tronco_nb._utils.arrays import Counts, Matrix
from tronco_nb._utils.errors import TroncoError
from tronco_nb._utils.options import check_choice

CLOCKS = {"frequency": "Frequency: commoner is earlier", "clonality": "Clonality: within tumours"}

WHERE_FRACTIONS_COME_FROM = (
    "They come from a variant file's read counts (t_alt_count with t_ref_count or t_depth; AD in "
    "a VCF), or from its VAF or CCF column. Name any other with read_maf(..., columns={'vaf': "
    "..., 'depth': ...}) or columns={'ccf': ...}, or add them with cohort.annotate(fractions=...)."
)


def _check_clock(clock: object) -> str:
    # None stands for a setting that was left out, as the default clock is.
    return "frequency" if clock is None else check_choice("clock", clock, [*CLOCKS])


CLOCK = Option("clock", "Order from", _check_clock, CLOCKS)


def uses_clonality(settings: Settings) -> bool:
    return settings.get("clock") == "clonality"


def with_clock(table: EventTable, nodes: Nodes, settings: Settings) -> Nodes:
    """Return the nodes with what the chosen clock reads, or refuse a cohort that lacks it."""
    if not uses_clonality(settings):
        return nodes
    wins = node_wins(table, nodes)
    if wins is None:
        raise TroncoError(
            "The clonality clock needs allele or cancer-cell fractions, and these events have "
            f"none. {WHERE_FRACTIONS_COME_FROM}"
        )
    return nodes.over(nodes.matrix, wins.counts())


def turned(status: Statuses, counts: WinCounts, frequencies: Counts) -> tuple[Statuses, Matrix]:
    """Return a fit's statuses with temporal priority judged again, and the pairs that it linked.

    Every pair that passed probability raising is prima facie in the direction that the clock
    allows, and none is an edge yet. An edge whose ends nothing tells apart keeps its direction.
    """
    edges = status == EdgeStatus.EDGE
    links = edges | edges.T
    earlier = clock_directions(counts, frequencies, links)
    before = decide(counts).before
    earlier |= edges & ~earlier.T & ~before & ~before.T
    judged = np.where(earlier, EdgeStatus.PRIMA_FACIE, EdgeStatus.NOT_EARLIER)
    return np.where(status > EdgeStatus.NO_RAISING, judged, status).astype(np.int8), links
