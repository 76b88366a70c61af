"""`gaps` and `coordinate`, as Python programs call them."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import index
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import SettingsError, WrongSettingsTypeError, WrongTypeError
from workbench.jobs.api.inputs import PlanName, warn_in_python
from workbench.jobs.report.white_space import frequency_cautions, gap_cautions
from workbench.jobs.whitespace import choices
from workbench.jobs.whitespace.digest import Digester
from workbench.jobs.whitespace.frequencies import Frequency, coordinate_in
from workbench.jobs.whitespace.gaps import Gap, WhiteSpace, white_space_in
from workbench.sensing.scan.intermodulation import Spacing
from workbench.sensing.scan.spans import Span
from workbench.sources.channels import channel_plan

Scans = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
Bands = str | Span | Sequence[str | Span] | None
Frequencies = str | os.PathLike[str] | float | Iterable[str | float]


def gaps(
    scans: Scans, *, range: Bands = None, exclude: Bands = None, guard: float = choices.GUARD_HZ, plan: PlanName = "us"
) -> list[Gap]:
    """Return the clear ranges in a survey log or a sweep table, or in several of one place, from the lowest up.

    Each has `lower_hz`, `upper_hz`, `level_db` (the worst seen in it), `unit` and `levels_only`.

    `range` and `exclude` are a pair of hertz, text such as "470M-608M", or a list of either. `guard` is the distance
    kept from every signal, in hertz. `plan` gives the channels of a scan that has none of its own.
    The law decides where one may transmit: this is not a licence, or a check of any database.

    Example:
        >>> import pathlib, tempfile, workbench
        >>> folder = tempfile.TemporaryDirectory()
        >>> scan = pathlib.Path(folder.name, "hall.csv")
        >>> _ = scan.write_text("".join(f"{470 + n / 40},{-60 if n == 240 else -100}\\n" for n in range(481)))
        >>> [(gap.lower_hz / 1e6, gap.upper_hz / 1e6, gap.level_db) for gap in workbench.gaps(scan)]
        [(470.0, 475.737, -100.0), (476.263, 482.0, -100.0)]
        >>> folder.cleanup()
    """
    return list(_white_space(scans, range, exclude, guard, plan).gaps)


def coordinate(
    scans: Scans,
    count: int = 0,
    *,
    range: Bands = None,
    exclude: Bands = None,
    spacing: str | tuple[float, float, float] = "analogue",
    keep: Frequencies = (),
    check: Frequencies = (),
    spares: int = choices.SPARES,
    step: float = choices.TUNING_STEP_HZ,
    guard: float = choices.GUARD_HZ,
    plan: PlanName = "us",
) -> list[Frequency]:
    """Return `count` frequencies in the gaps, the quietest first, and then the spares. It warns if fewer fit.

    Each has `frequency_hz`, `level_db`, `unit`, `spare`, `kept`, `levels_only` and `clashes`.

    `spacing` is a preset's name, or the least hertz from a carrier to another, to a product of two transmitters and to
    one of three. `keep` lists frequencies in use, which the new ones stay clear of. `step` is the tuning step.
    With `check` in place of `count`, it returns that list with each one's `clashes`. The rest are as for `gaps`.

    Example:
        >>> import pathlib, tempfile, workbench
        >>> folder = tempfile.TemporaryDirectory()
        >>> scan = pathlib.Path(folder.name, "hall.csv")
        >>> _ = scan.write_text("".join(f"{470 + n / 40},{-60 if n == 240 else -100}\\n" for n in range(481)))
        >>> [(each.frequency_hz / 1e6, each.spare) for each in workbench.coordinate(scan, 3, spares=1)]
        [(470.1, False), (470.45, False), (470.9, False), (471.45, True)]
        >>> workbench.coordinate(scan, check=[471e6, 472e6, 473e6])[0].clashes
        ('right on the product 2 × 472.000 − 473.000 MHz (needs 100 kHz)',)
        >>> folder.cleanup()
    """
    with _expecting("whole numbers for count and spares, three figures for spacing, and hertz"):
        checked_hz = _frequencies(check)
        if count and checked_hz:
            raise SettingsError("Give count or check, and not both. With count, list those in use as keep.")
        needs = choices.Needs(
            count=index(count),
            spares=index(spares),
            spacing=choices.parse_spacing(spacing) if isinstance(spacing, str) else Spacing(*map(round, spacing)),
            step_hz=_hertz(step, choices.parse_distance),
            kept_hz=checked_hz + _frequencies(keep),
        )
    result = coordinate_in(_white_space(scans, range, exclude, guard, plan), needs)
    for caution in frequency_cautions(result):
        warn_in_python(caution)
    return list(result.answer)


def _white_space(scans: Scans, ranges: Bands, excluded: Bands, guard: float, plan: PlanName) -> WhiteSpace:
    with _expecting("ranges like (470e6, 608e6) or '470M-608M', and hertz for guard"):
        guard_hz = _hertz(guard, choices.parse_distance)
        limits = choices.Limits(
            ranges=_bands(ranges), excluded=_bands(excluded), guard_hz=guard_hz, plan=channel_plan(plan)
        )
    names = list(scans) if isinstance(scans, Iterable) and not isinstance(scans, str) else [scans]
    if not names or not all(isinstance(name, str | os.PathLike) for name in names):
        raise WrongTypeError("The scans must be a path, or a list of paths.")
    paths = [Path(os.path.expanduser(name)) for name in names]  # noqa: PTH111 (it never raises)
    space = white_space_in(Digester(paths).whole(), limits)
    for caution in gap_cautions(space):
        warn_in_python(caution)
    return space


@contextmanager
def _expecting(what: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError, OverflowError) as error:
        raise WrongSettingsTypeError(f"Give {what} ({error}).") from error


def _hertz(value: Any, parse: Callable[[str], float]) -> float:
    return parse(value) if isinstance(value, str) else float(value)


def _bands(bands: Any) -> tuple[Span, ...]:
    if isinstance(bands, str):
        return choices.parse_bands(bands)
    if bands is not None and len(bands) == 2 and all(np.isscalar(end) and not isinstance(end, str) for end in bands):
        return ((float(min(bands)), float(max(bands))),)
    return tuple(span for each in (() if bands is None else bands) for span in _bands(each))


def _frequencies(listed: Any) -> tuple[float, ...]:
    if isinstance(listed, str | os.PathLike):
        return choices.parse_frequencies(os.fspath(listed))
    each_one = listed if isinstance(listed, Iterable) else [listed]
    return tuple(_hertz(getattr(each, "frequency_hz", each), choices.parse_frequency) for each in each_one)
