"""What the forms of table share: how one is read, and how its bins become steps of 25 kHz."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from workbench.errors import RecordingError
from workbench.storage.scan.log_file import MOST_STEPS
from workbench.storage.scan.sweep import STEP_HZ, Levels, SweptLevels

HIGHEST_HZ = 1e12
LOUDEST_DB = 400.0  # either way. A larger figure is no level
_ROUNDING = 1e-6  # of a step


@dataclass
class Doubts:
    """What reading could not settle."""

    damaged_rows: int = 0
    first_damaged_line: int = 0
    others: dict[str, str] = field(default_factory=dict)  # by topic

    def damaged(self, line: int) -> None:
        self.damaged_rows += 1
        self.first_damaged_line = self.first_damaged_line or line

    def in_words(self) -> list[str]:
        damage = (
            f"{self.damaged_rows:,} row(s) could not be read whole, the first at line {self.first_damaged_line:,}. "
            "A signal in what is lost would be missed."
        )
        return [damage] * bool(self.damaged_rows) + [*self.others.values()]


class TableForm(Protocol):
    title: str
    unit: str  # "dB" unless the table names another

    def spectra(self, lines: Iterable[tuple[int, str]], doubts: Doubts) -> Iterator[SweptLevels]:
        """Take numbered lines, and yield each sweep."""


def on_steps(middles_hz: NDArray[np.float64], values: NDArray[np.float32], lower_hz: float, upper_hz: float) -> Levels:
    """Give each step the peak of the rising bins in it, or the nearest bin if it holds none.

    The bins cover from `lower_hz` to just short of `upper_hz`. A bin half way between two steps goes to the lower.
    """
    homes = np.ceil(middles_hz / STEP_HZ - 0.5 - _ROUNDING).astype(np.int64)
    first = min(int(homes[0]), math.ceil(lower_hz / STEP_HZ - _ROUNDING))
    stop = max(int(homes[-1]) + 1, math.ceil(upper_hz / STEP_HZ - _ROUNDING))
    require_within_limit(stop - first)
    is_first = np.diff(homes, prepend=first - 1) > 0
    if stop - first == len(values) and is_first.all():
        return Levels(first, values)
    between_hz = (middles_hz[1:] + middles_hz[:-1]) / 2
    levels = values[np.searchsorted(between_hz, (np.arange(first, stop) + _ROUNDING) * STEP_HZ)]
    levels[homes[is_first] - first] = np.fmax.reduceat(values, np.flatnonzero(is_first))
    return Levels(first, levels)


def peak_of(pieces: Sequence[Levels]) -> Levels:
    first, stop = min(each.first_step for each in pieces), max(each.stop_step for each in pieces)
    require_within_limit(stop - first)
    peak = np.full(stop - first, np.nan, np.float32)
    for each in pieces:
        part = peak[each.first_step - first : each.stop_step - first]
        np.fmax(part, each.dbfs, out=part)
    return Levels(first, peak)


def require_within_limit(steps: int) -> None:
    if steps > MOST_STEPS:
        raise RecordingError("The levels cover more than 6.5 GHz, which is past the limit.")
