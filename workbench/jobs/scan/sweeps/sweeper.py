"""One sweep, full or quick: it takes the looks on its route, and looks again at whatever they leave in doubt."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.scan.crystal import ppm_error
from workbench.jobs.scan.looks import Looks, Taken
from workbench.jobs.scan.results import ChannelResult, SweepFindings
from workbench.jobs.scan.sweeps.brief import BurstCatcher, Catch
from workbench.jobs.scan.sweeps.emitters import Emitters
from workbench.jobs.scan.sweeps.levels import spectrum_levels, threshold_levels
from workbench.jobs.scan.sweeps.naming import Namer
from workbench.jobs.scan.sweeps.pilots import (
    BandStatistics,
    highest_statistic,
    is_crystal_harmonic,
    reach_hz,
    station_snr_db,
    statistics_near_pilot,
)
from workbench.jobs.scan.sweeps.routes import (
    FullRoute,
    QuickRoute,
    Route,
    block_for_another_look,
    is_apart,
    places_to_seek_noise,
)
from workbench.jobs.scan.sweeps.seen import Seen
from workbench.jobs.scan.target import Target, as_read
from workbench.sensing.scan.narrow import PeakFinder
from workbench.sensing.scan.spans import Span, overlaps
from workbench.sensing.scan.stitching import Stitched
from workbench.sensing.scan.wide import SUSPECTED, is_suspected, raised_stretches
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.lines import LINE_REACH
from workbench.sensing.spectral.tunings import BLOCK
from workbench.sensing.tuning.plan import make_plan
from workbench.sensing.tuning.settings import Settings
from workbench.sources.live.detour import Steps
from workbench.sources.live.receiver import Tuner
from workbench.sources.live.stream import LiveStream
from workbench.sources.plan_file import Channel
from workbench.storage.scan.sweep import Emitter

_PEAKS_SHARE, _AGREEMENT_SHARE, _LONG_LOOK_SHARE, _BURSTS_SHARE = 0.35, 0.25, 0.3, 0.1  # of the sweep's P_FA
_OFDM_LIMIT_DB = -5  # tests hold every standard to this
_NARROWEST_BROADCAST_HZ = 0.9e6
_MOST_EXTRA_LOOKS = 12  # at a time, and one for each channel or each tenth tuning


class Sweeper:
    def __init__(self, stream: LiveStream, tuner: Tuner, target: Target, pfa: float, quick: bool) -> None:
        self._stream, self._tuner, self._target, self._pfa = stream, tuner, target, pfa
        settings = stream.settings
        self._route: Route = (QuickRoute if quick else FullRoute)(target, settings, tuner)
        self._grid, self._searched = self._route.grid, self._route.searched(target)
        self._seen = Seen(self._grid, settings.gain_db is not None and not settings.agc)
        self._pilot_plan = make_plan(Settings(nd=self._route.dwells), settings.rate)
        self._namer = Namer(target, settings.rate, settings.span_hz)
        self._finder = PeakFinder(self._grid, sum(upper - lower for lower, upper in self._searched), _PEAKS_SHARE * pfa)
        # Extra looks are seldom as many as the route's own.
        self._catcher = BurstCatcher(self._grid, _BURSTS_SHARE * pfa / (2 * len(self._route.blocks)))
        self._taken = self._followed_up = 0  # of the route's tunings
        self._looked_again: list[Span] = []
        self._long_look_names: dict[Span, str | None] = {}
        self._statistics: dict[Channel, list[BandStatistics]] = defaultdict(list)
        self._times: dict[Channel, datetime] = {}

    def steps(self, looks: Looks) -> Iterator[float | None]:
        """Yield None while waiting, and the share done once there is something to report."""
        route, grid = self._route, self._grid
        for leg in route.legs:
            if leg.start:
                route.steer_clear_of_spurs(leg, self._seen.receiver)
            for taken in looks.across([route.blocks[index] * grid.block_hz for index in leg], grid.look_samples):
                if taken:
                    self._add(taken)
                    self._taken += 1
                is_ready = taken and route.covered(self._taken, self._followed_up)
                yield 0.97 * self._taken / len(route.blocks) if is_ready else None
            if covered := route.covered(leg.stop, leg.stop):
                for _ in range(2):  # a second look may uncover what a spur hid in the first
                    yield from self._look_again_at_the_doubtful(looks, covered)
                yield from self._name_the_undecided(looks, covered)
            self._followed_up = leg.stop
        yield from self._seek_the_noise(looks)

    def findings(self) -> SweepFindings | None:
        """Return what has been found, in as much of the target as has been searched."""
        if (target := self._route.covered(self._taken, self._followed_up)) is None:
            return None
        parts, searched = self._parts(target), self._route.searched(target)
        pilots = {channel: pilot.center_hz for part in parts for channel, pilot in part.pilots.items()}
        found = sorted(
            (each for part in parts for each in part.all(searched, self._catches(part))), key=lambda each: each.peak_hz
        )
        emitters = tuple(each for each in found if target.holds(each))
        homes = self._target.by_channel(emitters, ppm_error(list(pilots.items())) or 0.0)
        return SweepFindings(
            spans=searched,
            levels=spectrum_levels(target.spans, parts),
            threshold=threshold_levels(searched, parts),
            channels=tuple(self._result(channel, parts, homes[channel]) for channel in target.channels),
            emitters=emitters,
            limit=self._limit(any(channel.may_have_pilot for channel in target.channels)),
        )

    def _add(self, taken: Taken, to_name: bool = True) -> None:
        self._catcher.add(taken, self._seen.add(taken))
        if to_name:
            self._namer.add(taken)
        half_hz = self._grid.usable_hz / 2
        for channel in self._target.channels:
            if channel.lower_hz < taken.tuned_hz + half_hz:
                self._times.setdefault(channel, datetime.now(UTC))
            pilot_hz = channel.pilot_hz
            if channel.may_have_pilot and abs(pilot_hz - taken.tuned_hz) + reach_hz(pilot_hz) < half_hz:
                self._statistics[channel].append(statistics_near_pilot(taken, self._pilot_plan, pilot_hz))

    def _parts(self, target: Target) -> list[Emitters]:
        parts, is_harmonic = [], partial(is_crystal_harmonic, self._stream)
        for spectrum in self._seen.spectra():
            names = {band: name for band, name in self._long_look_names.items() if name and self._is_in(band, spectrum)}
            for band in self._candidates(spectrum, target):
                if not overlaps(band, list(names)) and (name := self._agreed_name(band)):
                    names[band] = name
            parts.append(Emitters(spectrum, self._finder, target.channels, names, is_harmonic))
        return parts

    def _catches(self, part: Emitters) -> list[Catch]:
        return self._catcher.catches(part.spectrum, self._seen.receiver)

    def _candidates(self, spectrum: Stitched, target: Target) -> list[Span]:
        """Return the bands that may each hold one broadcast."""
        if target.channels:
            bands = [(channel.lower_hz, channel.upper_hz) for channel in target.channels]
        else:
            raised = [spectrum.band_of(stretch) for stretch in raised_stretches(spectrum, SUSPECTED)]
            bands = [band for band in raised if band[1] - band[0] >= _NARROWEST_BROADCAST_HZ]
            bands += [band for band in self._namer.hinted_bands() if not overlaps(band, bands)]
        return [band for band in bands if self._is_in(band, spectrum)]

    def _is_in(self, band: Span, spectrum: Stitched) -> bool:
        """Whether the stretch holds a part of the band that was searched, and does not merely graze it."""
        lowest_hz, highest_hz = spectrum.band_of()
        lowest_hz, highest_hz = max(lowest_hz, band[0]), min(highest_hz, band[1])
        return lowest_hz < highest_hz and overlaps((lowest_hz, highest_hz), self._searched)

    def _pfa_for(self, band: Span) -> float:
        return self._pfa * min(1.0, (band[1] - band[0]) / self._target.width_hz)

    def _agreed_name(self, band: Span) -> str | None:
        return self._namer.agreed_name(band, _AGREEMENT_SHARE * self._pfa_for(band))

    def _is_free(self, block: int) -> bool:
        used = [view.center_block for view in self._seen.views]
        return is_apart(block, used) and self._tuner.reaches(block * self._grid.block_hz)

    def _look_again_at_the_doubtful(self, looks: Looks, target: Target) -> Steps[None]:
        doubts = [(bins, part.spectrum) for part in self._parts(target) for bins in self._doubts_in(part, target)]
        receiver, grid = self._seen.receiver, self._grid
        for bins, spectrum in doubts[: _MOST_EXTRA_LOOKS + max(len(target.channels), self._taken // 10)]:
            if (block := block_for_another_look(bins, spectrum, receiver, self._is_free)) is not None:
                self._add((yield from looks.at(block * grid.block_hz, grid.look_samples)), to_name=False)

    def _doubts_in(self, part: Emitters, target: Target) -> Iterator[NDArray[np.intp]]:
        """Yield bins of the dial, the most pressing first. Each peak is doubted once.

        They are places whose only view was spoilt, peaks with one clear view, and lines, which two spurs can make.
        """
        spectrum, searched = part.spectrum, self._route.searched(target)
        is_unseen = (spectrum.clear_views == 0) & np.repeat(spectrum.views == 1, BLOCK)
        unseen = spectrum.first_block * BLOCK + np.flatnonzero(is_unseen)
        for lower_hz, upper_hz in searched:
            if len(bins := unseen[(lower_hz <= unseen * self._grid.bin_hz) & (unseen * self._grid.bin_hz <= upper_hz)]):
                yield bins
        for peak in sorted(part.peaks, key=lambda peak: (peak.is_confirmed, -peak.power)):
            band = peak.lower_hz, peak.upper_hz
            # Most lines in one view are spurs, so they are worth a look only where the search is promised.
            wanted = as_read(searched if peak.is_line else target.spans)
            if (
                (peak.is_line or not peak.is_confirmed)
                and overlaps(band, wanted)
                and not overlaps(band, self._looked_again)
            ):
                self._looked_again.append(band)
                first, last = (round(hertz / self._grid.bin_hz) for hertz in band)
                yield np.arange(first - LINE_REACH, last + LINE_REACH + 1)

    def _name_the_undecided(self, looks: Looks, target: Target) -> Steps[None]:
        for part in self._parts(target):
            spectrum = part.spectrum
            for band in self._candidates(spectrum, target):
                if band in self._long_look_names or self._agreed_name(band) or part.is_strong_atsc(band):
                    continue
                is_raised = is_suspected(spectrum, blocks := spectrum.blocks_in(*band))
                if (is_raised or self._namer.has_hint(band)) and all(map(self._tuner.reaches, band)):
                    seen_hz = spectrum.hertz_at(
                        BLOCK * (blocks.start + runs_of(spectrum.views[blocks] > 0)[0].stop / 2)
                    )
                    piece = self._namer.piece_for_long_look(band, seen_hz, part.peaks)
                    block = self._grid.block_at(sum(piece) / 2)
                    taken = yield from looks.at(block * self._grid.block_hz, self._namer.long_look_samples)
                    pfa = _LONG_LOOK_SHARE * self._pfa_for(band)
                    self._long_look_names[band] = self._namer.name_in(taken, piece, pfa).standard
                    if self._is_free(block):
                        self._add(taken, to_name=False)

    def _seek_the_noise(self, looks: Looks) -> Steps[None]:
        """Where stations fill all that was seen, the receiver's floor must be found beyond it."""
        for part in self._parts(self._target) if self._seen.has_fixed_gain else ():
            if not part.shows_the_noise and (places_hz := places_to_seek_noise(part.spectrum, self._tuner)):
                levels = []
                for hertz in places_hz:
                    levels.append(self._seen.level_in((yield from looks.at(hertz, self._grid.look_samples))))
                self._seen.noise_beside[part.spectrum.band_of()] = min(levels)

    def _result(self, channel: Channel, parts: Sequence[Emitters], emitters: list[Emitter]) -> ChannelResult:
        part = next(part for part in parts if min(channel.pilot_hz, channel.center_hz) < part.spectrum.band_of()[1])
        pilot, spectrum = part.pilots.get(channel), part.spectrum
        blocks = spectrum.blocks_in(channel.lower_hz, channel.upper_hz)
        level = float(np.median(spectrum.blocks[blocks][spectrum.views[blocks] > 0]))
        return ChannelResult(
            channel=channel,
            verdict="pilot" if pilot else "energy" if emitters else "none",
            pilot_hz=pilot.center_hz if pilot else None,
            statistic=highest_statistic(self._statistics[channel], self._seen.receiver),
            level_dbfs=10 * math.log10(level * 1e3 / self._grid.bin_hz),
            harmonic_hz=next((each for each in part.harmonics_hz if channel.lower_hz <= each < channel.upper_hz), None),
            time=self._times[channel],
            emitters=tuple(emitters),
            limit=self._limit(channel.may_have_pilot),
        )

    def _limit(self, with_pilots: bool) -> str:
        atsc = f"ATSC 1.0 at {station_snr_db(self._finder.weakest_line_hz):.0f} dB, " if with_pilots else ""
        is_whole = self._searched == self._target.spans
        microphone = f"a microphone at {self._finder.weakest_snr_db:z.0f} dB" if is_whole else "and no microphone"
        return f"{atsc}OFDM at {_OFDM_LIMIT_DB} dB, {microphone}"
