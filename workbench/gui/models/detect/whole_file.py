"""The detector over the whole recording: its events, and stepping between them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from workbench.gui.models.annotate.document import DocumentModel
from workbench.gui.models.base.playback import PlaybackModel
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.task import Task, Tasks
from workbench.gui.models.base.tuning import TuningModel
from workbench.jobs.detect.annotating import findings_of
from workbench.jobs.detect.events import Event
from workbench.jobs.detect.overall import OverallDetection
from workbench.jobs.opening.for_job import JobInput


class WholeFileModel(QObject):
    """Its results are dropped when the settings change, and made again on request."""

    changed = Signal()

    def __init__(
        self, source: SourceModel, tuning: TuningModel, playback: PlaybackModel, document: DocumentModel, tasks: Tasks
    ) -> None:
        super().__init__(source)
        self._source, self._tuning, self._playback = source, tuning, playback
        self._document, self._notices = document, tasks.notices
        self.task = Task(tasks)
        self.complete = False
        self.shortest_run: int | None = None  # if set, runs of detections stand in for events
        self.highest: NDArray[np.float64] | None = None  # T over γ, across the recording
        self._found: OverallDetection | None = None
        self._when_complete: list[Callable[[], None]] = []
        self._wanted_direction = 0
        self.task.changed.connect(self._progressed)
        tuning.changed.connect(self._forget)

    @property
    def events(self) -> list[Event]:
        if self._found is None:
            return []
        return self._found.runs.at_least(self.shortest_run) if self.shortest_run else list(self._found.events)

    def set_shortest_run(self, count: int | None) -> None:
        self.shortest_run = count
        self.changed.emit()

    def job_input(self) -> JobInput | None:
        """Return the source as it is tuned now, for a job to run over."""
        timeline = self._source.timeline
        if timeline is None or self._tuning.plan is None:
            return None
        return JobInput(
            timeline, iter([timeline]), self._tuning.plan.settings, self._tuning.watch, reference=self._tuning.reference
        )

    def start(self) -> None:
        job_input, plan = self.job_input(), self._tuning.plan
        if job_input and plan and not (self.complete or self.task.running or self._source.stream):
            self._found, self._when_complete = OverallDetection(job_input, plan), []
            self.task.start("Detecting in the whole file", self._found.run, self._finished)

    def go_to_detection(self, direction: int) -> None:
        """Pause on the start of the next event (1) or the one before (-1), as soon as that is known."""
        self._playback.set_playing(False)
        self.start()
        self._wanted_direction = direction
        self._try_to_go()

    def annotate(self) -> None:
        self.start()
        if self.complete:
            self._annotate()
        else:
            self._when_complete = [self._annotate]

    def _annotate(self) -> None:
        timeline, plan, placement = self._source.timeline, self._tuning.plan, self._document.placement
        if timeline and plan and placement:
            findings = findings_of(self.events, plan, self._tuning.watch, timeline, placement)
            self._document.add_findings("annotate the detections", findings)

    def _try_to_go(self) -> None:
        timeline, plan, direction = self._source.timeline, self._tuning.plan, self._wanted_direction
        if not (direction and timeline and plan):
            return
        here = self._playback.sample
        passed = self.complete or timeline.start + self.task.progress * (timeline.stop - timeline.start) > here
        starts = [event.sample_start + plan.window_samples // 2 for event in self.events]
        ahead = [start for start in starts[::direction] if (start - here) * direction > plan.hop_samples / 2]
        if ahead and (direction > 0 or passed):
            self._playback.seek(ahead[0])
        elif self.complete:
            self._notices.tell(f"There is no {'later' if direction > 0 else 'earlier'} transmission.")
        elif self.task.running:
            return
        self._wanted_direction = 0

    def _progressed(self) -> None:
        self.complete = self.task.progress == 1 and not self.task.running and self._found is not None
        self.highest = self._found.highest.copy() if self._found else None
        self._try_to_go()
        self.changed.emit()

    def _finished(self) -> None:
        for action in self._when_complete:
            action()

    def _forget(self) -> None:
        if self._found is not None:
            self._found = self.highest = None
            self.complete, self._wanted_direction = False, 0
            self.task.cancel()
            self.changed.emit()
