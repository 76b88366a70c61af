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
_SURE_BITS = 0.3  # saved in each byte. Chance and the model's own slack give under half of this
_SURE_BITS_IF_WIDER = 0.6  # since I much stronger than Q looks a little like a low byte and a high one
_NEAR, _PILED_UP = 0.1, 3.0  # of full scale; and clipping puts this many times more on a rail than beside it
_OUTWEIGHS = 8.0  # a full-scale carrier is near the rails 4.5 times as often as near zero


def likelier_datatype(stored: NDArray[np.uint8], label: SampleFormat, keeps_width: bool = False) -> str | None:
    """Return the datatype that suits the bytes far better than their label does, if there is one."""
    rows = np.unique(stored[: len(stored) // ROW_BYTES * ROW_BYTES].view(f"V{ROW_BYTES}")).view(np.uint8)
    if len(rows) < _FEWEST_ROWS * ROW_BYTES or (label.component.kind == "f" and _are_like_samples(rows, label)):
        return None
    size = label.component.itemsize
    formats = [sample_format(name) for name in DATATYPES if name[0] == label.name[0]]
    bits = {
        each: _bits_a_byte(rows, each)
        for each in formats
        if each.component.itemsize == size or not keeps_width
        if each == label or each.component.kind != "f" or _are_like_samples(rows, each)
    }
    best, as_labelled = min(bits, key=bits.__getitem__), min(bits[label], bits[_twin_of(label)])
    is_wider_integer = "f" not in label.name + best.name and best.component.itemsize > size
    if as_labelled - bits[best] < (_SURE_BITS_IF_WIDER if is_wider_integer else _SURE_BITS):
        best = label
    if best.component.kind != "f" and _wraps(rows, best):
        best = _twin_of(best)
    return None if best == label else best.name


def _twin_of(stored_as: SampleFormat) -> SampleFormat:
    """Return the same integers with the other signedness. A float is its own twin."""
    return sample_format(stored_as.name.translate(str.maketrans("iu", "ui")))


def _fields(rows: NDArray[np.uint8], stored_as: SampleFormat) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Return floats' signs, exponents and mantissas, as integers."""
    component, digits = stored_as.component, np.finfo(stored_as.component).nmant
    words = rows.view(component.str.replace("f", "i")).astype(np.int64)
    return words < 0, words >> digits & (1 << 8 * component.itemsize - 1 - digits) - 1, words & (1 << digits) - 1


def _are_like_samples(rows: NDArray[np.uint8], stored_as: SampleFormat) -> bool:
    """Whether floats are finite, normal and of like size, but for a few."""
    _, exponents, mantissas = _fields(rows, stored_as)
    if not len(exponents := exponents[(exponents | mantissas) != 0]):
        return True
    low, high = np.quantile(exponents, [0.05, 0.95], method="nearest")
    return bool(low > 0 and high < 2 * np.finfo(stored_as.component).maxexp - 1 and high - low <= _WIDEST_SPREAD)


def _bits_a_byte(rows: NDArray[np.uint8], stored_as: SampleFormat) -> float:
    """A value costs the naming of its sign and octave, and then its other digits as they come."""
    size = stored_as.component.itemsize
    if stored_as.component.kind == "f":
        signs, exponents, mantissas = _fields(rows, stored_as)
        digits = np.finfo(stored_as.component).nmant
        zeros = np.frexp((mantissas | 1 << digits) & -(mantissas | 1 << digits))[1] - 1  # that end each
        free_digits = float(np.maximum(digits - zeros - 1, 0).mean())
        return (_entropy(2 * exponents + signs) + _entropy(zeros) + free_digits) / size
    values = rows.view(stored_as.component).astype(np.int64).reshape(-1, 1 + stored_as.is_complex)
    centred = values - np.quantile(values, 0.5, axis=0, method="lower")
    step = max(1, int(np.gcd.reduce(centred, axis=None)))  # where a narrower converter's values were scaled up
    octaves = np.frexp(centred // step)[1]
    at_rail = (values == values.max()).astype(int) - (values == values.min())
    kinds = np.where(at_rail, 99 * at_rail, octaves * np.sign(centred))
    return (_entropy(kinds) + float(np.where(at_rail, 0, np.maximum(octaves - 1, 0)).mean())) / size


def _entropy(kinds: NDArray[Any]) -> float:
    shares = np.bincount((kinds - kinds.min()).ravel()) / kinds.size
    return float(-shares[shares > 0] @ np.log2(shares[shares > 0]))


def _wraps(rows: NDArray[np.uint8], stored_as: SampleFormat) -> bool:
    """Whether integers run smoothly from one rail into the other, and shun their own zero."""
    half = 1 << 8 * stored_as.component.itemsize - 1
    twin = _twin_of(stored_as).component
    from_rails = rows.view(twin).astype(np.int64) - (half if twin.kind == "u" else 0)
    steps = np.where(from_rails < 0, -1 - from_rails, from_rails)  # from the nearer rail
    is_near = (steps > 0) & (steps < _NEAR * half)
    near_zero = np.count_nonzero((steps > (1 - _NEAR) * half) & (steps < half - 1))
    fewer_side = min(np.count_nonzero(is_near & side) for side in (from_rails < 0, from_rails > 0))
    closest = steps[steps > 0].min(initial=half)
    is_clipped = np.count_nonzero(steps == 0) > _PILED_UP * (np.count_nonzero(steps == closest) + 10)
    is_unbroken = np.mean(steps <= _NEAR * steps.mean()) > _NEAR / 5  # a carrier spends three times this share there
    return bool(2 * fewer_side > _OUTWEIGHS * (near_zero + 3) and is_unbroken and not is_clipped)
