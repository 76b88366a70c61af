"""What turns dBFS into dBm: known levels that the user measured, kept in a versioned JSON file."""

import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from workbench.errors import RecordingError, os_reason
from workbench.storage.disk.atomic import write_atomically
from workbench.storage.disk.locks import locked
from workbench.storage.metadata import json_text
from workbench.storage.scan.sweep import Setup

VERSION = 1
LARGEST_OFFSET_DB = 300
_SAME_WITHIN_HZ = 1e6  # a new measurement replaces one so near


class Conditions(NamedTuple):
    """All that a level in dBFS depends on, but the signal."""

    receiver: str
    gain_db: float | None  # None for automatic
    sample_rate: float  # a dongle's filters follow it
    other_settings: str  # as in a Setup

    @staticmethod
    def of(setup: Setup) -> "Conditions":
        return Conditions(setup.receiver, setup.gain_db, setup.sample_rate, setup.other_settings)


Points = tuple[tuple[float, float], ...]  # hertz, rising, and dBm less dBFS there


def calibrations_path() -> Path:
    """It is beside the window's settings. The commands must find it without Qt."""
    usual = {"win32": os.environ.get("LOCALAPPDATA") or "~/AppData/Local", "darwin": "~/Library/Preferences"}
    folder = os.environ.get("XDG_CONFIG_HOME") or usual.get(sys.platform, "~/.config")
    return Path(os.path.expanduser(folder)) / "scs-workbench" / "levels.json"  # noqa: PTH111 (it never raises)


def stored_calibrations() -> dict[Conditions, Points]:
    """The newest comes last."""
    if not os.path.exists(path := calibrations_path()):  # noqa: PTH110 (it never raises)
        return {}
    document = json_text.parse_object(json_text.read_limited(path), str(path), [])
    if (version := document.get("version")) != VERSION:
        raise RecordingError(f"{path} is of version {version}, which this release cannot read.")
    try:
        return dict(map(_calibration_in, document["calibrations"]))
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise RecordingError(f"{path} is damaged. Mend it, or delete it and measure again.") from error


def add_point(conditions: Conditions, hertz: float, offset_db: float) -> None:
    with _changing() as stored:
        others = [point for point in stored.pop(conditions, ()) if abs(point[0] - hertz) >= _SAME_WITHIN_HZ]
        stored[conditions] = tuple(sorted([*others, (hertz, offset_db)]))


def forget_receiver(receiver: str) -> None:
    with _changing() as stored:
        for conditions in [each for each in stored if each.receiver == receiver]:
            del stored[conditions]


@contextmanager
def _changing() -> Iterator[dict[Conditions, Points]]:
    path = calibrations_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RecordingError(f"Cannot write {path}: {os_reason(error)}.") from error
    with locked(path):
        yield (stored := stored_calibrations())
        entries = [
            conditions._asdict()
            | {
                "other_settings": json.loads(conditions.other_settings),
                "points": [{"frequency_hz": hertz, "offset_db": offset_db} for hertz, offset_db in points],
            }
            for conditions, points in stored.items()
        ]
        write_atomically(path, json.dumps({"version": VERSION, "calibrations": entries}, indent=2).encode())


def _calibration_in(entry: dict[str, Any]) -> tuple[Conditions, Points]:
    points = sorted((float(each["frequency_hz"]), float(each["offset_db"])) for each in entry["points"])
    if not points or not all(math.isfinite(hertz) and abs(offset) <= LARGEST_OFFSET_DB for hertz, offset in points):
        raise ValueError("its points are impossible")
    others = json.dumps(dict(entry["other_settings"]), sort_keys=True)
    conditions = Conditions(str(entry["receiver"]), float(entry["gain_db"]), float(entry["sample_rate"]), others)
    return conditions, tuple(points)
