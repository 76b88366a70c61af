"""Removes a burst from a sheet, measures its energy, and raises the floor by its skirts."""

import math

import numpy as np
from scipy import ndimage

from workbench.sensing.find.growing import VALLEY, is_short, pulsed_spectrum, smoothed
from workbench.sensing.find.piece import Piece
from workbench.sensing.find.seeds import CELLS_PER_LOOK, Rectangle, score
from workbench.sensing.find.sheet import Sheet
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.stft import Values

_SKIRT_MARGIN = 3.0  # a skirt swells at each edge of the keying and with each swing of FM
_SLIGHT_LEVEL, _SLIGHT_SCORE = 4.0, 100.0  # what that margin still lets through
_KEYED_LEVEL, _KEYED_GAPS = 20.0, 8  # noise cannot open a gap in so strong a carrier, and few packets hide it so often
_GROUND_FRAMES, _BESIDE_FRAMES = 32, 128  # enough to judge a level, and a gain that is known in chunks of 32


def take(sheet: Sheet, area: Rectangle, own_rows: range) -> tuple[Piece, Rectangle]:
    """Return it with the energy that it has in `own_rows`, and all that it touched."""
    bins, (level, count) = sheet.stft.bins, sheet.level(area)
    sums, counts = sheet.spectrum(area._replace(low=0, high=bins))
    trim = int(area.length > 4)  # its first and last frames also hold whatever has the next slot
    inner = (
        sheet.spectrum(Rectangle(area.start + trim, area.stop - trim, 0, bins)) if area.length < 64 else (sums, counts)
    )
    ground = _ground_round(sheet, area)
    skirts, error = smoothed(*inner, looks=25) / ground - 1, 2 * math.sqrt(CELLS_PER_LOOK / max(50, area.length))
    reach = math.ceil(area.width * math.sqrt(level))  # even square pulses fall as 1 / f²
    low = area.low - _skirt_length(skirts[: area.low][::-1][:reach], error)
    touched = area._replace(low=low, high=area.high + _skirt_length(skirts[area.high :][:reach], error))

    rows = slice(max(area.start, own_rows.start), max(area.start, min(area.stop, own_rows.stop)))
    energy = np.zeros(bins)
    energy[touched.band] = np.einsum("fk,fk->k", sheet.heard[rows, touched.band], sheet.free[rows, touched.band])
    # What is left has been divided by gains and by other bursts' skirts, so it gives only the burst's share.
    energy *= 1 - ground / np.maximum(sums / np.maximum(counts, 1), ground)
    crossed = area.low + np.flatnonzero(counts[area.band] == 0)  # by a line that was taken before
    energy[crossed] = energy[area.band].sum() / (area.width - len(crossed))
    envelope = np.maximum(sheet.envelope(area)[0] - area.width, 0)
    is_on = envelope >= envelope.mean()
    if is_short(sheet.stft, area) and (pulsed := pulsed_spectrum(sheet, area)) is not None:
        area = touched = area._replace(low=0, high=bins)
        energy = pulsed * max(0, rows.stop - rows.start) / area.length
    floor, is_near_full_scale = sheet.receiver.floor, sheet.overloaded[area.rows][is_on].mean() > 0.5
    piece = Piece(
        area,
        energy * floor,
        _gain_under(sheet, area),
        overloads=bool(is_near_full_scale and energy @ floor > np.sum(sheet.heard[rows] @ floor) / 4),  # and by it
        is_slight=level < _SLIGHT_LEVEL or score(level, count) < _SLIGHT_SCORE,
        is_keyed=level > _KEYED_LEVEL and len(runs_of(envelope < envelope.mean() / _KEYED_LEVEL)) >= _KEYED_GAPS,
    )

    # Frames overlap, so the one on each side holds some of it too.
    touched = touched._replace(start=max(0, area.start - 1), stop=min(len(sheet.valid), area.stop + 1))
    swell = np.pad(envelope / max(envelope.mean(), 1e-30), (area.start - touched.start, touched.stop - area.stop))
    swell = (_SKIRT_MARGIN * ndimage.maximum_filter1d(swell, 3)).astype(np.float32)
    sheet.left[touched.rows, touched.band] /= 1 + np.outer(swell, np.maximum(skirts[touched.band], 0, dtype=np.float32))
    sheet.take(area)
    return piece, touched


def _ground_round(sheet: Sheet, area: Rectangle) -> Values:
    """What lies beside a burst both before and after it is no skirt of its own."""
    before = Rectangle(max(0, area.start - _GROUND_FRAMES), area.start, 0, sheet.stft.bins)
    after = before._replace(start=area.stop, stop=area.stop + _GROUND_FRAMES)
    ground = np.maximum(1, np.minimum(*(smoothed(*sheet.spectrum(side), looks=200) for side in (before, after))))
    ground[area.band] = 1
    return np.asarray(ground)


def _skirt_length(levels: Values, error: float) -> int:
    """Return for how many bins a level over the floor keeps falling, until it is lost or meets a valley."""
    ends = np.flatnonzero((levels < error) | (levels + 1 > VALLEY * (np.minimum.accumulate(levels) + 1)))
    return int(levels[: ends[0] + 1 if len(ends) else None].argmin()) + 1 if len(levels) else 0


def _gain_under(sheet: Sheet, area: Rectangle) -> float:
    """A floor that is higher in a burst's time than before and after it is the burst's own splatter."""
    gain = sheet.slow_gain
    sides = gain[: area.start][-_BESIDE_FRAMES:], gain[area.stop :][:_BESIDE_FRAMES]
    beside = max((float(np.median(side)) for side in sides if len(side)), default=math.inf)
    return min(float(np.median(gain[area.rows])), beside)
