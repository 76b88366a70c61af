"""Records whatever appears anywhere in the span, and boxes it."""

from collections.abc import Iterable, Iterator

from workbench.jobs.find.annotations import feature_details
from workbench.jobs.record.defaults import SIGNAL_FALSE_PER_HOUR
from workbench.jobs.record.looking import Looker
from workbench.jobs.record.recorder import Recorder
from workbench.jobs.record.trigger import Rolls, start_before
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.search import SHEET_SAMPLES
from workbench.sensing.record.arrivals import NewSignals
from workbench.sensing.record.look import stop_of
from workbench.sensing.tuning.settings import MAX_PFA
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import LABEL, LOWER, UPPER
from workbench.storage.metadata.captures import Segment
from workbench.storage.record.notes import NOT_ANALYSED

_LOOK_S, _SHORTEST_LOOK = 1.0, 1 << 12  # a longer one would leave a live source's history no room for the pre-roll
_LOOKS_OVER_OVERLAP = 8  # half of the overlap is then longer than any pause within a transmission
_MOST_BEHIND = 1 / 3  # of a live source's history
# Each save rewrites all of a file's metadata. And a data set is split by recording, so a night should make several.
_FILE_S, _FILE_ENTRIES, _MOST_FILE_ENTRIES = 3600.0, 500, 2000


class SignalRecorder:
    """Searches overlapping looks, and writes only as far as no later look can change anything.

    A file or a pipe `waits` for it. Any other source may get ahead, and what there is then no time to search is kept.
    """

    def __init__(
        self,
        recorder: Recorder,
        rolls: Rolls,
        first: Timeline,
        start: int,
        waits: bool,
        false_per_hour: float = SIGNAL_FALSE_PER_HOUR,
    ) -> None:
        self.unsearched_s = 0.0
        self._recorder, self._rolls, self._waits, self._false_per_hour = recorder, rolls, waits, false_per_hour
        self._is_writing = False  # it stays true after a failure, such as a full disk
        self._timeline, self._settled = first, start
        self._begin_on(first, start)

    def write(self, timeline: Timeline) -> None:
        for _ in self.steps(timeline):
            pass

    def steps(self, timeline: Timeline) -> Iterator[None]:
        """Deal with all that has arrived, and yield after each look."""
        if timeline.identity != self._timeline.identity:
            self._finish_timeline()
            self._begin_on(timeline, timeline.start)
        self._timeline, self._is_writing = timeline, True
        self._catch_up()
        yield from self._looks(is_over=False)
        self._recorder.write(timeline, until=self._settled)
        self._is_writing = False

    def close(self) -> None:
        try:
            self._finish_timeline()
        finally:
            self._recorder.close()

    def _begin_on(self, timeline: Timeline, start: int) -> None:
        self._timeline, self._settled, self._unbroken_from = timeline, start, start
        self._length = min(SHEET_SAMPLES, max(_SHORTEST_LOOK, round(_LOOK_S * timeline.sample_rate)))
        self._overlap = self._length // _LOOKS_OVER_OVERLAP
        self._segment = timeline.segment_at(start)
        self._forget_the_air()

    def _forget_the_air(self) -> None:
        self._looker, self._arrivals = Looker(), NewSignals(self._timeline.sample_rate, self._overlap)

    def _finish_timeline(self) -> None:
        """Search a stream's last samples. After an interruption, only box what has been written."""
        if not self._is_writing:
            for _ in self._looks(is_over=True):
                pass
        for box in self._arrivals.cut(self._settled, self._settled):
            self._mark(box)

    def _catch_up(self) -> None:
        timeline = self._timeline
        if self._waits or not timeline.capacity or self._recorder.is_full:
            return
        held = timeline.segments_within(self._settled, timeline.stop)
        behind = sum(each.stop - max(each.start, self._settled, timeline.start) for each in held)
        if behind > max(_MOST_BEHIND * timeline.capacity, 2 * self._length):
            skipped = range(self._settled, timeline.stop - self._length)
            self._keep(self._arrivals.cut(skipped.start, skipped.stop))
            self._keep_samples(skipped)
            self._recorder.mark(timeline, skipped, NOT_ANALYSED)
            self.unsearched_s += (behind - self._length) / timeline.sample_rate
            self._settled = self._unbroken_from = skipped.stop
            self._recorder.write(timeline, until=self._settled)

    def _looks(self, is_over: bool) -> Iterator[None]:
        for segment in self._timeline.segments_within(self._settled, self._timeline.stop):
            self._enter(segment)
            while self._settled < segment.stop and not self._recorder.is_full:
                stop = self._settled + self._length
                if stop < segment.stop:
                    self._look(range(self._settled, stop), stop - self._overlap)
                elif segment.growing and not is_over:
                    return
                else:
                    start = max(self._unbroken_from, self._timeline.start, segment.stop - self._length)
                    self._look(range(start, segment.stop), segment.stop)
                yield

    def _enter(self, segment: Segment) -> None:
        if (start := max(segment.start, self._timeline.start)) > self._settled or segment.start != self._segment.start:
            self._keep(self._arrivals.cut(self._settled, max(start, self._settled)))
            self._settled = self._unbroken_from = max(start, self._settled)
            if (segment.center_hz, segment.receiver) != (self._segment.center_hz, self._segment.receiver):
                self._forget_the_air()
        self._segment = segment

    def _look(self, samples: range, settles: int) -> None:
        judged = range(self._settled, settles)
        pfa = min(MAX_PFA, self._false_per_hour * (self._length - self._overlap) / self._timeline.sample_rate / 3600)
        if look := self._looker.look_at(self._timeline, samples, pfa, self._arrivals.is_following):
            self._arrivals.add(look, judged)
        boxes, self._settled = self._arrivals.take_ended(settles), settles
        is_overfull = self._recorder.entries_in_file >= _MOST_FILE_ENTRIES
        if settles == samples.stop or is_overfull:
            boxes += self._arrivals.cut(settles, settles)
        self._keep(boxes)
        self._recorder.write(self._timeline, until=settles)
        if is_overfull or self._is_between_files():
            self._recorder.end_file()

    def _is_between_files(self) -> bool:
        """Whether the file has had its share, and no pre-roll could reach back into it."""
        written, rate = self._recorder.samples_in_file, self._timeline.sample_rate
        is_due = self._recorder.entries_in_file >= _FILE_ENTRIES or self._settled - written.start >= _FILE_S * rate
        return bool(written) and is_due and written.stop < self._settled - self._rolls.pre_s * rate - self._overlap

    def _keep(self, ended: Iterable[Feature]) -> None:
        """Ask for the samples of these boxes and of those still open, and mark these."""
        going_on = [box for box in self._arrivals.boxes if box.sample_start < self._settled]
        for box in sorted([*ended, *going_on], key=lambda each: each.sample_start):
            self._keep_samples(range(box.sample_start, stop_of(box)))
        for box in ended:
            self._mark(box)

    def _keep_samples(self, samples: range) -> None:
        start = start_before(self._timeline, None, samples.start, self._rolls.pre_s)
        self._recorder.keep(
            self._timeline, start, samples.stop + round(self._rolls.post_s * self._timeline.sample_rate)
        )

    def _mark(self, box: Feature) -> None:
        center_hz = self._segment.center_hz or 0.0
        edges = {LOWER: round(center_hz + box.lower_offset_hz, 6), UPPER: round(center_hz + box.upper_offset_hz, 6)}
        details = feature_details(box)
        self._recorder.mark(self._timeline, range(box.sample_start, stop_of(box)), details[LABEL], edges | details)
