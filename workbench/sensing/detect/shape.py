"""The shape of the band's spectrum in each window, and the floor under it.

The paper's H_0 is a flat floor, so T reads a filter's slope as a signal. On a floor of any shape, a line is found by
the order-statistic CFAR test (Rohling, IEEE Trans. Aerosp. Electron. Syst. 19, 1983): a mean of L looks over a floor
of L' follows F(2L, 2L').
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, special

from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.frontend.dwells import Dwells
from workbench.sensing.spectral.floor import block_floor, local_floor, under_signals
from workbench.sensing.spectral.levels import peaks_within
from workbench.sensing.spectral.stft import Values
from workbench.sensing.steps import Windows

_MOST_COLUMNS = 128  # a wider band's bins are pooled, which keeps presence cheap
_RIPPLE = 1.1  # no real floor is smoother than 0.4 dB


@dataclass(frozen=True)
class ShapedWindows(Windows):
    """Windows with their mean spectra. Those that presence does not count have no looks."""

    means: Values  # of each column's bins
    peaks: Values  # the highest of them
    looks: Values  # N_d, or fewer if a few loud dwells outweigh the rest
    steadiness: Values  # −ln p of the highest bin's power varying so little, if it were noise


def shaped(windows: Windows, dwells: Dwells, first_number: int, pipeline: Pipeline) -> ShapedWindows:
    plan, power = pipeline.plan, pipeline.floor.flatten(dwells.power) if pipeline.floor else dwells.power
    counted = slice(-first_number % plan.stride, None, plan.stride)

    def sums(values: Values) -> Values:
        return np.asarray(
            np.einsum("...t->...", sliding_window_view(values, plan.dwells, axis=0)[:: plan.hop][counted])
        )

    spectra, totals = sums(power) / plan.dwells, np.einsum("tk->t", power)
    columns, looks = min(_MOST_COLUMNS, power.shape[1]), np.zeros(len(windows))
    means = peaks = np.zeros((len(windows), columns))
    peaks[counted] = peaks_within(spectra, columns)
    if columns < power.shape[1]:
        means, starts = np.zeros_like(peaks), np.linspace(0, power.shape[1], columns + 1).astype(int)
        means[counted] = np.add.reduceat(spectra, starts[:-1], axis=1) / np.diff(starts)
    with np.errstate(invalid="ignore"):
        totals /= totals.max()  # so that squares stay in range
        looks[counted] = np.square(sums(totals)) / sums(np.square(totals))
    looks[np.isnan(windows.statistic + looks) | (means.min(axis=1) <= 0)] = 0
    steadiness, each = np.zeros(len(windows)), sliding_window_view(power, plan.dwells, axis=0)[:: plan.hop][counted]
    steadiness[counted] = _steadiness(each[np.arange(len(each)), spectra.argmax(axis=1)])
    return ShapedWindows(**vars(windows), means=means, peaks=peaks, looks=looks, steadiness=steadiness)


def _steadiness(dwells: Values) -> Values:
    """Noise is exponential through any filter, and a carrier is not. The test is Moran's (J. R. Stat. Soc. B 13, 1951).

    It tells a line in the band's outermost bin from a filter's edge, which has the same shape.
    """
    count = dwells.shape[1]
    with np.errstate(invalid="ignore", divide="ignore"):
        spread = 2 * count * (np.log(dwells.mean(axis=1)) - np.log(dwells).mean(axis=1))
        chance = special.chdtr(count - 1, np.maximum(spread, 0) / (1 + (count + 1) / (6 * count)))
    return np.asarray(-np.log(np.maximum(np.nan_to_num(chance, nan=1), 1e-300)))


def level_of(spectra: Values) -> Values:
    """Return each spectrum's median, as a column."""
    return block_floor(spectra, spectra.shape[-1])


def without_lines(spectra: Values, width: int) -> Values:
    """Return each row's running median. Its ends are held, so it follows any slope or edge to the last bin."""
    padded = np.pad(spectra, ((0, 0), (width, width)), "edge")
    return local_floor(padded.ravel(), width).reshape(padded.shape)[:, width:-width]


def uneven_floor(spectra: Values, looks: Values) -> Values:
    """Return the floor under lines, and under humps of up to half the band that are more than the noise's own."""
    columns = spectra.shape[1]
    smooth = without_lines(spectra, _median_width(columns))
    padded = np.pad(smooth, ((0, 0), (columns, columns)), "edge")
    ground = under_signals(padded.ravel(), columns // 2).reshape(padded.shape)[:, columns:-columns]
    return np.asarray(np.minimum(smooth, ground * (1 + 2 / np.sqrt(looks))[:, None]))


def line_surprises(windows: ShapedWindows, bins: int) -> Values:
    """Return −ln p of each window's highest line, whatever the shape of its floor."""
    floor, columns = uneven_floor(windows.means, windows.looks), windows.means.shape[1]
    if columns < bins:  # an edge may lie within a column
        floor = ndimage.maximum_filter1d(floor, 3)
    floor_bins = 2 / np.pi * _median_width(columns) * bins / columns  # a median is worth 2 / π of a mean
    heights = (windows.peaks / floor).max(axis=1) / _RIPPLE
    chance = -np.expm1(-bins * special.fdtrc(2 * windows.looks, 2 * windows.looks * floor_bins, heights))
    return np.asarray(-np.log(np.maximum(chance, 1e-300)))


def _median_width(columns: int) -> int:
    return max(3, columns // 4 | 1)
