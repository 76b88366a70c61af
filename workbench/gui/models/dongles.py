"""The dongles that are plugged in, listed off the GUI thread."""

from PySide6.QtCore import QObject, Signal

from workbench.errors import WorkbenchError
from workbench.gui.workers.worker import Worker
from workbench.sources.usb import Dongle, list_dongles


class DonglesModel(QObject):
    changed = Signal()

    def __init__(self, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self.dongles: list[Dongle] | None = None  # None until first listed
        self._lane = worker.lane(self._set, self._set_unknown)

    def refresh(self) -> None:
        if not self._lane.busy:
            self._lane.call(list_dongles)

    def _set(self, dongles: list[Dongle]) -> None:
        if dongles != self.dongles:
            self.dongles = dongles
            self.changed.emit()

    def _set_unknown(self, error: WorkbenchError) -> None:
        self._set([])  # choosing a dongle then shows why
