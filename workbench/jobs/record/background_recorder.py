"""Runs a Recorder on its own thread, so that a slow disk holds up nothing else."""

import threading
from collections.abc import Iterator

from workbench.errors import WorkbenchError
from workbench.jobs.record.on_signal import SignalRecorder
from workbench.jobs.record.recorder import Recorder
from workbench.sources.timeline import Timeline


class BackgroundRecorder:
    def __init__(
        self, recorder: Recorder, timelines: Iterator[Timeline], signals: SignalRecorder | None = None
    ) -> None:
        """With `signals`, that chooses what the recorder keeps."""
        self.recorder, self.signals = recorder, signals
        self.error: WorkbenchError | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(timelines,), name="recorder")
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def stopping(self) -> bool:
        return self._stopping.is_set()

    def stop(self) -> None:
        """Finish with all that has arrived by now. It does not wait."""
        self._stopping.set()

    def wait(self) -> None:
        self._thread.join()

    def _run(self, timelines: Iterator[Timeline]) -> None:
        writer = self.signals or self.recorder
        try:
            try:
                while True:
                    # The timeline fetched after a stop holds everything from before it.
                    last = self._stopping.is_set()
                    if (timeline := next(timelines, None)) is None:
                        break
                    writer.write(timeline)
                    if last or self.recorder.is_full:
                        break
            finally:
                writer.close()
        except WorkbenchError as error:
            self.error = error
