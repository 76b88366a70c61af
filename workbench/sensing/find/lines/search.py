"""SCS on every band of a span at once."""

from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import special

from workbench.sensing.algorithms.floor import WANDER_HZ, require_reference_length
from workbench.sensing.algorithms.scs import reference_factor, widened
from workbench.sensing.algorithms.thresholds import analytical_threshold
from workbench.sensing.dsp.filters import read_from
from workbench.sensing.find.lines.dwells import (
    ROUNDING_NOISE,
    Values,
    dwell_batches,
    dwell_periodograms,
    require_searchable,
    smooth_floor,
)
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.tuning.plan import Plan

_DC_BINS, _EDGE_BINS = 2, 4
_PEAK_RARITY = 3e-5  # of a noise bin; a dip raises T too, and its band's tallest bin must not pass for a line
_EXTENT_BELOW_PEAK = 0.01


@dataclass(frozen=True)
class Hit:
    lower_hz: float
    upper_hz: float
    peak_hz: float
    statistic: float
    excess: float  # the peak's height over the floor around it


@dataclass
class WindowSums:
    """All that T needs from a window, so that its dwells can be taken a few at a time."""

    level: Values  # of each bin, over the floor
    spread: Values  # of each band: the sum of squares that its mean, slope and curve leave

    def __add__(self, other: "WindowSums") -> "WindowSums":
        return WindowSums(self.level + other.level, self.spread + other.spread)


