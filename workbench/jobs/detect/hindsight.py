"""Goes back to an episode's dwells for its line, its exact edges, and whether it really came on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.counting import divide_up
from workbench.jobs.detect.segment import SegmentCutter
from workbench.sensing.detect.line import BandLine, floor_of, log_ratios, measure_line
from workbench.sensing.detect.presence import Episode
from workbench.sensing.frontend.dwells import Fault
from workbench.sensing.spectral.lines import rare_height
from workbench.sensing.spectral.stft import Values

_MOST_WINDOWS, _MOST_SAMPLES = 64, 1 << 23  # read to measure a line; more would change little
_PIECES = 8
SETTLED_WINDOWS = 64  # after which an onset is known
_EDGE_WINDOWS = 8  # how far an edge may move inwards, and how much of the time before is looked at
_CLEAR_DEVIATIONS = 3.0
_START_UP_S = 0.06  # a receiver may take this long to settle, and so less cannot show that a line came on
_SURE_RISE = 8.0  # times the background
_PLAINLY_ABSENT = 5.0  # a log likelihood ratio, which a line that was there gives once in e⁵ times at most


@dataclass(frozen=True)
class _BandSpectrum:
    power: Values  # NaN in the bins that are left out
    floor: Values
    looks: int

    @property
    def is_line(self) -> Values:
        return np.asarray(self.power > self.floor * rare_height(self.looks, 0.01 / len(self.power)))


class Hindsight:
    """What a live source no longer holds stays as presence left it."""

    def __init__(self, cutter: SegmentCutter, episode: Episode) -> None:
        self._cutter, self._plan, self._episode = cutter, cutter.plan, episode
        # Less far than switching off takes, so that neighbouring events stay apart.
        self._outwards = self._plan.window_samples + min(self._plan.hop_samples, 2 * self._plan.window_samples)
        self._inwards = _EDGE_WINDOWS * self._plan.window_samples

    @cached_property
    def earlier(self) -> range:
        """The samples before it came on, if it did and they are held."""
        episode, window = self._episode, self._plan.window_samples
        stop = max(episode.start - self._outwards, min(episode.start, self._cutter.segment.start + window))
        dwells = range(0) if episode.steady else self._cutter.dwells_within(stop - self._inwards, stop)
        return range(self._start_of(dwells.start), self._start_of(dwells.stop)) if dwells else range(0)

    def line_within(self, start: int, stop: int) -> BandLine | None:
        if (spectrum := self._spectrum(start, stop)) is None:
            return None
        background = self._background(spectrum)
        gain = 1 if self._cutter.timeline.format.is_complex else 2  # M holds half of a real signal's power
        return measure_line(gain * spectrum.power, gain * background, gain * spectrum.floor, self._plan.bin_width)

    def refined(self) -> Episode:
        """Return it with each edge at the dwell where the signal likeliest changed."""
        episode = self._episode
        start, steady = self._onset()
        stop = episode.stop if episode.ongoing else self._end()
        return replace(episode, start=start, stop=stop, steady=steady) if start < stop else episode

    def _onset(self, windows: int = _EDGE_WINDOWS) -> tuple[int, bool]:
        episode, window = self._episode, self._plan.window_samples
        last = min(episode.stop, episode.start + windows * window) if episode.rise is None else episode.rise + window
        dwells = self._cutter.dwells_within(episode.start - self._inwards, last)
        if not dwells or self._start_of(dwells.start) > episode.start:
            return episode.start, episode.steady
        ratios, excess = self._log_ratios(dwells, episode.start, last)
        if not self._is_clear(excess) and last < episode.stop and windows < SETTLED_WINDOWS and episode.rise is None:
            return self._onset(SETTLED_WINDOWS)  # noise may have held the score up for long before the signal came
        totals = np.concatenate([[0.0], np.cumsum(ratios)])
        outwards = self._outwards
        if episode.rise is not None:  # any more of a strong signal would have made the window before it rise
            outwards = min(outwards, round(_SURE_RISE / max(1, excess.max()) * window) + 2 * self._plan.dwell_samples)
        nearest = max(0, self._cutter.dwells_within(episode.start - outwards, last).start - dwells.start)
        near = totals[nearest:]
        if episode.rise is not None:  # a packet may end within the window
            gains = near - np.minimum.accumulate(near)
            near = near[: int(np.argmax(gains >= gains.max() / 2)) + 1]
        onset = nearest + int(near.argmin())
        if episode.rise is None:
            # A steady line that resumes after another signal has that signal before it, and not the floor.
            is_first = self._start_of(dwells.start) >= episode.start - self._plan.dwell_samples
            onset_s = onset * self._plan.dwell_samples / self._plan.source_rate
            is_start_up = is_first and onset < self._plan.dwells / 2 and onset_s < _START_UP_S
            if totals[onset] > -_PLAINLY_ABSENT or is_start_up or (episode.steady and not is_first):
                return episode.start, True
        is_placed = self._is_clear(excess) and onset < len(dwells)
        return self._start_of(dwells.start + onset) if is_placed else episode.start, False

    def _end(self) -> int:
        episode = self._episode
        if (rise := episode.gives_way_at) is not None and episode.rise is None:
            onset, _ = Hindsight(self._cutter, replace(episode, start=rise, rise=rise, steady=False))._onset()
            return onset if episode.steady else min(onset, episode.stop)
        latest = episode.stop + (self._outwards if episode.gives_way_at is None else 0)
        inner = max(episode.start, episode.stop - self._inwards)
        if not (dwells := self._cutter.dwells_within(inner, latest)):
            return episode.stop
        ratios, excess = self._log_ratios(dwells, inner, episode.stop)
        kept = int(np.cumsum(ratios).argmax()) + 1
        return (
            self._start_of(dwells.start + kept) if self._is_clear(excess) and ratios[:kept].sum() > 0 else episode.stop
        )

    def _log_ratios(self, dwells: range, start: int, stop: int) -> tuple[Values, Values]:
        """Weigh dwells for the signal that these samples hold, and return its height in each bin too."""
        if (spectrum := self._spectrum(start, stop)) is None:
            return np.zeros(len(dwells)), np.zeros(1)
        background = self._background(spectrum)
        if self._episode.rise is not None and self._before:
            background = np.fmin(background, np.where(self._before.is_line, self._before.power, self._before.floor))
        excess = np.nan_to_num(spectrum.power / background - 1)
        excess = np.where(replace(spectrum, floor=background).is_line | (excess == excess.max()), excess, 0).clip(0)
        return log_ratios(self._power_of(dwells) / background, excess), excess

    def _is_clear(self, excess: Values) -> bool:
        """Only a signal that shows in a single window can place an edge within one."""
        return math.sqrt(self._plan.dwells * excess @ excess) > _CLEAR_DEVIATIONS

    @cached_property
    def _before(self) -> _BandSpectrum | None:
        return self._spectrum(self.earlier.start, self.earlier.stop)

    def _background(self, spectrum: _BandSpectrum) -> Values:
        if self._episode.rise is None or self._before is None:
            return spectrum.floor
        return np.where(self._before.is_line, self._before.power - self._before.floor, 0) + spectrum.floor

    def _spectrum(self, start: int, stop: int) -> _BandSpectrum | None:
        """Average pieces that are spread over these samples."""
        plan, dwells = self._plan, self._cutter.dwells_within(start, stop)
        most = max(plan.dwells, min(_MOST_WINDOWS * plan.dwells, _MOST_SAMPLES // plan.dwell_samples))
        pieces = [dwells]
        if len(dwells) > most:
            each = divide_up(most, _PIECES)
            pieces = [dwells[first : first + each] for first in np.linspace(0, len(dwells) - each, _PIECES).astype(int)]
        total, count = np.zeros(plan.bins), 0
        for piece in filter(None, pieces):
            power = self._power_of(piece)
            heard = power[~np.isnan(power).all(axis=1)]
            total, count = total + heard.sum(axis=0), count + len(heard)
        if not count:
            return None
        return _BandSpectrum(total / count, floor_of(total / count, count, self._episode.on_uneven_floor), count)

    def _start_of(self, dwell: int) -> int:
        return self._cutter.segment.start + dwell * self._plan.dwell_samples

    def _power_of(self, numbers: range) -> Values:
        """Return M, transposed and flattened, with NaN for the bins and dwells that cannot be used."""
        dwells, floor = self._cutter.dwells(numbers.start, len(numbers)), self._cutter.pipeline.floor
        power = np.full_like(dwells.power, np.nan)
        power[:, floor.usable if floor else slice(None)] = floor.flatten(dwells.power) if floor else dwells.power
        power[dwells.fault != Fault.NONE] = np.nan
        return power
