"""Turns a piece into samples, hertz and decibels, going back to the samples where the spectrogram is too coarse."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from workbench.sensing.find.feature import Feature
from workbench.sensing.find.growing import break_even
from workbench.sensing.find.piece import LINE_BINS, MAIN_SHARE, Piece
from workbench.sensing.spectral.levels import occupied, runs_of
from workbench.sensing.spectral.lines import line_at
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import Stft, Values
from workbench.sensing.spectral.stretch import Stretch, envelope, spectrogram
from workbench.sensing.tuning.span import span_of

_NARROW_BINS, _BRIEF_FRAMES = 12, 24  # under these, a bin or a frame is over a tenth of an edge-to-edge measure
_FINER, _LOOKS, _LOOK_FRAMES = 4, 8, 16  # a long signal then costs no more than a short one
_FAINTEST_COMB = 0.1  # of the noise across it. Fainter teeth cannot be shown to be one signal's, and may be spurs
_CLICK_S, _CLICK_SYMBOLS = 1e-4, 5  # a longer pulse was keyed on purpose, and no message has fewer symbols
_SPARK_S, _SPARK_FRAMES = 30e-6, 48  # a spark is long over by then, and these are enough to judge by
_LOUDEST_CRACKLE = 30.0  # times the floor. A louder run of pulses may be a radar's
_CRACKLE = 3.5  # smoothing over that time cuts the mean squared power of a signal by about 2 at most
_CLICK_SHARE = 0.6  # of its energy. Evenly spread over twice as many symbols, it would be under this


def measure(stretch: Stretch, receiver: ReceiverModel, piece: Piece) -> Feature:
    """Return its box, in samples from the stretch's start."""
    stft = receiver.stft
    is_steady = piece.area.length >= 0.9 * stft.frames_in(stretch.length)
    samples = _samples_of(stretch, stft, piece) if is_steady else _sharp_times(stretch, receiver, piece)
    noise = float(np.median(receiver.floor[piece.area.band])) * piece.gain  # in one bin
    grid, energy = _finer_spectrum(stretch, receiver, piece, samples, noise) or (stft, piece.energy)
    peak = line_at(1 + energy / energy.max(), int(energy.argmax()), looks=1).place
    lowest, highest = span_of(stft.rate, stft.is_complex)
    decimals = max(1, 3 - math.floor(math.log10(stft.bin_hz)))
    lower, upper, peak = (round(grid.offset_hz(place), decimals) for place in (*occupied(energy), peak))
    lower, upper = max(lower, lowest), min(max(upper, lowest + stft.bin_hz / 2), highest)
    low, high = occupied(energy, MAIN_SHARE)
    power, main_bins = piece.total * stft.hop / len(samples), (high - low) * grid.bin_hz / stft.bin_hz
    snr = power / (noise * (upper - lower) / stft.bin_hz)
    is_comb = main_bins > 2 * LINE_BINS and snr > _FAINTEST_COMB
    is_bare = main_bins < 1.5 or (piece.is_steady_line and piece.is_slight and not is_comb)
    return Feature(
        sample_start=samples.start,
        sample_count=len(samples),
        lower_offset_hz=lower,
        upper_offset_hz=upper,
        peak_offset_hz=min(max(peak, lower), upper),
        statistic=0.0,
        snr_db=round(10 * math.log10(snr), 1),
        power_dbfs=round(10 * math.log10(power) + 20 * math.log10(receiver.unit), 1),
        kind="line" if is_steady and is_bare and not piece.is_keyed else "signal",
    )


def is_impulse(stretch: Stretch, receiver: ReceiverModel, piece: Piece) -> bool:
    """Whether most of its energy comes in too few samples to carry anything, or in a run of sparks."""
    stft, (start, stop, low, high) = receiver.stft, piece.area
    is_wide = (high - low) * stft.bin_hz * _SPARK_S > 3  # so that a spark is far shorter than that
    if is_wide and piece.power < _LOUDEST_CRACKLE * receiver.floor[low:high].sum():
        samples = range(start * stft.hop, min(stop + 1, start + _SPARK_FRAMES) * stft.hop)
        band = stft.offset_hz(low), stft.offset_hz(high)
        step, power = envelope(stretch, receiver.dc, receiver.unit, band, samples)
        smooth = ndimage.uniform_filter1d(power, max(1, round(_SPARK_S * stretch.rate / step)))
        if power @ power > _CRACKLE * (smooth @ smooth):
            return True
    if piece.area.length > _BRIEF_FRAMES:
        return False
    _, step, power, noise = _brief_envelope(stretch, receiver, piece)
    width_hz = (piece.edges[1] - piece.edges[0] + 2) * receiver.stft.bin_hz
    click = round(min(_CLICK_S, _CLICK_SYMBOLS / width_hz) * stretch.rate / step)  # samples
    energy = piece.total * receiver.stft.hop / step
    return click > 1 and bool(np.sort(power)[-click:].sum() - click * noise > _CLICK_SHARE * energy)


