"""One unbroken run of samples, its spectrogram, and parts spread through it that stand for the whole."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.progress import Checkpoint
from workbench.sensing.dsp.channel import Channeliser
from workbench.sensing.dsp.filters import Read, Samples
from workbench.sensing.spectral.stft import Mask, Powers, Stft, Values

_MOST_PARTS, _FEWEST_FRAMES, _MOST_SAMPLES = 48, 8, 1 << 22  # so a long recording takes no longer to learn
_HIGHEST_CELL = 1e24  # leaves single precision room to add cells up
_DEPTH = 1e-8  # of the tallest bins: no receiver has more range, and a recording with no noise needs a floor too
_NEAR_DC, _KEYED = 3, 2.0  # bins; and times their quiet level, which noise does not reach
_LOUD = 5.0  # times the calmest parts' power. Such a signal's skirts, and the overload it brings, hide the floor


class Stretch(NamedTuple):
    read: Read  # counts from its own start, and gives zeros outside it
    length: int
    rate: float
    is_complex: bool
    rail: float | None = None  # the converter's highest value, if known


def spectrogram(stft: Stft, samples: Samples, dc: complex, unit: float) -> tuple[Powers, Mask]:
    """Return each cell's share of the power over `unit` squared, and which frames hold neither silence nor NaN."""
    hops = samples.reshape(-1, stft.hop)
    with np.errstate(invalid="ignore", over="ignore"):
        is_silent = (hops[:, :: max(1, stft.hop // 64) | 1] == hops[:, :1]).all(axis=1)
        centred = samples - (dc if stft.is_complex else dc.real)
        centred *= stft.scale**0.5 / unit
        single = centred.astype(np.complex64 if stft.is_complex else np.float32, copy=False)
        cells = stft.periodograms(single).astype(np.float32, copy=False)
        totals = np.einsum("fk->f", cells)
    valid = (totals > 0) & (totals < _HIGHEST_CELL) & ~is_silent[:-1] & ~is_silent[1:]
    cells[~valid] = 0
    return cells, valid


@dataclass(frozen=True, eq=False)
class SampledParts:
    starts: list[int]  # samples
    frames: int  # in each
    levels: Values  # each one's mean spectrum, over `unit` squared
    lowest_totals: Values  # the power of each one's quietest frame
    dc: complex
    unit: float
    least: float  # no level is under this

    @property
    def calm(self) -> Mask:
        loudness = self.levels.mean(axis=1) / np.quantile(self.levels, 0.3, axis=1)
        return np.asarray(loudness <= _LOUD * np.sort(loudness)[len(loudness) // 24])


def sampled_parts(stretch: Stretch, stft: Stft, checkpoint: Checkpoint) -> SampledParts | None:
    """Return None if there is only silence and NaN."""
    whole = stft.frames_in(stretch.length)
    count = max(1, min(_MOST_PARTS, whole // _FEWEST_FRAMES, _MOST_SAMPLES // stft.hop // _FEWEST_FRAMES))
    frames = min(whole // count, max(_FEWEST_FRAMES, _MOST_SAMPLES // count // stft.hop))
    heard = []
    for number, first in enumerate(np.linspace(0, whole - frames, count).astype(int).tolist() if whole else []):
        checkpoint(number, count)
        samples = stretch.read(first * stft.hop, stft.samples_in(frames))
        probes = samples[:: len(samples) // 4096 | 1]
        probes = probes[np.isfinite(probes)].astype(np.complex128)
        if not len(probes) or (unit := float(np.abs(probes).max())) < 1e-150:
            continue
        with np.errstate(invalid="ignore", over="ignore"):
            mean = complex(samples.mean())
        mean = mean if np.isfinite(mean) else complex(probes.mean())
        cells, valid = spectrogram(stft, samples, mean, unit)
        if valid.sum() > frames // 2:
            totals = cells.sum(axis=1, dtype=np.float64)
            # Impulses have a spectrum of their own, so frames far louder than noise would make them are left out.
            usual = valid & (totals <= np.median(totals[valid]) * (1 + 6 / np.sqrt(stft.bins)))
            level = cells[usual].mean(axis=0, dtype=np.float64)
            heard.append((first * stft.hop, level, totals[valid].min(), mean, unit))
    if not heard:
        return None
    starts, levels, lowest, means, units = (np.array(column) for column in zip(*heard, strict=True))
    unit = float(np.median(units))
    scales = np.square(np.minimum(units / unit, 1e100))
    levels *= scales[:, None]
    near_dc = levels[:, max(0, stft.dc_bin - _NEAR_DC) : stft.dc_bin + _NEAR_DC + 1].sum(axis=1)
    means = means[near_dc <= _KEYED * np.quantile(near_dc, 0.2)]  # a carrier keyed on DC adds to the others' means
    dc = complex(np.median(means.real), np.median(means.imag))
    least = max(np.quantile(levels.max(axis=1), 0.9, method="lower") * _DEPTH, 1e-30)
    return SampledParts(starts.tolist(), frames, np.maximum(levels, least), lowest * scales, dc, unit, least)


def envelope(
    stretch: Stretch, dc: complex, unit: float, band: tuple[float, float], samples: range
) -> tuple[int, Values]:
    """Return the step in samples, and the power in one band at each step, over `unit` squared. NaN counts as none."""
    offset = dc if stretch.is_complex else dc.real
    channel = Channeliser(lambda *where: stretch.read(*where) - offset, stretch.rate, *band)
    step = channel.decimation
    with np.errstate(invalid="ignore", over="ignore"):
        sizes = np.abs(channel.read(samples.start // step, max(1, len(samples) // step))).astype(np.float64)
        return step, np.nan_to_num(np.square(sizes / unit), posinf=0)


def kurtosis(stretch: Stretch, dc: complex, unit: float, band: tuple[float, float], samples: range) -> float:
    """Return E|x|⁴ / (E|x|²)² in one band: 2 for noise, 1 for FM and FSK, and under 1.5 for shaped PSK and QAM."""
    power = envelope(stretch, dc, unit, band, samples)[1]
    return float(np.mean(np.square(power / max(power.mean(), 1e-300))))
