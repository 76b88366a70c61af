"""The scans on show: a log or a table, and any that are combined with it. It follows a log that is being written."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.errors import WorkbenchError
from workbench.gui.models.base.notices import Notices
from workbench.gui.workers.worker import Worker
from workbench.jobs.whitespace.digest import Digest, Digester

_POLL_MS = 2000


class SurveyLogModel(QObject):
    changed = Signal()

    def __init__(self, notices: Notices, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self.digest: Digest | None = None
        self.whole: Digest | None = None  # the latest that has every sweep in it
        self._added: list[Path] = []
        self._notices, self._digester = notices, Digester([])
        self._lane = worker.lane(self._show, self._fail)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self.refresh)

    def follow(self, path: Path | None) -> None:
        self._lane.cancel()
        self._timer.stop()
        self.path, self._added, self.digest, self.whole = path, [], None, None
        self._digester = Digester([path] if path else [])
        self.changed.emit()

    def add(self, paths: Sequence[Path]) -> None:
        self._added += paths
        self.read_again()

    def refresh(self) -> None:
        if self.path:
            self._timer.start()
            if not self._lane.busy:
                self._lane.start(self._digester.steps(only_if_grown=self.whole is not None))

    def read_again(self) -> None:
        """Only what is new costs time."""
        if self.path and self.digest:
            self._lane.cancel()
            self._timer.start()
            self._digester = Digester([self.path, *self._added]).carry_on_from(self._digester)
            self._lane.start(self._digester.steps())

    def close(self) -> None:
        self._timer.stop()

    def _show(self, digest: Digest) -> None:
        self.digest, self.whole = digest, digest if digest.progress == 1 else self.whole
        self.changed.emit()

    def _fail(self, error: WorkbenchError) -> None:
        self._timer.stop()
        self._notices.fail(error)
        readable = [each.path for each in self.whole.files[1:]] if self.whole else []
        if self._added != readable:  # a file that cannot be added must not take the others with it
            self._added = readable
            self.read_again()
        elif self.digest is not self.whole:
            self.digest = self.whole
            self.changed.emit()
