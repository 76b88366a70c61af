"""Whether a transmitter is on: the CUSUM of Page (Biometrika 41, 1954), and its mirror for switching off.

S ← max(0, S + ln a + (a − 1) ln p), and presence comes on when S > h. On a flat floor p is the detector's own, and on
an uneven one it is that of the highest line, by its height or its steadiness.
A rise over all that the band held begins an episode at once.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from workbench.sensing.algorithms.thresholds import SMALLEST_KNOWN_RATE
from workbench.sensing.decision import Decision
from workbench.sensing.detect.cutter import WindowCutter
from workbench.sensing.detect.evidence import WEAK_SHAPE, evidence_for, log_ratio
from workbench.sensing.detect.history import MEMORY, BandHistory
from workbench.sensing.detect.shape import ShapedWindows, line_surprises

_STRONG_SHAPE = 0.12  # any lower, and a fade would end an episode
_LOWEST_OFF_LIMIT = 6.0
_LEVEL_MEMORY = 20  # decisions
_MOST_SURPRISE = -math.log(SMALLEST_KNOWN_RATE)
_STEADINESS_COST = math.log(10)  # a second test adds false alarms, and this keeps them to a tenth
_SAME_ONSET = 4  # windows: a rise so soon after an episode began is that of the same signal


@dataclass(frozen=True, slots=True)
class Episode:
    """One spell of presence, to the nearest window. Its edges are where the evidence changed."""

    start: int
    stop: int  # so far, if it is ongoing
    statistic: float = 0.0  # the highest T
    ongoing: bool = True
    steady: bool = False  # nothing shows it to have come on, so it may be a spur
    rise: int | None = None  # the first window in which it stood over all that the band held before
    on_uneven_floor: bool = False
    gives_way_at: int | None = None  # the window in which another episode takes over


class _Counted(NamedTuple):
    start: int
    statistic: float
    surprise: float
    is_of_line: bool  # over an uneven floor


class Presence:
    """Follows one unbroken stretch. Give it every window, in order."""

    def __init__(self, cutter: WindowCutter) -> None:
        pipeline, plan = cutter.pipeline, cutter.plan
        self._evidence, self._window_samples = evidence_for(pipeline), plan.window_samples
        self._step = plan.stride * plan.hop_samples
        self._bins = int(pipeline.floor.usable.sum()) if pipeline.floor else plan.bins
        per_hour = 3600 * plan.source_rate / self._step
        self._history = BandHistory(self._bins, min(1e-6, 0.1 * plan.settings.false_per_hour / per_hour))
        self._needs_flat_floor = pipeline.floor is None and pipeline.algorithm.needs_flat_floor
        self._on_uneven_floor, self.heard_windows, self.uneven_windows = False, 0, 0
        self._episode: Episode | None = None
        self._ended: list[Episode] = []
        self._sum = 0.0  # the evidence for a change, either way
        self._undecided: list[_Counted] = []  # the windows in that sum
        self._level = 0.0  # the episode's recent mean surprise
        self._earlier: deque[float] = deque(maxlen=MEMORY)  # surprises, from outside episodes that rose
        self._usual = 1.0  # what a spur under the present rise adds to every window
        self._steady_until: float | None = None  # an episode that starts by then was there already

    def decide(self, cutter: WindowCutter, windows: ShapedWindows, first_number: int) -> list[Decision]:
        """Return these windows' decisions, each with whether a signal is present once it is counted."""
        start, hop, stride = cutter.start_of(first_number), cutter.plan.hop_samples, cutter.plan.stride
        uneven, risen = np.zeros((2, len(windows)), bool)
        of_lines, heard = np.ones(len(windows)), windows.looks > 0
        if heard.any():
            uneven[heard], risen[heard] = self._history.add(windows.where(heard))
            uneven &= self._needs_flat_floor
            if uneven.any() or self._on_uneven_floor:
                of_lines[heard] = line_surprises(windows.where(heard), self._bins).clip(max=_MOST_SURPRISE)
        of_carriers = np.where(heard, np.minimum(windows.steadiness - _STEADINESS_COST, _MOST_SURPRISE), 0)
        surprises = self._evidence.surprise_of(windows.statistic), of_lines, of_carriers
        columns, present = (windows.statistic, *surprises, heard, uneven, risen), []
        for index, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            statistic, surprise, of_line, of_carrier, is_heard, is_uneven, has_risen = row
            if (first_number + index) % stride == 0:
                if is_heard and self._steady_until is None:
                    self._steady_until = start + index * hop
                if is_heard and (self._episode is None or self._episode.steady):  # or the signal would be the floor
                    self._on_uneven_floor = is_uneven
                    self.heard_windows, self.uneven_windows = self.heard_windows + 1, self.uneven_windows + is_uneven
                if self._on_uneven_floor:
                    surprise = max(of_line, of_carrier)
                is_of_line = self._on_uneven_floor and of_line >= of_carrier
                window = _Counted(start + index * hop, statistic, surprise, is_of_line)
                self._count_rise(window) if has_risen else self._count(window)
            present.append(self._episode is not None)
        return cutter.decisions_on(windows, first_number, present)

    def take_episodes(self) -> list[Episode]:
        """Return those that have ended since the last call, and then any that is ongoing."""
        ended, self._ended = self._ended, []
        return [*ended, self._episode] if self._episode else ended

    def finish(self) -> None:
        if self._episode:
            self._ended.append(replace(self._episode, ongoing=False))
        self._episode, self._sum, self._undecided = None, 0.0, []

    def _count_rise(self, window: _Counted) -> None:
        episode = self._episode
        if episode is None or episode.rise is None:
            self._usual = max(1.0, fmean(list(self._earlier)[:-_SAME_ONSET] or list(self._earlier)[:1] or [1.0]))
            if episode and (episode.steady or window.start - episode.start > _SAME_ONSET * self._step):
                self._steady_until = math.inf if episode.steady else self._steady_until
                self._episode = replace(episode, gives_way_at=window.start)
                self.finish()
            began = self._episode or Episode(window.start, window.start, on_uneven_floor=self._on_uneven_floor)
            episode, self._undecided, self._level = replace(began, rise=window.start), [], _MOST_SURPRISE
        self._undecided.append(window)
        self._extend(episode)

    def _count(self, window: _Counted) -> None:
        self._undecided.append(window)
        episode = self._episode
        if episode is None or episode.rise is None:
            self._earlier.append(window.surprise)
        if episode is None:
            self._sum += log_ratio(window.surprise, WEAK_SHAPE)
            if self._sum > self._evidence.limit:
                self._switch_on()
            elif self._sum <= 0:
                self._sum, self._undecided = 0.0, []
            return
        # A strong signal's absence is plain sooner than a weak one's.
        self._sum -= log_ratio(window.surprise / (1 if episode.rise is None else self._usual), _shape_for(self._level))
        if self._sum <= 0:
            self._extend(episode)
        elif self._sum > max(self._evidence.limit, _LOWEST_OFF_LIMIT):
            since = self._undecided
            if self._steady_until == math.inf:  # it had interrupted a steady line
                self._steady_until = since[0].start + _SAME_ONSET * self._step
                self._episode = replace(episode, gives_way_at=episode.stop)
            self.finish()
            for each in since if episode.rise is not None else ():  # what lay under it goes on
                self._count(each)

    def _switch_on(self) -> None:
        """Noise may have raised the sum before the signal came, so find the likeliest start at any strength."""
        best, first, total = 0.0, 0, 0.0
        for count, window in enumerate(reversed(self._undecided), start=1):
            total += window.surprise
            score = count * log_ratio(total / count, _shape_for(total / count))
            if score > best:
                best, first, self._level = score, len(self._undecided) - count, total / count
        del self._undecided[:first]
        start = self._undecided[0].start
        is_steady = start <= (self._steady_until or 0)
        is_of_line = fmean(window.is_of_line for window in self._undecided) >= 0.5  # or the slope is a carrier's skirt
        self._extend(Episode(start, start, steady=is_steady, on_uneven_floor=is_of_line))

    def _extend(self, episode: Episode) -> None:
        highest = episode.statistic
        for window in self._undecided:
            self._level += (window.surprise - self._level) / _LEVEL_MEMORY
            highest = max(highest, window.statistic)  # NaN never wins
        stop = self._undecided[-1].start + self._window_samples
        self._episode = Episode(
            episode.start, stop, highest, True, episode.steady, episode.rise, episode.on_uneven_floor
        )
        self._sum, self._undecided = 0.0, []


def _shape_for(mean_surprise: float) -> float:
    """The likeliest a is 1 / mean; this leans a little to a weaker signal."""
    return min(WEAK_SHAPE, max(_STRONG_SHAPE, 1.5 / max(mean_surprise, 1.0)))
