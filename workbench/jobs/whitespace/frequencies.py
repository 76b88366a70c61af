"""Chooses frequencies in the gaps, and names the clashes in a list."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.errors import SettingsError
from workbench.jobs.whitespace.choices import Needs
from workbench.jobs.whitespace.gaps import HALF_WIDTH_HZ, WhiteSpace
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.scan.intermodulation import Clash, Hertz, clashes_in
from workbench.sensing.scan.packing import choose_carriers
from workbench.sensing.scan.spans import Span, overlaps, widened, without
from workbench.storage.scan.sweep import STEP_HZ

_MOST_CANDIDATES = 300_000  # 6.5 GHz in steps of 25 kHz
_MOST_NAMED = 50  # clashes of one frequency. An even grid of 100 has thousands


@dataclass(frozen=True)
class Frequency:
    frequency_hz: float
    level_db: float | None  # the highest within 100 kHz, in any sweep; None if that was not measured
    unit: str
    spare: bool
    kept: bool
    levels_only: bool
    clashes: tuple[str, ...]  # a chosen one has none, until a later sweep finds something on it


@dataclass(frozen=True, eq=False)
class Coordination:
    space: WhiteSpace
    needs: Needs
    kept: Sequence[Frequency]  # as they were given
    chosen: Sequence[Frequency]  # the quietest first, and the spares last

    @property
    def answer(self) -> Sequence[Frequency]:
        return self.chosen if self.needs.count else self.kept


def coordinate_in(space: WhiteSpace, needs: Needs, checkpoint: Checkpoint = unwatched) -> Coordination:
    def described(hertz: int, spare: bool, kept: bool, clashes: Sequence[str] = ()) -> Frequency:
        level_db, levels_only = space.level_in(_band_of(hertz)), space.has_levels_only(_band_of(hertz))
        return Frequency(float(hertz), level_db, space.digest.unit, spare, kept, levels_only, tuple(clashes))

    kept_hz, chosen_hz = [round(hertz) for hertz in needs.kept_hz], []
    if needs.count:
        kept_hz = list(dict.fromkeys(kept_hz))
        candidates_hz = _candidates(space, round(needs.step_hz), needs.spacing.carrier_hz)
        levels_db = _levels_at(candidates_hz, space)
        chosen_hz = choose_carriers(
            candidates_hz, levels_db, needs.count, needs.spares, needs.spacing, kept_hz, checkpoint
        )
    mutual = _clashes_among(kept_hz, needs, checkpoint)
    kept = [described(hertz, False, True, _clashes_with(space, hertz, needs) + mutual[hertz]) for hertz in kept_hz]
    chosen = [described(hertz, place >= needs.count, False) for place, hertz in enumerate(chosen_hz)]
    return Coordination(space, needs, kept, chosen)


def in_the_light_of(later: WhiteSpace, result: Coordination) -> Coordination:
    """Give the later levels, and what has come too near. None is moved, as transmitters may be set to it."""
    slack_hz = max(0.0, later.limits.guard_hz - HALF_WIDTH_HZ)  # the guard is there for edges that wander

    def again(each: Frequency) -> Frequency:
        landed = tuple(f"now on or beside {it.what}" for it in later.obstacles_at(each.frequency_hz, slack_hz)[:1])
        level_db = later.level_in(_band_of(each.frequency_hz))
        return replace(each, level_db=level_db, unit=later.digest.unit, clashes=each.clashes if each.kept else landed)

    return replace(result, kept=[*map(again, result.kept)], chosen=[*map(again, result.chosen)])


def _band_of(hertz: float) -> Span:
    return hertz - HALF_WIDTH_HZ, hertz + HALF_WIDTH_HZ


def megahertz(hertz: float) -> str:
    """With three decimals, or as many more as it has."""
    text = f"{hertz / 1e6:.6f}"
    return text[:-3] + text[-3:].rstrip("0")


def _candidates(space: WhiteSpace, step_hz: int, apart_hz: int) -> Hertz:
    """A narrow signal may be someone else's microphone, so it gets a carrier's distance too."""
    others = [(each.peak_hz, each.peak_hz) for each in space.digest.signals if not each.is_broadcast]
    room = without(space.room, widened(others, apart_hz))
    multiples = [range(math.ceil(lower / step_hz), math.floor(upper / step_hz) + 1) for lower, upper in room]
    if sum(map(len, multiples)) > _MOST_CANDIDATES:
        raise SettingsError(f"There are over {_MOST_CANDIDATES:,} steps to choose from. Give the equipment's range.")
    return step_hz * np.array([each for run in multiples for each in run], np.int64)


def _levels_at(candidates_hz: Hertz, space: WhiteSpace) -> NDArray[np.float64]:
    """As `level_in` gives them. A candidate between two steps reaches one step further."""
    peak, reach = space.digest.spectra.peak, round(HALF_WIDTH_HZ / STEP_HZ)
    padded = np.pad(np.nan_to_num(peak.dbfs, nan=-np.inf), reach, constant_values=-np.inf)
    highest = sliding_window_view(padded, 2 * reach + 1).max(axis=1).astype(np.float64)
    places = candidates_hz / STEP_HZ - peak.first_step
    lower, upper = np.floor(places + 0.5).astype(int), np.ceil(places - 0.5).astype(int)
    return np.array([round(level, 1) for level in np.maximum(highest[lower], highest[upper]).tolist()])


def _clashes_with(space: WhiteSpace, hertz: int, needs: Needs) -> list[str]:
    """Beside new ones, a kept frequency may be in use by other equipment, and be the very signal that was seen."""
    band, limits = _band_of(hertz), space.limits
    found = [
        f"on or beside {each.what}" for each in space.obstacles_at(hertz)[:1] if each.is_station or not needs.count
    ]
    if overlaps(band, limits.excluded):
        found.append("in an excluded range")
    if not needs.count:
        if without([band], space.measured):
            found.append("where the scan did not measure")
        if limits.ranges and not any(lower <= hertz <= upper for lower, upper in limits.ranges):
            found.append("outside the tuning range")
    return found


def _clashes_among(carriers_hz: Sequence[int], needs: Needs, checkpoint: Checkpoint) -> dict[int, list[str]]:
    named: dict[int, list[str]] = defaultdict(list)
    counts = Counter[int]()
    for clash in clashes_in(carriers_hz, needs.spacing):
        counts[clash.victim_hz] += 1
        if counts[clash.victim_hz] <= _MOST_NAMED and (words := _in_words(clash)) not in named[clash.victim_hz]:
            named[clash.victim_hz].append(words)
            checkpoint(1, 1)
    for hertz, count in counts.items():
        named[hertz] += [f"and {count - _MOST_NAMED:,} more"] * (count > _MOST_NAMED)
    return named


def _in_words(clash: Clash) -> str:
    form = ("the carrier at {}", "the product 2 × {} − {}", "the product {} + {} − {}")[len(clash.makers_hz) - 1]
    where = f"{clash.distance_hz / 1e3:g} kHz from" if clash.distance_hz else "right on"
    return f"{where} {form.format(*map(megahertz, clash.makers_hz))} MHz (needs {clash.needed_hz / 1e3:g} kHz)"
