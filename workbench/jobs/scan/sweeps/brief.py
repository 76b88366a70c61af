"""Keeps the bursts that a sweep's looks caught, and tells them from what a receiver makes of other signals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.jobs.scan.looks import Taken
from workbench.jobs.scan.sweeps.bursts import Burst, bursts_in
from workbench.sensing.scan.grid import DialGrid
from workbench.sensing.scan.narrow import JOINED_HZ, Peak
from workbench.sensing.scan.spans import Span, overlaps
from workbench.sensing.scan.stitching import Stitched, passband_of
from workbench.sensing.scan.wide import OCCUPIED
from workbench.sensing.spectral.floor import block_floor, under_signals
from workbench.sensing.spectral.levels import occupied, runs_of
from workbench.sensing.spectral.receiver import ReceiverModel, may_be_image
from workbench.sensing.spectral.stft import Values
from workbench.sensing.spectral.tunings import BLOCK, View

_SWING_HZ = 100e3  # as far as a steady FM signal strays from most of its power
_OVER_STEADY = 3.0  # a signal that swings or splatters has less power than this many times its mean
_OVER_SPURS = 0.3  # and a spur, which is steady, splatters less than this when the stream jumps
_HILL, _SKIRT_BELOW = 4.0, 100.0  # more than the passband's error; and where its edges are
_STALE_LOOKS = 2  # so many tunings back, samples may still come from
_STALE_SHARE = 0.1  # of its power, since that look may itself have been mostly stale
_OVER_PEAK = 10.0  # a swing of a steady signal, with a step in gain on top, is less than this many times its power
_SAME_OFFSET_HZ, _FEWEST_OF_THE_RECEIVERS, _CATCHES_FOR_ONE_MORE = 3e3, 3, 25


@dataclass(frozen=True)
class Catch:
    """A burst on the dial, with its power on the stitched spectrum's scale."""

    burst: Burst
    tuned_hz: float

    @property
    def band(self) -> Span:
        return self.tuned_hz + self.burst.lower_hz, self.tuned_hz + self.burst.upper_hz

    @property
    def offset_hz(self) -> float:
        return (self.burst.lower_hz + self.burst.upper_hz) / 2


@dataclass(frozen=True)
class _BurstsInLook:
    view: View
    duration_s: float
    bursts: Sequence[Burst]
    before: Sequence[View]  # whose samples may have been left over


