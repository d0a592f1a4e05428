"""The tabs, in the order in which they are shown."""

from tronco_nb._widgets.workbench.tabs.model import ModelTab
from tronco_nb._widgets.workbench.tabs.overview import OverviewTab
from tronco_nb._widgets.workbench.tabs.tab import Tab

TABS: tuple[type[Tab], ...] = (
    OverviewTab,
    ModelTab,
)
