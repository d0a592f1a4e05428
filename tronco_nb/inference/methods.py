"""Each method's fit on bare nodes, by name, for the analyses that infer a model again."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from tronco_nb.core.fitted import Fit
from tronco_nb.core.lifting import Nodes
from tronco_nb.inference.capri import fit_capri
from tronco_nb.inference.trees import fit_caprese, fit_oncotree

FITS: Mapping[str, Callable[[Nodes, Mapping[str, Any], np.random.Generator], Fit]] = {
    "capri": fit_capri,
    "caprese": fit_caprese,
    "oncotree": fit_oncotree,
}
