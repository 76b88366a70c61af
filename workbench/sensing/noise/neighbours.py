"""Tells a receiver's own lines from signals, by comparing neighbouring tunings.

A spur or a ripple keeps its place in the span when the receiver is retuned. A signal does not.
Each tuning gives a Welch spectrum P, and a line is foreign where P − floor is over 4 standard errors in one alone.
"""

from collections.abc import Sequence

import numpy as np
import scipy.fft
from scipy import ndimage

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.spectral.floor import local_floor
from workbench.sensing.spectral.levels import decibels
from workbench.sensing.spectral.lines import is_peak
from workbench.sensing.spectral.stft import Mask, Stft, Values

_FLOOR_BINS, _GAIN_BINS, _LOCAL_BINS = 301, 101, 25
_SKIRT_BINS = 2
_SPUR_DB = 3.0
_SHAPE_WEIGHT = 3.0  # a decibel of slope does more harm than a decibel of level
_FOREIGN_DB = 10.0  # for a band that is full of signals
_ENDS = 64  # this share of each end is dropped once lines are cut out, because they ring there


class TuningSpectrum:
    """The spectrum of complex samples from one tuning, in bins one dwell wide."""

    def __init__(self, samples: Samples, dwell_samples: int, sample_rate: float) -> None:
        self.stft = Stft(sample_rate, True, dwell_samples, overlaps=False)
        self.power = self.stft.mean(samples) + 1e-30
        self.spread = self.stft.frames_in(len(samples)) ** -0.5  # of a bin of noise, over its mean
        self.floor, self.local_level = (_floor_of(self.power, bins) for bins in (_FLOOR_BINS, _LOCAL_BINS))
        self.excess, self.is_peak = self.power - self.floor, is_peak(self.power, apart=1)


def _floor_of(power: Values, bins: int) -> Values:
    return local_floor(power, min(bins, len(power) // 4))


def foreign_bins(view: TuningSpectrum, others: Sequence[TuningSpectrum]) -> Mask:
    """Return the bins with a line that no other tuning shows, though one of them was quiet enough to."""
    stands_out = view.excess > 4 * view.spread * view.floor
    could_be_seen = is_seen = np.zeros(len(stands_out), bool)
    for other in others:
        lower, higher = np.sort([other.floor, other.local_level], axis=0)
        could_see = view.excess > 3 * other.spread * higher
        # A spur's level differs from tuning to tuning, so one that is plainly there counts at any height.
        is_plain = ndimage.maximum_filter1d(other.is_peak & (other.power > higher * (2 + 5 * other.spread)), 3)
        could_be_seen = could_be_seen | could_see
        is_seen = is_seen | is_plain | (could_see & (other.power - lower > view.excess / 2))
    if not (peaks := stands_out & view.is_peak).any():
        return np.zeros(len(peaks), bool)
    # A line is judged at its peak, since its skirts show only where it is strong.
    (nearest_peak,) = ndimage.distance_transform_edt(~peaks, return_distances=False, return_indices=True)
    is_line = ndimage.maximum_filter1d(stands_out, 2 * _SKIRT_BINS + 1)
    foreign: Mask = is_line & (could_be_seen & ~is_seen)[nearest_peak]
    return foreign


def _foreign_in_each(views: Sequence[TuningSpectrum]) -> list[Mask]:
    return [foreign_bins(view, [other for other in views if other is not view]) for view in views]


def own_spurs(views: Sequence[TuningSpectrum]) -> Values:
    """Return the offsets of the receiver's own lines. A signal may hide some of them from any one view."""
    is_spur = np.zeros(len(views[0].power), bool)
    for view, foreign in zip(views, _foreign_in_each(views), strict=True):
        is_line = view.power > view.local_level * max(10 ** (_SPUR_DB / 10), 1 + 8 * view.spread)
        is_spur |= is_line & view.is_peak & ~foreign
    offsets_hz: Values = views[0].stft.offsets_hz[is_spur & ~np.roll(is_spur, 1)]
    return offsets_hz


def penalties_db(views: Sequence[TuningSpectrum], offset_hz: float, reach_hz: float) -> Values:
    """Score each view around a band, in decibels: for being loud, unlike the others in shape, or holding a signal."""
    near = np.abs(views[0].stft.offsets_hz - offset_hz) <= max(reach_hz, 2 * views[0].stft.bin_hz)
    levels = np.array([decibels(view.local_level[near]) for view in views], np.float64)
    means = levels.mean(axis=1)
    shapes = levels - means[:, None]
    shape_errors = (shapes - np.median(shapes, axis=0)).std(axis=1)
    foreign_shares = np.array([foreign[near].mean() for foreign in _foreign_in_each(views)])
    result: Values = means + _SHAPE_WEIGHT * shape_errors + _FOREIGN_DB * foreign_shares
    return result


def _level_behind(view: TuningSpectrum, others: Sequence[TuningSpectrum], foreign: Mask) -> Values:
    """Return what the foreign bins hide, from whichever other view is quietest there, at this view's gain."""
    hidden, clean = np.flatnonzero(foreign), np.flatnonzero(~foreign)
    levels, loudness = [], []
    for other, has_signal in zip(others, _foreign_in_each([view, *others])[1:], strict=True):
        gain = np.interp(hidden, clean, _floor_of((view.power / other.power)[clean], _GAIN_BINS))
        levels.append(gain * np.where(has_signal, other.local_level, other.power)[hidden])
        loudness.append(np.where(has_signal, np.inf, other.local_level)[hidden])
    result: Values = np.array(levels)[np.argmin(loudness, axis=0), np.arange(len(hidden))]
    return result


def without_lines(samples: Samples, view: TuningSpectrum, others: Sequence[TuningSpectrum], foreign: Mask) -> Samples:
    """Return the samples with made-up noise in place of the foreign bins."""
    bins = len(view.power)
    fine = len(samples) // bins  # finer bins in each
    spectrum = scipy.fft.fftshift(scipy.fft.fft(samples[: fine * bins], norm="ortho"))
    by_bin = np.roll(spectrum, fine // 2).reshape(bins, fine)
    level = _level_behind(view, others, foreign)
    variance = level * bins
    noise = np.random.default_rng(0).standard_normal((len(level), 2 * fine), np.float32).view(np.complex64)
    by_bin[foreign] = noise * np.sqrt(variance / 2)[:, None]
    cleaned: Samples = scipy.fft.ifft(scipy.fft.ifftshift(np.roll(by_bin.ravel(), -(fine // 2))), norm="ortho")
    return cleaned[len(cleaned) // _ENDS : -(len(cleaned) // _ENDS)].astype(np.complex64)
