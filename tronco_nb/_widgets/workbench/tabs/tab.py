"""What the workbench asks of a tab, and what it gives one."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from tronco_nb._cohort.cohort import Cohort
from tronco_nb._render.picture import Picture
from tronco_nb._widgets.base.app import Controller, ViewLock
from tronco_nb._widgets.base.frontend import Heartbeat, release
from tronco_nb._widgets.workbench.record import History, Scope


class Desk(NamedTuple):
    """All that a part of the workbench may know of the rest."""

    view_lock: ViewLock
    heartbeat: Heartbeat
    history: History
    refresh: Callable[[], object]
    """Call it when a result has come in, so that the code and the downloads follow."""
    show_side: Callable[[str], object]
    """Opens a panel at the side, such as "Data"."""


class Tab(Controller):
    """A view of the record. Most tabs are a `QuestionTab`, which does nearly all of this."""

    name: ClassVar[str]
    has_oncoprint: ClassVar[bool] = False
    has_notices: ClassVar[bool] = True
    """Whether the selector's advice on the selection bears on the tab."""
    widget: Any

    def __init__(self, desk: Desk) -> None:
        self.desk, self._view_lock = desk, desk.view_lock
        self.scope: Scope | None = None
        self.saving_line = ""
        """A comment for the code, on how the last download of a figure was made."""

    @classmethod
    def is_offered(cls, cohort: Cohort) -> bool:
        """Return whether the tab is listed. Most always are, and say what the data lacks."""
        return True

    @classmethod
    def comes_first(cls, cohort: Cohort) -> bool:
        """Return whether such data opens on this tab, in place of the Overview."""
        return False

    def follow(self, scope: Scope | None, *, visible: bool) -> None:
        """Take the new record. Only a visible tab works anything out."""
        raise NotImplementedError

    def subtitle(self) -> str:
        """Return what the header says beside the data's name, if not the selection's size."""
        return ""

    def code(self) -> str:
        """Return a program that ends with the result on show."""
        raise NotImplementedError

    def has_figure(self) -> bool:
        """Return whether the result, once there is one, has a picture."""
        return True

    def figure(self) -> Picture | None:
        """Return the picture on show, which the code calls ``figure``."""
        raise NotImplementedError

    def source_line(self) -> str:
        """Return the line that says which data and settings the result comes from."""
        raise NotImplementedError

    def file_name(self, ending: str) -> str:
        """Return the end of a download's name."""
        return f"{self.name.lower()}_{ending}"

    def files(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        """Return the downloads other than figures and code: each one's ending and content."""
        raise NotImplementedError

    def close(self) -> None:
        release(self.widget)
