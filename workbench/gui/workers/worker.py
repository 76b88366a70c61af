"""A QThread that runs jobs in small steps, and hands their newest results to the GUI thread."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from workbench.errors import WorkbenchError
from workbench.jobs.base.pacing import Pacer
from workbench.progress import Cancelled, Checkpoint

_HOLD_S = 0.015  # under a frame
_OVERWORKED_S = 0.2
_log = logging.getLogger(__name__)


class Lane:
    """One job at a time. A new job replaces the last, and an undelivered result gives way to a newer.

    So nothing queues up, however fast a slider moves or however slowly the window paints.
    """

    def __init__(
        self, worker: "Worker", on_result: Callable[[Any], None], on_error: Callable[[WorkbenchError], None]
    ) -> None:
        self._worker = worker
        self.on_result, self.on_error = on_result, on_error
        self.steps: Iterator[Any] | None = None
        self.outcome: Any = None
        self.run_id = 0
        self.has_answered = False  # the job has given at least one result

    @property
    def busy(self) -> bool:
        return self.steps is not None or self.outcome is not None

    @property
    def working(self) -> bool:
        return self.steps is not None

    def start(self, steps: Iterator[Any]) -> None:
        """Run a generator on the worker. Whatever it yields, other than None, is a result."""
        with self._worker.changed:
            self.steps, self.has_answered = steps, False
            self._worker.changed.notify_all()

    def call(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.start(function(*arguments) for _ in range(1))

    def run(self, work: Callable[[Checkpoint], Any], reports_progress: bool = False) -> None:
        """Run a job in place of the last, to its end. Its checkpoint raises once it is cancelled.

        With `reports_progress`, its share of the work is also a result now and then.
        """
        self.cancel()
        run_id, pacer = self.run_id, Pacer()

        def checkpoint(done: float, total: float) -> None:
            if reports_progress and pacer.due():
                self._worker.post(self, self.steps, run_id, done / total if total else 0.0)
            if self.run_id != run_id or self._worker.stopping:
                raise Cancelled

        self.call(work, checkpoint)

    def cancel(self) -> None:
        """Drop the job, and any result of it that is still on its way."""
        with self._worker.changed:
            self.steps = self.outcome = None
            self.run_id += 1
            self._worker.flush()  # the others may have been waiting for this one


class Worker(QThread):
    _results_waiting = Signal()

    def __init__(self, name: str, parent: QObject) -> None:
        super().__init__(parent)
        self.setObjectName(name)
        self.changed = threading.Condition()
        self._lanes: list[Lane] = []
        self.stopping = self._signalled = False
        self._last_idle = time.monotonic()
        self._held_since = 0.0  # when a result began waiting for the other lanes
        #: While set, results wait for `deliver`, so that one frame's worth is painted together.
        self.batching = False
        self._results_waiting.connect(self._deliver_unless_batching, Qt.ConnectionType.QueuedConnection)

    def lane(self, on_result: Callable[[Any], None], on_error: Callable[[WorkbenchError], None]) -> Lane:
        """Return a new lane. Its callbacks run on the GUI thread."""
        with self.changed:
            self._lanes.append(lane := Lane(self, on_result, on_error))
        return lane

    @property
    def busy(self) -> bool:
        return any(lane.busy for lane in self._lanes)

    @property
    def is_working(self) -> bool:
        return any(lane.working for lane in self._lanes)

    @property
    def is_overworked(self) -> bool:
        """Whether it has had no rest for a while."""
        return self.is_working and time.monotonic() - self._last_idle > _OVERWORKED_S

    def ask_to_stop(self) -> None:
        with self.changed:
            self.stopping = True
            self.changed.notify_all()

    def stop(self) -> None:
        self.ask_to_stop()
        self.wait()
        for lane in self._lanes:
            lane.cancel()

    def run(self) -> None:
        while True:
            with self.changed:
                while not (self.stopping or any(lane.steps for lane in self._lanes)):
                    self.changed.wait()
                    self._last_idle = time.monotonic()
                if self.stopping:
                    return
            for lane in list(self._lanes):
                self._step(lane)

    def post(self, lane: Lane, steps: Iterator[Any] | None, run_id: int, outcome: Any, finished: bool = False) -> None:
        with self.changed:
            if outcome is not None and run_id == lane.run_id:
                lane.outcome = outcome
                lane.has_answered |= lane.steps is steps
                self._held_since = self._held_since or time.monotonic()
            if finished and lane.steps is steps:
                lane.steps = None
            # Painting would compete with the jobs that are nearly done, and then have to be done again.
            is_waiting = any(each.steps and not each.has_answered for each in self._lanes)
            if not is_waiting or time.monotonic() - self._held_since > _HOLD_S:
                self.flush()

    def flush(self) -> None:
        """Tell the GUI thread of any results being held. The caller holds the lock."""
        if self._held_since and not self._signalled:
            self._signalled = True
            self._results_waiting.emit()
        self._held_since = 0.0

    def deliver(self) -> None:
        self._signalled = False
        for lane in list(self._lanes):
            with self.changed:
                outcome, lane.outcome = lane.outcome, None
            if isinstance(outcome, WorkbenchError):
                lane.on_error(outcome)
            elif outcome is not None:
                lane.on_result(outcome)

    def _deliver_unless_batching(self) -> None:
        if not self.batching:
            self.deliver()

    def _step(self, lane: Lane) -> None:
        with self.changed:
            steps, run_id = lane.steps, lane.run_id
        if steps is None:
            return
        finished = True
        try:
            outcome, finished = next(steps), False
        except (StopIteration, Cancelled):
            outcome = None
        except WorkbenchError as error:
            outcome = error.with_traceback(None)  # its frames would keep the job's samples alive
        except Exception as error:
            _log.exception("A job on the %s thread failed", self.objectName())
            outcome = WorkbenchError(f"Unexpected {type(error).__name__}: {error}")
        self.post(lane, steps, run_id, outcome, finished)
