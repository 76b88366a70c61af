"""Whether a transmitter is on at the cursor."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal

from workbench.gui.models.base.derived import DerivedModel, Inputs
from workbench.gui.models.detect.detection import DetectionModel
from workbench.gui.signals import on_any
from workbench.gui.workers.worker import Worker
from workbench.jobs.detect.outlook import Outlook, PresenceLog
from workbench.jobs.tuning.cautions import needs_noise_power
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.settings import Settings


class PresenceModel(DerivedModel):
    """It waits for the trace after a slider moves, so that the paper's plots come first."""

    changed = Signal()

    def __init__(self, inputs: Inputs, detection: DetectionModel, worker: Worker) -> None:
        super().__init__(inputs)
        self._cache = detection.cache
        self.outlook: Outlook | None = None
        self.outdated = False  # the outlook is for other settings or another place, and a new one is on its way
        #: A live receiver's noise for each hertz at far tunings, where that is known.
        self.noise_elsewhere: Callable[[], float | None] = lambda: None
        self._conditions: tuple[object, Plan, WatchedFrequency] | None = None
        self._log: PresenceLog | None = None
        self._asked: object = None
        self._lane = worker.lane(self._set, lambda _: self._set(None))  # the moment reports the same error
        self._tuning.changed.connect(self._check_conditions)
        on_any(self._follow_cursor, self._playback.moved, self._playback.state_changed)
        detection.trace_changed.connect(self._ask)

    def clear(self) -> None:
        self._lane.cancel()
        self._conditions = self._log = self._asked = None
        self._set(None)

    def _check_conditions(self) -> None:
        timeline, plan = self._source.timeline, self._tuning.plan
        if timeline is None or plan is None or needs_noise_power(plan):
            self.clear()
            return
        # Presence weighs T itself, so γ makes no difference to it.
        settings = replace(plan.settings, pfa=Settings().pfa, threshold="analytical", alpha_w=0.0)
        conditions = timeline.identity, replace(plan, settings=settings), self._tuning.watch
        if conditions != self._conditions:
            self._lane.cancel()
            self._conditions, self._log, self._asked = conditions, None, None
            self._mark_outdated()

    def _follow_cursor(self) -> None:
        if self._log is None:
            return
        has_jumped = self.outlook and int(self._playback.sample) not in self.outlook.known
        if has_jumped and not self._playback.playing:
            self._mark_outdated()
        self._ask()

    def _ask(self) -> None:
        if (timeline := self._source.timeline) is None or self._conditions is None:
            return
        _, plan, watch = self._conditions
        self._log = self._log or PresenceLog(plan, watch, self._cache, with_line=not self._tuning.on_ofdm)
        visible = self._viewport.samples(timeline.sample_rate, scrolling=False)
        asked = timeline, int(self._playback.sample), visible, self.noise_elsewhere()
        is_catching_up = self._playback.playing and self._lane.working  # the next frame will ask again
        if asked != self._asked and not is_catching_up:
            self._asked = asked
            self._lane.start(self._log.steps(*asked))

    def _mark_outdated(self) -> None:
        self.outdated = True
        self.changed.emit()

    def _set(self, outlook: Outlook | None) -> None:
        self.outlook, self.outdated = outlook, False
        self.changed.emit()
