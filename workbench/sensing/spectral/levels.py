"""Powers as they are shown and reported."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FLOOR_DB = -1000.0  # stands for no power at all
OCCUPIED_SHARE = 0.99  # ITU Radio Regulations, No. 1.153


def decibels(power: NDArray[np.floating]) -> NDArray[np.float32]:
    return np.asarray(10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10), dtype=np.float64)), np.float32)


def occupied(energy: NDArray[np.floating], share: float = OCCUPIED_SHARE) -> tuple[float, float]:
    """Return the places that leave half of the rest of the energy on each side. Bin k reaches from k to k + 1."""
    totals = np.concatenate([[0], energy.cumsum()])
    tail = (1 - share) / 2 * totals[-1]
    low, high = np.interp([tail, totals[-1] - tail], totals, np.arange(len(totals)))
    return float(low), float(high)


def runs_of(mask: NDArray[np.bool_], joined_within: int = 0) -> list[slice]:
    """Return the stretches that are true, bridging gaps of up to `joined_within`."""
    places = np.flatnonzero(mask)
    if not len(places):
        return []
    breaks = np.flatnonzero(places[1:] - places[:-1] > joined_within + 1)
    firsts, lasts = [int(places[0]), *places[breaks + 1].tolist()], [*places[breaks].tolist(), int(places[-1])]
    return [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]


def peaks_within(values: NDArray[Any], columns: int) -> NDArray[Any]:
    """Narrow the last axis to at most `columns`, keeping each one's peak so that no thin line is lost."""
    if values.shape[-1] <= columns:
        return values
    starts = np.linspace(0, values.shape[-1], columns, endpoint=False).astype(int)
    return np.asarray(np.fmax.reduceat(values, starts, axis=-1))
