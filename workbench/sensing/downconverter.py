"""Step 1 and the coarse half of step 2: mix the band to DC and drop most of the rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.columns import Columns
from workbench.sensing.filters import Decimator, Read, Samples, low_pass, oscillator

# As shares of the output rate: the filter is flat to the first, and nothing aliases inside the second.
FLAT_TO, CLEAN_TO = 0.2, 0.25
_BLOCKS = 11


@dataclass(frozen=True)
class Narrow(Columns):
    """The narrow stream, and for each of its samples what the source samples under it were like."""

    samples: Samples
    level: NDArray[np.floating]  # the magnitude of one of them
    constant: NDArray[np.bool_]
    not_finite: NDArray[np.bool_]


class Downconverter:
    """Depends on the band's centre and `factor` alone, so its output outlives most changes of settings."""

    def __init__(self, cycles_per_sample: float, factor: int) -> None:
        self.cycles_per_sample, self.factor = cycles_per_sample, factor
        taps = low_pass((FLAT_TO + 1 - CLEAN_TO) / 2 / factor, _BLOCKS * factor) if factor > 1 else np.ones(1)
        # Shifting the taps instead of the samples leaves only the slow output to be mixed.
        shifted = taps * oscillator(-cycles_per_sample, 0, len(taps), np.complex128)
        self._decimator = Decimator(shifted, factor, group=2 if factor > 1 else 1)
        self.margin = self._decimator.margin + 1

    def convert(self, read: Read, first: int, count: int) -> Narrow:
        """Return narrow samples `first` to `first + count`. `read` must pad beyond the stream's ends."""
        source = read(*self._decimator.inputs_for(first, count + 1))
        own = slice(self._decimator.margin * self.factor, None)
        not_finite = np.zeros(count, bool)
        with np.errstate(invalid="ignore", over="ignore"):
            samples = self._decimator.apply(source, count + 1)[:count]
            if not np.isfinite(samples).all() or not np.isfinite(source[own][count * self.factor]):
                # Left in, one NaN would spread through both filters to its neighbours' dwells.
                usable = np.abs(source) < np.finfo(source.dtype).max / 16
                not_finite = ~usable[own][: count * self.factor].reshape(count, self.factor).all(axis=1)
                source = np.where(usable, source, 0)
                samples = self._decimator.apply(source, count + 1)[:count]
        samples *= oscillator(-self.cycles_per_sample * self.factor % 1, first, count, samples.dtype)

        probes = source[own][:: self.factor][: count + 1].copy()
        constant = probes[:-1] == probes[1:]
        constant &= probes[:-1] == source[own][1 :: self.factor][:count]
        return Narrow(samples, np.abs(probes[:-1]), constant, not_finite)
