"""The unit of a scan's levels: dBm where a known level was measured under the same conditions, and else dBFS."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from workbench.errors import RecordingError
from workbench.sources.live.receiver import ReceiverSettings
from workbench.storage.scan.level_calibrations import Conditions, Points, stored_calibrations
from workbench.storage.scan.sweep import Levels
from workbench.units import format_frequency, format_rate

#: Every other setting is taken to bear on levels, so one that is added later voids a calibration unasked.
_NOT_AMONG_THE_OTHERS = {"center_hz", "ppm", "unasked", "read_back", "rate", "gain_db"}


@dataclass(frozen=True)
class LevelScale:
    unit: str
    note: str  # what the levels are
    points: Points = ((0.0, 0.0),)
    is_measured: bool = False  # the points are those of known levels
    is_void: bool = False  # there is a calibration, but not for these levels

    @property
    def caution(self) -> str | None:
        return self.note if self.is_void else None

    def offset_at(self, hertz: Any) -> Any:
        """It is straight between the points, and flat beyond them."""
        return np.interp(hertz, *np.transpose(self.points))

    def applied_to(self, levels: Levels) -> Levels:
        return Levels(levels.first_step, levels.dbfs + self.offset_at(levels.frequencies_hz).astype(np.float32))


DBFS = LevelScale("dBFS", "Levels are dBFS, relative to the receiver's full scale. They are not calibrated in dBm.")


def conditions_of(receiver: str, settings: ReceiverSettings) -> Conditions:
    usual = ReceiverSettings(center_hz=0)
    names = [each.name for each in fields(settings) if each.name not in _NOT_AMONG_THE_OTHERS]
    others = {name: settings.in_force(name) for name in names if settings.in_force(name) != getattr(usual, name)}
    return Conditions(receiver, settings.gain_db, settings.rate, json.dumps(others, sort_keys=True, default=str))


def offset_by(offset_db: float, unit: str) -> LevelScale:
    note = f"Levels are {unit} {offset_db:+g} dB, an offset given when this report was made, and are called dBm."
    return LevelScale("dBm", note, ((0.0, offset_db),))


def scale_for(conditions: Iterable[Conditions]) -> LevelScale:
    """Take the conditions of every sweep."""
    try:
        stored = stored_calibrations()
    except RecordingError as error:
        return _void(str(error))
    if not stored or not (used := set(conditions)):
        return DBFS
    if len(used) > 1:
        return _void("The receiver or its settings changed during the survey.")
    (now,) = used
    if points := stored.get(now):
        places = [format_frequency(round(hertz, -3)) for hertz, _ in points]
        where = places[0] if len(places) == 1 else f"{len(places)} frequencies from {places[0]} to {places[-1]}"
        return LevelScale("dBm", f"Levels are dBm, by a known level measured at {where}.", points, is_measured=True)
    nearest = max(reversed(stored), key=lambda then: [one == other for one, other in zip(then, now, strict=True)])
    return _void(f"The known level was measured {_difference(nearest, now)}.")


def _void(reason: str) -> LevelScale:
    return LevelScale("dBFS", f"Levels are dBFS, not dBm. {reason}", is_void=True)


def _difference(then: Conditions, now: Conditions) -> str:
    if then.receiver != now.receiver:
        return f"with another receiver, {then.receiver}"
    if then.gain_db != now.gain_db:
        gain = "automatic gain" if now.gain_db is None else f"{now.gain_db:g} dB"
        return f"at a gain of {then.gain_db:g} dB, not {gain}"
    if then.sample_rate != now.sample_rate:
        return f"at {format_rate(then.sample_rate)}, not {format_rate(now.sample_rate)}"
    before, after = json.loads(then.other_settings), json.loads(now.other_settings)
    changed = sorted(name for name in {*before, *after} if before.get(name) != after.get(name))
    return "with another setting of " + " and ".join(
        re.sub("_(hz|db)$", "", name).replace("_", " ") for name in changed
    )
