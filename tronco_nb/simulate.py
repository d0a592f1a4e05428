"""Cohorts whose true progression is known, to see how far a method can be trusted.

>>> truth = tn.simulate.random_network("tree", 8, seed=1)
>>> model = tn.caprese(tn.simulate.sample(truth, 5000))
>>> tn.simulate.accuracy(model, truth)["hamming_distance"]
0
"""

from typing import TYPE_CHECKING

from tronco_nb import _namespaces
from tronco_nb.analysis.accuracy import accuracy
from tronco_nb.analysis.experiments import grid, plot
from tronco_nb.analysis.generative import Network, random_network, sample

if TYPE_CHECKING:
    from tronco_nb.widgets.sandbox import Sandbox

__all__ = ["Network", "Sandbox", "accuracy", "grid", "plot", "random_network", "sample"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = _namespaces.hooks(__name__, __all__, {"Sandbox": "sandbox"})
