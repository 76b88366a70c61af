"""Searches a whole recording, in time and frequency, and boxes each transmission."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from threading import Event

from workbench.errors import SettingsError
from workbench.jobs.base.parallel import cores, in_order
from workbench.jobs.find.naming import with_standard
from workbench.sensing.find.feature import Feature, in_order_of_time
from workbench.sensing.find.fitting import fit
from workbench.sensing.find.lines.search import Search
from workbench.sensing.find.pausing import finish
from workbench.sensing.find.segment import (
    BLOCK_SAMPLES,
    FEWEST_SAMPLES,
    BlockResult,
    SegmentSearch,
    Stretch,
    open_segment,
)
from workbench.sensing.find.transmissions.tracker import Tracker
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment

_MOST_THREADS = 4  # each holds a block's spectrogram
_CLICK_PFA = 0.1  # the user has seen something there


class FindJob:
    """The plan's P_FA is the chance of finding anything at all in a recording of noise.

    A segment shorter than one of SCS's windows gets the box search alone.
    """

    def __init__(self, timeline: Timeline, plan: Plan, threads: int | None = None, may_fork: bool = False) -> None:
        if (longest := max(segment.length for segment in timeline.segments)) < FEWEST_SAMPLES:
            raise SettingsError(f"A search needs {FEWEST_SAMPLES} unbroken samples, and there are only {longest}.")
        self.timeline, self.plan = timeline, plan
        self.windows = sum(plan.decisions_in(segment.length) for segment in timeline.segments)
        self.unjudged = 0  # windows with silence or NaN
        self._threads, self._may_fork = min(threads or cores(), _MOST_THREADS), may_fork
        self._lines = Search(plan, timeline.format.is_complex)
        self._samples = sum(segment.length for segment in timeline.segments)
        self._finished: list[Feature] = []

    @property
    def features(self) -> list[Feature]:
        """Those that have ended so far, in order. Any thread may ask."""
        return in_order_of_time(self._finished[:])

    @property
    def caution(self) -> str | None:
        if not self.unjudged:
            return None
        return f"{self.unjudged:,} of {self.windows:,} windows hold silence or NaN, and were not searched."

    def steps(self) -> Iterator[float]:
        done = 0
        for segment in self.timeline.segments:
            searched = 0
            for position in self._search(segment):
                searched = position or searched
                yield (done + searched) / self._samples
            done += segment.length
            yield done / self._samples

    def _search(self, segment: Segment) -> Iterator[int | None]:
        """Yield how many of its samples are done, or None when that has not changed."""
        pfa = self.plan.settings.pfa * segment.length / self._samples
        search = yield from open_segment(_stretch_of(self.timeline, segment), self.plan, pfa, self._lines)
        if search is None:
            self.unjudged += self.plan.decisions_in(segment.length)
            return
        tracker = Tracker(search.joiner)
        for result in self._blocks(search):
            if result is None:
                yield None
                continue
            self.unjudged += result.unjudged
            for feature in (yield from search.ended_by(result, tracker)):
                self._finished.append(with_standard(feature, self.timeline))
                yield None
            yield search.grid.sample_at(result.frames.stop)

    def _blocks(self, search: SegmentSearch) -> Iterator[BlockResult | None]:
        blocks, abandoned = search.blocks(), Event()
        if self._threads == 1 or len(blocks) == 1:
            for frames in blocks:
                yield (yield from search.search(frames))
            return
        try:
            yield from in_order(
                lambda frames: finish(search.search(frames), abandoned.is_set), blocks, self._threads, self._may_fork
            )
        finally:
            abandoned.set()


def fit_feature(timeline: Timeline, plan: Plan, sample: int, offset_hz: float) -> Feature | None:
    """Return the box of the signal at a place, or None if there is none. It reads a few million samples at most."""
    segment, lines = timeline.segment_at(sample), None
    stretch = _stretch_of(timeline, segment)
    if not stretch.start <= sample < segment.stop:
        return None
    if plan.window_samples <= BLOCK_SAMPLES // 2 and plan.hop_samples * 4 >= plan.window_samples:
        with suppress(SettingsError):  # the box search needs none of the detector's settings
            lines = Search(plan, stretch.is_complex, (offset_hz - plan.settings.bf, offset_hz + plan.settings.bf))
    pfa = min(1.0, _CLICK_PFA * max(1, stretch.length / BLOCK_SAMPLES))
    search = finish(open_segment(stretch, plan, pfa, lines))
    return finish(fit(search, sample - stretch.start, offset_hz)) if search else None


def _stretch_of(timeline: Timeline, segment: Segment) -> Stretch:
    """A live source no longer holds its oldest samples."""
    start = min(max(segment.start, timeline.start), segment.stop)
    read = timeline.reader(replace(segment, start=start))
    return Stretch(read, segment.stop - start, timeline.format.is_complex, timeline.format.rail, start)
