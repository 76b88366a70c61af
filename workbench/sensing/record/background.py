"""What the span held before a box began, and whether the box is more than that."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from workbench.sensing.find.feature import Feature
from workbench.sensing.find.piece import LINE_BINS
from workbench.sensing.find.seeds import CELLS_PER_LOOK
from workbench.sensing.record.look import SearchedLook, power_of
from workbench.sensing.spectral.floor import rank_share
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.receiver import may_be_image
from workbench.sensing.spectral.stft import Values

_NOISE_QUANTILE = 0.3  # low, since steady signals may fill much of the span
_MEDIAN_BINS = 9  # a running median this wide takes a line off, skirts and all
_LEAST_HUMP = 0.5  # of the noise
_HUMP_DEPTH, _HUMP_REACH = 100.0, 1 / 8  # a hump ends 20 dB under the highest level within this share of the span
_SWING = 0.2  # of a hump's width: how far outside it FM's widest swings go
_SURE_DEVIATIONS = 4.0  # a faint spur may have been missed for a moment
_GAIN_STEP = 1.5  # more than a brief look can be wrong by
_FAINT_DB = 5.0  # the finder tells a stronger image by its samples
_FEWEST_OTHER_BINS = 1 / 8  # of the span, to tell a change of gain by


@dataclass(frozen=True, eq=False)
class Background:
    noise: Values
    heights: Values  # of the spectrum over the noise
    looks: float  # what each bin of it is worth

    @classmethod
    def of(cls, levels: Values, look: SearchedLook) -> "Background":
        """`levels` are some parts' spectra. The look's floor gives the noise its shape, and they its level."""
        level, looks = levels.mean(axis=0), len(levels) * look.stft.looks(look.part_frames)
        gain = np.quantile((level / look.floor)[look.passband], _NOISE_QUANTILE) / rank_share(looks, _NOISE_QUANTILE)
        return cls(gain * look.floor, level / (gain * look.floor), looks)

    def with_band(self, band: slice, heights: Values) -> "Background":
        changed = self.heights.copy()
        changed[band] = heights[band]
        return replace(self, heights=changed)

    def _gain_in(self, level: Values, band: slice, passband: slice) -> float:
        """Return how the gain has changed since, as the rest of the passband shows it."""
        others = (level / (self.noise * self.heights))[np.setdiff1d(np.r_[passband], np.r_[band])]
        return float(np.median(others)) if len(others) >= _FEWEST_OTHER_BINS * len(level) else 1.0

    def is_outdone_by(self, feature: Feature, look: SearchedLook, factor: float) -> bool:
        """Whether a box has so many times the power of whatever it could be a part of."""
        band, level = look.band_of(feature), look.level_during(feature)
        is_bare = feature.upper_offset_hz - feature.lower_offset_hz <= LINE_BINS * look.stft.bin_hz
        gain = self._gain_in(level, band, look.passband)
        holds_dc = band.start <= look.stft.dc_bin < band.stop
        if is_bare and holds_dc and max(gain, 1 / gain) > _GAIN_STEP:
            return False  # the receiver's DC follows its gain, and the parts' spectra leave it out
        is_its_own_mirror = holds_dc and not is_bare
        if feature.snr_db < _FAINT_DB and look.stft.is_complex and not is_its_own_mirror:
            mirrored = (level - look.floor)[-np.r_[band]].sum()
            if may_be_image(power_of(feature), mirrored):
                return False  # a steady station's image shows whenever that falls silent, and narrows
        excess, gain = self.noise * (self.heights - 1), max(1.0, gain)
        wide = ndimage.median_filter(excess, _MEDIAN_BINS, mode="mirror")
        lines = (excess - wide)[band]
        is_on_a_line = is_bare and 0 < lines.argmax() < len(lines) - 1
        if not is_on_a_line:  # a spur that still stands has only been crossed
            lines = lines[ndimage.maximum_filter1d(level, 3)[band] < gain * (self.noise * self.heights)[band] / 2]
        # A modulated signal has peaks of its own, so a briefer box must stand higher over it.
        hump = self._hump_under(band, wide) * max(1, look.part_samples / feature.sample_count)
        usual, power = max(wide[band].sum(), hump) + lines.sum(), power_of(feature) / gain
        error = np.linalg.norm(self.noise[band]) * math.sqrt(CELLS_PER_LOOK / self.looks)
        return bool(power > factor * usual and power - usual > _SURE_DEVIATIONS * error)

    def _hump_under(self, band: slice, wide: Values) -> float:
        """Return the power of the modulated signal that a band's middle lies in."""
        highest = ndimage.maximum_filter1d(wide, max(1, int(_HUMP_REACH * len(wide))))
        humps = runs_of(wide > np.maximum(_LEAST_HUMP * self.noise, highest / _HUMP_DEPTH))
        near = (
            hump
            for hump in humps
            if abs(band.start + band.stop - hump.start - hump.stop) < (1 + 2 * _SWING) * (hump.stop - hump.start)
        )
        return max((float(wide[hump].sum()) for hump in near), default=0.0)
