"""Bursts within one look, by a scan statistic (Kulldorff, Commun. Statist. Theory Methods 26, 1997)."""

import math
from dataclasses import dataclass
from itertools import islice, product

import numpy as np
import scipy.fft
from scipy import ndimage

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.scan.grid import LEAST_POWER
from workbench.sensing.spectral.floor import quiet_level
from workbench.sensing.spectral.levels import occupied, runs_of
from workbench.sensing.spectral.lines import rare_height
from workbench.sensing.spectral.receiver import may_be_image
from workbench.sensing.spectral.stft import EVEN_WINDOW, Mask, Powers, Stft, Values

_FRAME_S, _PARTS, _FRAMES, _BINS = 64e-6, 16, (1, 4, 16, 64), (1, 4, 16)  # the last two are the rectangles' sizes
_PRODUCT_BELOW = 10.0  # what is this much weaker than another burst at the same moment may be its splatter
_LEAST_RATIO, _MOST_TRIES = 2.0, 12  # a level may wander by less; and a bound on the time spent on a busy look
_EDGE_BELOW, _JOINED_BINS = 100.0, 3  # 20 dB leaves out the splatter of its keying, which lies this near
_IMPULSE_S, _CREST = 10e-6, 8.0  # a spark is over by then, and its spectrum has no crest so high over its mean
_CRACKLE_SHARE = 0.15  # of the time holds half the energy of a run of sparks
_TONE_BINS, _NEAR_END = 10, 0.1  # hold a few lines; and of its length, for which it may seem off in a fade


@dataclass(frozen=True)
class Burst:
    lower_hz: float
    upper_hz: float
    power: float  # while it is on, less what is there otherwise
    duration_s: float  # of its longest transmission
    share: float  # of the look, for which it is on
    is_cut: bool  # by the start or the end of the look


