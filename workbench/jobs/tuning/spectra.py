"""Spectra of stretches of a timeline."""

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import read_from
from workbench.sensing.spectral.stft import Stft, power_spectra
from workbench.sources.timeline import Timeline

_BATCH_SAMPLES = 1 << 19  # each NumPy call waits for the interpreter while the window is busy, so make few


def bin_offsets(timeline: Timeline, fft_size: int) -> NDArray[np.float64]:
    return Stft(timeline.sample_rate, timeline.format.is_complex, fft_size).offsets_hz


def sampled_spectra(
    timeline: Timeline, start: int, stop: int, fft_size: int, budget: int, pieces: int = 64, window: str = "Hann"
) -> NDArray[np.float64]:
    """Return the spectra of evenly spaced pieces of a stretch, reading about `budget` samples at most."""
    frames = max(1, min(stop - start, budget) // fft_size)
    pieces = min(pieces, max(1, frames // 8))
    length = frames // pieces * fft_size
    if stop - start < fft_size:
        return power_spectra(read_from(timeline.read(start, stop - start))(0, fft_size).reshape(1, 1, -1), window)
    firsts = np.linspace(start, stop - length, pieces).astype(np.int64).tolist()
    spectra, together = [], max(1, _BATCH_SAMPLES // length)
    for batch in (firsts[index : index + together] for index in range(0, pieces, together)):
        stored = bytearray().join(timeline.read_stored(first, length).data for first in batch)
        samples = timeline.format.decode(np.frombuffer(stored, np.uint8))
        spectra.append(power_spectra(samples.reshape(len(batch), -1, fft_size), window))
    return np.concatenate(spectra)
