"""What a user asks of the white space, and how it is typed. It is apart from the job so that --help stays quick."""

import os
import re
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from workbench.errors import SettingsError
from workbench.sensing.scan.intermodulation import Spacing
from workbench.sensing.scan.spans import Span
from workbench.sources.channels import ChannelPlan, channel_plan
from workbench.storage.disk.text import cells_of, lines_of, separator_of
from workbench.storage.scan.tables.form import HIGHEST_HZ
from workbench.storage.scan.tables.points import figure_in, hertz_a_unit
from workbench.units import has_unit, items_of, parse_hertz, parse_ranges

#: By name: what each is for, and its distances. They are second-hand, from public coordination tools.
PRESETS = {
    "analogue": ("Analogue microphones", Spacing(350_000, 100_000, 50_000)),
    "cautious": ("Analogue, cautious", Spacing(400_000, 150_000, 75_000)),
    "in-ear": ("In-ear monitors", Spacing(375_000, 275_000, 100_000)),
    "digital": ("Digital microphones", Spacing(350_000, 75_000, 0)),
    "grid": ("Digital, even grid", Spacing(600_000, 0, 0)),
    "dense": ("Digital, dense grid", Spacing(300_000, 0, 0)),
}
GUARD_HZ = 250e3  # half a microphone's width, a crystal's error, and the skirt of a signal under the noise
TUNING_STEP_HZ, SPARES = 25e3, 2
MOST_CHOSEN, MOST_LISTED = 500, 150  # a list's products grow as the cube of its length
_WIDEST_HZ = 100e6  # of a guard, a step or a spacing
_FINEST_STEP_HZ, _LOWEST_HZ = 1e3, 1e6
_LOWEST_BARE = 25  # MHz, in a file. Less is a row's number
_LONE_FIGURE = re.compile(r"\s*\d+(,\d{1,3})?\s*[a-z]*\s*", re.IGNORECASE)  # whose comma parts no cells
_BARE_KILOHERTZ = 5000  # no distance is so few hertz, or more kilohertz


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Where to look."""

    ranges: tuple[Span, ...] = ()  # with none, all that was measured
    excluded: tuple[Span, ...] = ()
    guard_hz: float = GUARD_HZ
    plan: ChannelPlan = field(default_factory=channel_plan)  # for scans that have no channels of their own

    def __post_init__(self) -> None:
        if not 0 <= self.guard_hz <= _WIDEST_HZ:
            raise SettingsError("The guard must be from 0 to 100 MHz.")
        if not all(
            0 <= lower < upper < HIGHEST_HZ and upper >= _LOWEST_HZ for lower, upper in self.ranges + self.excluded
        ):
            raise SettingsError("A range needs two different ends, and must reach above 1 MHz, like 470M-608M.")


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What to choose. With a count of 0, the kept frequencies are only checked."""

    count: int
    spares: int = SPARES
    spacing: Spacing = PRESETS["analogue"][1]
    step_hz: float = TUNING_STEP_HZ
    kept_hz: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if min(self.count, self.spares) < 0 or self.count + self.spares > MOST_CHOSEN:
            raise SettingsError(f"The count and the spares cannot be negative, or come to more than {MOST_CHOSEN}.")
        if not self.count and not self.kept_hz:
            raise SettingsError("Say how many frequencies to choose, or give a list to check.")
        if not _FINEST_STEP_HZ <= self.step_hz <= _WIDEST_HZ:
            raise SettingsError("The tuning step must be from 1 kHz to 100 MHz.")
        if not (self.spacing.carrier_hz > 0 and all(0 <= each <= _WIDEST_HZ for each in self.spacing)):
            raise SettingsError("Spacings must be from 0 to 100 MHz, and the first must be more than 0.")
        if len(self.kept_hz) > MOST_LISTED:
            raise SettingsError(f"A list may have up to {MOST_LISTED} frequencies.")
        if not all(_LOWEST_HZ <= each < HIGHEST_HZ for each in self.kept_hz):
            raise SettingsError("A frequency must be 1 MHz or more, like 500.125M.")


