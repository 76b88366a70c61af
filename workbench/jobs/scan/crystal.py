"""The error of the receiver's crystal, judged from where the stations' pilots read."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from workbench.sources.plan_file import Channel

_FINEST_CORRECTION_PPM = 1
_STATIONS_HOLD_PPM = 2.0  # about 1 kHz
_USEFUL_SHARE = 0.2  # two errors this close give a correction that removes most of either


@dataclass(frozen=True)
class PpmAdvice:
    error_ppm: float  # the correction still needed
    agreeing: int
    pilots: int

    @property
    def reason(self) -> str:
        return f"{self.agreeing} of {self.pilots} pilots agree that the crystal is {self.error_ppm:+.0f} ppm off."


def ppm_error(pilots: Sequence[tuple[Channel, float | None]]) -> float | None:
    """Return the correction still needed. A fast crystal makes pilots read low; the median ignores offset stations."""
    errors = _errors_in_ppm(pilots)
    return median(errors) if errors else None


def ppm_advice(pilots: Sequence[tuple[Channel, float | None]]) -> PpmAdvice | None:
    """One station's offset looks just like the crystal's error. So at least two must agree, and half of all.

    There is no advice if as many agree on something else, or if the error is within their own disagreement.
    """
    errors = _errors_in_ppm(pilots)
    groups = {tuple(other for other in errors if _agree(error, other)) for error in errors}
    largest = max(sorted(groups), key=len, default=())
    has_rival = any(len(group) == len(largest) and not set(group) & set(largest) for group in groups)
    if len(largest) < max(2, len(errors) / 2) or has_rival:
        return None
    error = median(largest)
    disagreement = median(abs(each - error) for each in largest)
    return PpmAdvice(error, len(largest), len(errors)) if abs(error) >= disagreement + _FINEST_CORRECTION_PPM else None


def _agree(one: float, other: float) -> bool:
    return abs(one - other) <= max(_STATIONS_HOLD_PPM, _USEFUL_SHARE * min(abs(one), abs(other)))


def _errors_in_ppm(pilots: Sequence[tuple[Channel, float | None]]) -> list[float]:
    return [1e6 * (1 - hertz / channel.pilot_hz) for channel, hertz in pilots if hertz]
