"""What a receiver adds to the air: its passband, DC, spurs, I/Q image and clipping."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.spectral.stft import Stft, Values

_TOP_OF_TWELVE_BITS = 0.9995  # of a wider word's rail, for a converter whose bits lie at its top
USABLE_SHARE = 0.88  # of a receiver's span; aliases and the roll-off spoil the rest
IMAGE_REJECTION = 30.0  # 15 dB, which 3 dB or 20° of imbalance between I and Q would give. No receiver is worse
CLIPPING_SHARE = 1e-3
_NEAR_FULL_SCALE = 0.35  # the mean size of I and Q for a carrier 5 dB under full scale


@dataclass(frozen=True, eq=False)
class ReceiverModel:
    """It comes from the samples themselves, from other tunings or from a noise reference. Its users do not ask which.

    Powers are each bin's share, as `Stft.mean` gives them, over `unit` squared.
    """

    stft: Stft
    floor: Values  # the noise, which has the passband's shape
    spurs: Values  # what the receiver's own lines add to it, DC among them
    dc: complex = 0  # the samples' mean, where that is taken off first
    unit: float = 1.0  # an amplitude, which keeps the powers of any recording within single precision
    rail: float | None = None  # the converter's highest value, if known
    plateau: slice | None = None  # bins of steady noise between steep edges: a channel filter's, or an unnamed signal
    least_gain: float = 0.0  # under this much of the floor lie only rounding errors

    @property
    def spur_offsets_hz(self) -> Values:
        """Of every bin that a spur, or DC, fills."""
        return self.stft.offsets_hz[self.spurs > 0]

    @property
    def passband(self) -> slice:
        """The bins whose floor follows the gain. A filter's stop band has noise of its own."""
        return self.plateau or slice(0, self.stft.bins)


def usable_band(lowest_hz: float, highest_hz: float) -> tuple[float, float]:
    margin_hz = (1 - USABLE_SHARE) / 2 * (highest_hz - lowest_hz)
    return lowest_hz + margin_hz, highest_hz - margin_hz


def may_be_image(power: NDArray[Any] | float, mirrored: NDArray[Any] | float) -> Any:
    """Whether a power could be the I/Q image of the one that lies as far from DC on its other side."""
    return mirrored > IMAGE_REJECTION * power


def overloaded(rows: Samples, rail: float | None) -> NDArray[np.bool_]:
    """Return which rows of samples are clipped, or so near full scale that the receiver makes harmonics.

    Floats have no rail, so they count as clipped where many are at one peak.
    """
    values = np.ascontiguousarray(rows).view(rows.real.dtype)[:, :: max(1, rows.shape[1] // 32) | 1]
    sizes = np.abs(values)
    if rail:
        return np.asarray(np.einsum("rn->r", sizes) > _NEAR_FULL_SCALE * rail * sizes.shape[1])
    return np.asarray(np.count_nonzero(sizes == sizes.max(axis=1, keepdims=True), axis=1) > sizes.shape[1] // 8)


def clipped_share(probes: Samples, rail: float | None) -> float:
    """Return the share of values at full scale.

    `rail` is an integer format's highest value. Floats have none, so they count as clipped when they
    pile up at a peak of about 1, as they do when converted from a converter's integers.
    """
    values = np.abs(probes.view(probes.real.dtype))
    if rail is None:
        rail = float(values.max(initial=0))
        if not 0.99 <= rail <= 1.0 or np.count_nonzero(values == rail) < 3:
            return 0.0
    else:
        rail *= _TOP_OF_TWELVE_BITS
    return float(np.mean(values >= rail)) if len(values) else 0.0
