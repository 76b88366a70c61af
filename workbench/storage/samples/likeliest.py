"""Which datatype some bytes really have.

Samples are numbers of like size round one level, so the true reading is the one that describes the bytes in the fewest
bits (Rissanen, Automatica 14, 1978). Signed and unsigned integers tie on that, and are told apart by where they wrap.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.storage.samples.datatypes import DATATYPES, SampleFormat, sample_format

ROW_BYTES = 16  # one sample of the widest datatype
_FEWEST_ROWS = 96  # that differ. Silence and a tone with no noise have fewer, and could be anything
_WIDEST_SPREAD = 20  # octaves between a float's 5th and 95th percentiles: 120 dB, more than any receiver has
_EMPTY_OCTAVES, _DEEPEST_ROUNDING = 12, 80  # a double's rounding lies from 25 to 60 octaves under its tone
_SURE_BITS = 0.3  # saved in each byte. Chance and the model's own slack give under half of this
_SURE_BITS_IF_WILD = -0.3  # floats of wild sizes describe integers as well as the truth does, so a tie will do
_MOST_IMBALANCE = 1.5  # of I's spread and Q's. A receiver's is a few percent; two unrelated bytes' is more
_FEWEST_ON_A_SIDE = 0.1  # of values, each side of zero. A byte of I under an idle byte of Q is never negative
_EVEN_BYTE_SPREAD = 74.0  # of a byte whose values are all as likely, as a low byte's are
_NEAR, _PILED_UP = 0.1, 3.0  # of full scale; and clipping puts this many times more on a rail than beside it
_OUTWEIGHS = 8.0  # a full-scale carrier is near the rails 4.5 times as often as near zero


def likelier_datatype(stored: NDArray[np.uint8], label: SampleFormat, keeps_width: bool = False) -> str | None:
    """Return the datatype that suits the bytes far better than their label does, if there is one."""
    rows = np.unique(stored[: len(stored) // ROW_BYTES * ROW_BYTES].view(f"V{ROW_BYTES}")).view(np.uint8)
    if len(rows) < _FEWEST_ROWS * ROW_BYTES:
        return None
    if (_are_like_samples if label.component.kind == "f" else _are_dithered_bytes)(rows, label):
        return None
    size = label.component.itemsize
    formats = [sample_format(name) for name in DATATYPES if name[0] == label.name[0]]
    bits = {
        each: _bits_a_byte(rows, each)
        for each in formats
        if each.component.itemsize == size or not keeps_width
        if each == label or _could_be(rows, each, label)
    }
    as_labelled = min(bits[label], bits[_twin_of(label)])
    best = min(bits, key=lambda each: (each == label, bits[each]))
    is_integer_for_float = label.component.kind == "f" and best.component.kind != "f"
    if as_labelled - bits[best] < (_SURE_BITS_IF_WILD if is_integer_for_float else _SURE_BITS):
        best = label
    if best.component.kind != "f" and _wraps(rows, best):
        best = _twin_of(best)
    return None if best == label else best.name


def _could_be(rows: NDArray[np.uint8], rival: SampleFormat, label: SampleFormat) -> bool:
    if rival.component.kind == "f":
        return _are_like_samples(rows, rival)
    if label.component.kind == "f" or rival == _twin_of(label):
        return True
    if _wraps(rows, rival):
        return False
    # Integers of one shape always mimic those of another a little, so these must look like a receiver's.
    values = _from_zero(rows, rival)
    is_two_sided = _FEWEST_ON_A_SIDE < np.mean(values < 0) < 1 - _FEWEST_ON_A_SIDE
    if rival.component.itemsize == label.component.itemsize:
        return bool(is_two_sided or abs(np.median(values)) < _NEAR * _half_range(rival))
    spreads = values.reshape(-1, 1 + rival.is_complex).std(axis=0)
    return bool(is_two_sided and spreads.max() < _MOST_IMBALANCE * spreads.min())


def _are_dithered_bytes(rows: NDArray[np.uint8], stored_as: SampleFormat) -> bool:
    """Whether integers are 8-bit samples, scaled up and then dithered, which no one level describes well."""
    values = _from_zero(rows, stored_as) * 128 / _half_range(stored_as)
    coarse = np.rint(values)
    dither = np.rint(256 * (values - coarse))
    is_more_than_a_sign = np.mean((dither != 0) & (dither != -1)) > 0.25
    return bool(is_more_than_a_sign and _MOST_IMBALANCE * dither.std() < coarse.std() < _EVEN_BYTE_SPREAD / 2)


def _from_zero(rows: NDArray[np.uint8], stored_as: SampleFormat) -> NDArray[np.float64]:
    zero = _half_range(stored_as) if stored_as.component.kind == "u" else 0
    return np.asarray(rows.view(stored_as.component), np.float64) - zero


def _half_range(stored_as: SampleFormat) -> int:
    return 1 << 8 * stored_as.component.itemsize - 1


def _twin_of(stored_as: SampleFormat) -> SampleFormat:
    """Return the same integers with the other signedness. A float is its own twin."""
    return sample_format(stored_as.name.translate(str.maketrans("iu", "ui")))


def _fields(rows: NDArray[np.uint8], stored_as: SampleFormat) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Return floats' signs, exponents and mantissas, as integers."""
    component, digits = stored_as.component, np.finfo(stored_as.component).nmant
    words = rows.view(component.str.replace("f", "i")).astype(np.int64)
    return words < 0, words >> digits & (1 << 8 * component.itemsize - 1 - digits) - 1, words & (1 << digits) - 1