def parse_distance(text: str) -> float:
    """A small bare figure is in kilohertz."""
    value = parse_hertz(text)
    return value * 1e3 if not has_unit(text) and value < _BARE_KILOHERTZ else value


def parse_spacing(text: str) -> Spacing:
    name = re.sub(r"^analog$", "analogue", re.sub(r"[ _]+", "-", text.strip().lower()))
    if name in PRESETS:
        return PRESETS[name][1]
    figures = re.split(r"[;/]" if re.search(r"[;/]", text) else r",\s+" if text.count(",") > 2 else ",", text)
    if len(figures) != 3:
        raise SettingsError(
            f"Cannot read the spacing {text!r}. Give {', '.join(PRESETS)}, or three like 350k,100k,50k."
        )
    return Spacing(*(round(parse_distance(each)) for each in figures))


def parse_frequency(text: str) -> float:
    """A bare figure is in megahertz, kilohertz or hertz, whichever makes it 10 MHz to 10 GHz."""
    value = parse_hertz(text)
    return float(round(value if has_unit(text) else value * hertz_a_unit(value)))


def parse_bands(text: str) -> tuple[Span, ...]:
    """Read ranges such as "470M-608M", or "470-608" in megahertz."""
    spans = [(lower, upper, hertz_a_unit(upper) if upper < _LOWEST_HZ else 1) for lower, upper in parse_ranges(text)]
    if any(scale > 1 for *_, scale in spans) and all(map(has_unit, items_of(text))):
        raise SettingsError(f"The range {text!r} is below 1 MHz. Write it like 470M-608M.")
    return tuple((float(round(lower * scale)), float(round(upper * scale))) for lower, upper, scale in spans)


def parse_frequencies(text: str) -> tuple[float, ...]:
    """Read a list, or the file of that name."""
    if os.path.isfile(name := os.path.expanduser(text)):  # noqa: PTH111, PTH113 (they never raise)
        return _listed_in(Path(name))
    if re.search(r"\.(csv|txt)$", text, re.IGNORECASE):
        raise SettingsError(f"Cannot read {text}: there is no such file.")
    if re.fullmatch(r"\s*\d{2,4},\d{1,3}\s*[a-z]*\s*", text, re.IGNORECASE):
        raise SettingsError(f"{text!r} could be one frequency or two. Write it like 500.125M or 500M,510M.")
    items = [part for item in items_of(text) for part in re.split(r"(?<=[\w.])\s+(?=\d+\.|\d+\s?[mM])", item)]
    return tuple(map(parse_frequency, items))


def _listed_in(path: Path) -> tuple[float, ...]:
    """Take the column headed as frequencies, or each row's first figure that could be one, or all of a lone row."""
    lines = list(islice(filter(str.strip, chain.from_iterable(lines_of(path))), 2 * MOST_LISTED))
    is_one_column = len(lines) > 1 and all(map(_LONE_FIGURE.fullmatch, lines[1:]))
    rows = [cells_of(line, ";" if is_one_column else separator_of(lines)) for line in lines]
    column, found = None, list[float]()
    for cells in (each for each in rows if each and not re.match(r"(?i)#|total|sum\b", each[0])):
        named = [place for place, cell in enumerate(cells) if re.search(r"(?i)^\D*(freq|hz)\D*$", cell)]
        has_its_cell = column is not None and column < len(cells)
        figures = [figure_in(cell.rstrip("Mm")) for cell in (cells[column:][:1] if has_its_cell else cells)]
        could_be = [each for each in figures if each and _LOWEST_BARE <= each < HIGHEST_HZ]
        if named and not could_be:
            column = named[0]
        elif could_be:
            found += [float(round(each * hertz_a_unit(each))) for each in could_be[: None if len(rows) == 1 else 1]]
        elif has_its_cell or (found and re.search(r"\d", "".join(cells))):
            raise SettingsError(f"{path} has a row with no frequency that can be read: {', '.join(cells)[:60]!r}.")
    if not found:
        raise SettingsError(f"{path} has no frequencies. It should have one in each row.")
    return tuple(found)
