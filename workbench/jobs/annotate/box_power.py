"""The power inside a box."""

import numpy as np

from workbench.jobs.tuning.spectra import sampled_spectra
from workbench.sensing.spectral.stft import Stft
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box


def power_in(timeline: Timeline, box: Box) -> float | None:
    """Return a box's mean power in dBFS, from a sample of it if it is long; None if it is empty or silent."""
    start, stop = max(box.start, timeline.start), min(box.stop, timeline.stop)
    low, high = box.edges_in(timeline.span)
    if stop - start < 4 or high <= low:
        return None
    size = 1 << int(np.log2(min(max(256, 64 * timeline.sample_rate / (high - low)), stop - start, 1 << 16)))
    power = sampled_spectra(timeline, start, stop, size, budget=1 << 18, pieces=16).mean(axis=0)
    stft, bins = Stft(timeline.sample_rate, timeline.format.is_complex, size), np.arange(len(power))
    inside = np.clip(np.minimum(bins + 1, stft.place_of(high)) - np.maximum(bins, stft.place_of(low)), 0, 1)
    total = power @ inside * stft.scale
    return float(10 * np.log10(total)) if total > 0 else None
