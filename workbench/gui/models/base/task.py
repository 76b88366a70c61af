"""A long job that shows its progress and can be cancelled."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.errors import WorkbenchError
from workbench.gui.models.base.notices import Notices
from workbench.gui.workers.pool import Workers
from workbench.gui.workers.worker import Lane
from workbench.progress import Checkpoint

_DONE = object()


class Tasks(QObject):
    """The tasks that are running, for the status bar."""

    changed = Signal()

    def __init__(self, workers: Workers, notices: Notices) -> None:
        super().__init__(notices)
        self.workers, self.notices = workers, notices
        self.running: list[Task] = []

    def cancel_newest(self) -> None:
        if self.running:
            self.running[-1].cancel()


class Task(QObject):
    changed = Signal()  # it started, made progress or ended

    def __init__(self, tasks: Tasks, writes_a_file: bool = False) -> None:
        super().__init__(tasks)
        self._tasks, self.writes_a_file = tasks, writes_a_file
        self.title, self.progress = "", 0.0
        self._when_done: Callable[[], None] | None = None
        self._lane: Lane | None = None  # made when first needed, as it brings a thread

    @property
    def running(self) -> bool:
        return self in self._tasks.running

    def start(
        self, title: str, work: Callable[[Checkpoint], object], when_done: Callable[[], None] | None = None
    ) -> None:
        """Run `work` on this task's own thread, the only one that may call its checkpoint."""

        def to_the_end(checkpoint: Checkpoint) -> object:
            work(checkpoint)
            return _DONE

        self.cancel()
        self.title, self.progress, self._when_done = title, 0.0, when_done
        self._tasks.running.append(self)
        self._lane = self._lane or self._tasks.workers.new_task_worker().lane(self._advance, self._fail)
        self._lane.run(to_the_end, reports_progress=True)
        self._announce()

    def cancel(self) -> None:
        if self._lane:
            self._lane.cancel()
        if self.running:
            self._tasks.running.remove(self)
            self._announce()

    def _advance(self, progress: Any) -> None:
        if progress is _DONE:
            self.progress = 1.0
            self.cancel()
            if self._when_done:
                self._when_done()
        else:
            self.progress = progress
            self._announce()

    def _fail(self, error: WorkbenchError) -> None:
        self.cancel()
        self._tasks.notices.fail(error)

    def _announce(self) -> None:
        self.changed.emit()
        self._tasks.changed.emit()
