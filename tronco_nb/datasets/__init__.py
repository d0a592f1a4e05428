"""Example cohorts.

`lung` is bundled. The others are downloaded on first use, checked by SHA-256 and cached. The
folder named by ``TRONCO_NB_DATA`` is looked in first, and ``TRONCO_NB_OFFLINE=1`` forbids
downloads.
"""

from tronco_nb.datasets.studies import acml, lung, ovarian, renal
from tronco_nb.datasets.tcga_colorectal import colorectal, colorectal_groups

__all__ = ["acml", "colorectal", "colorectal_groups", "lung", "ovarian", "renal"]
