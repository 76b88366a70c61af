"""What is measured of a signal, from one look at it or a few."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.fft

from workbench.sensing.measure.band import RAMP, Band, occupied_edges
from workbench.sensing.measure.symbol_rate import Clock, symbol_clock

_CORE_SHARE = 0.8  # of the power. Unlike the last 1%, it does not sink into the noise as a signal fades
_SAME_RATE = 0.01
_MOST_KURTOSIS_ERROR = 0.15  # as a share of it


class Figures(NamedTuple):
    """What could not be measured is None."""

    clock: Clock | None = None
    occupied_hz: float | None = None  # holds 99% of its power, without the noise
    core_hz: float | None = None
    kurtosis: float | None = None  # of its envelope: 1 for FM, 2 for OFDM, and 1 / duty for a keyed carrier

    @property
    def symbol_rate_hz(self) -> float | None:
        return self.clock.rate_hz if self.clock else None

    def rounded(self) -> tuple[float | None, float | None]:
        """Return the symbol rate and the occupied width, to the digits that are worth keeping."""
        rate_hz, width_hz = self.symbol_rate_hz, self.occupied_hz
        return rate_hz and float(f"{rate_hz:.6g}"), width_hz and float(f"{width_hz:.4g}")


def figures_of(looks: Sequence[Band]) -> Figures:
    """The looks are of one size. If they show different symbol rates, none is given."""
    whole, core = occupied_edges(looks), occupied_edges(looks, _CORE_SHARE)
    if whole is None or core is None:
        return Figures()
    clocks = [clock for each in looks if (clock := symbol_clock(each))]
    agree = clocks and all(abs(each.rate_hz / clocks[0].rate_hz - 1) < _SAME_RATE for each in clocks)
    return Figures(clocks[0] if agree else None, whole[1] - whole[0], core[1] - core[0], _kurtosis(looks[0]))


def _kurtosis(band: Band) -> float | None:
    """For a signal of power S in noise of power N, the fourth moment is kurtosis × S² + 4 S N + 2 N²."""
    bins = band.bins()
    count = bins.stop - bins.start
    size = scipy.fft.next_fast_len(2 * count)
    power = np.abs(scipy.fft.ifft(band.spectrum[bins], size, norm="forward")) ** 2
    heard = size * len(band.samples) / len(band.spectrum)
    power, noise = power[round(RAMP * heard) : round((1 - RAMP) * heard) + 1], band.noise * count
    if (signal := float(power.mean()) - noise) <= 0:
        return None
    doubt = 2 * (1 + noise / signal) ** 2 / np.sqrt(count) * min(1, np.sqrt(noise / signal))
    kurtosis = (float(np.mean(power**2)) - 4 * signal * noise - 2 * noise**2) / signal**2
    return max(1.0, kurtosis) if doubt < _MOST_KURTOSIS_ERROR and noise < signal else None
