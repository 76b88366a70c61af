"""The detector's results for the cursor and for the visible time, kept in step with the other models."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, Signal

from workbench.errors import SettingsError, WorkbenchError
from workbench.gui.models.notices import Level, Notices
from workbench.gui.models.playback import PlaybackModel
from workbench.gui.models.source import SourceModel
from workbench.gui.models.tuning import TuningModel
from workbench.gui.models.viewport import Viewport
from workbench.gui.workers.worker import Worker
from workbench.jobs.analysis import Moment, SegmentAnalysis, nearest_decision
from workbench.jobs.tiles import TileCache
from workbench.jobs.trace import Trace, trace_steps
from workbench.jobs.watch import Watch
from workbench.sensing.band import band_warnings
from workbench.sensing.dwells import FAULT_EXPLANATIONS
from workbench.sensing.plan import Plan
from workbench.sources.timeline import Timeline

WAITING = "waiting for samples"
_CACHE_BYTES = 64 << 20


class DetectionModel(QObject):
    moment_changed = Signal()
    trace_changed = Signal()

    def __init__(
        self,
        source: SourceModel,
        tuning: TuningModel,
        playback: PlaybackModel,
        viewport: Viewport,
        notices: Notices,
        worker: Worker,
    ) -> None:
        super().__init__(source)
        self._source, self._tuning, self._playback = source, tuning, playback
        self._viewport, self._notices = viewport, notices
        self.moment: Moment | None = None
        self.trace: Trace | None = None
        self.problem: str | None = None  # why there is no moment
        self.cache = TileCache(_CACHE_BYTES)
        self._moment_lane = worker.lane(self._set_moment, self._refuse)
        self._trace_lane = worker.lane(self._set_trace, notices.fail)
        self._moment_asked: object = None
        self._trace_asked: object = None
        tuning.changed.connect(self.refresh)
        playback.moved.connect(self._ask_moment)
        viewport.time.changed.connect(self._ask_trace)
        source.grew.connect(self._ask_trace)

    def clear(self, problem: str | None = None) -> None:
        self._moment_lane.cancel()
        self._trace_lane.cancel()
        self._moment_asked = self._trace_asked = None
        self._set_moment(None, problem)
        self._set_trace(None)

    def clear_verdict(self, problem: str) -> None:
        self._moment_lane.cancel()
        self._set_moment(None, problem)

    def refresh(self) -> None:
        if self._tuning.plan is None:
            self.clear(self._tuning.problem)
        self._ask_moment()
        self._ask_trace()

    def _ask_moment(self) -> None:
        timeline, plan, watch = self._source.timeline, self._tuning.plan, self._tuning.watch
        if timeline is None or plan is None:
            return
        sample = self._playback.sample
        segment = timeline.segment_at(int(sample))
        if self._playback.playing and self._source.stream and self._source.stream.settling:
            self._moment_asked = None
            self.clear_verdict(WAITING)
            return
        asked = (timeline, plan, watch, segment, nearest_decision(plan, segment, sample))
        if asked != self._moment_asked:
            self._moment_asked = asked
            self._moment_lane.start(self._moment_steps(timeline, plan, watch, sample))

    def _moment_steps(self, timeline: Timeline, plan: Plan, watch: Watch, sample: float) -> Iterator[Moment]:
        moment = SegmentAnalysis(timeline, timeline.segment_at(int(sample)), plan, watch, self.cache).moment(sample)
        if moment is None:
            raise SettingsError(WAITING)
        yield moment

    def _ask_trace(self) -> None:
        timeline, plan, watch = self._source.timeline, self._tuning.plan, self._tuning.watch
        if timeline is None or plan is None:
            return
        samples = self._viewport.samples(timeline.sample_rate)
        if (asked := (timeline, plan, watch, samples)) != self._trace_asked:
            self._trace_asked = asked
            self._trace_lane.start(trace_steps(timeline, plan, watch, self.cache, samples, self._playback.sample))

    def _refuse(self, error: WorkbenchError) -> None:
        self._set_moment(None, str(error))

    def _set_moment(self, moment: Moment | None, problem: str | None = None) -> None:
        self.moment, self.problem = moment, problem
        fault = moment and moment.decision.problem
        self._notices.show("settings", None if problem == WAITING else problem, Level.ERROR)
        self._notices.show("band", " ".join(band_warnings(moment.plan, moment.offset_hz)) if moment else None)
        self._notices.show("fault", f"This window was not judged: {FAULT_EXPLANATIONS[fault]}." if fault else None)
        self.moment_changed.emit()

    def _set_trace(self, trace: Trace | None) -> None:
        self.trace = trace
        self.trace_changed.emit()
