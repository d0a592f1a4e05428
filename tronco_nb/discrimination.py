"""Suppes-Bayes causal networks, to study any table of decisions about people.

>>> network = tn.discrimination.learn(tn.datasets.berkeley())
>>> network.scores.loc["sex:female", ["discrimination", "risk_difference"]].astype(float).round(2)
discrimination     1.00
risk_difference    0.13
Name: sex:female, dtype: float64
"""

from typing import TYPE_CHECKING

from tronco_nb import _namespaces
from tronco_nb.analysis.causal_learning import bin_numbers, learn
from tronco_nb.core.causal_network import CausalNetwork

if TYPE_CHECKING:
    from tronco_nb.widgets.explorer import Explorer

__all__ = ["CausalNetwork", "Explorer", "bin_numbers", "learn"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = _namespaces.hooks(__name__, __all__, {"Explorer": "explorer"})
