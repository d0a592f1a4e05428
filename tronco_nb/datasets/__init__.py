"""Example data.

`lung`, `published` and the three tables of decisions are bundled. The others are downloaded on
first use, checked by SHA-256 and cached. The folder named by ``TRONCO_NB_DATA`` is looked in first,
and ``TRONCO_NB_OFFLINE=1`` forbids downloads.
"""

from tronco_nb.datasets._aml import aml, aml_cells, aml_trees
from tronco_nb.datasets._colorectal import colorectal, colorectal_groups
from tronco_nb.datasets._decision_tables import adult, berkeley, german_credit
from tronco_nb.datasets._msk_met import msk_met
from tronco_nb.datasets._published import published
from tronco_nb.datasets._studies import acml, lung, ovarian, renal

__all__ = [
    "acml",
    "adult",
    "aml",
    "aml_cells",
    "aml_trees",
    "berkeley",
    "colorectal",
    "colorectal_groups",
    "german_credit",
    "lung",
    "msk_met",
    "ovarian",
    "published",
    "renal",
]


def __dir__() -> list[str]:
    return __all__
