"""Signals too wide to stand out from their own surroundings, found by their energy (Urkowitz, Proc. IEEE 55, 1967)."""

import numpy as np
from scipy import ndimage

from workbench.sensing.scan.stitching import NARROWEST_BLOCKS, Stitched
from workbench.sensing.spectral.floor import local_floor
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.stft import Mask, Values

OCCUPIED = 2.0  # times the noise. A tuner's floor wanders too much for less to count without a name
SUSPECTED = 1.17  # worth a long look for a name
_GUARD_BLOCKS, _GUARD_DEPTH = 41, 10.0  # the dip between two neighbours
_SKIRT_BELOW = 100.0


def raised_stretches(spectrum: Stitched, ratio: float, leaving_out: Mask | bool = False) -> list[slice]:
    """Return the blocks of each wide signal that is this many times the noise, without its skirts."""
    blocks, stretches = spectrum.blocks, []
    is_guard = _GUARD_DEPTH * blocks <= ndimage.grey_closing(blocks, (_GUARD_BLOCKS,))
    for run in runs_of((blocks > ratio * spectrum.noise) & (spectrum.views > 0) & ~(is_guard | leaving_out)):
        body = np.flatnonzero(_SKIRT_BELOW * blocks[run] > np.quantile(blocks[run], 0.9))
        if len(body) >= NARROWEST_BLOCKS:
            stretches.append(slice(run.start + int(body[0]), run.start + int(body[-1]) + 1))
    return stretches


def excess_over_noise(spectrum: Stitched, blocks: slice) -> Values:
    """Return the SNR, as a ratio, in each of these blocks that was seen, without the narrow signals on it."""
    excess = local_floor(spectrum.blocks[blocks] / spectrum.noise[blocks], NARROWEST_BLOCKS) - 1
    return np.asarray(excess[spectrum.views[blocks] > 0] if spectrum.views[blocks].any() else [0.0])


def is_suspected(spectrum: Stitched, blocks: slice) -> bool:
    return bool(np.quantile(excess_over_noise(spectrum, blocks), 0.75) > SUSPECTED - 1)


def occupied_part(spectrum: Stitched, blocks: slice) -> slice:
    """Narrow a channel to the signal in it, if that is strong enough to show its edges."""
    excess = (spectrum.blocks[blocks] / spectrum.noise[blocks] - 1) * (spectrum.views[blocks] > 0)
    usual = float(np.quantile(excess_over_noise(spectrum, blocks), 0.75))
    runs = runs_of(excess > max(min(usual / 2, OCCUPIED - 1), usual / _SKIRT_BELOW)) if usual > SUSPECTED - 1 else []
    runs = [run for run in runs if run.stop - run.start >= NARROWEST_BLOCKS]  # not a neighbour's edge, or a microphone
    return slice(blocks.start + runs[0].start, blocks.start + runs[-1].stop) if runs else blocks
