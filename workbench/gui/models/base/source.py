"""What is open: a recording or a live stream."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.errors import WorkbenchError
from workbench.gui.workers.worker import Worker
from workbench.jobs.opening.for_window import Opened, open_for_exploring
from workbench.jobs.opening.on_channel import on_channel
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.opening.stream import start_stream
from workbench.jobs.tuning.simulated_channels import fill_simulated_band
from workbench.jobs.tuning.starting_point import describe_fit, fit_settings, suggest_watch
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.settings import Settings
from workbench.sources.devices.registry import is_live
from workbench.sources.live.stream import LiveStream, StreamOptions
from workbench.sources.timeline import Timeline

_POLL_MS = 50
_ENOUGH_TO_CHOOSE_A_BAND_S = 0.25


class SourceModel(QObject):
    """A source that fails to open leaves the last one on show."""

    opened = Signal(object)  # Opened
    open_failed = Signal(object, object)  # OpenRequest, WorkbenchError
    grew = Signal()  # `timeline` is a newer one of the same stream
    polled = Signal()  # while there is a stream, even if the display is paused
    stream_changed = Signal()  # one began or ended
    lost = Signal(str)  # if `stream` is still there, it is trying to reconnect
    regained = Signal()

    def __init__(self, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self.current: Opened | None = None
        self.timeline: Timeline | None = None
        self.stream: LiveStream | None = None
        self._closing: LiveStream | None = None
        self.request = OpenRequest()
        self.starting: tuple[Settings, WatchedFrequency | None] | None = None  # until a stream's first samples
        self.worker = worker
        self._outage: str | None = None
        self._lane = worker.lane(self._adopt_file, self._refuse)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def live(self) -> bool:
        """Whether what is on show is still arriving."""
        return self.stream is not None and self.starting is None

    @property
    def opening(self) -> bool:
        return self._lane.busy

    def open(self, request: OpenRequest, preferred: Settings) -> None:
        self.request = request
        self._lane.cancel()
        if not is_live(request.source):
            self._lane.run(partial(open_for_exploring, request, preferred))
            return
        reconnect_s = math.inf if request.reconnect_s is None else request.reconnect_s
        options = StreamOptions(reconnect_s=reconnect_s, held=True, real_time=True)  # until it has calibrated itself
        try:
            tuned = on_channel(request)
            settings = replace(preferred, **tuned.given)
            stream, watch = start_stream(tuned, settings.bf, options, after=self.stream or self._closing)
        except WorkbenchError as error:
            QTimer.singleShot(0, self, partial(self._refuse, error))  # by when the window is listening
            return
        fill_simulated_band(stream.device, request.plan)
        self.stop_stream()
        self.stream, self.starting = stream, (settings, watch)
        self._timer.start()
        self.stream_changed.emit()

    def catch_up(self) -> None:
        """Show the newest samples of the stream."""
        timeline = self.stream.timeline() if self.stream and self.live else None
        if timeline and self.timeline and timeline is not self.timeline and timeline.identity == self.timeline.identity:
            self.timeline = timeline
            self.grew.emit()

    def restart_view(self, settings: Settings, watch: WatchedFrequency) -> None:
        """Begin afresh with the stream's next samples, after a change of rate."""
        self.starting = settings, watch

    def stop_stream(self) -> None:
        if self.stream:
            self.stream.stop()
            self._closing, self.stream, self.starting = self.stream, None, None
            self._timer.stop()
            self._note_outage(None)
            self.stream_changed.emit()

    def close(self) -> None:
        self.stop_stream()
        if self._closing:
            self._closing.close()

    def _poll(self) -> None:
        if (stream := self.stream) is None:
            return
        ended, timeline = stream.ended, stream.timeline()
        if self.starting and timeline and timeline.sample_rate == stream.settings.rate:
            self._begin_showing(timeline, *self.starting)
        self._note_outage(stream.outage)
        self.polled.emit()
        if ended:
            began = self.starting is None
            self.catch_up()
            self.stop_stream()
            if stream.error and began:
                self.lost.emit(str(stream.error))
            elif not began:
                self._refuse(stream.error or WorkbenchError("The stream ended before its first sample."))

    def _begin_showing(self, timeline: Timeline, wanted: Settings, watch: WatchedFrequency | None) -> None:
        rate = timeline.sample_rate
        if watch is None and timeline.growing and timeline.stop - timeline.start < _ENOUGH_TO_CHOOSE_A_BAND_S * rate:
            return
        settings = fit_settings(wanted, rate, (timeline.capacity or 0) // 2, keep=self.request.given)
        notes, reason, self.starting = describe_fit(wanted, settings), "", None
        if watch is None:
            watch, reason = suggest_watch(timeline, settings)
        self._adopt(Opened(self.request, None, timeline, settings, watch, tuple(notes), watch_reason=reason))

    def _note_outage(self, outage: str | None) -> None:
        if outage != self._outage:
            self._outage = outage
            if outage:
                self.catch_up()
                self.lost.emit(f"{outage} Trying to reconnect…")
            else:
                self.regained.emit()

    def _adopt_file(self, opened: Opened) -> None:
        self.stop_stream()
        self._adopt(opened)

    def _adopt(self, opened: Opened) -> None:
        self.current, self.timeline = opened, opened.timeline
        self.opened.emit(opened)

    def _refuse(self, error: WorkbenchError) -> None:
        self.open_failed.emit(self.request, error)
