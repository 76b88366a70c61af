"""Sorts pieces that are on at once into transmissions, their other parts, and the by-products of stronger ones."""

import math
from functools import reduce

import numpy as np
import scipy.fft

from workbench.sensing.find.growing import LONGEST_PAUSE_S
from workbench.sensing.find.piece import LIKE_POWER, Piece
from workbench.sensing.find.search import StretchSearch
from workbench.sensing.find.seeds import CELLS_PER_LOOK
from workbench.sensing.spectral.receiver import may_be_image
from workbench.sensing.spectral.stretch import kurtosis

_SIDELOBE = 10.0  # the first of square pulses is 13 dB down, and shaping lowers it
_SIDELOBE_REACH = 4  # widths of the main lobe
_FAINT_LOBE, _NEAR_THE_NOISE = 30.0, 6.0  # times weaker than its burst; times the noise in its band
_LOBE_REACH, _LIKE_TIMES = 2.0, 0.5  # widths beyond the burst's edge; the overlap in time, over the union
_BRIEF_SHARE = 0.1  # of the stretch: like times are then no coincidence, however far off the lobe is
_SPURIOUS = 100.0  # even a cheap transmitter or receiver keeps its by-products 20 dB down, until it is overloaded
_SPUR_FREE, _BRIEF_S = 3000.0, 0.5  # few keep all of them 35 dB down
_LEAKAGE_REACH = 0.4  # of a signal's width, beyond each edge. The middle of the next channel is further
_CLOSE = 0.75  # of a hump's width. FSK's two humps are nearer, and channels with a guard between them are not
_HIGHEST_TONE_HZ = 40e3  # a microphone's squelch tone, the highest that modulates one, is at 32 kHz
_CONSTANT_ENVELOPE = 1.35  # the kurtosis of FM and FSK is 1, and that of unrelated carriers at least 1.44
_COHERENT = 0.1  # an image has about 1, less where its source pauses; another signal has next to none
_MOST_SAMPLES = 1 << 19
_DRIFT_S, _FEWEST_BLOCKS = 5e-3, 8  # an offset is steady for this long, and for this share of its swell
_DRIFTING = 0.8  # of its power is then in the blocks' means. A keyed carrier has only its duty there


def transmissions_among(search: StretchSearch, pieces: list[Piece], others: list[Piece]) -> list[Piece]:
    """Go from the most energy to the least. `others` may explain a piece, and are not themselves judged."""
    waiting, kept = sorted(pieces, key=lambda piece: -piece.total), list[Piece]()
    while waiting:
        piece = waiting.pop(0)
        sources = [*search.broadcasts, *(each for each in kept + others if each.total >= piece.total)]
        if not _is_dc(search, piece) and not any(_explains(search, source, piece) for source in sources):
            parts = _other_parts(search, piece, [each for each in waiting if _has_same_times(piece, each)])
            waiting = [each for each in waiting if each not in parts]
            kept.append(reduce(Piece.joined_with, parts, piece))
    return kept


def _switches(search: StretchSearch, piece: Piece) -> bool:
    """Whether it is seen to start or to stop. A stream's own start may cut a little off one that does neither."""
    return piece.area.length < 0.98 * search.frames - 4


def _has_same_times(source: Piece, piece: Piece) -> bool:
    # A weak piece's ends are unsure, but the next slot of a TDMA frame is another time.
    length = source.slot or source.area.length
    slack = min(3, length / 4) + 0.05 * length
    return max(abs(source.area.start - piece.area.start), abs(source.area.stop - piece.area.stop)) <= slack


def _is_dc(search: StretchSearch, piece: Piece) -> bool:
    """The receiver's DC wanders a little, and settles as a stream starts."""
    stft = search.receiver.stft
    is_settling = piece.area.start == 0 and piece.area.stop * stft.hop < LONGEST_PAUSE_S * stft.rate
    is_faint = piece.power < _SPURIOUS * search.receiver.floor[stft.dc_bin]
    return piece.is_bare and _is_on_dc(search, piece) and (is_settling or (is_faint and not _is_message(search, piece)))


