"""Where a named OFDM signal lies, and how strong it is when it leaves no noise in view beside it."""

import math

import numpy as np
import scipy.fft
from scipy import ndimage

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.identify.cleaning import Span
from workbench.sensing.identify.folding import clock_errors
from workbench.sensing.identify.prefix import find_prefix
from workbench.sensing.identify.standards import DAB, LTE, Mode

_LTE_WIDTHS_HZ = 1.08e6, 2.7e6, 4.5e6, 9e6, 13.5e6, 18e6  # 6 to 100 resource blocks: 3GPP TS 36.104, table 5.6-1
_DAB_WIDTH_HZ = 1.536e6  # ETSI EN 300 401
_TV_FILL = 0.95  # of its channel, to within 2% for every OFDM standard
_LOG_PFA = math.log(0.003)  # for one known mode in one place
_CLOCK_GUESSES = 15


def occupied_widths_hz(mode: Mode) -> tuple[float, ...]:
    if mode.standard == LTE:
        return _LTE_WIDTHS_HZ
    return (_DAB_WIDTH_HZ if mode.standard == DAB or not mode.width_hz else _TV_FILL * mode.width_hz,)


def prefix_holds(span: Span, lower_hz: float, upper_hz: float, mode: Mode) -> bool:
    samples, rate, _ = span.cut((lower_hz + upper_hz) / 2, upper_hz - lower_hz)
    found = find_prefix(samples, rate, [mode])
    return found is not None and found.log_p < _LOG_PFA


def prefix_snr(samples: Samples, rate: float, mode: Mode) -> float:
    """A prefix and its copy have the correlation S / (S + N) (van de Beek, Sandell and Börjesson, 1997).

    The band is tapered, so that the samples beside the prefix do not leak in. Echoes make a strong signal read low.
    """
    spectrum, best = scipy.fft.fft(samples - samples.mean()), 0.0
    spectrum *= np.cos(np.pi * (turns := scipy.fft.fftfreq(len(samples)))).astype(np.float32) ** 4
    lag, period, repeated = (ticks * rate / mode.tick_rate for ticks in (mode.lag, mode.period, mode.repeated))
    now, places = scipy.fft.ifft(spectrum)[: -math.ceil(lag)], math.ceil(period)
    for stretched in 1 + clock_errors(_CLOCK_GUESSES):
        later = scipy.fft.ifft(spectrum * np.exp(2j * np.pi * turns * lag * stretched).astype(np.complex64))[: len(now)]
        place = (np.arange(len(now)) / (period * stretched) % 1 * places).astype(int)
        product, power = now * later.conj(), (np.abs(now) ** 2 + np.abs(later) ** 2) / 2
        folded = [np.bincount(place, each, places) for each in (product.real, product.imag, power)]
        for share in (
            0.7,
            0.1,
        ):  # of the prefix. Its cleanest part is sought only in a strong signal, where chance is no help
            real, imaginary, total = ndimage.uniform_filter1d(folded, max(1, int(share * repeated)), mode="wrap")
            if (best := max(best, float(np.max(np.hypot(real, imaginary) / np.maximum(total, 1e-300))))) < 0.5:
                break
    return min(best, 0.99999) / (1 - min(best, 0.99999))
