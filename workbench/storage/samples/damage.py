"""Marks that bytes bear of what happened to them: a text-mode pipe, and a converter narrower than their words."""

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.spectral.receiver import CLIPPING_SHARE
from workbench.storage.samples.datatypes import SampleFormat

_CR, _LF = 0x0D, 0x0A
_FEWEST_LINE_FEEDS = 4  # each would follow a CR by chance about once in a hundred times at most
_CONVERTER_BITS = 10, 12, 14
_BESIDE_THE_RAIL = 8  # levels. Together they hold more of an unclipped carrier than its top level does


def went_through_text_mode(stretches: list[NDArray[np.uint8]]) -> bool:
    """Windows then puts a CR before every LF. Each shifts all that follows, so they fall at odd places and even."""
    places = [np.flatnonzero(each[1:] == _LF) for each in stretches]
    before = np.concatenate([each[at] for each, at in zip(stretches, places, strict=True)])
    has_both = len(set((np.concatenate(places) % 2).tolist())) == 2
    return len(before) >= _FEWEST_LINE_FEEDS and has_both and bool((before == _CR).all())


def clipping_bits(stored: NDArray[np.uint8], stored_as: SampleFormat) -> int | None:
    """Return the bits of a converter whose values, in 16-bit words, pile up at its own full scale."""
    if stored_as.component.kind != "i" or stored_as.component.itemsize != 2 or not len(stored):
        return None
    sizes = np.abs(stored.view(stored_as.component).astype(np.int32))
    highest = int(sizes.max())
    for bits in _CONVERTER_BITS:
        for step in 1, 1 << 16 - bits:  # in the low bits of the word, or in the high ones
            rail = ((1 << bits - 1) - 1) * step
            if rail <= highest <= rail + step and (step == 1 or not (sizes % step).any()):
                at_rail, under = np.count_nonzero(sizes >= rail), sizes[sizes < rail]
                beside = int(np.count_nonzero(under >= rail - _BESIDE_THE_RAIL * step))
                if at_rail > max(2, 2 * beside, CLIPPING_SHARE * len(sizes)) and (under > 0.75 * rail).any():
                    return bits
    return None
