"""The pilot comb: DVB-T's continual pilots (ETSI EN 300 744, clause 4.5), summed where a known channel puts them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.identify.cleaning import LINE_LIMIT, power_of, whitened_spectrum
from workbench.sensing.identify.finding import Evidence, Finding
from workbench.sensing.identify.standards import CLOCK_ERROR, DVB_T, Mode, dvb_t_continual_pilots
from workbench.sensing.spectral.receiver import USABLE_SHARE

_LEVELS = 32  # powers are rounded to this many steps, so that their sum has an exact law
_FEWEST_LINES = 6
_FEWEST_SYMBOLS = 16
_MOST_CHECKED = 3
_SCATTERED_PILOT_LEVEL = 1.25  # to which a weak DVB-T's own scattered pilots lift their carriers
_STRONG_LIMIT = 128.0  # above the scattered pilots of a strong signal, and below the continual ones


@dataclass(frozen=True)
class Comb:
    mode: Mode
    center_hz: float  # of the signal, on the dial


@dataclass(frozen=True, eq=False)
class _Fit:
    comb: Comb
    lines: NDArray[np.float64]  # on the dial
    errors: NDArray[np.float64]  # the clock error at the middle of each row of `totals`
    totals: NDArray[np.uint16]  # the lines' sum, at each slide of the comb

    @property
    def prominence(self) -> float:
        return float((self.totals.max() - self.totals[::8].mean()) / math.sqrt(len(self.lines)))


class CombSearch:
    """`tuned_hz` is the middle of the samples on the dial. One clock is taken to drive the tuner and the sampler."""

    def __init__(self, samples: Samples, rate: float, tuned_hz: float) -> None:
        size = scipy.fft.next_fast_len(2 * len(samples))
        self._power = scipy.fft.fftshift(power_of(whitened_spectrum(samples, rate, size)))
        self._bin_hz, self._tuned_hz, self._seconds = rate / size, tuned_hz, len(samples) / rate
        self._reach_hz = USABLE_SHARE * rate / 2 - CLOCK_ERROR * tuned_hz

    def best(self, combs: Sequence[Comb], strong: bool = False) -> Finding | None:
        """With `strong`, the signal is known to be there, and the question is whether it is DVB-T."""
        levels = _levels(self._power, _STRONG_LIMIT if strong else LINE_LIMIT)
        fits = [fit for comb in combs if (fit := self._fit(comb, levels))]
        if not fits:
            return None
        # Taking the law of a bin from the spectrum itself allows for its spurs.
        counts = np.bincount(_levels(self._power[::3], LINE_LIMIT), minlength=_LEVELS + 1)
        law = np.maximum(counts / counts.sum(), _white_noise_law())
        likeliest = sorted(fits, key=lambda fit: -fit.prominence)[:_MOST_CHECKED]
        log_p, fit = min(((self._log_p(fit, law / law.sum()), fit) for fit in likeliest), key=lambda pair: pair[0])
        curve = fit.totals.max(axis=1) / max(1.0, fit.totals.mean())
        evidence = Evidence.of(
            "The continual pilots, summed", "Clock error (ppm)", "Times the noise", 1e6 * fit.errors, curve
        )
        return Finding(DVB_T, fit.comb.mode.name, log_p + math.log(len(fits)), evidence)

    def _fit(self, comb: Comb, levels: NDArray[np.uint8]) -> _Fit | None:
        lines = self._lines_in_view(comb, np.array(dvb_t_continual_pilots(comb.mode.lag)))
        if len(lines) < _FEWEST_LINES or self._seconds * comb.mode.tick_rate < _FEWEST_SYMBOLS * comb.mode.period:
            return None
        # A clock error slides the comb and stretches it. Within a row it stretches too little to matter.
        middle_hz = (lines[0] + lines[-1]) / 2
        row = int(np.clip(middle_hz / (lines[-1] - lines[0]), 1, len(levels)))
        step = row * self._bin_hz / abs(middle_hz)
        errors = np.arange(-CLOCK_ERROR, CLOCK_ERROR + step, step)
        starts = np.clip(self._bins(lines[:, None], errors) - row // 2, 0, len(levels) - row)
        return _Fit(comb, lines, errors, sliding_window_view(levels, row)[starts].sum(axis=0, dtype=np.uint16))

    def _log_p(self, fit: _Fit, law: NDArray[np.float64]) -> float:
        row, slide = divmod(int(fit.totals.argmax()), fit.totals.shape[1])

        def powers_at(lines: NDArray[np.float64]) -> NDArray[np.float32]:
            bins = self._bins(lines, fit.errors[row]) - fit.totals.shape[1] // 2 + slide
            powers: NDArray[np.float32] = self._power.take(bins, mode="clip")
            return powers

        # DVB-T2 has scattered pilots on the same carriers, so the comb must stand above those too.
        continual = dvb_t_continual_pilots(fit.comb.mode.lag)
        scattered = np.setdiff1d(np.arange(continual[0], continual[-1], 3), continual)
        others = powers_at(self._lines_in_view(fit.comb, scattered))
        usual = max(1.0, float(np.minimum(others, LINE_LIMIT * np.median(others)).mean()) / _SCATTERED_PILOT_LEVEL)
        total = int(_levels(powers_at(fit.lines) / np.float32(usual), LINE_LIMIT).sum())
        law_of_the_sum = np.ones(1)
        for _ in fit.lines:
            law_of_the_sum = np.convolve(law_of_the_sum, law)
        return math.log(max(law_of_the_sum[total:].sum(), 1e-300) * fit.totals.size)

    def _lines_in_view(self, comb: Comb, carriers: NDArray[np.int64]) -> NDArray[np.float64]:
        """The guard steps a pilot's phase, so its strongest line is at a multiple of the symbol rate."""
        mode = comb.mode
        lines: NDArray[np.float64] = np.rint(carriers * mode.period / mode.lag) * mode.tick_rate / mode.period
        lines += comb.center_hz
        return lines[np.abs(lines - self._tuned_hz) < self._reach_hz]

    def _bins(self, lines: NDArray[np.float64], error: NDArray[np.float64]) -> NDArray[np.int64]:
        offsets = lines / (1 + error) - self._tuned_hz
        bins: NDArray[np.int64] = np.rint(offsets / self._bin_hz).astype(np.int64) + len(self._power) // 2
        return bins


def _levels(power: NDArray[np.float32], limit: float) -> NDArray[np.uint8]:
    levels: NDArray[np.uint8] = np.minimum(power * (_LEVELS / limit), _LEVELS).astype(np.uint8)
    return levels


def _white_noise_law() -> NDArray[np.float64]:
    return -np.diff(np.exp(-np.arange(_LEVELS + 1) * LINE_LIMIT / _LEVELS), append=0)
