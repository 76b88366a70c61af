"""When a band holds only what it always holds: a scan statistic (Naus, J. Amer. Statist. Assoc. 60, 1965) over time."""

import numpy as np
from scipy import ndimage, special

from workbench.sensing.spectral.floor import block_floor, local_floor, rank_share
from workbench.sensing.spectral.lines import rare_height
from workbench.sensing.spectral.stft import Mask, Values

_CHANCE = 0.03  # that some run of noise is left out, at each length
_DRIFT = 1.15  # real noise has impulses and drifts, and leaving out its highest runs would make them alarm
_FLAT_SIGNAL = 2.0  # times the usual level: a signal that fills the band would drown the spurs
_SPUR = 3.0  # a line so high is left out of T in any case, so it may waver


def quiet_parts(spectra: Values, looks: int) -> Mask:
    """Return which of these consecutive mean spectra lie in no run that is too high in some bin.

    A run is judged against the rest, and against that bin's quietest run, for a signal that is on most of the time.
    """
    levels = block_floor(spectra, spectra.shape[1])
    shapes, quiet = spectra / levels, levels[:, 0] <= _FLAT_SIGNAL * np.quantile(levels, 0.1)
    lengths, chance = [1 << bits for bits in range(max(1, int(quiet.sum()) // 2).bit_length())], _CHANCE / shapes.size
    ceiling = np.min([_means(shapes[quiet], n).min(axis=0) / rank_share(looks * n, chance) for n in lengths], axis=0)
    judged = ~ndimage.maximum_filter1d(ceiling > _SPUR * local_floor(ceiling, len(ceiling) // 2), 3)
    for length in lengths:  # shortest first, or a strong burst would take its neighbours with it
        while (others := len(left := np.flatnonzero(quiet)) - length) > 0:
            runs = _means(shapes[left], length)
            rests = (shapes[left].sum(axis=0) - length * runs) / others
            by_rest = rests * _DRIFT * special.fdtri(2 * looks * length, 2 * looks * others, 1 - chance)
            by_quietest = ceiling * _DRIFT * rare_height(looks * length, chance)
            heights = (runs / np.minimum(by_rest, by_quietest).clip(1e-9)).max(axis=1, where=judged, initial=0)
            if not (is_loud := (heights > 1) & (heights == ndimage.maximum_filter1d(heights, 2 * length - 1))).any():
                break
            quiet[left[np.convolve(is_loud, np.ones(length)) > 0]] = False
    return np.asarray(ndimage.minimum_filter1d(quiet, 3))  # a signal's first and last dwells lie in the parts beside it


def _means(values: Values, length: int) -> Values:
    totals = np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0)
    return np.asarray((totals[length:] - totals[:-length]) / length)
