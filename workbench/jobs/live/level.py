"""How much of a receiver's range its newest samples use."""

from typing import NamedTuple

import numpy as np

from workbench.sensing.spectral.receiver import CLIPPING_SHARE
from workbench.sources.timeline import Timeline

FLOOR_DBFS = -70.0
_SAMPLES = 8192
_AT_THE_RAIL = 0.99


class InputLevel(NamedTuple):
    mean_dbfs: float  # the power of I and Q together
    peak_dbfs: float  # the larger of I and Q, which is what clips
    clips: bool


def input_level(timeline: Timeline) -> InputLevel:
    count = min(_SAMPLES, timeline.stop - max(timeline.start, timeline.segments[-1].start))
    samples = np.nan_to_num(timeline.read(timeline.stop - count, count))
    sizes = np.abs(samples.view(samples.real.dtype)).astype(np.float64).clip(max=1e6)
    mean, peak = 10 * np.log10(np.maximum([np.sum(sizes**2) / count, sizes.max() ** 2], 10 ** (FLOOR_DBFS / 10)))
    return InputLevel(float(mean), float(peak), bool(np.mean(sizes >= _AT_THE_RAIL) > CLIPPING_SHARE))
