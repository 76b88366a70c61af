"""The first filter, which touches every source sample and so sets the detector's speed.

A decimating filter is a set of short fractional delays, one for each place within an output sample.
Nothing aliases where all of them have the same response. Asking only that, and letting the common
response droop, takes 7 taps an output where a windowed sinc takes 11. The droop is undone later, at
the low rate. The delays are least-squares fits, as polynomials in the place (Farrow, Proc. IEEE ISCAS, 1988).
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

# As shares of the output rate: the response is evened out to the first, and nothing aliases inside the second.
FLAT_TO, CLEAN_TO = 0.2, 0.25
_TAPS, _EQUALISER_REACH, _DEGREE = 7, 4, 9
_ALIAS_WEIGHT = 2000.0  # against droop; it gives about 97 dB


@cache
def _design() -> tuple[Values, Values]:
    """Return each tap as a polynomial in the place, and the equaliser's taps."""
    frequencies, places = np.linspace(0, CLEAN_TO, 60), np.linspace(-0.5, 0.5, 17)
    times = places[:, None, None] + np.arange(_TAPS) - _TAPS // 2
    turns = np.exp(-2j * np.pi * frequencies[:, None] * times)
    responses = np.concatenate([turns.real, turns.imag], axis=1)  # place, frequency, tap
    cosines = np.cos(np.pi * np.outer(frequencies, np.arange(8)))
    targets, flat = np.concatenate([cosines, 0 * cosines]), frequencies <= FLAT_TO

    # The common response is the mix of cosines that every delay can match, and that is nearest to flat.
    fits = np.linalg.pinv(responses) @ targets
    misfit = (targets - responses @ fits).reshape(-1, cosines.shape[1]) / np.sqrt(len(places))
    wanted = np.append(np.zeros(len(misfit)), np.ones(flat.sum()))
    mix = np.linalg.lstsq(np.vstack([_ALIAS_WEIGHT * misfit, cosines[flat]]), wanted, rcond=1e-7)[0]

    lags = np.arange(-_EQUALISER_REACH, _EQUALISER_REACH + 1)
    everywhere = np.linspace(0, 0.5, 200)
    # Beyond the flat part, a faint pull towards a gain of 1 keeps it from swelling.
    rows = [
        np.cos(2 * np.pi * np.outer(frequencies[flat], lags)),
        1e-3 * np.cos(2 * np.pi * np.outer(everywhere, lags)),
    ]
    gains = np.append(1 / (cosines[flat] @ mix), np.full(len(everywhere), 1e-3))
    return np.polyfit(places, fits @ mix, _DEGREE), np.linalg.lstsq(np.vstack(rows), gains)[0]


def coarse_taps(factor: int) -> Values:
    if factor == 1:
        return np.ones(1)
    places = (np.arange(factor) + 0.5) / factor - 0.5
    taps: Values = (np.vander(places, _DEGREE + 1) @ _design()[0]).T.ravel() / factor
    return taps


def equaliser_taps(factor: int) -> Values:
    """Return taps, at the output rate, that undo the droop."""
    return np.ones(1) if factor == 1 else _design()[1]
