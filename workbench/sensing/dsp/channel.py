"""One band of a stream as a stream of its own: tuned to 0 Hz, filtered and decimated.

It decimates in stages, as in Crochiere and Rabiner, Multirate Digital Signal Processing (1983).
"""

import math
from bisect import bisect

import numpy as np

from workbench.counting import divide_up, in_batches
from workbench.sensing.dsp.filters import Decimator, Read, Samples, low_pass, oscillator, taps_needed

_OVERSAMPLING = 1.25  # the least rate over the bandwidth; the filter falls off in between
_BATCH_SAMPLES = 1 << 18
_SMOOTH_NUMBERS = sorted(2**a * 3**b * 5**c for a in range(20) for b in range(4) for c in range(9))


class Channeliser:
    """Output m is centred on input m × `decimation`, to within half an input sample. Powers are kept."""

    def __init__(self, read: Read, rate: float, lower_hz: float, upper_hz: float, least_rate: float = 0) -> None:
        width, self.offset_hz = (upper_hz - lower_hz) / rate, (lower_hz + upper_hz) / 2
        factors = _factors_up_to(1 / max(_OVERSAMPLING * width, least_rate / rate))
        self.decimation = math.prod(factors)
        self.rate = rate / self.decimation
        self.read = _tuned(read, self.offset_hz / rate, (self.decimation - 1) // 2)
        for factor in factors:
            # This need only stop what would fold into the band, or into the last filter's slopes.
            self.read = _filtered(self.read, width / 2, 1 / factor - _OVERSAMPLING * width / 2, factor)
            width *= factor
        if width < 0.99:
            self.read = _filtered(self.read, width / 2, min(_OVERSAMPLING * width / 2, 0.5), 1)


def _factors_up_to(most: float) -> list[int]:
    """Return small factors, whose stages are cheap, with the largest product that is no more than `most`."""
    total, factors = _SMOOTH_NUMBERS[bisect(_SMOOTH_NUMBERS, max(1, most * (1 + 1e-9))) - 1], []
    for factor in 8, 6, 5, 4, 3, 2:
        while total % factor == 0:
            total //= factor
            factors.append(factor)
    return factors


def _tuned(read: Read, cycles_per_sample: float, delay: int) -> Read:
    def read_tuned(start: int, count: int) -> Samples:
        samples = read(start - delay, count)
        kind = np.result_type(samples.dtype, np.complex64)
        with np.errstate(invalid="ignore", over="ignore"):
            tuned: Samples = samples * oscillator(-cycles_per_sample, start - delay, count, kind)
            # Half of a real signal's power is at negative frequencies.
            return tuned if np.iscomplexobj(samples) else tuned * math.sqrt(2)

    return read_tuned


def _filtered(read: Read, flat_to: float, stopped_from: float, factor: int) -> Read:
    blocks = divide_up(taps_needed(stopped_from - flat_to), factor) | 1
    taps = low_pass((flat_to + stopped_from) / 2, blocks * factor)
    decimator = Decimator(taps, factor, group=max(8, min(blocks, 64)))

    def read_filtered(start: int, count: int) -> Samples:
        with np.errstate(invalid="ignore", over="ignore"):
            parts = [
                decimator.apply(read(*decimator.inputs_for(batch.start, len(batch))), len(batch))
                for batch in in_batches(range(start, start + count), _BATCH_SAMPLES // factor)
            ]
        return np.concatenate(parts)

    return read_filtered
