"""A small picture of a box."""

import math

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.spectral.levels import decibels
from workbench.sensing.spectral.stft import Stft, power_spectra
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Box

ROWS, COLUMNS = 40, 64
_AROUND_BAND, _AROUND_TIME = 0.3, 0.08  # of its width and its length, shown on each side
_BINS_ACROSS = 16  # the box, or fewer if it is brief
_LEAST_RANGE_DB, _MOST_RANGE_DB = 15.0, 45.0


def thumbnail_of(timeline: Timeline, box: Box) -> NDArray[np.uint8]:
    """Return colour indices, with time across and the highest frequency first. It reads little of a long box."""
    (lower, upper), rate = box.edges_in(timeline.span), timeline.sample_rate
    start, stop = max(box.start, timeline.start), min(box.stop, timeline.stop)
    if start >= stop or lower > upper:
        return np.zeros((ROWS, COLUMNS), np.uint8)
    width = max(upper - lower, rate / 1024)
    wanted = min(_BINS_ACROSS * rate / width, 2 * math.sqrt((stop - start) * rate / width))
    stft = Stft(rate, timeline.format.is_complex, 1 << round(math.log2(max(16, wanted))))
    spare = _AROUND_TIME * (stop - start)
    firsts = np.linspace(start - spare, stop + spare, COLUMNS).astype(int) - stft.size // 2
    frames: Samples = np.array([timeline.read_padded(first, stft.size) for first in firsts.tolist()])
    levels = decibels(power_spectra(np.nan_to_num(frames, posinf=0, neginf=0)[:, None, :], "Hann"))
    hertz = (lower + upper) / 2 + (0.5 + _AROUND_BAND) * width * np.linspace(1, -1, ROWS)
    picture = np.nan_to_num([np.interp(hertz, stft.offsets_hz, column) for column in levels], posinf=0).T
    top = picture.max()
    depth = min(max(top - np.quantile(picture, 0.25), _LEAST_RANGE_DB), _MOST_RANGE_DB)
    return np.ascontiguousarray(np.clip(255 * (1 + (picture - top) / depth), 0, 255), np.uint8)
