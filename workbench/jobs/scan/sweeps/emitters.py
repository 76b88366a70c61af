"""Turns one stitched stretch of the dial, and the names found in it, into emitters."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.scan.sweeps.pilots import reach_hz, station_at
from workbench.jobs.scan.target import Span
from workbench.sensing.identify.standards import ATSC_1, LTE
from workbench.sensing.identify.vestige import DATA_PER_PILOT, DATA_WIDTH_HZ
from workbench.sensing.scan.narrow import Peak, PeakFinder
from workbench.sensing.scan.stitching import Stitched
from workbench.sensing.scan.wide import OCCUPIED, crests_over_floor, excess_over_noise, occupied_part, raised_stretches
from workbench.sources.plan_file import Channel
from workbench.storage.scan.sweep import Emitter

_GUARD_HZ = 200e3
_FAINT_DATA = 0.25  # of the noise: below this, a station's data need not show
_LEAST_DATA, _MOST_DATA = 0.2, 5.0  # of what its pilot foretells, as echoes lift one and not the other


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
        self.spectrum = spectrum
        self.broadcasts = [
            self._wide(occupied_part(spectrum, spectrum.blocks_in(*band)), standard)
            for band, standard in names.items()
            if spectrum.lower_hz < sum(band) / 2 < spectrum.upper_hz
        ]
        named = [spectrum.blocks_in(each.lower_hz, each.upper_hz) for each in self.broadcasts]
        crests = crests_over_floor(spectrum, named + raised_stretches(spectrum, OCCUPIED))
        self.threshold = finder.threshold(spectrum, crests)
        # LTE's resource blocks come and go, and look like narrow signals of their own.
        cells = [each for each in self.broadcasts if each.standard == LTE]
        peaks = [peak for peak in finder.peaks(spectrum, crests) if not _lies_in(peak.center_hz, cells)]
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
        self.broadcasts += [station_at(each.center_hz, each.power / self._noise_at(each)) for each in stations]
        self.peaks = [peak for peak in self.peaks if peak not in stations]

    def all(self) -> list[Emitter]:
        left = raised_stretches(self.spectrum, OCCUPIED, leaving_out=self._covered_by(self.broadcasts, _GUARD_HZ))
        narrow = [
            Emitter(lower_hz=p.lower_hz, upper_hz=p.upper_hz, peak_hz=p.center_hz, snr_db=p.snr_db, standard=None)
            for p in self.peaks
            if p.is_confirmed
        ]
        return [*self.broadcasts, *(self._wide(stretch, None) for stretch in left), *narrow]

    def is_strong_atsc(self, band: Span) -> bool:
        """Whether such a station explains why the band's level is raised."""
        stations = (each for each in self.broadcasts if each.standard == ATSC_1)
        return _lies_in(sum(band) / 2, [each for each in stations if each.snr_db > 10 * math.log10(_FAINT_DATA / 2)])

    def _pilot_of(self, channel: Channel) -> Peak | None:
        nominal_hz = channel.pilot_hz
        if _lies_in(channel.center_hz, self.broadcasts):
            return None
        near = [p for p in self.peaks if p.is_confirmed and abs(p.center_hz - nominal_hz) <= reach_hz(nominal_hz)]
        pilots = [peak for peak in near if peak.is_line or self._has_data(peak)]
        return max(pilots, key=lambda peak: peak.power, default=None)

    def _has_data(self, pilot: Peak) -> bool | None:
        """Whether the level above a line is what a pilot of its strength foretells. None if it is too weak to say."""
        foretold = pilot.power * DATA_PER_PILOT / self._noise_at(pilot)
        if foretold < _FAINT_DATA:
            return None
        spectrum, hertz = self.spectrum, pilot.center_hz
        blocks = spectrum.blocks_in(hertz + 2 * _GUARD_HZ, hertz + DATA_WIDTH_HZ - 2 * _GUARD_HZ)
        above = float(np.median(spectrum.blocks[blocks] / spectrum.noise[blocks])) - 1
        edge = excess_over_noise(spectrum, spectrum.blocks_in(hertz - 350e3, hertz - 250e3))
        return _LEAST_DATA * foretold < above < _MOST_DATA * foretold and edge < above / 2

    def _noise_at(self, peak: Peak) -> float:
        """In one hertz."""
        spectrum = self.spectrum
        return float(spectrum.noise[spectrum.blocks_in(peak.center_hz, peak.center_hz).start]) / spectrum.grid.bin_hz

    def _wide(self, blocks: slice, standard: str | None) -> Emitter:
        lower_hz, upper_hz = self.spectrum.band_of(blocks)
        snr_db = 10 * math.log10(excess_over_noise(self.spectrum, blocks))
        middle_hz = (lower_hz + upper_hz) / 2
        return Emitter(lower_hz=lower_hz, upper_hz=upper_hz, peak_hz=middle_hz, snr_db=snr_db, standard=standard)

    def _covered_by(self, emitters: Sequence[Emitter], beyond_hz: float) -> NDArray[np.bool_]:
        covered = np.zeros(len(self.spectrum.blocks), bool)
        for emitter in emitters:
            covered[self.spectrum.blocks_in(emitter.lower_hz - beyond_hz, emitter.upper_hz + beyond_hz)] = True
        return covered


def _lies_in(hertz: float, emitters: Sequence[Emitter]) -> bool:
    return any(each.lower_hz <= hertz <= each.upper_hz for each in emitters)