def _without_rounded_zeros(exponents: NDArray[Any]) -> NDArray[Any]:
    """Where a computed tone crosses zero it leaves values such as 1e-16, with nothing between them and the rest."""
    present = np.unique(exponents)
    below_gaps = present[:-1][np.diff(present) > _EMPTY_OCTAVES]
    if not len(below_gaps) or present[-1] - present[0] > _DEEPEST_ROUNDING:
        return exponents
    others = exponents[exponents > below_gaps[-1]]
    return others if len(others) > len(exponents) / 3 else exponents  # at a quarter of the rate, half are zeros


def _are_like_samples(rows: NDArray[np.uint8], stored_as: SampleFormat) -> bool:
    """Whether floats are finite, normal and of like size, but for a few."""
    _, exponents, mantissas = _fields(rows, stored_as)
    if not len(exponents := exponents[(exponents | mantissas) != 0]):
        return True
    low, high = np.quantile(_without_rounded_zeros(exponents), [0.05, 0.95], method="nearest")
    return bool(low > 0 and high < 2 * np.finfo(stored_as.component).maxexp - 1 and high - low <= _WIDEST_SPREAD)


def _bits_a_byte(rows: NDArray[np.uint8], stored_as: SampleFormat) -> float:
    """A value costs the naming of its sign and octave, and then its other digits as they come."""
    size = stored_as.component.itemsize
    if stored_as.component.kind == "f":
        signs, exponents, mantissas = _fields(rows, stored_as)
        digits = np.finfo(stored_as.component).nmant
        return (_entropy(2 * exponents + signs) + _bits_of_digits(mantissas, digits)) / size
    values = rows.view(stored_as.component).astype(np.int64).reshape(-1, 1 + stored_as.is_complex)
    centred = values - np.quantile(values, 0.5, axis=0, method="lower")
    step = max(1, int(np.gcd.reduce(centred, axis=None)))  # where a narrower converter's values were scaled up
    octaves = np.frexp(centred // step)[1]
    at_rail = (values == values.max()).astype(int) - (values == values.min())
    kinds = np.where(at_rail, 99 * at_rail, octaves * np.sign(centred))
    lengths = np.where(at_rail, 0, np.maximum(octaves - 1, 0))
    digit_bits = float(lengths.mean())
    if size == 4:  # converted from floats, which have fewer digits
        digit_bits = min(digit_bits, _bits_of_digits(values, lengths))
    return (_entropy(kinds) + digit_bits) / size


def _bits_of_digits(values: NDArray[Any], digits: int | NDArray[Any]) -> float:
    """The mean cost of values' last digits, where the zeros that end each are only counted."""
    marked = values | np.int64(1) << digits
    zeros = np.frexp(marked & -marked)[1] - 1
    return _entropy(zeros) + float(np.maximum(digits - zeros - 1, 0).mean())


def _entropy(kinds: NDArray[Any]) -> float:
    shares = np.bincount((kinds - kinds.min()).ravel()) / kinds.size
    return float(-shares[shares > 0] @ np.log2(shares[shares > 0]))


def _wraps(rows: NDArray[np.uint8], stored_as: SampleFormat) -> bool:
    """Whether integers run smoothly from one rail into the other, and shun their own zero."""
    half, twin = _half_range(stored_as), _twin_of(stored_as).component
    from_rails = rows.view(twin).astype(np.int64) - (half if twin.kind == "u" else 0)
    steps = np.where(from_rails < 0, -1 - from_rails, from_rails)  # from the nearer rail
    is_near = (steps > 0) & (steps < _NEAR * half)
    near_zero = np.count_nonzero((steps > (1 - _NEAR) * half) & (steps < half - 1))
    fewer_side = min(np.count_nonzero(is_near & side) for side in (from_rails < 0, from_rails > 0))
    closest = steps[steps > 0].min(initial=half)
    is_clipped = np.count_nonzero(steps == 0) > _PILED_UP * (np.count_nonzero(steps == closest) + 10)
    is_unbroken = np.mean(steps <= _NEAR * steps.mean()) > _NEAR / 5  # a carrier spends three times this share there
    return bool(2 * fewer_side > _OUTWEIGHS * (near_zero + 3) and is_unbroken and not is_clipped)
