"""Infer how cancers progress, inside Jupyter.

>>> import tronco_nb as tn
>>> drivers = tn.datasets.lung().select(min_frequency=0.09)
>>> model = tn.bootstrap(tn.capri(drivers), 20)
>>> "confidence" in model.edges
True
"""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

# The public names are listed in __init__.pyi. Each loads on first use, so that a script does not
# wait for the widgets, nor the command line for pandas.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