def _is_message(search: StretchSearch, piece: Piece) -> bool:
    """Whether a piece on DC comes and goes, stands well over the floor, and changes faster than an offset drifts."""
    stft, area = search.receiver.stft, piece.area
    if not _switches(search, piece) or piece.power < _SIDELOBE * piece.gain * search.receiver.floor[stft.dc_bin]:
        return False
    count = min(area.length * stft.hop, _MOST_SAMPLES)
    samples = (search.stretch.read(area.start * stft.hop, count) - search.receiver.dc) / np.float64(
        search.receiver.unit
    )
    blocks = max(_FEWEST_BLOCKS, round(count / stft.rate / _DRIFT_S))
    means = np.nan_to_num(samples[: count // blocks * blocks], posinf=0, neginf=0).reshape(blocks, -1).mean(axis=1)
    return bool(np.mean(np.abs(means) ** 2) < _DRIFTING * piece.power)


def _is_on_dc(search: StretchSearch, piece: Piece) -> bool:
    return abs(piece.centre - search.receiver.stft.dc_bin - 0.5) < 1


def _explains(search: StretchSearch, source: Piece, piece: Piece) -> bool:
    """Whether a stronger signal would make this piece, by itself or through the receiver."""
    one, other, stft = source.area, piece.area, search.receiver.stft
    if _is_faint_lobe(search, source, piece):
        return True
    if one.frames_shared_with(other) < 0.8 * other.length - 2:
        return False
    is_mirrored = stft.is_complex and one.low - 1 <= 2 * stft.dc_bin + 1 - piece.centre <= one.high + 1
    lower, upper = source.edges
    centre = piece.centre if other.width < stft.bins else piece.energy.argmax()  # pulses are known by their carrier
    if source.standard and one.low < centre < one.high:  # its pilots; a microphone keeps its box, except in a cell
        return source.is_cell or piece.is_slight or (piece.is_bare and not _switches(search, piece))
    may_be_its_image = is_mirrored and may_be_image(piece.power, source.power)
    if may_be_its_image and (piece.is_slight or piece.is_bare or _is_conjugate(search, piece)):
        return True
    if lower < centre < upper and piece.power < LIKE_POWER * source.power:  # it is that signal's own
        return True
    reach = _LEAKAGE_REACH * (upper - lower)
    is_speck = source.power > LIKE_POWER * piece.power or source.total > _SPURIOUS * piece.total
    is_leak = is_speck if piece.is_slight else source.power > _SPURIOUS * piece.power
    if lower - reach < centre < upper + reach and is_leak:
        return True
    if lower - 2 * reach < centre < upper + 2 * reach and _is_swing(search, source, piece):
        return True
    is_brief = one.length < min(search.frames / 4, _BRIEF_S * stft.rate / stft.hop)
    if is_brief and source.power > _SPUR_FREE * piece.power:  # or its lying within the burst would be a coincidence
        return True
    if _switches(search, source) and _has_same_times(source, piece):
        is_the_receivers = source.overloads or (piece.is_bare and (is_mirrored or _is_on_dc(search, piece)))
        return source.power > (LIKE_POWER if is_the_receivers else _SPURIOUS) * piece.power
    has_own_times = _switches(search, piece) and not (piece.is_slight or _switches(search, source))
    return source.overloads and source.power > _SIDELOBE * piece.power and not (piece.is_steady_line or has_own_times)


def _is_faint_lobe(search: StretchSearch, source: Piece, piece: Piece) -> bool:
    """A burst's sidelobe near the noise has unsure ends, and its twin on the other side may not have shown."""
    one, other, (lower, upper) = source.area, piece.area, source.edges
    shared, reach = one.frames_shared_with(other), _LOBE_REACH * (upper - lower)
    is_near = lower - reach < piece.centre < upper + reach
    return (
        _switches(search, source)
        and _switches(search, piece)
        and shared > _LIKE_TIMES * (one.length + other.length - shared)
        and source.power > (_FAINT_LOBE if is_near else _SPURIOUS) * piece.power
        and (is_near or one.length < _BRIEF_SHARE * search.frames)
        and piece.power < _NEAR_THE_NOISE * piece.gain * search.receiver.floor[other.band].sum()
    )


def _is_conjugate(search: StretchSearch, piece: Piece) -> bool:
    """An image is a copy, so X(f) follows X*(−f). A neighbour on a raster that is symmetric about DC does not."""
    stft, area = search.receiver.stft, piece.area
    count = min((area.length + 1) * stft.hop, _MOST_SAMPLES // 4)
    samples = search.stretch.read(((area.start + area.stop + 1) * stft.hop - count) // 2, count)
    spectrum = scipy.fft.fft(np.nan_to_num(samples / np.float64(search.receiver.unit), posinf=0, neginf=0))
    bins = np.arange(*(round(stft.offset_hz(place) / stft.rate * count) for place in area[2:]))
    own, mirror = spectrum.take(bins, mode="wrap"), spectrum.take(-bins, mode="wrap")
    share = piece.power / (piece.power + piece.gain * search.receiver.floor[area.band].sum())
    return bool(abs(own @ mirror) ** 2 >= _COHERENT * share * (np.vdot(own, own) * np.vdot(mirror, mirror)).real)


def _is_swing(search: StretchSearch, source: Piece, piece: Piece) -> bool:
    """FM's envelope is constant only with its widest swings. Another transmitter would make it less so."""
    if source.standard or piece.power > source.power or 2 * piece.area.length > source.area.length:
        return False
    (lower, upper), (low, high) = source.edges, piece.area[2:]
    rest = (min(high, lower), upper) if piece.centre < lower else (lower, max(low, upper))
    whole = _own_kurtosis(search, piece, source.power, min(lower, low), max(upper, high))
    return whole < _CONSTANT_ENVELOPE and whole < _own_kurtosis(search, piece, source.power, *rest)


def _own_kurtosis(search: StretchSearch, during: Piece, power: float, low: float, high: float) -> float:
    """Return the most that it may be, for a signal of this power. Noise dilutes it by the square of its share."""
    stft, floor = search.receiver.stft, search.receiver.floor[max(0, int(low)) : math.ceil(high)]
    frames = min(during.area.length, _MOST_SAMPLES // stft.hop)
    samples = range(during.area.start * stft.hop, (during.area.start + frames) * stft.hop)
    heard = kurtosis(search.stretch, 0, search.receiver.unit, (stft.offset_hz(low), stft.offset_hz(high)), samples)
    error = 2 / math.sqrt(frames * len(floor) / CELLS_PER_LOOK)
    return float(2 - (2 - heard - 2 * error) * (1 + during.gain * floor.sum() / power) ** 2)


def _other_parts(search: StretchSearch, piece: Piece, others: list[Piece]) -> list[Piece]:
    """Return which of the pieces that keep the same times belong to its transmitter."""
    parts = _sidebands(search, piece, others) + _tones_of_one_envelope(search, piece, others)
    if _switches(search, piece):
        others = [each for each in others if _switches(search, each) and not _explains(search, piece, each)]
        lower, upper = piece.edges
        near = (each for each in others if max(each.edges[0] - upper, lower - each.edges[1]) < _CLOSE * (upper - lower))
        parts += near
        # Bare carriers say nothing by themselves, so three or more that switch together are one signal's comb.
        teeth = [each for each in others if each.is_bare and piece.is_bare]
        parts += teeth if len(teeth) > 1 else []
    return list(dict.fromkeys(parts))


def _sidebands(search: StretchSearch, carrier: Piece, others: list[Piece]) -> list[Piece]:
    """Modulation is symmetric, so sidebands and sidelobes come in pairs of like power, one on each side."""
    reach = _HIGHEST_TONE_HZ / search.receiver.stft.bin_hz if carrier.is_bare else _SIDELOBE_REACH * carrier.area.width
    lobes = [each for each in others if carrier.power > _SIDELOBE * each.power]
    return [
        one
        for one in lobes
        if abs(one.centre - carrier.centre) < reach
        and any(
            abs(one.centre + other.centre - 2 * carrier.centre) < one.area.width / 4
            and 0.5 < one.power / other.power < 2
            for other in lobes
        )
    ]


def _tones_of_one_envelope(search: StretchSearch, piece: Piece, others: list[Piece]) -> list[Piece]:
    """FM by a tone is a comb whose teeth add up to a constant envelope, as unrelated carriers never do."""
    stft, whole, tones = search.receiver.stft, piece, list[Piece]()
    for each in sorted(others, key=lambda each: abs(each.centre - piece.centre)):
        if max(each.edges[0] - whole.edges[1], whole.edges[0] - each.edges[1]) * stft.bin_hz < _HIGHEST_TONE_HZ:
            whole, tones = whole.joined_with(each), [*tones, each]
    low, high = max(0, int(whole.edges[0])), int(whole.edges[1]) + 1
    is_comb = whole.power > 1.5 * piece.power  # or its own envelope would decide
    return tones if is_comb and _own_kurtosis(search, piece, whole.power, low, high) < _CONSTANT_ENVELOPE else []
