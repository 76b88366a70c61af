"""Measures a signal whose level the user knows, so that levels under the same conditions can read in dBm."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.errors import SettingsError
from workbench.jobs.scan.survey import Survey
from workbench.jobs.scan.target import Target
from workbench.jobs.whitespace.choices import parse_frequency
from workbench.sensing.identify.standards import CLOCK_ERROR
from workbench.sensing.scan.spans import overlaps, shared_by
from workbench.sources.live.stream import LiveStream
from workbench.storage.scan.level_calibrations import Conditions, add_point
from workbench.storage.scan.sweep import STEP_HZ, Sweep
from workbench.units import format_frequency, parse_decibels

_AROUND_HZ = 5e6  # either way: past the edges of the widest TV channel, to the noise
_NOISE_QUANTILE = 0.1
_LEAST_SNR_DB = 6.0  # so that an error of 1 dB in the noise is under 0.3 dB in the signal
_WEAKEST_DBM, _STRONGEST_DBM = -150, 30


class Measured(NamedTuple):
    dbfs: float
    in_words: str


class KnownLevel(NamedTuple):
    hertz: float
    dbm: float  # all of the signal's power, at the receiver's input

    @staticmethod
    def parse(text: str) -> "KnownLevel":
        """Read one such as "500M=-60dBm"."""
        if len(parts := re.split(r"[=:]", text)) != 2:
            raise SettingsError(f"Cannot read the known level {text!r}. Write it like 500M=-60dBm.")
        return KnownLevel.of(*parts)

    @staticmethod
    def of(frequency: str, level: str) -> "KnownLevel":
        known = KnownLevel(parse_frequency(frequency), parse_decibels(level))
        if not _WEAKEST_DBM <= known.dbm <= _STRONGEST_DBM or "fs" in level.lower():
            raise SettingsError(f"A known level must be from {_WEAKEST_DBM} to {_STRONGEST_DBM} dBm.")
        return known

    def measuring(self, stream: LiveStream) -> Iterator[float | Measured | None]:
        """Yield as a sweep does, and last what it came to, once that is stored."""
        if (hardware := stream.hardware) is None or not hardware.tuner.reaches(self.hertz):
            raise SettingsError(f"The receiver cannot reach {format_frequency(self.hertz)}.")
        if stream.settings.gain_db is None or stream.settings.agc:
            raise SettingsError("A known level needs a fixed gain, with no AGC.")
        around = shared_by([(self.hertz - _AROUND_HZ, self.hertz + _AROUND_HZ)], hardware.tuner.ranges_hz)
        survey = Survey(stream, Target(tuple(around)))
        yield from survey.sweep()
        outcome = survey.outcome()
        assert outcome is not None
        dbfs, setup = round(self.dbfs_in(outcome.sweep), 2), outcome.sweep.setup
        add_point(Conditions.of(setup), self.hertz, round(self.dbm - dbfs, 2))
        yield Measured(
            dbfs,
            f"{self.dbm:g} dBm at {format_frequency(self.hertz)} reads {dbfs:.1f} dBFS. "
            f"Levels from {setup.receiver} at a gain of {setup.gain_db:g} dB are now in dBm.",
        )

    def dbfs_in(self, sweep: Sweep) -> float:
        where, reach_hz = format_frequency(self.hertz), STEP_HZ + CLOCK_ERROR * self.hertz
        if sweep.clipped_hz:
            raise SettingsError("The input clipped, so nothing was kept. Weaken the signal, or lower the gain.")
        there = [
            each for each in sweep.emitters if overlaps((self.hertz - reach_hz, self.hertz + reach_hz), [each.band_hz])
        ]
        if not (steady := [each for each in there if not each.is_brief]):
            raise SettingsError(f"No steady signal was found at {where}, so nothing was kept.")
        signal = max(steady, key=lambda each: each.snr_db + 10 * math.log10(each.upper_hz - each.lower_hz))
        power = 10 ** (sweep.levels.within(signal.lower_hz - STEP_HZ / 2, signal.upper_hz + STEP_HZ / 2) / 10.0)
        noise = len(power) * 10 ** (float(np.nanquantile(sweep.levels.dbfs, _NOISE_QUANTILE)) / 10)
        if not (total := float(power.sum(dtype=np.float64)) - noise) > noise * 10 ** (_LEAST_SNR_DB / 10):
            raise SettingsError(
                f"The signal at {where} is too weak to measure well, or was not seen whole. Nothing was kept."
            )
        return 10 * math.log10(total)
