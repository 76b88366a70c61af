"""The window's threads."""

from PySide6.QtCore import QObject, QThread

from workbench.gui.workers.worker import Worker


class Workers(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.reading = Worker("reading", self)  # the waterfall and the spectrum
        self.processing = Worker("processing", self)  # the detector
        self.background = Worker("background", self)  # the overview, and other passes over a recording
        self.opening = Worker("opening", self)  # calls that may take long: unpacking, the USB driver
        self.naming = Worker("naming", self)  # identifying, whose steps are long
        self._for_tasks: list[Worker] = []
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
        self._for_tasks.append(worker := Worker("task", self))
        if not self.naming.stopping:
            worker.start(QThread.Priority.LowPriority)
        return worker

    @property
    def busy(self) -> bool:
        return any(worker.busy for worker in self._all)

    def set_playing(self, playing: bool) -> None:
        """While playing, results come once a frame."""
        self.reading.batching = self.processing.batching = playing
        self.deliver()

    def deliver(self) -> None:
        self.reading.deliver()
        self.processing.deliver()

    def stop(self) -> None:
        for worker in self._all:
            worker.ask_to_stop()
        for worker in self._all:
            worker.stop()
