"""The error of the receiver's crystal, judged from where the stations' pilots read."""

from collections.abc import Sequence
from statistics import median

from workbench.sources.plan_file import Channel

_FINEST_CORRECTION_PPM = 1


def ppm_error(pilots: Sequence[tuple[Channel, float | None]]) -> float | None:
    """Return the correction still needed. A fast crystal makes pilots read low; the median ignores offset stations."""
    errors = _errors_in_ppm(pilots)
    return median(errors) if errors else None


def evident_ppm_error(pilots: Sequence[tuple[Channel, float | None]]) -> float | None:
    """Return the correction only if it stands clear of how far the pilots disagree."""
    if (error := ppm_error(pilots)) is None:
        return None
    disagreement = median(abs(each - error) for each in _errors_in_ppm(pilots))
    return error if abs(error) >= disagreement + _FINEST_CORRECTION_PPM else None


def _errors_in_ppm(pilots: Sequence[tuple[Channel, float | None]]) -> list[float]:
    return [1e6 * (1 - hertz / channel.pilot_hz) for channel, hertz in pilots if hertz]
