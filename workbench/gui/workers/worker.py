"""A QThread that runs jobs in small steps, and hands their newest results to the GUI thread."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from workbench.errors import WorkbenchError
from workbench.gui.workers.turns import Turns
from workbench.jobs.base.pacing import Pacer
from workbench.progress import Cancelled, Checkpoint

_HOLD_S, _BRIEF_WAIT_S = 0.015, 0.02
_OVERWORKED_S = 0.2
_LONGEST_REST_S = 0.05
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
        """Run a job in place of the last, to its end. It rests at its checkpoint, which raises once it is cancelled.

        With `reports_progress`, its share of the work is also a result now and then.
        """
        self.cancel()
        run_id, pacer = self.run_id, Pacer()

        def checkpoint(done: float, total: float) -> None:
            if reports_progress and pacer.due():
                self._worker.post(self, self.steps, run_id, done / total if total else 0.0)
            self._worker.wait_for_turn()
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

    def __init__(self, name: str, parent: QObject, turns: Turns | None = None) -> None:
        super().__init__(parent)
        self._turns, self._turn = turns or Turns(), ExitStack()
        self.setObjectName(name)
        self.changed = threading.Condition()
        self._lanes: list[Lane] = []
        self.stopping = self._signalled = False
        self._last_idle = time.monotonic()
        self._held_since = 0.0  # when a result began waiting for the other lanes
        self._rests_until, self._rests_once_answered = 0.0, False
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

    def rest(self, once_answered: bool = False) -> None:
        """Take no more steps until `resume`, or for a few frames at most."""
        with self.changed:
            self._rests_once_answered = once_answered
            self._rests_until = 0.0 if once_answered else time.monotonic() + _LONGEST_REST_S
            self.changed.notify_all()

    def resume(self) -> None:
        with self.changed:
            self._rests_until, self._rests_once_answered = 0.0, False
            self.changed.notify_all()

    def wait_for_turn(self) -> None:
        """For its own thread to call between one step and the next."""
        self._turn.close()
        self._sit_out_any_rest()
        self._turn.enter_context(self._turns.take())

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
            if self._rests_once_answered:
                self.rest()
            self._results_waiting.emit()
            self.changed.notify_all()
        self._held_since = 0.0

    def wait_briefly(self) -> None:
        """Wait about a frame for results, and deliver them.

        Painting meanwhile would keep the interpreter from the worker, and then have to be done again.
        """
        if not self.batching:
            with self.changed:
                self.changed.wait_for(lambda: self._signalled or not self.busy, _BRIEF_WAIT_S)
            self.deliver()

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

    def _sit_out_any_rest(self) -> None:
        with self.changed:
            self.changed.wait_for(lambda: time.monotonic() >= self._rests_until, _LONGEST_REST_S)

    def _step(self, lane: Lane) -> None:
        self._sit_out_any_rest()
        with self.changed:
            steps, run_id = lane.steps, lane.run_id
        if steps is None:
            return
        finished = True
        try:
            with self._turn:
                self._turn.enter_context(self._turns.take())
                outcome, finished = next(steps), False
        except (StopIteration, Cancelled):
            outcome = None
        except WorkbenchError as error:
            outcome = error.with_traceback(None)  # its frames would keep the job's samples alive
        except Exception as error:
            _log.exception("A job on the %s thread failed", self.objectName())
            outcome = WorkbenchError(f"Unexpected {type(error).__name__}: {error}")
        self.post(lane, steps, run_id, outcome, finished)
