"""What a noise reference says about one band: its floor, and which bins to leave out.

The paper's H_0 is white noise (section II). Dividing each row of M by the reference's mean there makes it so.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from workbench.counting import divide_up, in_batches
from workbench.errors import SettingsError
from workbench.sensing.dsp.filters import read_from
from workbench.sensing.frontend.band_filter import Notches
from workbench.sensing.frontend.dwells import Dwells, Fault
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.steps import FrontEnd
from workbench.sensing.tuning.plan import Plan, ts_for
from workbench.units import format_seconds

MIN_DWELLS = 8
WANDER_HZ = 1500.0  # how far a spur may stray from where the reference saw it
_NOTCH_ABOVE = 10.0  # times the floor; a weaker spur's leakage is lost in the noise
_BATCH_SAMPLES = 1 << 19


@dataclass(frozen=True, eq=False)
class BandFloor:
    dwells: Dwells  # the reference's own
    level: NDArray[np.float64]  # each bin's mean
    usable: NDArray[np.bool_]
    notches: Notches
    own_share: float

    @property
    def count(self) -> int:
        return len(self.dwells)

    def flatten(self, power: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the usable bins of dwells, with the floor's shape divided out and its level kept."""
        level = self.level[self.usable]
        result: NDArray[np.float64] = power[:, self.usable] * (np.median(level) / level)
        return result


def require_reference_length(reference: NoiseReference, plan: Plan) -> None:
    if len(reference.samples) < MIN_DWELLS * plan.dwell_samples:
        halvings = (divide_up(MIN_DWELLS * plan.dwell_samples, max(1, len(reference.samples))) - 1).bit_length()
        shorter = format_seconds(ts_for(max(1, plan.dwell_samples >> halvings), plan.source_rate))
        raise SettingsError(
            f"The noise reference holds under {MIN_DWELLS} dwells. Use a longer one, or t_s ≤ {shorter}."
        )


def learn_floor(reference: NoiseReference, plan: Plan, offset_hz: float) -> BandFloor:
    require_reference_length(reference, plan)
    return _learn(reference, plan.band_only(), offset_hz)


@lru_cache(maxsize=4)
def _learn(reference: NoiseReference, plan: Plan, offset_hz: float) -> BandFloor:
    usable, notches = _avoid_spurs(reference, plan, offset_hz)
    front_end, clean = FrontEnd(plan, offset_hz, notches), reference.clean
    read = read_from(clean)
    count = len(clean) // plan.dwell_samples
    batches = in_batches(range(count), _BATCH_SAMPLES // plan.dwell_samples)
    dwells = Dwells.join([front_end.dwells(read, batch.start, len(batch)) for batch in batches])
    # The filter rings where the samples begin and end, if there is a strong spur to ring with.
    ends = min(divide_up(front_end.reach, plan.dwell_samples), count // MIN_DWELLS) if notches else 0
    is_sound = dwells.fault == Fault.NONE
    for join in (0, *(sample // plan.dwell_samples for sample in reference.joins), count):
        is_sound[max(0, join - ends) : join + ends] = False
    dwells = dwells.where(is_sound)
    if len(dwells) < MIN_DWELLS - 2 or not dwells.power.mean(axis=0).all():
        raise SettingsError("The noise reference holds no noise in this band. Learn another, or move the band.")
    return BandFloor(dwells, dwells.power.mean(axis=0), usable, notches, reference.own_share)


def _avoid_spurs(reference: NoiseReference, plan: Plan, offset_hz: float) -> tuple[NDArray[np.bool_], Notches]:
    """Leave out each spur's bins, since its level is never steady enough to divide away.

    A strong spur is also notched out before the dwells are cut. Otherwise its leakage, which changes
    as it drifts within a bin, would reach across the whole band.
    """
    receiver, bins = receiver_in(reference, plan.dwell_samples), np.arange(-plan.half_bins, plan.half_bins + 1)
    wander = max(0.75, min(WANDER_HZ, plan.settings.bf / 12) / plan.bin_width)
    transition = max(1.5, plan.half_bins / 14)
    usable, notched = np.ones(plan.bins, bool), []
    places = (receiver.spur_offsets_hz - offset_hz) / plan.bin_width
    heights = (1 + receiver.spurs / receiver.floor)[receiver.spurs > 0]
    near = np.flatnonzero(np.abs(places) < 1.5 * plan.half_bins + 5)
    for index in near[np.argsort(-heights[near])]:
        strong = heights[index] > _NOTCH_ABOVE
        remaining = usable & (np.abs(bins - places[index]) > wander + (0.6 * transition if strong else 0))
        if remaining.sum() >= max(3, plan.bins // 3):  # past that, flattening alone must do
            usable = remaining
            if strong:
                notched.append(float(places[index]))
    spans: list[tuple[float, float]] = []
    for place in sorted(notched):
        low, high = place - wander - transition / 2, place + wander + transition / 2
        if spans and low < spans[-1][1]:  # it overlaps the last, so the two become one
            low = spans.pop()[0]
        spans.append((low, high))
    return usable, Notches(tuple(spans), transition)
