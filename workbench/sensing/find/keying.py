"""Whether a burst's envelope follows a stronger one's, which makes it that one's by-product or its other tone."""

import math

import numpy as np
import scipy.fft

from workbench.sensing.find.piece import Piece
from workbench.sensing.find.seeds import Rectangle
from workbench.sensing.find.sheet import Sheet
from workbench.sensing.spectral.stft import Values

_SURE_DEVIATIONS = 4.0
_SUSPECTS = 3  # the strongest bursts are the ones that make by-products
_FEWEST_FRAMES = 16  # fewer cannot reach those deviations
_OTHER_TONE = 10.0  # at most this much weaker, whatever the passband does. A fainter one is only being drowned


def keyed_with(sheet: Sheet, area: Rectangle, pieces: list[Piece]) -> tuple[int | None, bool]:
    """Return which of the earlier pieces it follows, and whether it is a part of that one rather than a by-product.

    Harmonics and images are on when their source is. FSK's other tone, and FM's swing, are on when it is off.
    """
    during = [index for index, piece in enumerate(pieces) if 5 * piece.area.frames_shared_with(area) > area.length]
    strongest = sorted(during, key=lambda index: -pieces[index].power)[:_SUSPECTS]
    nearest = sorted(during, key=lambda index: abs(sum(pieces[index].area[2:]) - area.low - area.high))[:1]
    for index in dict.fromkeys(nearest + strongest):
        # Without its ends, since unrelated bursts start together in every TDMA system.
        source = pieces[index].area._replace(start=pieces[index].area.start + 1, stop=pieces[index].area.stop - 1)
        if source.length < _FEWEST_FRAMES:
            continue
        theirs = sheet.heard_envelope(source) * source.width
        sums, counts = sheet.envelope(area._replace(start=source.start, stop=source.stop))
        ours = (sums - counts) * sheet.gain[source.rows]
        lower, usual, upper = np.sort(theirs)[np.array([2, 3, 4]) * len(theirs) // 6]
        when_off, when_on = ours[theirs <= lower].mean(), ours[theirs >= upper].mean()
        gained = (sheet.heard_envelope(area) - sheet.gain[area.rows]).mean() * area.width
        if upper > max(2 * lower, gained) and when_on > 3 * when_off and _correlation(theirs, ours) > _SURE_DEVIATIONS:
            return index, False
        if when_off > max(2 * when_on, upper / _OTHER_TONE) and _correlation(theirs, ours) < -_SURE_DEVIATIONS:
            return index, True
        # One swing is too brief to correlate, but a steady envelope plainly loses what the swing gains.
        lost = usual - sheet.heard_envelope(source._replace(start=area.start, stop=area.stop)).mean() * source.width
        is_beside = source.frames_shared_with(area) >= area.length - 2 and -source.bins_shared_with(area) < source.width
        if is_beside and gained > _SURE_DEVIATIONS * (upper - lower) and gained / 2 < lost < 2 * gained:
            return index, True
    return None, False


def _correlation(one: Values, other: Values) -> float:
    """Return it in standard deviations, whatever their spectra, since the phases of unrelated series are uniform."""
    first, second = (scipy.fft.rfft(each)[1:] for each in (one, other))
    weights = np.sqrt(np.abs(first))
    return float(weights @ np.cos(np.angle(first * second.conj())) / math.sqrt(weights @ weights / 2 + 1e-300))
