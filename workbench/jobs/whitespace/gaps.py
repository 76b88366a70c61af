"""The clear ranges: what was measured, less every station's channel, every signal with its guard, and exclusions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.jobs.whitespace.choices import Limits
from workbench.jobs.whitespace.digest import Digest, measured_in
from workbench.sensing.identify.standards import CLOCK_ERROR
from workbench.sensing.scan.spans import Span, shared_by, widened, width_of, without
from workbench.sources.plan_file import Channel
from workbench.storage.scan.sweep import STEP_HZ, Emitter, Levels

HALF_WIDTH_HZ = 100e3  # of a microphone
_PILOT_OFFSET_HZ = 30e3  # the most by which a station moves its pilot
_WIDEST_LINE_HZ = 3 * STEP_HZ  # a tone on the edge of a step, in a receiver that drifts
_HIGHEST_PILOT_DB = 20.0  # over its channel. In 25 kHz it is 12 dB over its station's data, give or take echoes
_IN_A_CHANNEL_HZ = 1e6  # of a named broadcast: more than its edges err by


@dataclass(frozen=True)
class Gap:
    lower_hz: float
    upper_hz: float
    level_db: float  # the highest in any 25 kHz of it, in any sweep
    unit: str
    levels_only: bool  # some of it was measured by an import alone


class Obstacle(NamedTuple):
    band: Span  # with its guard
    what: str
    is_station: bool


@dataclass(frozen=True, eq=False)
class WhiteSpace:
    digest: Digest
    limits: Limits
    gaps: Sequence[Gap]  # rising
    obstacles: Sequence[Obstacle]  # the stations first
    measured: Sequence[Span]
    surveyed: Sequence[Span]  # measured by a survey of ours

    @property
    def unmeasured(self) -> list[Span]:
        """What was asked for and not measured. With no range, that is the holes between the scan's ends."""
        ends = [(self.measured[0][0], self.measured[-1][1])] if self.measured else []
        holes = without(self.limits.ranges or ends, [*self.measured, *self.limits.excluded])
        return [(lower, upper) for lower, upper in holes if upper - lower > STEP_HZ]

    @property
    def room(self) -> list[Span]:
        """Where a carrier may stand, so that all of its width is measured and none of it is excluded."""
        inside = [(lower, upper) for lower, upper in widened(self.measured, -HALF_WIDTH_HZ) if lower < upper]
        inside = without(inside, widened(self.limits.excluded, HALF_WIDTH_HZ))
        return shared_by([(gap.lower_hz, gap.upper_hz) for gap in self.gaps], inside)

    def obstacles_at(self, hertz: float, slack_hz: float = 0.0) -> list[Obstacle]:
        """So much of their guards does not count."""
        return [each for each in self.obstacles if each.band[0] + slack_hz < hertz < each.band[1] - slack_hz]

    def level_in(self, band: Span) -> float | None:
        levels = self.digest.spectra.peak.within(*band)
        return None if np.isnan(levels).all() else round(float(np.nanmax(levels)), 1)

    def has_levels_only(self, band: Span) -> bool:
        return bool(self.digest.imports and without([band], self.surveyed))


def white_space_in(digest: Digest, limits: Limits) -> WhiteSpace:
    measured = measured_in(digest.spectra.peak)
    surveyed = [span for each in digest.files if not each.form for span in measured_in(each.spectra.peak)]
    obstacles = sorted(_obstacles(digest, limits), key=lambda each: not each.is_station)
    clear = without(measured, [*limits.excluded, *(each.band for each in obstacles)])
    space = WhiteSpace(digest, limits, gaps := list[Gap](), obstacles, measured, surveyed)
    for band in shared_by(clear, limits.ranges) if limits.ranges else clear:
        if width_of([band]) >= STEP_HZ and (level_db := space.level_in(band)) is not None:
            gaps.append(Gap(*band, level_db, digest.unit, space.has_levels_only(band)))
    return space


def _obstacles(digest: Digest, limits: Limits) -> Iterator[Obstacle]:
    def guarded(lower_hz: float, upper_hz: float, what: str, is_station: bool) -> Obstacle:
        # Outwards to whole kilohertz, so that the edges can be shown exactly.
        band = float((lower_hz - limits.guard_hz) // 1e3 * 1e3), float(-((-upper_hz - limits.guard_hz) // 1e3) * 1e3)
        return Obstacle(band, what, is_station)

    surveyed = [each.latest for each in digest.summary.channels]
    for channel in (each.latest for each in digest.summary.channels if each.has_station):
        yield guarded(channel.lower_hz, channel.upper_hz, f"channel {channel.name}, which holds a station", True)
    planned = [
        channel
        for channel in limits.plan.channels.values()
        if not any(each.lower_hz < channel.upper_hz and channel.lower_hz < each.upper_hz for each in surveyed)
    ]
    for signal in digest.signals:
        what = f"{signal.standard or 'a signal'} seen at {signal.peak_hz / 1e6:.3f} MHz"
        yield guarded(*signal.band_hz, what, signal.standard is not None)
    for file in digest.files:
        for signal in (*(each.latest for each in file.summary.emitters), *file.raised):
            for home in (each for each in planned if _is_station_of(signal, each, file.spectra.peak)):
                what = f"channel {home.name}, which holds {'a station' if signal.standard else 'what may be a pilot'}"
                yield guarded(home.lower_hz, home.upper_hz, what, True)


def _is_station_of(signal: Emitter, channel: Channel, peak: Levels) -> bool:
    """A survey of a range, or an import, shows a weak ATSC 1.0 station only as a line where its pilot belongs."""
    if signal.standard:
        shared_hz = min(signal.upper_hz, channel.upper_hz) - max(signal.lower_hz, channel.lower_hz)
        return shared_hz > _IN_A_CHANNEL_HZ and channel.may_carry(signal.standard)
    is_near = abs(signal.peak_hz - channel.pilot_hz) <= _PILOT_OFFSET_HZ + CLOCK_ERROR * channel.pilot_hz
    if not (is_near and channel.may_have_pilot and width_of([signal.band_hz]) <= _WIDEST_LINE_HZ) or signal.is_brief:
        return False
    line, around = peak.within(*signal.band_hz), peak.within(channel.lower_hz, channel.upper_hz)
    return bool(np.isnan(line).all() or np.nanmax(line) - np.nanmedian(around) <= _HIGHEST_PILOT_DB)
