"""Cohorts whose true progression is known, to see how far a method can be trusted.

>>> truth = tn.simulate.random_network("tree", 8, seed=1)
>>> model = tn.caprese(tn.simulate.sample(truth, 5000))
>>> tn.simulate.accuracy(model, truth)["hamming_distance"]
0
"""

from tronco_nb.analysis.accuracy import accuracy
from tronco_nb.analysis.experiments import grid, plot
from tronco_nb.analysis.generative import Network, random_network, sample

__all__ = ["Network", "accuracy", "grid", "plot", "random_network", "sample"]