def bursts_in(samples: Samples, rate: float, pfa: float) -> list[Burst]:
    """Their frequencies are offsets. `pfa` is the chance of any in noise."""
    stft = Stft(rate, True, 2 * scipy.fft.next_fast_len(round(_FRAME_S * rate / 2)), EVEN_WINDOW)
    power = stft.periodograms(samples := samples - samples.mean()) * stft.scale + LEAST_POWER
    parts = power[: len(power) // _PARTS * _PARTS].reshape(_PARTS, -1, stft.bins).mean(axis=1, dtype=np.float64)
    usual = quiet_level(parts, stft.looks(len(power) // _PARTS))
    ratio, is_claimed, bursts = (power / usual).astype(np.float32), np.zeros(stft.bins, bool), []
    left, chance = ratio.copy(), pfa / (len(_FRAMES) * len(_BINS) * ratio.size)
    for frames, bins, least in islice(iter(lambda: _likeliest(left, stft, chance), None), _MOST_TRIES):
        band, height = bins, float(left[frames, bins].mean())
        for _ in range(2):  # its times give its band, and all of its band then gives better times
            runs, is_on = _times_on(left[:, band], height)
            own = ratio[is_on].mean(axis=0, dtype=np.float64)
            band = _band_round(band, own, rare_height(stft.looks(int(is_on.sum())), 0.01))
            height = float(own[band].mean())
        looks = stft.looks(frames.stop - frames.start, stft.bins) / stft.bins
        rise = _rise_elsewhere(ratio[frames].mean(axis=0, dtype=np.float64), usual, band, is_claimed, looks)
        is_new = left[frames, bins].mean() > max(least * (1 + rise), 1 + _CREST * rise) and not is_claimed[band].any()
        is_claimed[max(0, band.start - _JOINED_BINS) : band.stop + _JOINED_BINS] |= is_new
        left[:, is_claimed] = left[frames, bins] = left[ndimage.binary_dilation(is_on & ~is_new)] = 1
        excess, mirror, run = (own - 1) * usual, -np.r_[band], max(runs, key=lambda run: run.stop - run.start)
        is_image = may_be_image(total := excess[band].sum(), excess[mirror].sum()) and own[mirror].mean() > _LEAST_RATIO
        during = samples[run.start * stft.hop :][: stft.samples_in(length := run.stop - run.start)]
        is_cut = min(run.start, len(power) - run.stop) < _NEAR_END * length + 2
        if is_new and total > 0 and not is_image and (edges := _edges(during, stft, band, usual, is_cut)):
            bursts.append(Burst(*edges, total, length * stft.hop / rate, is_on.mean(), is_cut))
    return bursts


def _likeliest(ratio: Powers, stft: Stft, chance: float) -> tuple[slice, slice, float] | None:
    """Return the frames and bins of the best rectangle that noise does not explain, and the least height for that."""
    rows = {n: ratio[: len(ratio) // n * n].reshape(-1, n, stft.bins).mean(axis=1) for n in _FRAMES}
    best, likeliest = 0.0, None
    for frames, bins in product(_FRAMES, _BINS):
        means, looks = ndimage.uniform_filter1d(rows[frames], bins, mode="constant", cval=1), stft.looks(frames, bins)
        height, (row, middle) = float(means.max()), divmod(int(means.argmax()), stft.bins)
        least, first = max(_LEAST_RATIO, rare_height(looks, chance)), max(0, middle - bins // 2)
        if height > least and (score := looks * (height - 1 - math.log(height))) > best:  # its log likelihood
            best, likeliest = score, (slice(row * frames, (row + 1) * frames), slice(first, first + bins), least)
    return likeliest


def _times_on(cells: Powers, height: float) -> tuple[list[slice], Mask]:
    """Return the frames of its strongest transmission and of those like it, smoothing no more than the noise needs."""
    ratio, excess = cells.mean(axis=1), max(0.5, height - 1)  # a third of that is 3.5 standard errors, once smoothed
    smooth = ndimage.uniform_filter1d(ratio, math.ceil((32 + 250 / excess) / excess / cells.shape[1]))
    is_on = smooth >= min(1 + excess / 3, smooth.max())
    runs = runs_of(is_on, 2 + max(run.stop - run.start for run in runs_of(is_on, 2)) // 3)  # a fade is no pause
    energies = [float((ratio[run] - 1).sum()) for run in runs]
    runs = [run for run, energy in zip(runs, energies, strict=True) if energy >= min(max(energies), max(energies) / 2)]
    return runs, np.isin(np.arange(len(ratio)), np.r_[tuple(runs)])


def _band_round(bins: slice, ratio: Values, least: float) -> slice:
    top = bins.start + int(ratio[bins].argmax())
    is_raised = ratio >= min(ratio[top], max(least, ratio[top] / _EDGE_BELOW))
    return next(run for run in runs_of(is_raised, 2) if run.start <= top < run.stop)


def _rise_elsewhere(ratio: Values, usual: Values, band: slice, is_claimed: Mask, looks: float) -> float:
    """Return the most by which the rest of the span rose with it: a step in gain or an impulse raises all of it."""
    shows = np.minimum(1, np.median(usual[band]) / usual) * ~is_claimed  # how much of an impulse each bin would show
    shows[band] = 0
    weight = max(float(shows @ shows), 1e-9)
    if ratio[ratio > ratio[band].max()].sum() > _PRODUCT_BELOW * ratio[band].sum():
        return math.inf
    return max(0.0, float(shows @ (np.minimum(ratio, ratio[band].max()) - 1)) / weight) + 2 / math.sqrt(looks * weight)


def _edges(during: Samples, stft: Stft, band: slice, usual: Values, is_cut: bool) -> tuple[float, float] | None:
    """None for an impulse, and for a tone that is DC or may have come or gone with the tuning, as a spur does."""
    fine, span = Stft(stft.rate, True, len(during) // 2 * 2, EVEN_WINDOW), round(_IMPULSE_S * stft.rate)
    first, stop = (max(0, round(fine.place_of(stft.offset_hz(place)))) for place in (band.start, band.stop))
    in_band = scipy.fft.fftshift(scipy.fft.fft(during[: fine.size]))[first:stop]
    envelope = ndimage.uniform_filter1d(np.abs(scipy.fft.ifft(in_band, fine.size)) ** 2, span) - usual[band].sum()
    if len(in_band) * fine.bin_hz * _IMPULSE_S > 2:  # so that smoothing has levelled a signal's own envelope
        span = max(span, round(_CRACKLE_SHARE * (fine.size - 2 * stft.size)))
    power, noise = fine.mean(during)[first:stop], np.median(usual[band]) * stft.size / fine.size
    excess, clear = (power - noise).sum(), np.where(power > noise * math.log(10 * len(power)), power - noise, 0)
    is_tone, is_dc = np.sort(power)[-_TONE_BINS:].sum() > excess / 2, abs(first + power.argmax() - fine.dc_bin) <= 1
    if np.sort(envelope)[-span:].sum() > envelope.sum() / 2 or (is_tone and (is_cut or is_dc)):
        return None
    lower, upper = occupied(clear) if clear.sum() > 0.8 * excess > 0 else (0, len(power))
    return fine.offset_hz(first + lower), fine.offset_hz(first + upper)
