"""Sweeps a live receiver over a target, as often as it is asked to."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from workbench.errors import SettingsError
from workbench.jobs.scan.crystal import PpmAdvice, ppm_advice
from workbench.jobs.scan.defaults import SCAN_GAIN_DB, SCAN_PFA
from workbench.jobs.scan.looks import Looks
from workbench.jobs.scan.results import SweepFindings
from workbench.jobs.scan.sweeps.sweeper import Sweeper
from workbench.jobs.scan.target import Target
from workbench.jobs.tuning.simulated_channels import fill_simulated_band
from workbench.jobs.whitespace.baseline import Lookout
from workbench.jobs.whitespace.dbm import conditions_of
from workbench.sources.live.detour import Detour
from workbench.sources.live.stream import LiveStream
from workbench.storage.scan.sweep import Setup, Sweep
from workbench.units import format_hertz, format_rate

_LOWEST_RATE, _LOWEST_QUICK_RATE = 0.9e6, 1.8e6


@dataclass(frozen=True)
class Outcome:
    findings: SweepFindings
    sweep: Sweep  # the same, as it is logged

    def seen_by(self, lookout: Lookout) -> "Outcome":
        return replace(self, sweep=replace(self.sweep, alerts=lookout.alerts_in(self.sweep)))

    @property
    def ppm_advice(self) -> PpmAdvice | None:
        return ppm_advice([(result.channel, result.pilot_hz) for result in self.findings.channels])

    @property
    def caution(self) -> str | None:
        if not (clipped_hz := self.sweep.clipped_hz):
            return None
        lowest, highest = (f"{hertz / 1e6:.1f}" for hertz in (clipped_hz[0], clipped_hz[-1]))
        where = f"at {lowest}" if lowest == highest else f"at {len(clipped_hz)} tunings from {lowest} to {highest}"
        return f"The input clipped {where} MHz, which makes false signals and hides weak ones. Lower the gain."


def fix_the_gain(stream: LiveStream) -> None:
    """Gains that were set by stage stay as they are."""
    if stream.hardware and stream.hardware.tuner.gains_db and not stream.settings.stage_gains_db:
        stream.change(stream.settings.choosing(gain_db=SCAN_GAIN_DB))


class Survey:
    """`pfa` is the chance that a whole sweep of noise reports anything."""

    def __init__(self, stream: LiveStream, target: Target, pfa: float = SCAN_PFA, quick: bool = False) -> None:
        if stream.hardware and not stream.hardware.tuner.ranges_hz:
            raise SettingsError("A scan needs a receiver that it can tune.")
        if quick and not target.channels:
            raise SettingsError("A quick scan looks at one place in each channel, so it cannot survey a range.")
        if stream.settings.span_hz < (lowest := _LOWEST_QUICK_RATE if quick else _LOWEST_RATE):
            is_filtered = stream.settings.rate >= lowest
            need = (
                f"an --if-bandwidth of at least {format_hertz(lowest)}"
                if is_filtered
                else f"at least {format_rate(lowest)}"
            )
            raise SettingsError(f"A {'quick ' if quick else ''}scan needs {need}.")
        self._stream, self._target, self._pfa, self._quick = stream, target, pfa, quick
        self._current: tuple[Sweeper, Looks, Setup, datetime, float] | None = None
        fill_simulated_band(stream.device, target.plan)

    def sweep(self) -> Iterator[float | None]:
        """Yield None while waiting, and the share done whenever `outcome` has more to give."""
        stream, target, self._current = self._stream, self._target, None
        with Detour(stream) as detour:
            hardware = yield from detour.connecting()
            settings = stream.settings
            setup = Setup(
                receiver=hardware.name,
                sample_rate=settings.rate,
                gain_db=settings.gain_db,
                ppm=settings.ppm,
                plan=target.plan.name if target.plan else "",
                quick=self._quick,
                pfa=self._pfa,
                other_settings=conditions_of(hardware.name, settings).other_settings,
            )
            sweep = Sweeper(stream, hardware.tuner, target, self._pfa, self._quick)
            looks = Looks(detour, settings.rate)
            self._current = sweep, looks, setup, datetime.now(UTC), time.monotonic()
            yield from sweep.steps(looks)

    def outcome(self) -> Outcome | None:
        """Return what the latest sweep has found, even if it was cut short."""
        if self._current is None:
            return None
        sweep, looks, setup, began, began_s = self._current
        if not (findings := sweep.findings()):
            return None
        logged = findings.as_sweep(setup, began, time.monotonic() - began_s)
        return Outcome(findings, replace(logged, clipped_hz=tuple(sorted(looks.clipped_hz))))
