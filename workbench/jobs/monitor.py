"""Makes every decision on a growing timeline, in order, whatever the display is doing."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from workbench.errors import SettingsError
from workbench.jobs.analysis import SegmentAnalysis
from workbench.jobs.tiles import TileCache
from workbench.jobs.watch import Watch
from workbench.sensing.detector import Decision
from workbench.sensing.plan import Plan
from workbench.sources.timeline import Timeline

_REMEMBERED = 2000


@dataclass(frozen=True)
class Tally:
    """Decisions set against the truth, where that is known."""

    hits: int = 0
    with_signal: int = 0
    false_alarms: int = 0
    without_signal: int = 0

    def counting(self, detected: bool, truth: bool | None) -> "Tally":
        on, off = truth is True, truth is False
        return Tally(
            self.hits + (on and detected),
            self.with_signal + on,
            self.false_alarms + (off and detected),
            self.without_signal + off,
        )


class Monitor:
    """Decides on windows from sample `start` on. `on_skip` is told of samples that were gone too soon."""

    def __init__(
        self, plan: Plan, watch: Watch, cache: TileCache, start: int, on_skip: Callable[[range], None]
    ) -> None:
        self.plan, self.watch = plan, watch
        self.tally = Tally()
        self.recent: deque[float] = deque(maxlen=_REMEMBERED)  # statistics
        self._cache, self._next_start, self._on_skip = cache, start, on_skip

    def advance(self, timeline: Timeline) -> Iterator[list[Decision]]:
        """Yield the new decisions in batches. It may be dropped between batches and called again."""
        if self._next_start < timeline.start:
            self._on_skip(range(self._next_start, timeline.start))
            self._next_start = timeline.start
        for segment in timeline.segments_within(self._next_start, timeline.stop):
            with suppress(SettingsError):  # too short, or tuned elsewhere
                yield from self._decide(
                    timeline, SegmentAnalysis(timeline, segment, self.plan, self.watch, self._cache)
                )
                if segment.growing:
                    return
            self._next_start = segment.stop

    def _decide(self, timeline: Timeline, analysis: SegmentAnalysis) -> Iterator[list[Decision]]:
        hop, origin = self.plan.hop_samples, analysis.segment.start
        first = max(analysis.decisions.start, -(-(self._next_start - origin) // hop))
        for number in range(first, analysis.decisions.stop, analysis.tile_size):
            decisions = analysis.decide(number, min(analysis.tile_size, analysis.decisions.stop - number))
            self._next_start = decisions[-1].sample_start + hop
            self.recent.extend([d.statistic for d in decisions if d.statistic is not None])
            for decision in decisions if timeline.truth else ():
                self.tally = self.tally.counting(decision.detected, timeline.truth_of(decision))
            yield decisions
