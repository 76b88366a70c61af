"""Presence around any moment, without walking a long recording from its start. The test soon forgets its past."""

from bisect import bisect_right
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from workbench.jobs.base.pacing import Pacer
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.hindsight import SETTLED_WINDOWS, Hindsight
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.strength import NoiseGauge, Spread
from workbench.jobs.detect.walk import DecisionWalk
from workbench.jobs.tuning.decision_grid import nearest_decision
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.detect.line import BandLine
from workbench.sensing.detect.presence import Episode
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

_SETTLING_DECISIONS, _FEWEST_DECISIONS = 64, 8
_MOST_FROM_THE_START = 1024  # decisions
_SHORTEST_LEAD, _LONGEST_LEAD = 1 << 22, 1 << 25  # samples
_RECENT_S = 1.5  # the line is measured over this, so that it follows a change of level
_LEVEL_S = 0.45  # a wide signal must hold its level for this long
_FEWEST_DWELLS = 4  # that give a level
_REFINED = 4  # episodes on each side of the cursor
_TURN_S = 0.008  # most windows are in the cache, and one a turn would fall behind a live source
_REMEMBERED = 2000  # episodes


@dataclass(frozen=True)
class Outlook:
    """What is known of presence, with hindsight, and what that comes to at the cursor."""

    known: range
    episodes: tuple[Episode, ...]
    present: bool
    seconds: float = 0.0  # since it came on
    steady: bool = False  # it was not seen to come on, so it has lasted longer than `seconds` says
    from_the_start: bool = False  # of the recording, or of this tuning
    line: BandLine | None = None
    spread: Spread | None = None  # there may be one with nothing present, since T sees only lines
    floor_is_uneven: bool = False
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
        self._whole_lead = min(_MOST_FROM_THE_START * step, _LONGEST_LEAD // 2)
        self._walk: DecisionWalk | None = None
        self._start = 0
        self._episodes: list[Episode] = []
        self._level_samples = max(round(_LEVEL_S * plan.source_rate), plan.window_samples)
        self._spreads: dict[Hashable, Spread | None] = {}
        self._refined: dict[Hashable, Episode] = {}
        self._measured: tuple[object, BandLine | None, Spread | None] = None, None, None

    def steps(
        self, timeline: Timeline, cursor: int, visible: range, noise_elsewhere: float | None = None
    ) -> Iterator[Outlook | None]:
        """Yield None after each small piece of work, and the outlook last."""
        first = max(timeline.start, min(cursor - self._lead, max(visible.start, cursor - _LONGEST_LEAD)))
        if cursor - (segment := timeline.segment_at(cursor)).start < self._whole_lead:  # so it sees what `detect` does
            first = max(timeline.start, min(first, segment.start))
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
        yield self._outlook_at(timeline, cursor, range(self._start, self._walk.next_start), noise_elsewhere)

    def _outlook_at(self, timeline: Timeline, cursor: int, known: range, noise_elsewhere: float | None) -> Outlook:
        plan, segment = self._plan, timeline.segment_at(cursor)
        cutter = SegmentCutter(timeline, segment, plan, self._watch, self._cache)
        gauge, shown = NoiseGauge(cutter, self._cache, noise_elsewhere), self._with_exact_edges(cutter, cursor)
        is_uneven = self._walk is not None and self._walk.found_uneven_floor
        outlook = Outlook(known, tuple(shown), False, offset_hz=cutter.pipeline.offset_hz, floor_is_uneven=is_uneven)
        if not cutter.numbers:
            return outlook
        # Past the last whole window, and live, nothing has been decided yet.
        at = min(cursor, cutter.start_of(cutter.numbers.stop - 1) + plan.window_samples - 1)
        index = bisect_right(shown, at, key=lambda each: each.start) - 1
        episode = shown[index] if index >= 0 and shown[index].start >= segment.start else None
        ends_in_the_last_dwells = episode and at + 1 < episode.stop < segment.stop - plan.dwell_samples
        if ends_in_the_last_dwells:  # which hindsight has read, though they make no whole window
            at = cursor
        if episode is None or not (episode.ongoing or at < episode.stop):
            following = shown[index + 1].start if index + 1 < len(shown) else segment.stop
            between = range(episode.stop if episode else segment.start, following)
            return replace(outlook, spread=self._spread_at(cutter, gauge, at, between, noise_elsewhere))
        hindsight = Hindsight(cutter, self._episodes[index])
        recent = self._recent(cursor, range(episode.start, episode.stop))
        if (recent, noise_elsewhere) != self._measured[0]:
            line = hindsight.line_within(recent.start, recent.stop) if self._with_line else None
            whole_steps = recent[: len(recent) - len(recent) % self._level_samples] or recent  # it is slower to measure
            spread = gauge.spread_within(whole_steps, hindsight.earlier)
            self._measured = (recent, noise_elsewhere), line and gauge.line_over_noise(line, recent), spread
        beginning = max(known.start, timeline.start, segment.start)
        return replace(
            outlook,
            present=True,
            seconds=max(0, cursor - episode.start) / timeline.sample_rate,
            steady=episode.steady,
            from_the_start=episode.steady and beginning == segment.start and episode.start == segment.start,
            line=self._measured[1],
            spread=self._measured[2],
        )

    def _spread_at(
        self, cutter: SegmentCutter, gauge: NoiseGauge, cursor: int, between: range, elsewhere: float | None
    ) -> Spread | None:
        """Return a wide signal that lasts for the time before, round or after the cursor, and is on at the cursor.

        Its level is taken `between` the episodes on either side, since the cursor's window may hold part of one.
        """
        segment, length, plan = cutter.segment, self._level_samples, self._plan
        here = cursor - (cursor - segment.start) % length
        stretches = [range(start, min(start + length, segment.stop)) for start in (here, here - length, here + length)]
        whole = [each for each in stretches if len(each) == length and each.start >= segment.start]
        keys = [(each, elsewhere) for each in whole or [range(segment.start, segment.stop)]]
        self._spreads = {
            key: self._spreads[key] if key in self._spreads else gauge.spread_within(key[0]) for key in keys
        }
        if not (spreads := [each for each in self._spreads.values() if each]):
            return None
        number = min(max(nearest_decision(plan, segment, cursor), cutter.numbers[0]), cutter.numbers[-1])
        sides = 1 if cutter.timeline.format.is_complex else 2
        window = range(number * plan.hop, number * plan.hop + plan.dwells)
        if not (dwells := _nearest_part(window, cutter.dwells_within(between.start, between.stop))):
            return None
        level = sides * cutter.dwells(dwells.start, len(dwells)).power.mean() / plan.bin_width
        # A faint one cannot be told from the noise in a single window.
        spreads = [each for each in spreads if level > each.halfway or each.snr_db < 0]
        return max(spreads, key=lambda each: (each.is_plain, each.snr_db), default=None)

    def _with_exact_edges(self, cutter: SegmentCutter, cursor: int) -> list[Episode]:
        """Those near the cursor get the edges that their events have."""
        shown, segment, settled = list(self._episodes), cutter.segment, SETTLED_WINDOWS * self._plan.window_samples
        nearest = bisect_right(shown, cursor, key=lambda each: each.start)
        refined: dict[Hashable, Episode] = {}
        for index in range(max(0, nearest - _REFINED), min(len(shown), nearest + _REFINED)):
            episode = shown[index]
            if segment.start <= episode.start < segment.stop:
                # A growing one is looked at again each time that it doubles.
                length = (min(episode.stop - episode.start, settled) // self._plan.window_samples).bit_length()
                key = episode.start, episode.rise, length, episode.ongoing
                exact = refined[key] = self._refined.get(key) or Hindsight(cutter, episode).refined()
                shown[index] = replace(exact, stop=episode.stop) if episode.ongoing else exact
        self._refined = refined
        return shown

    def _recent(self, cursor: int, within: range) -> range:
        """The stretch moves in steps, so that the figures on screen hold still long enough to be read."""
        length = max(round(_RECENT_S * self._plan.source_rate), 2 * self._plan.window_samples)
        stop = min(within.stop, max(cursor - cursor % (length // 3), within.start + length))
        return range(max(within.start, stop - length), stop)


def _nearest_part(window: range, allowed: range) -> range:
    """Return the window's allowed dwells or, where those are too few, the allowed ones next to it."""
    shared = range(max(window.start, allowed.start), min(window.stop, allowed.stop))
    if len(shared) >= _FEWEST_DWELLS:
        return shared
    return allowed[:_FEWEST_DWELLS] if window.start < allowed.start else allowed[-_FEWEST_DWELLS:]
