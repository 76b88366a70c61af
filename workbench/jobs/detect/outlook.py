"""Presence around any moment, without walking a long recording from its start. The test soon forgets its past."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from workbench.jobs.base.pacing import Pacer
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.events import line_within
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.walk import DecisionWalk
from workbench.jobs.tuning.decision_grid import decision_centre, nearest_decision
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.detect.line import BandLine
from workbench.sensing.detect.presence import Episode
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

_SETTLING_DECISIONS, _FEWEST_DECISIONS = 64, 8
_SHORTEST_LEAD, _LONGEST_LEAD = 1 << 22, 1 << 25  # samples
_RECENT_S = 1.5  # the line is measured over this, so that it follows a change of level
_TURN_S = 0.008  # most windows are in the cache, and one a turn would fall behind a live source
_REMEMBERED = 2000  # episodes


@dataclass(frozen=True)
class Outlook:
    """What is known of presence, with hindsight, and what that comes to at the cursor."""

    known: range
    episodes: tuple[Episode, ...]
    present: bool
    seconds: float = 0.0  # since it came on
    began_earlier: bool = False  # than `seconds` says
    line: BandLine | None = None
    offset_hz: float = 0.0  # of the band

    def has_switched_within(self, samples: range) -> bool:
        """Whether a transmitter came on or went off in this stretch."""
        return any(each.start in samples or (not each.ongoing and each.stop in samples) for each in self.episodes)


class PresenceLog:
    """Keeps its walk between calls, so that a playing cursor costs only the new decisions."""

    def __init__(self, plan: Plan, watch: WatchedFrequency, cache: TileCache, with_line: bool = True) -> None:
        self._plan, self._watch, self._cache, self._with_line = plan, watch, cache, with_line
        step = max(plan.window_samples, plan.hop_samples)
        self._lead = max(_FEWEST_DECISIONS * step, min(max(_SETTLING_DECISIONS * step, _SHORTEST_LEAD), _LONGEST_LEAD))
        self._walk: DecisionWalk | None = None
        self._start = 0
        self._episodes: list[Episode] = []
        self._measured: tuple[range, BandLine | None] = range(0), None

    def steps(self, timeline: Timeline, cursor: int, visible: range) -> Iterator[Outlook | None]:
        """Yield None after each small piece of work, and the outlook last."""
        first = max(timeline.start, min(cursor - self._lead, max(visible.start, cursor - _LONGEST_LEAD)))
        until = max(cursor + self._lead // 2, min(visible.stop, cursor + _LONGEST_LEAD))
        if self._walk is None or not self._start <= first <= self._walk.next_start:
            self._start, self._episodes = max(timeline.start, first - self._lead // 4), []
            self._walk = DecisionWalk(self._plan, self._watch, self._start, cache=self._cache)
        pacer = Pacer(_TURN_S, _TURN_S)
        for step in self._walk.advance(timeline, until):
            if step.episodes:
                self._episodes = [each for each in self._episodes if not each.ongoing] + step.episodes
            if len(self._episodes) > _REMEMBERED and (oldest := self._episodes[0]).stop < first:
                self._start, self._episodes = oldest.stop, self._episodes[1:]
            if pacer.due():
                yield None
        yield self._outlook_at(timeline, cursor, range(self._start, self._walk.next_start))

    def _outlook_at(self, timeline: Timeline, cursor: int, known: range) -> Outlook:
        outlook, plan, segment = Outlook(known, tuple(self._episodes), False), self._plan, timeline.segment_at(cursor)
        centre = decision_centre(plan, segment, nearest_decision(plan, segment, cursor))
        episode = next((each for each in reversed(self._episodes) if each.start <= centre), None)
        if episode is None or episode.start < segment.start or not (episode.ongoing or centre < episode.stop):
            return outlook
        beginning = max(known.start, segment.start)
        return replace(
            outlook,
            present=True,
            seconds=max(0, cursor - episode.start) / timeline.sample_rate,
            began_earlier=episode.start < beginning + 2 * max(plan.window_samples, plan.hop_samples),
            line=self._line_near(timeline, episode, cursor) if self._with_line else None,
            offset_hz=self._watch.offset_from(segment.center_hz),
        )

    def _line_near(self, timeline: Timeline, episode: Episode, cursor: int) -> BandLine | None:
        length = max(round(_RECENT_S * timeline.sample_rate), 2 * self._plan.window_samples)
        # The stretch moves in steps, so that the figures on screen hold still long enough to be read.
        stop = min(episode.stop, max(cursor - cursor % (length // 3), episode.start + length))
        recent = range(max(episode.start, stop - length), stop)
        if recent != self._measured[0]:
            cutter = SegmentCutter(timeline, timeline.segment_at(cursor), self._plan, self._watch, self._cache)
            self._measured = recent, line_within(cutter, recent.start, recent.stop)
        return self._measured[1]
