"""Where in a stretch of a timeline the strongest steady line lies."""

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.tuning.spectra import bin_offsets, sampled_spectra
from workbench.sensing.spectral.floor import local_floor
from workbench.sensing.spectral.levels import decibels
from workbench.sensing.spectral.lines import steady_lines
from workbench.sources.timeline import Timeline


class LineSearch:
    """How far each frequency in a stretch stands above its neighbours."""

    def __init__(self, timeline: Timeline, start: int, stop: int, bin_width: float) -> None:
        wanted = min(timeline.sample_rate / bin_width, (stop - start) / 8, 1 << 17)
        fft_size = 1 << max(6, int(np.log2(max(wanted, 1))))
        budget = max(1 << 21, 64 * fft_size)
        spectra = sampled_spectra(timeline, start, stop, fft_size, budget)
        self.offsets = bin_offsets(timeline, fft_size)
        # Averaging in decibels favours a line that is always there over a loud burst.
        heard = spectra[spectra.max(axis=1) > 0]
        self._level = decibels(heard if len(heard) else spectra).mean(axis=0)
        self.prominence = self._level - local_floor(self._level, 51)
        # Six standard deviations of the average, so that noise alone has no line.
        self._looks = max(1, min(stop - start, budget) // fft_size)
        self._least_db = max(0.3, 6 * 4.34 / np.sqrt(self._looks))

    def strongest(self, allowed: NDArray[np.bool_]) -> float | None:
        """Return the offset of the most prominent line among the allowed bins, if there is one."""
        heights = np.where(allowed, 10 ** (self.prominence.astype(float) / 10), 0.0)
        if not (lines := steady_lines(heights, self._looks, 10 ** (self._least_db / 10), apart=len(heights))):
            return None
        peak, shift = lines[0].peak_bin, 0.0
        if 0 < peak < len(heights) - 1:  # a Hann window's main lobe is nearly a parabola in decibels
            below, at, above = self._level[peak - 1 : peak + 2].tolist()
            if at > max(below, above):
                shift = (above - below) / (2 * (2 * at - below - above))
        return float(self.offsets[peak] + shift * (self.offsets[1] - self.offsets[0]))

    def strongest_near(self, offset_hz: float, reach_hz: float) -> float | None:
        return self.strongest(np.abs(self.offsets - offset_hz) <= reach_hz)

    def prominence_at(self, offset_hz: float) -> float:
        return float(self.prominence[np.abs(self.offsets - offset_hz).argmin()])
