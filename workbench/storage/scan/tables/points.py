"""Tables with a row for each frequency, as Wireless Workbench and Wireless Systems Manager take and save them."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, zip_longest

import numpy as np

from workbench.errors import SettingsError
from workbench.storage.disk.text import cells_of, number_in
from workbench.storage.scan.sweep import STEP_HZ, SweptLevels
from workbench.storage.scan.tables.form import HIGHEST_HZ, LOUDEST_DB, Doubts, on_steps, peak_of
from workbench.units import format_hertz, parse_decibels

WORKBENCH, SYSTEMS_MANAGER = "Wireless Workbench", "Wireless Systems Manager"
_LOWEST_HZ = 1e6  # below it are the scales and markers that follow Wireless Systems Manager's rows
_LOWEST_UNLABELLED = 10  # MHz. Less is a row's number or a time
_MOST_POINTS = 1 << 20  # held at once
_HOLE = 1.5  # times the usual distance between rows
_COARSE_HZ = 200e3  # a microphone's width
_SCALES = {"ghz": 1e9, "mhz": 1e6, "khz": 1e3, "hz": 1.0}
_FIGURE_AND_UNIT = re.compile(r"(.*\d)\s*(?:[gmk]?hz|%)", re.IGNORECASE)
_ACCOUNTANTS_MINUS = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_LEVEL = re.compile(r"level|ampl|power|db|rssi|max|peak|pegel", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(|[gmk]?hz|db\w*|%|-)[)\]]?", re.IGNORECASE)
_NOT_THE_LEVEL = re.compile(r"memory|squelch|snr|freq", re.IGNORECASE)
_PERCENT_FROM_DB, _DB_A_PERCENT = -120.0, 1.2  # as converters between the two programs have it


def hertz_a_unit(figure: float) -> float:
    """Tell megahertz, kilohertz and hertz apart, for anything from 10 MHz to 10 GHz."""
    return 1e6 if figure < 1e4 else 1e3 if figure < 1e7 else 1.0


def figure_in(cell: str) -> float | None:
    """Read a number, with or without a unit after it."""
    if negative := _ACCOUNTANTS_MINUS.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    match = _FIGURE_AND_UNIT.fullmatch(cell)
    figure = number_in(match[1] if match else cell)
    if figure is None:
        with suppress(SettingsError):
            return parse_decibels(cell)
    return figure


@dataclass
class PointTable:
    separator: str | None
    title: str
    unit: str
    frequency_column: int
    scale_hz: float
    level_columns: Sequence[int]  # several traces count by their peak
    is_percent: bool
    is_unmistakable: bool  # for a table of samples

    @staticmethod
    def recognised(lines: Sequence[str], separator: str | None) -> "PointTable | None":
        preamble, headings, rows = _first_block([cells_of(line, separator) for line in lines])
        named = next((place for place, name in enumerate(headings) if re.search("freq|hz", name, re.IGNORECASE)), None)
        stated = re.search(r"\b[gmk]?hz\b", headings[named].lower().replace("_", " ")) if named is not None else None
        columns = [[row[place] for row in rows if place < len(row)] for place in range(min(16, max(map(len, rows))))]
        figures = [[each for each in column if each is not None and math.isfinite(each)] for column in columns]
        lowest = 1e-9 if stated else _LOWEST_UNLABELLED
        places = [place for place, column in enumerate(figures) if _are_frequencies(column, lowest)]
        if not places or (named is None and (places[0] > 1 or _LEVEL.search("".join(headings[places[0] :][:1])))):
            return None
        place = named if named in places else places[0]
        assert place is not None
        headings = [""] * (place - (named or 0)) + headings  # a column of row numbers has no heading
        others = [each for each, column in enumerate(figures) if each != place and _are_levels(column)]
        if not (
            chosen := _level_columns(headings, [*filter(place.__lt__, others), *filter(place.__gt__, others)], figures)
        ):
            return None
        scale_hz = _SCALES[stated[0]] if stated else 0.0
        if scale_hz * min(figures[place]) < _LOWEST_HZ:  # with no unit, or with thousands marked like decimals
            scale_hz = hertz_a_unit(figures[place][0])
        heading = headings[chosen[0]] if chosen[0] < len(headings) else ""
        unit = re.search(r"dB(m|FS|[uµμ]V)\b", " ".join([heading, *filter(re.compile("(?i)unit").search, preamble)]))
        is_managers = "rf level" in heading.lower() or (scale_hz == 1e3 and separator == ";")
        signs = {each < 0 for each in figures[chosen[0]]}
        return PointTable(
            separator,
            SYSTEMS_MANAGER if is_managers else WORKBENCH,
            unit[0] if unit else "dB",
            place,
            scale_hz,
            chosen,
            "%" in heading,
            is_managers or signs == {True} or (named is not None and bool(_LEVEL.search(heading))),
        )

    def spectra(self, lines: Iterable[tuple[int, str]], doubts: Doubts) -> Iterator[SweptLevels]:
        """A sweep ends when a frequency comes again, after others."""
        if self.is_percent:
            doubts.others["percent"] = "Its levels are percentages, and 0 to 100 is taken for -120 to 0 dB."
        points: dict[float, float] = {}
        before_hz = 0.0
        for hertz, level in self._points(lines, doubts):
            if (hertz in points and hertz != before_hz) or len(points) >= _MOST_POINTS:
                yield _spectrum_of(points, doubts)
                points = {}
            points[hertz], before_hz = float(np.fmax(points[hertz], level)) if hertz in points else level, hertz
        if points:
            yield _spectrum_of(points, doubts)

    def _points(self, lines: Iterable[tuple[int, str]], doubts: Doubts) -> Iterator[tuple[float, float]]:
        for number, line in lines:
            cells = cells_of(line, self.separator)
            figure = figure_in(cells[self.frequency_column]) if self.frequency_column < len(cells) else None
            if figure is None or not _LOWEST_HZ <= figure * self.scale_hz < HIGHEST_HZ:
                continue
            figures = [figure_in(cells[place]) for place in self.level_columns if place < len(cells)]
            if not (levels := [each for each in figures if each is not None and abs(each) <= LOUDEST_DB]):
                doubts.damaged(number)
            level = max(levels, default=math.nan)
            yield round(figure * self.scale_hz), _PERCENT_FROM_DB + _DB_A_PERCENT * level if self.is_percent else level


def _first_block(rows: Sequence[list[str]]) -> tuple[list[str], list[str], list[list[float | None]]]:
    """Return the lines before the first run of figures, the last of them as headings, and that run."""
    preamble, headings, block = list[str](), list[str](), list[list[float | None]]()
    for cells in filter(None, rows):
        figures = [figure_in(cell) for cell in cells[:16]]
        if sum(each is not None for each in figures) > 1 and not (
            figures[0] is None and re.search("(?i)freq", cells[0])
        ):
            block.append(figures)
        elif len(block) > 1:
            break
        elif figures[0] is None:
            if headings and all(map(_UNIT.fullmatch, cells)):  # a row of units under the names, perhaps not the first
                units = cells if "hz" in cells[0].lower() else [""] * (len(headings) - len(cells)) + cells
                cells = [f"{name} {unit}" for name, unit in zip_longest(headings, units, fillvalue="")]
            preamble, headings, block = [*preamble, " ".join(cells)], cells, []
    return preamble, headings, block or [[]]


def _are_frequencies(column: Sequence[float], lowest: float) -> bool:
    """They run one way, or else they lie close together and seldom come twice, as when rows are sorted by level."""
    if len(column) < 2 or min(column) < lowest or min(column) == max(column):
        return False
    rises = sum(before < after for before, after in pairwise(column))
    falls = sum(before > after for before, after in pairwise(column))
    is_scattered = len(set(column)) > 0.9 * len(column) and max(column) < 4 * min(column)
    return min(rises, falls) <= (rises + falls) / 4 or is_scattered


def _are_levels(column: Sequence[float]) -> bool:
    return 2 * sum(abs(each) <= LOUDEST_DB for each in column) > len(column)


def _level_columns(headings: Sequence[str], places: Sequence[int], figures: Sequence[Sequence[float]]) -> list[int]:
    names = {place: headings[place] for place in places if place < len(headings)}
    named = [place for place, name in names.items() if _LEVEL.search(name) and not _NOT_THE_LEVEL.search(name)]
    if named:
        return [place for place in named if "%" not in names[place]] or named[:1]
    places = [place for place in places if not _NOT_THE_LEVEL.search(names.get(place, ""))]
    return ([place for place in places if min(figures[place]) < 0] or [place for place in places if place <= 2])[:1]


def _spectrum_of(points: dict[float, float], doubts: Doubts) -> SweptLevels:
    """Rows that are missing leave a hole. But a stretch with wider steps, each like the next, is measured."""
    hertz = np.array(sorted(points), np.float64)
    values, apart = np.array([points[each] for each in hertz.tolist()], np.float32), np.diff(hertz)
    usual = max(float(np.median(apart)), STEP_HZ) if len(apart) else STEP_HZ
    like_next = np.pad(np.abs(np.diff(apart)) < 0.05 * apart[1:], 2)
    in_three_alike = like_next[:-1] & like_next[1:]
    is_regular = (in_three_alike[:-2] | in_three_alike[1:-1] | in_three_alike[2:])[: len(apart)]
    is_hole = (apart > _HOLE * usual) & ~is_regular
    if (widest_hz := apart[~is_hole].max(initial=0)) > _COARSE_HZ:
        doubts.others["steps"] = f"Its rows are {format_hertz(widest_hz, 3)} apart, so a microphone could lie between."
    breaks = np.flatnonzero(is_hole) + 1
    stretches = zip(np.split(hertz, breaks), np.split(values, breaks), strict=True)
    return SweptLevels(None, peak_of([on_steps(part, levels, part[0], part[-1]) for part, levels in stretches]), usual)
