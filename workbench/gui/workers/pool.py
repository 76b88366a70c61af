"""The window's threads."""

import time

from PySide6.QtCore import QObject, QThread, QTimer

from workbench.gui.workers.turns import Turns
from workbench.gui.workers.worker import Worker
from workbench.progress import Checkpoint

_GIVING_WAY_S = 0.015
_SHORTEST_SPELL_S = 0.005  # of work between rests, or frames that come back to back would starve the workers


class Workers(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._turns = Turns()
        self.reading = Worker("reading", self, self._turns)  # the waterfall and the spectrum
        self.processing = Worker("processing", self, self._turns)  # the detector
        self.background = Worker("background", self, self._turns)  # the overview, and other passes over a recording
        self.opening = Worker("opening", self)  # calls that may take long: unpacking, the USB driver
        self.naming = Worker("naming", self)  # identifying, whose steps are long
        self._for_tasks: list[Worker] = []
        self._resumed_at = self._gave_way_at = 0.0
        self._after_painting = QTimer(self, interval=1, singleShot=True)
        self._after_painting.timeout.connect(self._resume)
        self.opening.start()
        self.reading.start()
        self.processing.start()
        self.background.start(QThread.Priority.LowPriority)
        self.naming.start(QThread.Priority.LowPriority)

    @property
    def _all(self) -> tuple[Worker, ...]:
        return self.reading, self.processing, self.background, self.opening, self.naming, *self._for_tasks

    def new_task_worker(self) -> Worker:
        """A task keeps its thread until it ends, so each has its own."""
        self._for_tasks.append(worker := Worker("task", self, self._turns))
        if not self.naming.stopping:
            worker.start(QThread.Priority.LowPriority)
        return worker

    @property
    def busy(self) -> bool:
        return any(worker.busy for worker in self._all)

    def set_playing(self, playing: bool, live: bool) -> None:
        """While playing, results come once a frame. A live detector must keep up, so it never waits for a turn."""
        self.reading.batching = self.processing.batching = playing
        self._turns.enforced = playing and not live
        self.deliver()

    def deliver(self) -> None:
        self.reading.deliver()
        self.processing.deliver()

    def begin_frame(self) -> None:
        self.rest_for_painting()
        self.deliver()

    def rest_for_painting(self) -> None:
        """Painting takes the interpreter hundreds of times, and a busy worker can make it wait at each."""
        if self.naming.stopping:  # a closing window may paint once more
            return
        self.naming.rest()
        if self._turns.enforced and time.monotonic() - self._resumed_at > _SHORTEST_SPELL_S:
            for worker in self.reading, self.processing, self.background, *self._for_tasks:
                worker.rest()
        self._after_painting.start()

    def make_way(self) -> None:
        """The settings have changed. Other work waits until the detector's first answer is painted."""
        if not self.processing.batching:
            self._after_painting.stop()
            for worker in self.reading, self.background, self.naming, *self._for_tasks:
                worker.rest()
            self.processing.rest(once_answered=True)
            QTimer.singleShot(0, self, self._show_first_answer)

    def giving_way(self, checkpoint: Checkpoint) -> Checkpoint:
        """A third busy thread makes the window stall on two cores, so this one waits for the detector and pictures."""

        def patient(done: float, total: float) -> None:
            if time.monotonic() - self._gave_way_at > _SHORTEST_SPELL_S:
                deadline = time.monotonic() + _GIVING_WAY_S
                while (self.processing.is_working or self.reading.is_working) and time.monotonic() < deadline:
                    time.sleep(_GIVING_WAY_S / 5)
                self._gave_way_at = time.monotonic()
            checkpoint(done, total)

        return patient

    def _show_first_answer(self) -> None:
        self.processing.wait_briefly()
        self._after_painting.start()

    def _resume(self) -> None:
        self._resumed_at = time.monotonic()
        for worker in self._all:
            worker.resume()

    def stop(self) -> None:
        self._after_painting.stop()
        self._resume()
        for worker in self._all:
            worker.ask_to_stop()
        for worker in self._all:
            worker.stop()