def _samples_of(stretch: Stretch, stft: Stft, piece: Piece) -> range:
    """A frame stands for its middle half. The first and last reach to the ends."""
    start, stop = (frame * stft.hop + stft.hop // 2 for frame in piece.area[:2])
    return range(
        start if piece.area.start else 0, stop if piece.area.stop < stft.frames_in(stretch.length) else stretch.length
    )


def _brief_envelope(stretch: Stretch, receiver: ReceiverModel, piece: Piece) -> tuple[int, int, Values, float]:
    """Return the power in its band from a little before it, after its first sample and its step; and the noise."""
    stft, samples = receiver.stft, _samples_of(stretch, receiver.stft, piece)
    low, high = max(0, int(piece.edges[0]) - 1), min(stft.bins, math.ceil(piece.edges[1]) + 1)
    around = range(max(0, samples.start - stft.hop), min(stretch.length, samples.stop + stft.hop))
    step, power = envelope(stretch, receiver.dc, receiver.unit, (stft.offset_hz(low), stft.offset_hz(high)), around)
    return around.start // step * step, step, power, piece.gain * float(receiver.floor[low:high].sum())


def _sharp_times(stretch: Stretch, receiver: ReceiverModel, piece: Piece) -> range:
    """Move a brief piece's ends to the likeliest change points in its own band's power."""
    samples, hop = _samples_of(stretch, receiver.stft, piece), receiver.stft.hop
    if piece.area.length > _BRIEF_FRAMES:
        return samples
    first, step, power, noise = _brief_envelope(stretch, receiver, piece)
    smooth = ndimage.uniform_filter1d(power, max(1, min(hop // step // 2, 32)))
    peak, noise = int(smooth.argmax()), max(noise, float(np.quantile(smooth, 0.1)))  # other signals may be on
    level = max(piece.total * hop / len(samples), (smooth[peak] - noise) / 2) / noise + 1
    even = break_even(level)[0] * noise
    totals = np.concatenate([[0], (np.minimum(power, 5 * even) - even).cumsum()])
    # A pause in the middle must not end it.
    latest_start = min(peak, (samples.start + 2 * hop - first) // step)
    earliest_stop = max(peak + 1, (samples.stop - 2 * hop - first) // step)
    start, stop = int(totals[: latest_start + 1].argmin()), earliest_stop + int(totals[earliest_stop:].argmax())
    return range(first + start * step, min(stretch.length, first + stop * step))


def _finer_spectrum(
    stretch: Stretch, receiver: ReceiverModel, piece: Piece, samples: range, noise: float
) -> tuple[Stft, Values] | None:
    """Return a narrow piece's spectrum from a few looks with longer frames, if those show it."""
    stft, fine = receiver.stft, replace(receiver.stft, size=receiver.stft.size * _FINER)
    if piece.edges[1] - piece.edges[0] > _NARROW_BINS or (whole := fine.frames_in(len(samples))) < 2:
        return None
    frames, total, count = min(whole, _LOOK_FRAMES), np.zeros(fine.bins), 1e-9
    for first in np.linspace(0, whole - frames, min(_LOOKS, whole // frames)).astype(int).tolist():
        part = stretch.read(samples.start + first * fine.hop, fine.samples_in(frames))
        cells, valid = spectrogram(fine, part, receiver.dc, receiver.unit)
        total, count = total + cells.sum(axis=0), count + int(valid.sum())
    low, high = (max(0, round(fine.place_of(stft.offset_hz(place)))) for place in np.add(piece.edges, [-0.5, 0.5]))
    excess = np.zeros(fine.bins)
    excess[low:high] = np.maximum(total[low:high] / count / (noise / _FINER) - 1, 0)
    excess[ndimage.uniform_filter1d(excess, 3) < 1.5 / math.sqrt(count)] = 0
    if piece.is_steady_line and excess.any():  # the rest is an error in the floor, or another signal
        run = next(run for run in runs_of(excess > excess.max() / 8) if excess[run].max() == excess.max())
        excess[: run.start] = excess[run.stop :] = 0
        return fine, excess
    return (fine, excess) if 0.5 < excess.sum() * noise / _FINER / piece.power < 2 else None
