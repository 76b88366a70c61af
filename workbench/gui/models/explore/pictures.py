"""The spectrum, the waterfall and the overview, kept in step with the other models."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from workbench.counting import divide_up
from workbench.gui.models.base.derived import DerivedModel, Inputs
from workbench.gui.models.base.notices import Notices
from workbench.gui.models.explore.display import DisplayModel
from workbench.gui.signals import on_any
from workbench.gui.workers.pool import Workers
from workbench.gui.workers.worker import Worker
from workbench.jobs.base.pacing import Pacer
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.explore.long_view import LongView
from workbench.jobs.explore.picture import Picture
from workbench.jobs.explore.resolution import Extent, resolution_for
from workbench.jobs.explore.spectrum import Spectrum, spectrum_of
from workbench.jobs.explore.waterfall import Waterfall
from workbench.jobs.tuning.cautions import CLIPPING
from workbench.jobs.tuning.decision_grid import nearest_decision
from workbench.sensing.spectral.levels import FLOOR_DB
from workbench.sources.timeline import Timeline

Steps = Callable[..., Iterator[Any]]
_OVERVIEW_PIXELS = 1024, 32  # time, frequency
_SPECTRUM_SAMPLES = 1 << 15  # while there is no decision to take the spectrum of


class Drawing(QObject):
    """The newest result of one kind of picture."""

    changed = Signal()

    def __init__(self, steps: Steps, worker: Worker, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.value: Any = None
        self._steps = steps
        self._asked: object = None
        self._lane = worker.lane(self._set, notices.fail)

    def ask(self, *arguments: object) -> None:
        if arguments != self._asked:
            self._asked = arguments
            self._lane.start(self._steps(*arguments))

    def clear(self) -> None:
        self._lane.cancel()
        self._asked = None
        self._set(None)

    def _set(self, value: Any) -> None:
        self.value = value
        self.changed.emit()


def _waterfall_steps(cache_bytes: int) -> Steps:
    cache, shown = TileCache(cache_bytes), None

    def steps(timeline: Timeline, extent: Extent) -> Iterator[Picture | None]:
        nonlocal shown
        for picture in Waterfall(timeline, extent, cache).steps(hurried=timeline.identity != shown):
            shown = timeline.identity if picture else shown
            yield picture

    return steps


def _spectrum_steps(*arguments: Any) -> Iterator[Spectrum]:
    yield spectrum_of(*arguments)


class PicturesModel(DerivedModel):
    held_changed = Signal()

    def __init__(self, inputs: Inputs, display: DisplayModel, workers: Workers) -> None:
        super().__init__(inputs)
        source, tuning, playback, viewport, notices = inputs
        self._display = display
        self.held: Spectrum | None = None  # the highest levels that have been in view, while peak hold is on
        self._held_for: object = None
        self._pixels = 256, 512  # of the waterfall: time, frequency
        self.spectrum = Drawing(_spectrum_steps, workers.reading, notices, self)
        self.waterfall = Drawing(_waterfall_steps(16 << 20), workers.reading, notices, self)
        self.overview = Drawing(_waterfall_steps(4 << 20), workers.background, notices, self)
        self.long_view = Drawing(LongView().steps, workers.background, notices, self)
        self._long_view_pacer = Pacer(then_s=0.5)
        source.polled.connect(self._ask_long_view)
        self._spectrum_pacer = Pacer(0, then_s=0.06)  # a noisy curve only shimmers more if it is drawn faster
        self._overview_pacer = Pacer(then_s=0.25)
        source.grew.connect(self._follow_stream)
        self.spectrum.changed.connect(self._warn_of_clipping)
        on_any(self._ask_spectrum, tuning.changed, playback.moved, playback.state_changed)
        for ask in self._ask_waterfall, self._ask_spectrum:
            on_any(ask, viewport.time.changed, viewport.frequency.changed, display.changed)
        on_any(self._hold_peaks, self.waterfall.changed, display.changed)

    def set_pixels(self, time_pixels: int, frequency_pixels: int) -> None:
        self._pixels = max(32, time_pixels), max(32, frequency_pixels)
        self.refresh()

    def clear(self) -> None:
        for drawing in self.spectrum, self.waterfall, self.overview, self.long_view:
            drawing.clear()

    def refresh(self) -> None:
        self._ask_spectrum()
        self._ask_waterfall()
        self._ask_overview()

    def _follow_stream(self) -> None:
        self._ask_waterfall()
        if self._overview_pacer.due():
            self._ask_overview()

    def _ask_long_view(self) -> None:
        """It goes on while the display is paused."""
        stream = self._source.stream
        if self._source.live and stream and self._long_view_pacer.due() and (timeline := stream.timeline()):
            self.long_view.ask(timeline)

    def _ask_overview(self) -> None:
        if timeline := self._source.timeline:
            # A live history is drawn at its full length's scale from the start, so that no row is made twice.
            start = timeline.stop - timeline.capacity if timeline.capacity else timeline.start
            whole = range(start, timeline.stop)
            self.overview.ask(timeline, Extent(whole, timeline.span, *_OVERVIEW_PIXELS))

    def _ask_waterfall(self) -> None:
        if timeline := self._source.timeline:
            self.waterfall.ask(timeline, self._extent(timeline))

    def _extent(self, timeline: Timeline) -> Extent:
        samples, look = self._viewport.samples(timeline.sample_rate, scrolling=True), self._display.look
        # The pixels are for the visible time, and `samples` reaches a little beyond it.
        visible = self._viewport.time.length * timeline.sample_rate
        time_pixels = round(self._pixels[0] * len(samples) / visible)
        return Extent(samples, self._visible_hz, time_pixels, self._pixels[1], look.fft_size, look.window)

    def _ask_spectrum(self) -> None:
        timeline, plan, sample = self._source.timeline, self._tuning.plan, self._playback.sample
        if timeline is None or (self._playback.playing and not self._spectrum_pacer.due()):
            return
        segment, resolution = timeline.segment_at(int(sample)), resolution_for(timeline, self._extent(timeline))
        stop, length = int(sample) + 1, _SPECTRUM_SAMPLES
        if plan:
            length = plan.window_samples
            stop = segment.start + nearest_decision(plan, segment, sample) * plan.hop_samples + length
        averaged = round(self._display.look.average_s * timeline.sample_rate)
        length = max(length, averaged, resolution.fft_size)
        start = min(max(min(stop, segment.stop) - length, segment.start, timeline.start), segment.stop - 1)
        samples = range(start, min(segment.stop, max(stop, start + resolution.fft_size)))
        self.spectrum.ask(timeline, samples, self._visible_hz, resolution, averaged > 0)

    def _hold_peaks(self) -> None:
        """Take them from the waterfall, which unlike the spectrum sees every sample."""
        picture, timeline, before = self.waterfall.value, self._source.timeline, self.held
        self.held = None
        if self._display.look.peak_hold and picture and timeline:
            segment, step = timeline.segment_at(int(self._playback.sample)), picture.resolution.row_samples
            first, stop = (divide_up(end - picture.samples.start, step) for end in (segment.start, segment.stop))
            peaks = picture.power_db[max(0, first) : max(0, stop)].max(axis=0, initial=FLOOR_DB)
            bins = picture.resolution.fft_size, picture.resolution.window, picture.offsets_hz, len(peaks)
            if before and (segment.center_hz, bins) == self._held_for:
                peaks = np.maximum(peaks, before.power_db)
            self._held_for = segment.center_hz, bins
            low, high = picture.offsets_hz
            self.held = Spectrum(np.linspace(low, high, 2 * len(peaks) + 1)[1::2], peaks)
        if before or self.held:
            self.held_changed.emit()

    @property
    def _visible_hz(self) -> tuple[float, float]:
        return self._viewport.frequency.low, self._viewport.frequency.high

    def _warn_of_clipping(self) -> None:
        self._notices.show("clipping", CLIPPING if self.spectrum.value and self.spectrum.value.clipping else None)
