"""Has a live receiver calibrate itself when it opens, after a change, and on request."""

from collections.abc import Iterator
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.errors import WorkbenchError
from workbench.gui.models.base.notices import Level, Notices
from workbench.gui.models.base.source import SourceModel
from workbench.gui.models.base.tuning import TuningModel
from workbench.jobs.noise.far_tunings import can_visit, noise_elsewhere
from workbench.jobs.noise.self_calibration import calibrating, is_wanted
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.settings import Settings
from workbench.sources.live.detour import Detour
from workbench.sources.live.stream import LiveStream
from workbench.storage.preferences import Preferences

_AT_REST_MS = 400  # so that a dragged slider is calibrated for once
_PREFERENCE = "self_calibrate"


class SelfCalibrationModel(QObject):
    """The reference travels with the stream's samples, and the noise model puts it in force."""

    changed = Signal()

    def __init__(self, source: SourceModel, tuning: TuningModel, notices: Notices, preferences: Preferences) -> None:
        super().__init__(source)
        self._source, self._tuning, self._notices, self._preferences = source, tuning, notices, preferences
        self.status = ""
        self.may_move = True  # the centre, to put the band clear of spurs
        self._choice: bool | None = None
        self._heard_elsewhere: tuple[object, float | None] = None, None  # at which gain and rate, and how much noise
        self._detour: Detour | None = None
        self._lane = source.worker.lane(self._finish, self._fail)
        self._timer = QTimer(self, singleShot=True, interval=_AT_REST_MS)
        self._timer.timeout.connect(self.repeat)
        source.stream_changed.connect(self._start_on_stream)

    @property
    def enabled(self) -> bool:
        return self._source.stream is not None and is_wanted(self._source.stream, self._choice)

    @property
    def busy(self) -> bool:
        return self._detour is not None or self._timer.isActive()

    @property
    def noise_elsewhere(self) -> float | None:
        """The receiver's noise for each hertz at far tunings, if it was heard at the gain and rate in force."""
        stream, (conditions, noise) = self._source.stream, self._heard_elsewhere
        return noise if stream and conditions == _conditions_of(stream) else None

    def set_enabled(self, enabled: bool) -> None:
        self._choice = enabled
        self._preferences.set(_PREFERENCE, enabled)
        self.cancel()
        if enabled:
            self.run()
        elif (stream := self._source.stream) and not stream.ended:
            with Detour(stream) as detour:
                detour.return_with(stream.settings.center_hz, None)
            self._show("")

    def repeat_soon(self) -> None:
        if self._is_due():
            self._timer.start()

    def repeat(self) -> None:
        """Calibrate again, unless it is off, the user has a reference of their own, or a scan has the receiver."""
        if (stream := self._source.stream) is None:
            return
        timelines = filter(None, [self._source.timeline, stream.timeline()])
        own = [None, *(reference for timeline in timelines for _, reference in timeline.references)]
        if self._is_due() and self._tuning.reference in own and stream.intake.held in (False, self._detour):
            self.run()

    def run(self) -> None:
        if stream := self._source.stream:
            self.cancel()
            settings, watch = self._source.starting or (self._tuning.settings, self._tuning.watch)
            self._detour = Detour(stream)
            self._lane.start(self._steps(stream, self._detour, settings, watch))
            self._show("Calibrating…" if self.enabled else "")

    def cancel(self) -> None:
        self._timer.stop()
        self._lane.cancel()
        if self._detour:
            self._detour.close()
            self._detour = None
            self._show("")

    def _is_due(self) -> bool:
        stream = self._source.stream
        return self.enabled or (stream is not None and self._lacks_noise_level(stream))

    def _lacks_noise_level(self, stream: LiveStream) -> bool:
        return can_visit(stream, self._choice) and self._heard_elsewhere[0] != _conditions_of(stream)

    def _start_on_stream(self) -> None:
        self._heard_elsewhere = None, None
        self.cancel()
        self._show("")
        if (stream := self._source.stream) and stream.intake.held:
            request = self._source.request
            self._choice = request.self_calibration_choice
            if self._choice is None and not self._preferences.get(_PREFERENCE, True):
                self._choice = False
            self.may_move = request.overrides.center is None and (request.watch is None or request.watch.absolute)
            self.run()

    def _steps(
        self, stream: LiveStream, detour: Detour, settings: Settings, watch: WatchedFrequency | None
    ) -> Iterator[str | None]:
        outcome = ""
        with detour:
            yield from detour.connecting()
            if watch and self._lacks_noise_level(stream):
                conditions = _conditions_of(stream)
                with suppress(WorkbenchError):  # a lost stream reports itself, and only an SNR needs this
                    self._heard_elsewhere = conditions, (yield from noise_elsewhere(stream, detour))
            if watch and is_wanted(stream, self._choice):
                center_hz = stream.settings.center_hz
                watched_hz = center_hz + watch.offset_from(center_hz)
                outcome = (yield from calibrating(stream, detour, watched_hz, settings, self.may_move)).describe()
        yield outcome

    def _finish(self, outcome: str) -> None:
        self._detour = None
        self._show(outcome)

    def _fail(self, error: WorkbenchError) -> None:
        self._detour, stream = None, self._source.stream
        is_alive = stream is not None and not stream.ended  # a lost stream reports itself
        self._show(f"The receiver is not self-calibrated. {error}" if is_alive else "", Level.WARNING)

    def _show(self, status: str, level: Level = Level.INFO) -> None:
        self.status = status
        self._notices.show("self-calibration", status, level)
        self.changed.emit()


def _conditions_of(stream: LiveStream) -> object:
    return stream.settings.rate, stream.settings.gain_db, stream.settings.agc
