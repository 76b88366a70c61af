"""Tables with a row for each tuning, as rtl_power, hackrf_sweep and soapy_power write them.

A row is: date, time, lowest Hz, highest Hz, step, samples, and then the levels.
"""

import math
import re
from bisect import bisect, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.storage.disk.text import cells_of, number_in
from workbench.storage.scan.sweep import Levels, SweptLevels
from workbench.storage.scan.tables.form import HIGHEST_HZ, LOUDEST_DB, Doubts, on_steps, peak_of
from workbench.storage.scan.tables.times import unix_time_of

_MOST_LEADING = 4  # cells before the frequencies: a row's number, the date, the time, and AM or PM
_MOST_EXTRA = 3  # levels past the row's width: rtl_power repeats the last, and its cropping rounds outwards
_HACKRF_ROW_HZ = 5e6  # a quarter of its span, so its rows have a quarter of the FFT's bins
#: How C, Windows and spreadsheets write a level that is no number.
_NO_LEVEL = re.compile(r"|[-+]?(nan.*|inf.*|1\.#.*)|#.*|n/?a|null|none|-", re.IGNORECASE)


class _Heading(NamedTuple):
    place: int  # of the lowest frequency among the cells
    lower_hz: float
    upper_hz: float
    step_hz: float
    samples: float

    @property
    def bins(self) -> int:
        return max(1, round((self.upper_hz - self.lower_hz) / self.step_hz))


@dataclass
class HopTable:
    separator: str | None
    title: str
    unit: str = "dB"

    @staticmethod
    def recognised(lines: Sequence[str], separator: str | None) -> "HopTable | None":
        for cells in (cells_of(line, separator) for line in lines):
            if (heading := _heading_of(cells)) and heading.place and re.search(r"\d", cells[0]):
                is_soapy = re.fullmatch(r"\d+\.\d", cells[heading.place])
                title = "hackrf_sweep" if _is_hackrf(cells, heading) else "soapy_power" if is_soapy else "rtl_power"
                return HopTable(separator, title)
        return None

    def spectra(self, lines: Iterable[tuple[int, str]], doubts: Doubts) -> Iterator[SweptLevels]:
        """Rows come in any order, and their times do not part the sweeps. One ends when a frequency comes again."""
        pieces: list[Levels] = []
        covered: list[tuple[int, int]] = []
        began, bin_hz = None, 0.0
        for when, step_hz, piece in self._rows(lines, doubts):
            middle = (piece.first_step + piece.stop_step) // 2
            if (after := bisect(covered, (middle, math.inf))) and middle < covered[after - 1][1]:
                yield SweptLevels(began, peak_of(pieces), bin_hz)
                pieces, covered = [], []
            if not pieces and (began := unix_time_of(when)) is None:
                doubts.others.setdefault("time", f"Times such as {when[:40]!r} are unclear, and are left out.")
            pieces.append(piece)
            bin_hz = max(bin_hz, step_hz)
            insort(covered, (piece.first_step, piece.stop_step))
        if pieces:
            yield SweptLevels(began, peak_of(pieces), bin_hz)

    def _rows(self, lines: Iterable[tuple[int, str]], doubts: Doubts) -> Iterator[tuple[str, float, Levels]]:
        for number, line in lines:
            cells, values = self._split(line)
            if (heading := _heading_of(cells)) is None:
                if re.match(r"\W*\d+[-./]\d+[-./]\d", line):  # the others are titles and remarks
                    doubts.damaged(number)
                continue
            values, is_whole = _with_levels_of(cells[heading.place + 4 :], values)
            if len(values) < heading.bins:  # it was cut off, perhaps within its last figure
                values, is_whole = values[:-1], False
            is_usable = 0 < len(values) <= heading.bins + _MOST_EXTRA
            if not (is_whole and is_usable):
                doubts.damaged(number)
            if is_usable:
                yield " ".join(cells[: heading.place]), heading.step_hz, self._placed(values, heading)

    def _split(self, line: str) -> tuple[list[str], NDArray[np.float32]]:
        """Return the first cells, and the rest as numbers if they are plain ones, which is far quicker."""
        *first, rest = line.split(self.separator, _MOST_LEADING + 5)
        if len(first) == _MOST_LEADING + 5 and '"' not in line:
            try:
                values = np.array(rest.split(self.separator), np.float64).clip(-1e30, 1e30).astype(np.float32)
                if first[0].strip():
                    return [cell.strip() for cell in first], values
            except ValueError:
                pass
        return cells_of(line, self.separator), np.empty(0, np.float32)

    def _placed(self, values: NDArray[np.float32], heading: _Heading) -> Levels:
        """hackrf_sweep's lowest frequency is a bin's edge, and the others' is a bin's middle."""
        step_hz, first_hz = heading.step_hz, heading.lower_hz
        if self.title == "hackrf_sweep":
            values, first_hz = values[: heading.bins], first_hz + step_hz / 2
        elif len(values) > heading.bins:
            values = values[:-1]
            below = len(values) / 2 if len(values) > 1 else 0  # the tuning is a bin's middle
            first_hz = (heading.lower_hz + heading.upper_hz) / 2 - below * step_hz
        middles_hz = first_hz + step_hz * np.arange(len(values), dtype=np.float64)
        return on_steps(middles_hz, values, first_hz - step_hz / 2, float(middles_hz[-1]) + step_hz / 2)


def _heading_of(cells: Sequence[str]) -> _Heading | None:
    for place in range(min(_MOST_LEADING + 1, len(cells) - 4)):
        figures = [number_in(cell) for cell in cells[place : place + 4]] if ":" not in cells[place] else []
        if len(known := [each for each in figures if each is not None]) == 4:
            lower_hz, upper_hz, step_hz, samples = known
            is_a_band = 0 <= lower_hz < upper_hz < HIGHEST_HZ and 0.01 <= step_hz <= 1.01 * (upper_hz - lower_hz)
            if is_a_band and samples >= 0 and upper_hz > 1e4:  # which no row of I and Q would have in every place
                return _Heading(place, *known)
    return None


def _is_hackrf(cells: Sequence[str], heading: _Heading) -> bool:
    """A spreadsheet may have dropped its microseconds."""
    has_its_shape = heading.upper_hz - heading.lower_hz == _HACKRF_ROW_HZ and heading.samples == 4 * heading.bins
    return has_its_shape or bool(re.search(r":\d\d[.,]\d*[1-9]", " ".join(cells[: heading.place])))


def _with_levels_of(cells: Sequence[str], later: NDArray[np.float32]) -> tuple[NDArray[np.float32], bool]:
    """Return all of a row's levels, with NaN for those that it lacks, and whether every cell made sense."""
    figures = [None if _NO_LEVEL.fullmatch(cell) else number_in(cell) for cell in cells]
    is_whole = all(each is not None or _NO_LEVEL.fullmatch(cell) for each, cell in zip(figures, cells, strict=True))
    values = np.concatenate([np.array(figures, np.float64), later])
    return np.where(np.abs(values) <= LOUDEST_DB, values, np.nan).astype(np.float32), is_whole
