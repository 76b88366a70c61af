"""The paper's step 1, y(t) = x(t) exp(−j 2π f_c t), and the coarse half of its step 2 (Section II)."""

import cmath
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.sensing.dsp.columns import Columns
from workbench.sensing.dsp.filters import Decimator, Read, Samples, oscillator
from workbench.sensing.frontend.coarse_filter import coarse_taps

_PIECE_SAMPLES = 1 << 19  # few enough to stay in the processor's cache, and enough to hide each call's cost


@dataclass(frozen=True)
class Narrow(Columns):
    """The narrow stream, and for each of its samples what the source samples under it were like."""

    samples: Samples
    level: NDArray[np.floating]  # the magnitude of one of them
    constant: NDArray[np.bool_]
    not_finite: NDArray[np.bool_]


ReadNarrow = Callable[[int, int], Narrow]  # (first, count)


class Downconverter:
    """Depends on the band's centre and `factor` alone, so its output outlives most changes of settings."""

    def __init__(self, cycles_per_sample: float, factor: int) -> None:
        self.factor = factor
        taps = coarse_taps(factor)
        # Shifting the taps instead of the samples leaves only the slow output to be mixed.
        shifted = taps * oscillator(-cycles_per_sample, 0, len(taps), np.complex128)
        self._decimator = Decimator(shifted, factor, group=2 if factor > 1 else 1)
        #: Narrow samples for each look at the source. Each look is a cache miss, so they are kept few.
        self.probe_step = 4 if factor >= 8 else 1
        self.margin = self._decimator.margin + 2 * self.probe_step
        self._piece = min(max(64, _PIECE_SAMPLES // factor), _PIECE_SAMPLES // 8)
        self._turn = -cycles_per_sample * factor % 1
        self._mixer = oscillator(self._turn, 0, self._piece + 2 * self.probe_step, np.complex128)
        self._single_mixer = self._mixer.astype(np.complex64)

    def convert(self, read: Read, first: int, count: int) -> Narrow:
        """Return narrow samples `first` to `first + count`. `read` must pad beyond the stream's ends."""
        step = self.probe_step
        # Probes lie on a fixed grid, so the work is done in whole steps of it.
        first_step, stop_step = first // step, divide_up(first + count, step)
        steps = stop_step - first_step
        pieces = divide_up(steps * step, self._piece)
        ends = [(first_step + steps * piece // pieces) * step for piece in range(pieces + 1)]
        narrow = Narrow.join([self._convert(read, start, stop - start) for start, stop in pairwise(ends)])
        skipped = first - ends[0]
        return narrow[skipped : skipped + count]

    def _convert(self, read: Read, first: int, count: int) -> Narrow:
        source = read(*self._decimator.inputs_for(first, count + 1))
        own = slice(self._decimator.margin * self.factor, None)
        not_finite = np.zeros(count, bool)
        with np.errstate(invalid="ignore", over="ignore"):
            samples = self._decimator.apply(source, count + 1)
            if not np.isfinite(samples.view(samples.real.dtype)).all():
                # Left in, one NaN would spread through both filters to its neighbours' dwells.
                usable = np.abs(source) < np.finfo(source.dtype).max / 16
                not_finite = ~usable[own][: count * self.factor].reshape(count, self.factor).all(axis=1)
                source = np.where(usable, source, 0)
                samples = self._decimator.apply(source, count + 1)
        samples = samples[:count]
        samples *= (self._single_mixer if samples.dtype == np.complex64 else self._mixer)[:count]
        samples *= cmath.exp(2j * cmath.pi * (self._turn * first % 1))

        stride = self.factor * self.probe_step
        probes = source[own][::stride][: count // self.probe_step + 1].copy()
        constant = probes[:-1] == probes[1:]
        suspects = np.flatnonzero(constant)
        constant[suspects] = probes[suspects] == source[own][suspects * stride + 1]
        return Narrow(
            samples, np.abs(probes[:-1]).repeat(self.probe_step), constant.repeat(self.probe_step), not_finite
        )