class Search:
    """Bands overlap by half, so a line is well inside at least one.

    The passband's shape is divided out, and each band then loses its own slope and curve. What is
    left must be a peak with lower ground on both sides, which a roll-off or a carrier's skirt is not.
    """

    def __init__(self, plan: Plan, is_complex: bool, within_hz: tuple[float, float] | None = None) -> None:
        require_searchable(plan, is_complex)
        self.plan, size = plan, plan.dwell_samples
        self._offsets = (np.arange(size) - size // 2 if is_complex else np.arange(size // 2)) * plan.bin_width
        self._within = within_hz or (-np.inf, np.inf)
        starts = np.unique([*range(0, len(self._offsets) - plan.bins, plan.half_bins), len(self._offsets) - plan.bins])
        wanted = (self._offsets[starts + plan.bins - 1] > self._within[0]) & (self._offsets[starts] < self._within[1])
        self._starts = starts[wanted]
        self._band_bins = self._starts[:, None] + np.arange(plan.bins)
        self._usable = np.abs(self._offsets) > (_DC_BINS + 0.5) * plan.bin_width
        # The span's two ends leak into each other, and seldom have the same level.
        self._usable[:_EDGE_BINS] = self._usable[-_EDGE_BINS:] = False
        self._reference_level, self._factor = np.ones(len(self._offsets)), 1.0
        if plan.reference:
            self._take_reference()
        self._floor = self._reference_level
        self._least_peak = float(special.gammainccinv(plan.dwells, _PEAK_RARITY)) / plan.dwells
        self._thresholds = np.zeros(self.band_count)
        self._trends = np.linalg.qr(np.vander(np.linspace(-1, 1, plan.bins), 3, increasing=True))[0][:, 1:]
        self._usable_in_band = self._in_bands(self._usable)
        self._shapes = self._usable_in_band[:, None] * np.vstack([np.ones(plan.bins), self._trends.T])
        self._counts = self._usable_in_band.sum(axis=1)
        self._usable_trends = self._usable_in_band @ self._trends

    @property
    def band_count(self) -> int:
        return len(self._starts)

    def bands_over(self, lower_hz: float, upper_hz: float) -> slice:
        lowest = self._offsets[self._starts]
        first, last = np.searchsorted(lowest, [lower_hz - self.plan.bins * self.plan.bin_width, upper_hz])
        return slice(int(first), int(last))

    def prepare(self, typical_level: Values | None, pfa_each: float) -> None:
        """Take the source's usual spectrum, if known, and the false-alarm rate for one band in one window."""
        plan = self.plan
        if typical_level is not None:
            self._floor = self._reference_level * smooth_floor(typical_level / self._reference_level, plan.half_bins)
        self._thresholds = np.zeros(self.band_count)  # afresh, since shallow copies share the old one
        for count in np.unique(self._counts).tolist():
            half_bins = (count - 3) / 2  # the mean, the slope and the curve each cost a bin
            threshold = analytical_threshold(pfa_each, half_bins, plan.dwells) if half_bins >= 1 else plan.dwells
            self._thresholds[self._counts == count] = widened(threshold, plan.dwells, self._factor)

    def sums(self, power: Values) -> WindowSums:
        """Reduce some of a window's periodograms. The results of all its parts add up."""
        flat = power * (1 / self._floor)
        moments = self._moments(flat)
        means = moments[:, 0] / np.maximum(1, self._counts)[:, None]
        trends = (moments[:, 1:] - means[:, None] * self._usable_trends[..., None]).reshape(self.band_count, -1)
        squares = self._in_bands(np.einsum("tk,tk->k", flat, flat) * self._usable).sum(axis=1)
        explained = np.vecdot(means, moments[:, 0]) + np.vecdot(trends, trends)
        return WindowSums(flat.sum(axis=0), np.maximum(squares - explained, squares * ROUNDING_NOISE))

    def _moments(self, flat: Values) -> Values:
        """Return each band's sum, slope and curve in each dwell. All bands but the span's last are evenly spaced."""
        bands = sliding_window_view(flat, self.plan.bins, axis=1).transpose(1, 2, 0)
        even = bands[self._starts[0] : self._starts[-1] : self.plan.half_bins]
        return np.concatenate([self._shapes[:-1] @ even, self._shapes[-1:] @ bands[self._starts[-1:]]])

    def judge(self, sums: WindowSums) -> tuple[list[Hit], Values]:
        """Return a whole window's hits, and each band's T."""
        usable = self._usable_in_band
        rows = self._in_bands(sums.level * self._usable)
        rows -= (rows.sum(axis=1) / np.maximum(1, self._counts))[:, None] * usable
        rows -= rows @ self._trends @ self._trends.T
        statistics = np.einsum("bk,bk->b", rows, rows) / np.maximum(sums.spread, 1e-300)

        level, power = sums.level / self.plan.dwells, sums.level * self._floor
        audible = power > ROUNDING_NOISE * power.sum()
        bands, highest = np.flatnonzero(statistics > self._thresholds)[::-1], dict[int, float]()
        peaks = self._starts[bands] + np.where(usable[bands], rows[bands], -np.inf).argmax(axis=1)
        for peak, statistic in zip(peaks.tolist(), statistics[bands].tolist(), strict=True):
            highest[peak] = max(statistic, highest.get(peak, 0))
        hits = (self._describe(level, peak, statistic) for peak, statistic in highest.items() if audible[peak])
        return [hit for hit in hits if hit and self._within[0] <= hit.peak_hz <= self._within[1]], statistics

    def _in_bands(self, bins: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(bins.take(self._band_bins, axis=-1))

    def _describe(self, level: Values, peak: int, statistic: float) -> Hit | None:
        reach, noise = self.plan.half_bins, 1 / np.sqrt(self.plan.dwells)
        beside = level[max(0, peak - reach) : peak], level[peak + 1 :][:reach]
        sides = [median(side.tolist()) for side in beside if len(side)]  # NumPy's is slow on so few
        if level[peak] < level[max(0, peak - 2) : peak + 3].max() or level[peak] < max(sides) * self._least_peak:
            return None
        base = min(sides)
        near = np.arange(max(0, peak - 2 * reach), min(len(level), peak + 2 * reach + 1))
        least = max(base * (1 + 5 * noise), level[peak] * _EXTENT_BELOW_PEAK)
        raised = near[(self._usable[near] & (level[near] > least)) | (near == peak)]
        groups = (np.diff(raised, prepend=raised[0]) > reach // 4 + 1).cumsum()
        extent = raised[groups == groups[raised == peak]]
        # With a rectangular window, a tone's amplitude is shared between two bins by its distance from each.
        below, at, above = np.sqrt(np.maximum(level[np.clip([peak - 1, peak, peak + 1], 0, len(level) - 1)] - base, 0))
        shift = above / (above + at) if above > below else -below / (below + at)
        width = self.plan.bin_width
        lower, upper = self._offsets[extent[0]] - width / 2, self._offsets[extent[-1]] + width / 2
        return Hit(
            float(lower),
            float(upper),
            float(self._offsets[peak] + shift * width),
            statistic,
            float(level[peak] / base - 1),
        )

    def _take_reference(self) -> None:
        plan, reference = self.plan, self.plan.reference
        assert reference is not None
        require_reference_length(reference, plan)
        dwells = len(reference.clean) // plan.dwell_samples
        batches = dwell_batches(read_from(reference.clean), 0, dwells, plan.dwell_samples)
        level = (
            sum((dwell_periodograms(batch, plan.dwell_samples).sum(axis=0) for batch in batches), np.zeros(1)) / dwells
        )
        self._reference_level = np.maximum(level, level.max() * ROUNDING_NOISE)
        self._factor = reference_factor(plan.dwells, dwells)
        for spur_hz in receiver_in(reference, plan.dwell_samples).spur_offsets_hz:
            self._usable &= np.abs(self._offsets - spur_hz) > max(plan.bin_width, WANDER_HZ) + plan.bin_width / 2
