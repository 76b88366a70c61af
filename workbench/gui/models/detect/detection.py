"""The detector's results for the cursor and for the visible time, kept in step with the other models."""

from typing import NamedTuple

from PySide6.QtCore import Signal

from workbench.errors import WorkbenchError
from workbench.gui.models.base.derived import DerivedModel, Inputs
from workbench.gui.models.base.notices import Level
from workbench.gui.models.base.viewport import has_only_scrolled
from workbench.gui.signals import on_any
from workbench.gui.workers.worker import Worker
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.moment import WAITING, Moment, moment_with_rivals
from workbench.jobs.detect.trace import Trace, trace_steps
from workbench.jobs.tuning.cautions import band_cautions, blind_spot_caution, needs_noise_power
from workbench.jobs.tuning.decision_grid import nearest_decision
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.decision import Decision
from workbench.sensing.frontend.dwells import FAULT_EXPLANATIONS
from workbench.sensing.registry import DETECTORS
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

_CACHE_BYTES = 48 << 20


class _MomentAsked(NamedTuple):
    identity: object
    plan: Plan
    rivals: list[Plan]
    watch: WatchedFrequency
    start: int
    stop: int  # of the timeline


class _TraceAsked(NamedTuple):
    timeline: Timeline
    plan: Plan
    watch: WatchedFrequency
    samples: range

    def has_only_scrolled_from(self, earlier: "_TraceAsked") -> bool:
        is_alike = (self.plan, self.watch) == (earlier.plan, earlier.watch)
        return is_alike and has_only_scrolled(earlier.samples, self.samples)


class DetectionModel(DerivedModel):
    moment_changed = Signal()
    trace_changed = Signal()

    def __init__(self, inputs: Inputs, worker: Worker) -> None:
        super().__init__(inputs)
        source, tuning, playback, viewport, notices = inputs
        self.moment: Moment | None = None
        self.rival_decisions: dict[str, Decision] = {}  # on the moment's own window
        self.traces: dict[str, Trace] = {}  # by detector
        self.problem: str | None = None  # why there is no moment
        self.cache = TileCache(_CACHE_BYTES)
        self._moment_lane = worker.lane(self._set_decisions, self._refuse)
        self._trace_lanes = {name: worker.lane(self._set_trace, notices.fail) for name in DETECTORS}
        self._moment_asked: _MomentAsked | None = None
        self._trace_asked: dict[str, _TraceAsked] = {}
        tuning.changed.connect(self.refresh)
        playback.moved.connect(self._ask_moment)
        on_any(self._ask_trace, viewport.time.changed, source.grew, playback.state_changed, playback.moved)

    @property
    def trace(self) -> Trace | None:
        return self.traces.get(self._tuning.settings.detector)

    def clear(self, problem: str | None = None) -> None:
        for lane in self._moment_lane, *self._trace_lanes.values():
            lane.cancel()
        self._moment_asked, self._trace_asked, self.traces = None, {}, {}
        self._set_moment(None, problem)
        self.trace_changed.emit()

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
        stream = self._source.stream
        if (self._playback.playing and stream and (stream.settling or stream.outage)) or needs_noise_power(plan):
            self._moment_asked = None
            self.clear_verdict(WAITING)
            return
        rivals = [each for each in map(self._tuning.plan_for, self._tuning.rivals) if each]
        start = segment.start + nearest_decision(plan, segment, sample) * plan.hop_samples
        # More samples make no difference to a window that is already whole.
        is_shown = self.moment is not None and self.moment.decision.sample_start == start
        before, asked = self._moment_asked, _MomentAsked(timeline.identity, plan, rivals, watch, start, timeline.stop)
        if before is None or asked._replace(stop=before.stop if is_shown else asked.stop) != before:
            self._moment_asked = asked
            self._moment_lane.call(moment_with_rivals, timeline, [plan, *rivals], watch, self.cache, sample)

    def _ask_trace(self) -> None:
        timeline, watch = self._source.timeline, self._tuning.watch
        if timeline is None or self._tuning.plan is None:
            return
        samples = self._viewport.samples(timeline.sample_rate, self._playback.playing)
        shown = [self._tuning.settings.detector, *self._tuning.rivals]
        for name in self._trace_asked.keys() - shown:
            self._trace_lanes[name].cancel()
            del self._trace_asked[name]
            self.traces.pop(name, None)
        for name in shown:
            plan = self._tuning.plan_for(name)
            before = self._trace_asked.get(name)
            if plan and (asked := _TraceAsked(timeline, plan, watch, samples)) != before:
                is_scrolling = self._playback.playing and before and asked.has_only_scrolled_from(before)
                if is_scrolling and self._trace_lanes[name].working:
                    continue  # begun afresh at every frame, it would never end on a busy machine
                self._trace_asked[name] = asked
                # Part of a trace is better than a whole one for other settings, but not than one for these.
                outdated = name not in self.traces or self.traces[name].plan != plan
                self._trace_lanes[name].start(
                    trace_steps(timeline, plan, watch, self.cache, samples, self._playback.sample, hurried=outdated)
                )

    def _refuse(self, error: WorkbenchError) -> None:
        self._set_moment(None, str(error))

    def _set_decisions(self, decisions: tuple[Moment, dict[str, Decision]]) -> None:
        moment, self.rival_decisions = decisions
        self._set_moment(moment)

    def _set_moment(self, moment: Moment | None, problem: str | None = None) -> None:
        self.moment, self.problem = moment, problem
        if moment is None:
            self.rival_decisions = {}
        fault = moment and moment.decision.problem
        self._notices.show("settings", None if problem == WAITING else problem, Level.ERROR)
        self._notices.show("band", " ".join(band_cautions(moment.plan, moment.offset_hz)) if moment else None)
        self._notices.show("spurs", blind_spot_caution(moment.pipeline) if moment else None, Level.INFO)
        self._notices.show("fault", f"This window was not judged: {FAULT_EXPLANATIONS[fault]}." if fault else None)
        self.moment_changed.emit()

    def _set_trace(self, trace: Trace) -> None:
        name = trace.plan.settings.detector
        self.traces[name] = trace.filled_from(self.traces[name]) if name in self.traces else trace
        self.trace_changed.emit()
