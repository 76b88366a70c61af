"""What is open."""

from PySide6.QtCore import QObject, Signal

from workbench.errors import WorkbenchError
from workbench.gui.workers.worker import Worker
from workbench.jobs.opening import Opened, OpenRequest, open_for_exploring
from workbench.sensing.settings import Settings
from workbench.sources.timeline import Timeline


class SourceModel(QObject):
    """A file that fails to open leaves the last one in place."""

    opened = Signal(object)  # Opened
    open_failed = Signal(object, object)  # OpenRequest, WorkbenchError

    def __init__(self, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self.current: Opened | None = None
        self.timeline: Timeline | None = None
        self._request = OpenRequest()
        self._lane = worker.lane(self._adopt, self._refuse)

    def open(self, request: OpenRequest, preferred: Settings) -> None:
        self._request = request
        self._lane.cancel()
        self._lane.call(open_for_exploring, request, preferred)

    def _adopt(self, opened: Opened) -> None:
        self.current, self.timeline = opened, opened.timeline
        self.opened.emit(opened)

    def _refuse(self, error: WorkbenchError) -> None:
        self.open_failed.emit(self._request, error)
