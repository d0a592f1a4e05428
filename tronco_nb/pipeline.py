"""From a genome-wide cohort to a model per subtype, in four steps or in one call.

1. `subtypes` splits the cohort.
2. `drivers` chooses the events.
3. `exclusive_groups` finds alternative genes, and `hypotheses` turns groups into formulas.
4. `infer` runs CAPRI with BIC and AIC, and bootstraps both.

`run` does all four.
"""

from tronco_nb.analysis.drivers import drivers, hypotheses
from tronco_nb.analysis.exclusivity import exclusive_groups
from tronco_nb.analysis.study import Study, infer, run
from tronco_nb.analysis.subtypes import subtypes

__all__ = ["Study", "drivers", "exclusive_groups", "hypotheses", "infer", "run", "subtypes"]