class BurstCatcher:
    def __init__(self, grid: DialGrid, pfa_each: float) -> None:
        self._grid, self._pfa_each = grid, pfa_each
        self._looks: list[_BurstsInLook] = []

    def add(self, taken: Taken, view: View) -> None:
        rate, before = self._grid.stft.rate, [look.view for look in self._looks[-_STALE_LOOKS:]]
        bursts = bursts_in(taken.samples, rate, self._pfa_each)
        inside = [burst for burst in bursts if self._is_in_view(burst)]
        self._looks.append(_BurstsInLook(view, len(taken.samples) / rate, inside, before))

    def catches(self, spectrum: Stitched, receiver: ReceiverModel) -> list[Catch]:
        """Return those in one stretch of the dial, the strongest first."""
        catches, grid = list[Catch](), self._grid
        gain, spurs = passband_of(receiver)[grid.usable], receiver.spurs[grid.usable]
        for look in self._looks:
            tuned_hz = look.view.center_block * grid.block_hz
            if not overlaps((tuned_hz, tuned_hz), [spectrum.band_of()]):
                continue
            bursts = [each for each in look.bursts if self._outdoes_the_steady(each, look.view, spurs)]
            bands = [(each.lower_hz, each.upper_hz) for each in look.bursts]
            bursts += [each for each in self._hills(look, gain) if not overlaps((each.lower_hz, each.upper_hz), bands)]
            for burst in bursts:
                if not self._is_alias(Catch(burst, tuned_hz), spectrum) and not self._may_be_stale(burst, look):
                    levels = block_floor(look.view.power / gain, BLOCK)
                    first = look.view.center_block - grid.half_blocks - spectrum.first_block
                    scale = np.quantile(levels / spectrum.blocks[first : first + len(levels)], 0.3)  # of automatic gain
                    power = burst.power / float(scale * gain[self._bins(burst)].mean())
                    catches.append(Catch(replace(burst, power=power), tuned_hz))
        return sorted(_without_the_receivers_own(catches), key=lambda each: -each.burst.power)

    def _is_in_view(self, burst: Burst) -> bool:
        """Its middle must be. One that is cut must be wholly, to be compared with earlier views."""
        farthest_hz = max(-burst.lower_hz, burst.upper_hz) if burst.is_cut else abs(burst.lower_hz + burst.upper_hz) / 2
        return farthest_hz < self._grid.usable_hz / 2

    def _bins(self, burst: Burst, beyond_hz: float = 0.0) -> slice:
        middle, bin_hz = self._grid.half_blocks * BLOCK, self._grid.bin_hz
        first, last = (
            middle + round(hertz / bin_hz) for hertz in (burst.lower_hz - beyond_hz, burst.upper_hz + beyond_hz)
        )
        return slice(min(max(0, first), 2 * middle - 1), max(0, last) + 1)

    def _outdoes_the_steady(self, burst: Burst, view: View, spurs: Values) -> bool:
        near = self._bins(burst, _SWING_HZ)
        power, spur_power = view.power[near] - spurs[near], float(spurs[near].sum())
        steady = float(power.sum() - np.quantile(power, 0.3) * len(power)) - burst.share * burst.power
        return burst.power > _OVER_STEADY * steady + _OVER_SPURS * spur_power

    def _hills(self, look: _BurstsInLook, gain: Values) -> Iterator[Burst]:
        """Yield what lasts the whole look, and is no line, step or image. Other views must show that it is brief."""
        power, grid = look.view.power, self._grid
        levels = block_floor(power / gain, BLOCK)
        ground = under_signals(levels, grid.half_blocks)
        for run in runs_of((levels > OCCUPIED * ground), 1):
            top, mirrored = levels[run].max(), levels[::-1][max(0, run.start - 1) : run.stop + 1].max()
            is_inside = run.start > 0 and run.stop < len(levels)
            if is_inside and top > _HILL * ground[run].max() and not may_be_image(top - ground[run].max(), mirrored):
                bins = slice((run.start - 1) * BLOCK, (run.stop + 1) * BLOCK)
                excess = power[bins] - gain[bins] * np.repeat(ground, BLOCK)[bins]
                places = occupied(np.where(_SKIRT_BELOW * excess > top * gain[bins], excess, 0))
                lower_hz, upper_hz = ((bins.start + place - 0.5 - len(power) / 2) * grid.bin_hz for place in places)
                yield Burst(lower_hz, upper_hz, float(excess.sum()), look.duration_s, share=1.0, is_cut=True)

    def _is_alias(self, catch: Catch, spectrum: Stitched) -> bool:
        """The source of an alias lies a whole sample rate away. A steady one's alias is steady too."""
        lower_hz, upper_hz = catch.band
        shift_hz = -np.sign(catch.offset_hz) * self._grid.stft.rate
        source = spectrum.blocks[spectrum.blocks_in(lower_hz + shift_hz, upper_hz + shift_hz)].max()
        return catch.burst.is_cut and source > catch.burst.power * self._grid.bin_hz / (upper_hz - lower_hz)

    def _may_be_stale(self, burst: Burst, look: _BurstsInLook) -> bool:
        """Whether an earlier tuning had something like it at this offset. What came before the sweep is unknown."""
        bins = self._bins(burst)
        otherwise = float(look.view.power[bins].sum()) - burst.share * burst.power
        earlier = max((float(view.power[bins].sum()) for view in look.before), default=np.inf)
        return burst.is_cut and earlier - otherwise > _STALE_SHARE * burst.power


def _without_the_receivers_own(catches: Sequence[Catch]) -> list[Catch]:
    """A spur that flickers has one offset at several tunings. The more bursts there are, the more do so by chance."""
    fewest = _FEWEST_OF_THE_RECEIVERS + len(catches) // _CATCHES_FOR_ONE_MORE
    own_hz = [
        one.offset_hz
        for one in catches
        if len({each.tuned_hz for each in catches if abs(each.offset_hz - one.offset_hz) < _SAME_OFFSET_HZ}) >= fewest
    ]
    return [each for each in catches if all(abs(each.offset_hz - hertz) > JOINED_HZ / 2 for hertz in own_hz)]


def brief_signals(
    catches: Sequence[Catch], spectrum: Stitched, wide: Sequence[Span], peaks: Sequence[Peak]
) -> list[list[Catch]]:
    """Group the catches by signal. One that outlasts its look counts only where another view shows nothing."""
    signals: list[list[Catch]] = []
    steady = [*wide, *((peak.lower_hz, peak.upper_hz) for peak in peaks)]
    for catch in catches:
        swing = catch.band[0] - _SWING_HZ, catch.band[1] + _SWING_HZ
        if any(swing[0] < peak.center_hz < swing[1] and catch.burst.power < _OVER_PEAK * peak.power for peak in peaks):
            continue
        near, blocks = (catch.band[0] - JOINED_HZ, catch.band[1] + JOINED_HZ), spectrum.blocks_in(*catch.band)
        is_gone = (
            np.median(spectrum.views[blocks]) > 1
            and np.median(spectrum.blocks[blocks] / spectrum.noise[blocks]) < OCCUPIED
        )
        if not catch.burst.is_cut or (is_gone and not overlaps(near, steady)):
            if same := next((each for each in signals if overlaps(near, [each[0].band])), None):
                same.append(catch)
            else:
                signals.append([catch])
    return signals
