"""The lines that a symbol clock leaves in the square of a filtered series.

Frequencies a symbol rate apart carry the same data, so they beat at that rate (Gardner, "Exploitation of spectral
redundancy in cyclostationary signals", IEEE Signal Processing Magazine 8, 1991). Every frequency here is in bins of
the band's one transform, so a rate is also the number of symbols in it.
"""

from collections.abc import Iterator

import numpy as np
import scipy.fft
from scipy import ndimage

from workbench.sensing.measure.band import Band, Complexes, smoothed
from workbench.sensing.spectral.floor import block_floor, local_floor
from workbench.sensing.spectral.stft import Values

_LEAST_HEIGHT = 16.0  # over the floor. Noise passes this in one bin of ten million
_LEAST_DEPTH = 0.025  # of the mean. GMSK's is 0.04, and the pilots in OFDM give 0.01
_RIVAL = 0.65  # of its power. A repeating pattern makes a comb, in which no line stands out by more
_SPIKE = 8.0  # times the level round it
_STEP = 2**0.5  # between the rates that a filter is made for
_FLOOR_BINS = 129


def lines_in_samples(band: Band, lowest: float, highest: float) -> Iterator[float]:
    """Whiten the signal and shut out the noise, so that the two roll-offs count for most."""
    spectrum = _without_tones(band.spectrum[band.bins()], band.looks)
    level = smoothed(np.abs(spectrum) ** 2, band.looks)
    noise = max(band.noise, 0.01 * float(np.quantile(level, 0.8)))  # or faint leakage would count as signal
    beats = _beats(spectrum * np.sqrt(np.maximum(level - noise, 0)) / np.maximum(level, noise), highest)
    for rate in _steps(lowest, highest):
        yield from _line_in(beats, rate, rate * _STEP)


def lines_in_series(spectrum: Complexes, lowest: float, highest: float) -> Iterator[float]:
    """`spectrum` is the upper half of a real series'. Each range of rates gets a filter that peaks at half of it."""
    for rate in _steps(lowest, highest):
        middle = rate * _STEP**0.5
        part = _without_tones(spectrum[: round(middle)], max(16, round(middle / 16)))
        level = smoothed(np.abs(part) ** 2, max(17, round(middle / 12)))
        part *= np.exp(-0.5 * ((np.arange(len(part)) / middle - 0.5) / 0.2) ** 2) / np.sqrt(level + 0.01 * level.max())
        beats = _beats(np.concatenate([part[:0:-1].conj(), part]), rate * _STEP)
        yield from _line_in(beats, rate, rate * _STEP)


def _steps(lowest: float, highest: float) -> list[float]:
    return [lowest * _STEP**step for step in range(int(np.ceil(np.log(highest / lowest) / np.log(_STEP))))]


def _without_tones(spectrum: Complexes, bins: int) -> Complexes:
    """Two tones beat too, so each is cut down to the level round it."""
    power, bins = np.abs(spectrum) ** 2, min(bins, len(spectrum))
    floor = _between_blocks(block_floor(power, bins, looks=1), bins, len(power))
    return np.asarray(spectrum * np.sqrt(np.divide(floor, power, np.ones(len(power)), where=power > _SPIKE * floor)))


def _between_blocks(values: Values, block: int, count: int) -> Values:
    return np.interp(np.arange(count), (np.arange(len(values)) + 0.5) * block, values)


def _beats(spectrum: Complexes, highest: float) -> Values:
    """Return the power spectrum of the squared size, in half bins, over the square of its mean."""
    size = scipy.fft.next_fast_len(round(max(len(spectrum) + 1.3 * highest, 2.6 * highest)), real=True)
    peak = max(float(np.abs(spectrum).max()), 1e-300)
    squares = np.abs(scipy.fft.ifft((spectrum / peak).astype(np.complex64), size, norm="forward")) ** 2
    power = np.abs(scipy.fft.rfft(squares, 2 * size)).astype(float) ** 2
    return np.asarray(power / max(power[0], 1e-300))


def _line_in(beats: Values, lowest: float, highest: float) -> Iterator[float]:
    """Yield the strongest line between two rates, if it is significant and has no rival near it."""
    first = int(1.5 * lowest)
    power = beats[first : int(2.5 * highest)]
    wanted = slice(int(2 * lowest) - first, min(int(2 * highest) + 1 - first, len(power) - 1))
    if wanted.start >= wanted.stop:
        return
    heights = power / np.maximum(_floor_of(power), 1e-300)
    peak = wanted.start + int(np.where(heights > _LEAST_HEIGHT, power, 0)[wanted].argmax())
    if heights[peak] <= _LEAST_HEIGHT or power[peak] < _LEAST_DEPTH**2:
        return
    apart = np.abs(np.arange(len(power)) - peak)
    is_rival = (apart > max(6, 0.012 * (first + peak))) & (apart < 0.22 * (first + peak)) & (heights > _SPIKE)
    before, top, after = np.sqrt(power[peak - 1 : peak + 2])
    if power[is_rival].max(initial=0) < _RIVAL * power[peak] and top > max(before, after):
        yield (first + peak + (after - before) / (2 * (2 * top - before - after))) / 2


def _floor_of(power: Values) -> Values:
    block = len(power) // 64
    if block < 16:
        return local_floor(power, _FLOOR_BINS, looks=1)
    medians = ndimage.median_filter(block_floor(power, block, looks=1), 9, mode="mirror")
    return _between_blocks(medians, block, len(power))
