"""A sweep of every frequency in its target."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial

import numpy as np

from workbench.jobs.scan.crystal import ppm_error
from workbench.jobs.scan.looks import LOOK_S, Looks, Taken
from workbench.jobs.scan.results import ChannelResult, SweepFindings
from workbench.jobs.scan.sweeps.emitters import Emitters
from workbench.jobs.scan.sweeps.levels import levels_over
from workbench.jobs.scan.sweeps.naming import Namer
from workbench.jobs.scan.sweeps.pilots import (
    is_crystal_harmonic,
    pilot_plan,
    reach_hz,
    station_snr_db,
    statistics_near_pilot,
)
from workbench.jobs.scan.sweeps.tunings import block_for_another_look, sweep_blocks
from workbench.jobs.scan.target import Span, Target, overlaps
from workbench.sensing.scan.grid import Grid, View
from workbench.sensing.scan.narrow import PeakFinder
from workbench.sensing.scan.passband import FEWEST_VIEWS, learn_passband
from workbench.sensing.scan.stitching import Stitched, stitch
from workbench.sensing.scan.wide import SUSPECTED, is_suspected, raised_stretches
from workbench.sensing.spectral.stft import Values
from workbench.sources.live.detour import Steps
from workbench.sources.live.receiver import Tuner
from workbench.sources.live.stream import LiveStream
from workbench.sources.plan_file import Channel
from workbench.storage.scan.sweep import Emitter

_PEAKS_SHARE, _AGREEMENT_SHARE, _LONG_LOOK_SHARE = 0.4, 0.3, 0.3  # of the sweep's P_FA
_OFDM_LIMIT_DB = -5  # tests hold every standard to this
_NARROWEST_BROADCAST_HZ = 0.9e6
_MOST_EXTRA_LOOKS = 12  # and a tenth as many as the sweep took


class FullSweep:
    def __init__(self, stream: LiveStream, tuner: Tuner, target: Target, pfa: float) -> None:
        self._stream, self._tuner, self._target, self._pfa = stream, tuner, target, pfa
        rate = stream.settings.rate
        self._pilot_plan, self._namer = pilot_plan(rate), Namer(target, rate)
        self._grid = Grid(rate, max(round(LOOK_S * rate), self._pilot_plan.window_samples))
        self._blocks = sweep_blocks(target.spans, self._grid, tuner)
        self._finder = PeakFinder(self._grid, target.width_hz, _PEAKS_SHARE * pfa)
        self._views: list[View] = []
        self._extra_views: list[View] = []
        self._long_look_names: dict[Span, str] = {}
        self._statistics: dict[Channel, Values] = {}
        self._times: dict[Channel, datetime] = {}

    def steps(self, looks: Looks) -> Iterator[float | None]:
        """Yield None while waiting, and the share done once there is something to report."""
        for taken in looks.across([block * self._grid.block_hz for block in self._blocks], self._grid.look_samples):
            if taken:
                self._add(taken)
            yield 0.97 * len(self._views) / len(self._blocks) if taken and self._covered() else None
        parts = self._parts(self._stitched())
        yield from self._name_the_undecided(looks, parts)
        yield from self._look_again_at_the_doubtful(looks)

    def findings(self) -> SweepFindings | None:
        """Return what has been found, in as much as has been seen twice."""
        if (target := self._covered()) is None:
            return None
        parts = self._parts(self._stitched())
        pilots = {channel: pilot.center_hz for part in parts for channel, pilot in part.pilots.items()}
        found = sorted((each for part in parts for each in part.all()), key=lambda each: each.peak_hz)
        emitters = tuple(each for each in found if target.holds(each))
        homes = self._target.by_channel(emitters, ppm_error(list(pilots.items())) or 0.0)
        grid = self._grid
        levels = [(part.spectrum.hertz_at(-0.5), grid.bin_hz, part.spectrum.level) for part in parts]
        thresholds = [
            (part.spectrum.lower_hz, grid.block_hz, part.threshold * grid.block_hz / grid.bin_hz) for part in parts
        ]
        return SweepFindings(
            spans=target.spans,
            levels=levels_over(target.spans, levels),
            threshold=levels_over(target.spans, thresholds),
            channels=tuple(self._result(channel, parts, homes[channel]) for channel in target.channels),
            emitters=emitters,
            limit=self._limit(any(channel.may_have_pilot for channel in target.channels)),
        )

    def _add(self, taken: Taken) -> None:
        self._views.append(self._grid.view(taken.samples, self._grid.block_at(taken.tuned_hz)))
        self._namer.add(taken)
        half_hz = self._grid.usable_hz / 2
        for channel in self._target.channels:
            if channel.lower_hz < taken.tuned_hz + half_hz:
                self._times.setdefault(channel, datetime.now(UTC))
            pilot_hz = channel.pilot_hz
            if channel.may_have_pilot and abs(pilot_hz - taken.tuned_hz) + reach_hz(pilot_hz) < half_hz:
                statistics = statistics_near_pilot(taken, self._pilot_plan, pilot_hz)
                # The lower of two views, since a spur raises T at one tuning only.
                self._statistics[channel] = np.minimum(statistics, self._statistics.get(channel, statistics))

    def _covered(self) -> Target | None:
        if len(self._views) == len(self._blocks):
            return self._target
        if len(self._views) < FEWEST_VIEWS:
            return None
        next_block = self._blocks[len(self._views)]
        return self._target.below((next_block - self._grid.half_blocks) * self._grid.block_hz)

    def _stitched(self) -> list[Stitched]:
        settings = self._stream.settings
        is_fixed = settings.gain_db is not None and not settings.agc
        return stitch(self._grid, self._views + self._extra_views, learn_passband(self._views), is_fixed)

    def _parts(self, spectra: Sequence[Stitched]) -> list[Emitters]:
        parts, is_harmonic = [], partial(is_crystal_harmonic, self._stream)
        for spectrum in spectra:
            names = dict(self._long_look_names)
            for band in self._candidates(spectrum):
                if not overlaps(band, list(names)) and (name := self._agreed_name(band)):
                    names[band] = name
            parts.append(Emitters(spectrum, self._finder, self._target.channels, names, is_harmonic))
        return parts

    def _candidates(self, spectrum: Stitched) -> list[Span]:
        """Return the bands that may each hold one broadcast."""
        if self._target.channels:
            bands = [(channel.lower_hz, channel.upper_hz) for channel in self._target.channels]
        else:
            raised = [spectrum.band_of(stretch) for stretch in raised_stretches(spectrum, SUSPECTED)]
            bands = [band for band in raised if band[1] - band[0] >= _NARROWEST_BROADCAST_HZ]
            bands += [band for band in self._namer.hinted_bands() if not overlaps(band, bands)]
            bands = [band for band in bands if overlaps(band, self._target.spans)]
        return [band for band in bands if spectrum.lower_hz < sum(band) / 2 < spectrum.upper_hz]

    def _pfa_for(self, band: Span) -> float:
        return self._pfa * min(1.0, (band[1] - band[0]) / self._target.width_hz)

    def _agreed_name(self, band: Span) -> str | None:
        return self._namer.agreed_name(band, _AGREEMENT_SHARE * self._pfa_for(band))

    def _name_the_undecided(self, looks: Looks, parts: Sequence[Emitters]) -> Steps[None]:
        for part in parts:
            for band in self._candidates(part.spectrum):
                is_raised = is_suspected(part.spectrum, part.spectrum.blocks_in(*band))
                if self._agreed_name(band) or part.is_strong_atsc(band):
                    continue
                if (is_raised or self._namer.has_hint(band)) and all(map(self._tuner.reaches, band)):
                    pfa = _LONG_LOOK_SHARE * self._pfa_for(band)
                    if name := (yield from self._namer.name_by_long_look(looks, band, part.peaks, pfa)):
                        self._long_look_names[band] = name

    def _look_again_at_the_doubtful(self, looks: Looks) -> Steps[None]:
        """Doubtful are peaks that a spur or an image lay on in one view, and lines, which two spurs can make."""
        doubtful = [
            (peak, part.spectrum)
            for part in self._parts(self._stitched())
            for peak in part.peaks
            if (peak.is_line or not peak.is_confirmed)
            and overlaps((peak.lower_hz, peak.upper_hz), self._target.spans_as_read)
        ]
        doubtful.sort(key=lambda each: (each[0].is_confirmed, -each[0].power))
        passband, used = learn_passband(self._views), list(self._blocks)
        for peak, spectrum in doubtful[: _MOST_EXTRA_LOOKS + len(used) // 10]:
            if (block := block_for_another_look(peak, spectrum, passband, used, self._tuner)) is not None:
                taken = yield from looks.at(block * self._grid.block_hz, self._grid.look_samples)
                self._extra_views.append(self._grid.view(taken.samples, block))
                used.append(block)

    def _result(self, channel: Channel, parts: Sequence[Emitters], emitters: list[Emitter]) -> ChannelResult:
        part = next(part for part in parts if channel.center_hz < part.spectrum.upper_hz)
        pilot, spectrum = part.pilots.get(channel), part.spectrum
        level = float(np.median(spectrum.blocks[spectrum.blocks_in(channel.lower_hz, channel.upper_hz)]))
        return ChannelResult(
            channel=channel,
            verdict="pilot" if pilot else "energy" if emitters else "none",
            pilot_hz=pilot.center_hz if pilot else None,
            statistic=float(self._statistics[channel].max()) if channel in self._statistics else None,
            level_dbfs=10 * math.log10(level * 1e3 / self._grid.bin_hz),
            harmonic_hz=next((each for each in part.harmonics_hz if channel.lower_hz <= each < channel.upper_hz), None),
            time=self._times[channel],
            emitters=tuple(emitters),
            limit=self._limit(channel.may_have_pilot),
        )

    def _limit(self, with_pilots: bool) -> str:
        atsc = f"ATSC 1.0 at {station_snr_db(self._finder.weakest_line_hz):.0f} dB, " if with_pilots else ""
        return f"{atsc}OFDM at {_OFDM_LIMIT_DB} dB, a microphone at {self._finder.weakest_snr_db:z.0f} dB"
