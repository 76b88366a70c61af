"""One sweep of a band, as it is logged and shown."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

STEP_HZ = 25e3
BROADCAST_HZ = 500e3  # the narrowest


@dataclass(frozen=True, eq=False)
class Levels:
    """The power in each 25 kHz, with NaN where nothing was measured. Step n is centred on n × 25 kHz.

    It is in dBFS, unless it was imported or has been calibrated.
    """

    first_step: int
    dbfs: NDArray[np.float32]

    @property
    def stop_step(self) -> int:
        return self.first_step + len(self.dbfs)

    @property
    def steps(self) -> range:
        return range(self.first_step, self.stop_step)

    @property
    def frequencies_hz(self) -> NDArray[np.float64]:
        return np.arange(self.first_step, self.stop_step, dtype=np.float64) * np.float64(STEP_HZ)

    def over(self, steps: range) -> NDArray[np.float32]:
        result = np.full(len(steps), np.nan, np.float32)
        first, stop = max(steps.start, self.first_step), min(steps.stop, self.stop_step)
        if first < stop:
            result[first - steps.start : stop - steps.start] = self.dbfs[
                first - self.first_step : stop - self.first_step
            ]
        return result

    def within(self, lower_hz: float, upper_hz: float) -> NDArray[np.float32]:
        """Return the levels of the steps that reach into a band."""
        return self.over(range(math.floor(lower_hz / STEP_HZ + 0.5), math.ceil(upper_hz / STEP_HZ + 0.5)))

    def laid_over(self, older: "Levels") -> "Levels":
        steps = range(min(older.first_step, self.first_step), max(older.stop_step, self.stop_step))
        on_top = self.over(steps)
        return Levels(steps.start, np.where(np.isnan(on_top), older.over(steps), on_top))


class SweptLevels(NamedTuple):
    """One sweep's levels."""

    unix_time: float | None
    levels: Levels
    bin_hz: float = STEP_HZ  # as it was measured. A wider bin is repeated over several steps


@dataclass(frozen=True, kw_only=True)
class Emitter:
    lower_hz: float
    upper_hz: float
    peak_hz: float  # an ATSC station's pilot, or else the middle of its power
    snr_db: float  # between its edges, which for ATSC 1.0 are 6 MHz apart; a burst's is while it is on
    standard: str | None
    duration_s: float | None = None  # of the burst that was caught, as far as one look shows; None if it is steady

    @property
    def band_hz(self) -> tuple[float, float]:
        return self.lower_hz, self.upper_hz

    @property
    def is_brief(self) -> bool:
        return self.duration_s is not None

    @property
    def is_broadcast(self) -> bool:
        return self.upper_hz - self.lower_hz > BROADCAST_HZ and not self.is_brief


@dataclass(frozen=True, kw_only=True)
class ChannelReading:
    name: str
    lower_hz: float
    upper_hz: float
    verdict: str  # "pilot", "energy" or "none"
    standard: str | None
    level_dbfs: float  # in 1 kHz
    limit: str  # in words, how weak a signal would have been found


@dataclass(frozen=True, kw_only=True)
class Setup:
    receiver: str
    sample_rate: float
    gain_db: float | None  # None for automatic, or unknown
    ppm: float
    plan: str  # its name, or "" for a survey of a range
    quick: bool
    pfa: float
    other_settings: str = "{}"  # as JSON, those that bear on levels and are not at their defaults


class Alert(NamedTuple):
    """An emitter that the baseline lacks, or that lies on a chosen frequency."""

    unix_time: float
    lower_hz: float
    upper_hz: float
    peak_hz: float
    standard: str | None
    chosen_hz: float | None  # the frequency that it lies on


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep:
    setup: Setup
    time: datetime  # when it began
    seconds: float
    spans: tuple[tuple[float, float], ...]  # in hertz: where an emitter would have been found
    levels: Levels
    threshold: Levels | None  # about the level at which one step is found
    channels: tuple[ChannelReading, ...]
    emitters: tuple[Emitter, ...]
    clipped_hz: tuple[float, ...] = ()  # the tunings at which the input clipped, lowest first
    alerts: tuple[Alert, ...] = ()
