"""The tabs, in the order in which they are shown."""

from tronco_nb._widgets.workbench.tabs.differences import GroupsTab
from tronco_nb._widgets.workbench.tabs.model import ModelTab
from tronco_nb._widgets.workbench.tabs.order import OrderTab
from tronco_nb._widgets.workbench.tabs.overview import OverviewTab
from tronco_nb._widgets.workbench.tabs.pairs import PairsTab
from tronco_nb._widgets.workbench.tabs.survival import SurvivalTab
from tronco_nb._widgets.workbench.tabs.tab import Tab
from tronco_nb._widgets.workbench.tabs.trees import TreesTab

TABS: tuple[type[Tab], ...] = (
    TreesTab,
    OverviewTab,
    ModelTab,
    OrderTab,
    PairsTab,
    GroupsTab,
    SurvivalTab,
)
