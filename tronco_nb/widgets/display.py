"""How a cohort, or anything with a graph, shows in a notebook."""

from collections import deque

from tronco_nb.core.causal_network import CausalNetwork
from tronco_nb.core.cohort import Cohort
from tronco_nb.widgets.app import App
from tronco_nb.widgets.cohort_view import CohortView
from tronco_nb.widgets.explorer import Explorer
from tronco_nb.widgets.model_view import Graphed, ModelView
from tronco_nb.widgets.still import Still

MAX_LIVE = 40
"""Nobody holds these views to close them, so the oldest are closed and become pictures again."""

_live: deque[App] = deque()


def show(value: Cohort | CausalNetwork | Graphed) -> None:
    def live() -> App:
        view: App
        if isinstance(value, Cohort):
            view = CohortView(value)
        else:
            view = Explorer(value) if isinstance(value, CausalNetwork) else ModelView(value)
        _live.append(view)
        while len(_live) > MAX_LIVE:
            _live.popleft().close()
        return view

    Still(value._repr_html_(), repr(value), live=live)
