"""From a genome-wide cohort to a model per subtype, in four steps or in one call.

1. `subtypes` splits the cohort.
2. `drivers` chooses the events.
3. `exclusive_groups` finds alternative genes, and `hypotheses` turns groups into formulas.
4. `infer` runs CAPRI with BIC and AIC, or another method beside CAPRI, and bootstraps both.

`run` does all four.
"""

from tronco_nb.pipeline._drivers import drivers, hypotheses
from tronco_nb.pipeline._exclusivity import exclusive_groups
from tronco_nb.pipeline._running import infer, run
from tronco_nb.pipeline._study import Study
from tronco_nb.pipeline._subtypes import subtypes

__all__ = ["Study", "drivers", "exclusive_groups", "hypotheses", "infer", "run", "subtypes"]
