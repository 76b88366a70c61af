"""The noise reference in force, and the noise power that the energy detector needs."""

from pathlib import Path

from PySide6.QtCore import Signal

from workbench.errors import SettingsError, WorkbenchError
from workbench.gui.models.annotate.boxes import BoxesModel
from workbench.gui.models.base.derived import DerivedModel, Inputs
from workbench.gui.models.base.notices import Level
from workbench.gui.signals import on_any
from workbench.gui.workers.worker import Worker
from workbench.jobs.noise import calibration
from workbench.jobs.noise.calibration import Calibration
from workbench.jobs.noise.from_recording import NOT_SELF_CALIBRATED, RecordingCalibration, calibrate_recording
from workbench.jobs.noise.self_calibration import serves
from workbench.jobs.opening.for_window import Opened
from workbench.jobs.tuning.cautions import guessed_noise_power
from workbench.sensing.noise.reference import NoiseReference
from workbench.sources.timeline import Timeline
from workbench.storage.preferences import Preferences


class NoiseModel(DerivedModel):
    """A reference is kept when another source opens, and is in force whenever its rate fits.

    Without one, the source's own self-calibration is in force. A recording makes one only when asked, and again
    for each band, since the quiet times are the band's.
    """

    changed = Signal()

    def __init__(self, inputs: Inputs, worker: Worker, boxes: BoxesModel, preferences: Preferences) -> None:
        super().__init__(inputs)
        source, tuning, playback, _, notices = inputs
        self._boxes, self._preferences = boxes, preferences
        self.calibration: Calibration | None = None
        self._doubts: list[str] = []
        self._checked_segment: object = None
        self._own: NoiseReference | None = None
        self.self_calibrating = False  # the recording is asked to
        self._learnt: RecordingCalibration | None = None
        self._learnt_for: object = None
        self._own_lane = worker.lane(self._adopt_own, self._refuse_own)
        self._lane = worker.lane(self._adopt, notices.fail)
        self._power_lane = worker.lane(self._adopt_power, notices.fail)
        on_any(self._follow_self_calibration, tuning.changed, source.polled)
        tuning.changed.connect(self._calibrate_recording)
        on_any(self._guess_power, tuning.changed, source.polled)
        playback.moved.connect(self._check_match)

    @property
    def stretch_name(self) -> str:
        """What `learn` would take as noise."""
        if self._source.live and self._playback.playing:
            return "the last second"
        return "the selected box" if self._boxes.current else "the visible time"

    @property
    def is_self_calibrated(self) -> bool:
        return self._own is not None and self._tuning.reference is self._own

    @property
    def learnt(self) -> RecordingCalibration | None:
        """What the recording learnt of itself, while that is in force."""
        return self._learnt if self._learnt and self._tuning.reference is self._learnt.reference else None

    @property
    def can_self_calibrate(self) -> bool:
        timeline = self._source.timeline
        is_recording = timeline is not None and not timeline.live
        return is_recording and (self._tuning.reference is None or self.learnt is not None)

    def set_self_calibrating(self, wanted: bool) -> None:
        self._own_lane.cancel()
        self.self_calibrating, self._learnt, self._learnt_for = wanted, None, None
        self._notices.show("own reference", None)
        self._apply()
        self._calibrate_recording()

    def learn(self) -> None:
        if (timeline := self._source.timeline) is None:
            return
        view, rate, current = self._viewport.time, timeline.sample_rate, self._boxes.current
        if self._source.live and self._playback.playing:
            samples = range(
                max(timeline.segments[-1].start, timeline.stop - round(calibration.USUAL_S * rate)), timeline.stop
            )
        elif current and current.box:
            samples = range(current.box.start, current.box.stop)
        else:
            samples = range(round(view.low * rate), round(view.high * rate))
        name = self._source.current.name if self._source.current else ""
        self._lane.call(lambda: _with_doubts(calibration.learn(timeline, samples, calibration.USUAL_S, name)))

    def load(self, path: Path, remember: bool = False) -> None:
        if remember:
            self._preferences.set("noise_reference", str(path))
        timeline = self._source.timeline
        self._lane.call(lambda: _with_doubts(calibration.load(path, timeline.sample_rate if timeline else None)))

    def clear(self) -> None:
        self._lane.cancel()
        self._preferences.set("noise_reference", "")
        self.calibration, self._doubts = None, []
        self._apply()

    def start_on(self, opened: Opened) -> None:
        self._power_lane.cancel()
        request, timeline = opened.request, opened.timeline
        self.set_self_calibrating(
            bool(request.self_calibrate) and not (request.noise_ref or timeline.live or timeline.references)
        )
        last, is_simulated = Path(self._preferences.get("noise_reference", "")), timeline.truth or not request.source
        if isinstance(opened.request.noise_ref, Path):
            self.load(opened.request.noise_ref)
        elif self.calibration is None and not is_simulated and last.is_file():
            self.load(last)

    def _adopt(self, learnt: tuple[Calibration, list[str]]) -> None:
        self.calibration, self._doubts = learnt
        self._apply()

    def _calibrate_recording(self) -> None:
        timeline, plan, watch = self._source.timeline, self._tuning.plan, self._tuning.watch
        if self.self_calibrating and timeline and plan:
            wanted_for = timeline.identity, plan.band_only(), plan.dwells, plan.settings.detector, watch
            if wanted_for != self._learnt_for:
                self._learnt_for = wanted_for
                self._own_lane.call(calibrate_recording, timeline, plan, watch)

    def _adopt_own(self, learnt: RecordingCalibration) -> None:
        self._learnt = learnt
        self._apply()

    def _refuse_own(self, error: WorkbenchError) -> None:
        self._learnt = None
        self._apply()
        self._notices.show("own reference", f"{NOT_SELF_CALIBRATED} {error}")

    def _apply(self) -> None:
        self._own = self._self_calibration()
        reference, timeline, problem = self._own, self._source.timeline, None
        if self.calibration and timeline:
            try:
                self.calibration.require_usable_on(timeline)
                reference = self.calibration.reference
            except SettingsError as error:
                problem = f"{error} It is not in force."
        self._tuning.set_reference(reference or (self._learnt.reference if self._learnt else None))
        if self._learnt:
            self._notices.show("own reference", self.learnt.describe() if self.learnt else None, Level.INFO)
        self._notices.show("reference", " ".join(filter(None, [problem, *self._doubts])))
        self._checked_segment = None
        self._check_match()
        self.changed.emit()

    def _self_calibration(self) -> NoiseReference | None:
        stream = self._source.stream if self._source.live else None
        timeline = (stream and stream.timeline()) or self._source.timeline
        own = timeline.reference_at(timeline.stop) if timeline else None
        fits = own is not None and own.sample_rate == self._tuning.sample_rate
        return own if fits and serves(own, self._tuning.settings) else None

    def _follow_self_calibration(self) -> None:
        if self._self_calibration() is not self._own:
            self._apply()

    def _check_match(self) -> None:
        timeline = self._source.timeline
        segment = timeline.segment_at(int(self._playback.sample)) if timeline else None
        if segment and (segment.start, segment.center_hz) != self._checked_segment:
            self._checked_segment = segment.start, segment.center_hz
            in_force = (
                self.calibration if self._tuning.reference and not (self.is_self_calibrated or self.learnt) else None
            )
            self._notices.show("mismatch", in_force.mismatch(segment) if in_force else None)

    def _guess_power(self) -> None:
        timeline: Timeline | None = self._source.timeline
        if not self._tuning.wants_noise_power:
            self._notices.show("noise power", None)
        elif self._tuning.guessed_noise_dbfs is not None:
            self._notices.show("noise power", guessed_noise_power(self._tuning.guessed_noise_dbfs), Level.INFO)
        elif timeline and self._tuning.plan and not self._power_lane.busy:
            enough = not self._source.live or timeline.stop - timeline.start >= timeline.sample_rate
            if enough:
                self._power_lane.call(calibration.median_power_dbfs, timeline, self._tuning.plan.window_samples)

    def _adopt_power(self, level_dbfs: float) -> None:
        self._tuning.set_guessed_noise(level_dbfs)


def _with_doubts(learnt: Calibration) -> tuple[Calibration, list[str]]:
    return learnt, learnt.doubts()
