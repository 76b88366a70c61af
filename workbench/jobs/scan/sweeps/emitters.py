"""Turns one stitched stretch of the dial, and the names found in it, into emitters.

Every SNR is the signal's mean power, less the noise, over the receiver's noise between the emitter's edges.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.jobs.scan.sweeps.brief import Catch, brief_signals
from workbench.jobs.scan.sweeps.pilots import reach_hz, station_at
from workbench.jobs.scan.target import as_read
from workbench.sensing.identify.standards import ATSC_1, LTE
from workbench.sensing.identify.vestige import DATA_PER_PILOT, DATA_WIDTH_HZ
from workbench.sensing.scan.narrow import Peak, PeakFinder
from workbench.sensing.scan.spans import Span, overlaps
from workbench.sensing.scan.stitching import NARROWEST_BLOCKS, Stitched
from workbench.sensing.scan.wide import OCCUPIED, excess_over_noise, occupied_part, raised_stretches
from workbench.sensing.spectral.stft import Mask
from workbench.sources.plan_file import Channel
from workbench.storage.scan.sweep import Emitter

_GUARD_HZ = 200e3
_FAINT_DATA = 0.25  # of the noise: below this, a station's data need not show
_LEAST_DATA, _MOST_DATA = 0.2, 5.0  # of what its pilot foretells, as echoes lift one and not the other
_FAINTEST = 0.01  # of the noise, which is known no better
_SUSPICIOUSLY_FAINT_DB = -13.0  # few broadcasts so faint get a name, so it is more likely that the noise is not noise


class Emitters:
    """`names` has the bands in which an OFDM broadcast was named."""

    def __init__(
        self,
        spectrum: Stitched,
        finder: PeakFinder,
        channels: Sequence[Channel],
        names: Mapping[Span, str],
        is_harmonic: Callable[[float], bool],
    ) -> None:
        self.spectrum = spectrum = replace(spectrum, broadcasts=list(names))
        self._channels = channels
        self.broadcasts = [
            self._wide(occupied_part(spectrum, spectrum.blocks_in(*band)), standard) for band, standard in names.items()
        ]
        named = [spectrum.blocks_in(each.lower_hz, each.upper_hz) for each in self.broadcasts]
        peaks, self.threshold = finder.search(spectrum, named + raised_stretches(spectrum, OCCUPIED))
        # LTE's resource blocks come and go, and look like narrow signals of their own.
        self._cells = [each for each in self.broadcasts if each.standard == LTE]
        peaks = [peak for peak in peaks if not _lies_in(peak.center_hz, self._cells)]
        self.harmonics_hz = [peak.center_hz for peak in peaks if peak.is_line and is_harmonic(peak.center_hz)]
        self.peaks = [peak for peak in peaks if peak.center_hz not in self.harmonics_hz]
        #: The line at each channel's pilot place, whether or not it proves to be a station's.
        self.pilots = {
            channel: pilot for channel in channels if channel.may_have_pilot and (pilot := self._pilot_of(channel))
        }
        if channels:
            stations = [pilot for pilot in self.pilots.values() if self._has_data(pilot) is not False]
        else:  # with no plan to say where pilots lie, only its data can make a line one
            stations = [peak for peak in self.peaks if peak.is_line and peak.is_confirmed and self._has_data(peak)]
        self.broadcasts += map(self._station, stations)
        self.peaks = [peak for peak in self.peaks if peak not in stations]

    def all(self, searched: Sequence[Span], catches: Sequence[Catch]) -> list[Emitter]:
        spectrum = self.spectrum
        unnamed = [
            self._wide(stretch, None)
            for stretch in raised_stretches(spectrum, OCCUPIED, self._covered_by(self.broadcasts, _GUARD_HZ))
            if np.count_nonzero(spectrum.views[stretch] > 1) >= NARROWEST_BLOCKS
            and overlaps(spectrum.band_of(stretch), as_read(searched))
        ]
        narrow = [peak for peak in self.peaks if peak.is_confirmed]
        wide = [(each.lower_hz, each.upper_hz) for each in (*self.broadcasts, *unnamed)]
        brief = []
        for signal in brief_signals(catches, spectrum, wide, narrow):
            if not _lies_in(sum(signal[0].band) / 2, self._cells):
                brief.append(self._brief(signal[0]))
                if len({catch.tuned_hz for catch in signal}) > 1:  # so its bursts made a peak in each view's mean
                    narrow = [peak for peak in narrow if not overlaps((peak.lower_hz, peak.upper_hz), [signal[0].band])]
        return [*self.broadcasts, *unnamed, *map(self._narrow, narrow), *brief]

    @property
    def shows_the_noise(self) -> bool:
        named = (each for each in self.broadcasts if each.standard != ATSC_1)
        return len(self.spectrum.quiet_blocks) > 0 and all(each.snr_db > _SUSPICIOUSLY_FAINT_DB for each in named)

    def is_strong_atsc(self, band: Span) -> bool:
        """Whether such a station explains why the band's level is raised."""
        stations = (each for each in self.broadcasts if each.standard == ATSC_1)
        return _lies_in(sum(band) / 2, [each for each in stations if each.snr_db > 10 * math.log10(_FAINT_DATA / 2)])

    def _noise_at(self, hertz: float) -> float:
        """In one hertz."""
        return float(self.spectrum.noise[self.spectrum.blocks_in(hertz, hertz).start]) / self.spectrum.grid.bin_hz

    def _pilot_of(self, channel: Channel) -> Peak | None:
        nominal_hz = channel.pilot_hz
        if _lies_in(channel.center_hz, self.broadcasts):
            return None
        near = [p for p in self.peaks if p.is_confirmed and abs(p.center_hz - nominal_hz) <= reach_hz(nominal_hz)]
        pilots = [peak for peak in near if peak.is_line or self._has_data(peak)]
        return max(pilots, key=lambda peak: peak.power, default=None)

    def _has_data(self, pilot: Peak) -> bool | None:
        """Whether the level above a line is what a pilot of its strength foretells. None if it is too weak to say."""
        spectrum, hertz = self.spectrum, pilot.center_hz
        if (foretold := pilot.power * DATA_PER_PILOT / self._noise_at(hertz)) < _FAINT_DATA:
            return None
        above = float(np.median(excess_over_noise(spectrum, self._data_above(pilot))))
        edge = float(np.mean(excess_over_noise(spectrum, spectrum.blocks_in(hertz - 350e3, hertz - 250e3))))
        return _LEAST_DATA * foretold < above < _MOST_DATA * foretold and edge < above / 2

    def _data_above(self, pilot: Peak) -> slice:
        return self.spectrum.blocks_in(pilot.center_hz + 2 * _GUARD_HZ, pilot.center_hz + DATA_WIDTH_HZ - 2 * _GUARD_HZ)

    def _station(self, pilot: Peak) -> Emitter:
        """An echo lifts or sinks the pilot alone, so the data are measured where they show."""
        if self._has_data(pilot):
            data = float(np.mean(excess_over_noise(self.spectrum, self._data_above(pilot))))
            return station_at(pilot.center_hz, max(data, _FAINTEST) / DATA_PER_PILOT)
        return station_at(pilot.center_hz, pilot.power / self._noise_at(pilot.center_hz))

    def _narrow(self, peak: Peak) -> Emitter:
        snr_db = 10 * math.log10(peak.power / self._noise_at(peak.center_hz) / (peak.upper_hz - peak.lower_hz))
        return Emitter(
            lower_hz=peak.lower_hz, upper_hz=peak.upper_hz, peak_hz=peak.center_hz, snr_db=snr_db, standard=None
        )

    def _brief(self, catch: Catch) -> Emitter:
        (lower_hz, upper_hz), middle_hz = catch.band, sum(catch.band) / 2
        snr_db = 10 * math.log10(catch.burst.power / self._noise_at(middle_hz) / (upper_hz - lower_hz))
        return Emitter(
            lower_hz=lower_hz,
            upper_hz=upper_hz,
            peak_hz=middle_hz,
            snr_db=snr_db,
            standard=None,
            duration_s=catch.burst.duration_s,
        )

    def _wide(self, blocks: slice, standard: str | None) -> Emitter:
        """What runs on past the part of a channel that was seen is taken to fill the channel, as is a named signal."""
        spectrum = self.spectrum
        lower_hz, upper_hz = spectrum.band_of(blocks)
        snr_db = 10 * math.log10(max(_FAINTEST, float(np.mean(excess_over_noise(spectrum, blocks)))))
        is_seen_whole = blocks.stop < len(spectrum.views) and spectrum.views[blocks.start : blocks.stop + 1].all()
        for channel in self._channels:
            is_home = channel.lower_hz <= (lower_hz + upper_hz) / 2 < channel.upper_hz
            if is_home and not (self._is_seen(channel) or (is_seen_whole and standard is None)):
                lower_hz, upper_hz = channel.lower_hz, channel.upper_hz
        middle_hz = (lower_hz + upper_hz) / 2
        return Emitter(lower_hz=lower_hz, upper_hz=upper_hz, peak_hz=middle_hz, snr_db=snr_db, standard=standard)

    def _is_seen(self, channel: Channel) -> bool:
        views = self.spectrum.views[self.spectrum.blocks_in(channel.lower_hz, channel.upper_hz)]
        return channel.upper_hz <= self.spectrum.band_of()[1] and bool(views.all())

    def _covered_by(self, emitters: Sequence[Emitter], beyond_hz: float) -> Mask:
        covered = np.zeros(len(self.spectrum.blocks), bool)
        for emitter in emitters:
            covered[self.spectrum.blocks_in(emitter.lower_hz - beyond_hz, emitter.upper_hz + beyond_hz)] = True
        return covered


def _lies_in(hertz: float, emitters: Sequence[Emitter]) -> bool:
    return any(each.lower_hz <= hertz <= each.upper_hz for each in emitters)
