"""Makes every decision on a file or a live stream, in order. Whatever must follow each decision belongs here."""

import math
from collections.abc import Callable, Iterator
from itertools import tee
from typing import NamedTuple

from workbench.counting import divide_up, in_batches
from workbench.errors import SettingsError
from workbench.jobs.base.parallel import in_order
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.decision import Decision
from workbench.sensing.detect.presence import Episode, Presence
from workbench.sensing.detect.shape import ShapedWindows
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment

_REMEMBERED_BATCHES = 8  # go together, since presence then costs more for each call than for each window


class Step(NamedTuple):
    """What a little more of the walk found. Either list may be empty."""

    timeline: Timeline
    decisions: list[Decision]
    episodes: list[Episode]  # those that ended, and then any that is ongoing


class DecisionWalk:
    """Decides on windows from sample `start` on. `on_skip` is told of live samples that were gone too soon.

    A cache serves one thread, so give one or the other. Presence begins afresh at each retune or gap.
    """

    def __init__(
        self,
        plan: Plan,
        watch: WatchedFrequency,
        start: int,
        *,
        cache: TileCache | None = None,
        threads: int = 1,
        may_fork: bool = False,
        on_skip: Callable[[range], None] = lambda _: None,
    ) -> None:
        self.plan, self.watch = plan, watch
        self.next_start = start  # of the first window that is still to be decided
        self._cache, self._threads, self._may_fork, self._on_skip = cache, threads, may_fork, on_skip
        self._presence: Presence | None = None
        self.found_uneven_floor = False  # for most of the windows so far
        self._segment_start = -1  # of the segment that presence is following

    def advance(self, timeline: Timeline, until: float = math.inf) -> Iterator[Step]:
        """Decide on the windows that start before `until`, yielding an empty step now and then while waiting.

        It may be dropped between steps, and called again with this timeline or a later one.
        """
        if self.next_start < timeline.start:
            self._on_skip(range(self.next_start, timeline.start))
            self.next_start = timeline.start
        stop = int(min(until, timeline.stop))
        if stop <= self.next_start and stop < timeline.stop:
            return
        to_work_on, to_decide = tee(self._batches(timeline, self.next_start, stop))
        for windows in in_order(_windows_of, to_work_on, self._threads, self._may_fork):
            yield Step(timeline, [], []) if windows is None else self._step(timeline, *next(to_decide), windows)
        last = timeline.segment_at(stop - 1)
        is_unfinished = (last.growing or stop < last.stop) and self._cutter(timeline, last) is not None
        self.next_start = max(self.next_start, last.start if is_unfinished else last.stop)
        if not (is_unfinished and last.start == self._segment_start):
            yield self.finish(timeline)

    def finish(self, timeline: Timeline) -> Step:
        """End any ongoing episode, as the end of a stream does."""
        presence, self._presence = self._presence, None
        if presence:
            presence.finish()
        return Step(timeline, [], presence.take_episodes() if presence else [])

    def _step(self, timeline: Timeline, cutter: SegmentCutter, numbers: range, windows: ShapedWindows) -> Step:
        segment = cutter.segment
        earlier = self.finish(timeline).episodes if segment.start != self._segment_start else []
        self._presence, self._segment_start = self._presence or Presence(cutter), segment.start
        decisions = self._presence.decide(cutter, windows, numbers.start)
        self.found_uneven_floor = self._presence.uneven_windows > 2 + self._presence.heard_windows / 2
        following = cutter.start_of(numbers.stop)
        self.next_start = following if segment.growing else min(following, segment.stop)
        return Step(timeline, decisions, earlier + self._presence.take_episodes())

    def _batches(self, timeline: Timeline, start: int, stop: int) -> Iterator[tuple[SegmentCutter, range]]:
        hop = self.plan.hop_samples
        for segment in timeline.segments_within(start, stop):
            if cutter := self._cutter(timeline, segment):
                first = max(cutter.numbers.start, divide_up(start - segment.start, hop))
                last = min(cutter.numbers.stop, divide_up(stop - segment.start, hop))
                for several in in_batches(range(first, last), _REMEMBERED_BATCHES * cutter.batch_size):
                    is_quick = cutter.remembers(several[0]) and cutter.remembers(several[-1])
                    for numbers in [several] if is_quick else in_batches(several, cutter.batch_size):
                        yield cutter, numbers

    def _cutter(self, timeline: Timeline, segment: Segment) -> SegmentCutter | None:
        try:
            return SegmentCutter(timeline, segment, self.plan, self.watch, self._cache)
        except SettingsError:  # too short, or tuned elsewhere
            return None


def _windows_of(batch: tuple[SegmentCutter, range]) -> ShapedWindows:
    cutter, numbers = batch
    return cutter.windows(numbers.start, len(numbers))
