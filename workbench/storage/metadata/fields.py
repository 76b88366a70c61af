"""Typed values out of SigMF metadata, lenient where the meaning is plain."""

import math
import re
from datetime import UTC, datetime
from typing import Any

from workbench.errors import RecordingError, SettingsError
from workbench.units import parse_hertz

Fields = dict[str, Any]
_LARGEST_INDEX = 1 << 63


def number(fields: Fields, key: str) -> float | None:
    """Return a finite number, which may have been saved as a string; None if the key is absent or null."""
    value = fields.get(key)
    if value is None or (type(value) is float and math.isfinite(value)):
        return value
    try:
        if not isinstance(value, bool) and math.isfinite(float(value)):
            return float(value)
    except (TypeError, OverflowError):
        pass
    except ValueError:  # someone has typed it
        try:
            return parse_hertz(value)
        except SettingsError as error:
            raise RecordingError(f"{key} must be a plain number. {error}") from error
    raise RecordingError(f"{key} must be a plain number, but is {repr(value)[:40]}.")


def count(fields: Fields, key: str) -> int | None:
    value = fields.get(key)
    if type(value) is not int:
        value = number(fields, key)
        if value is None:
            return None
    if value != int(value) or not 0 <= value < _LARGEST_INDEX:
        raise RecordingError(f"{key} must be a whole number from 0 to 2^63, but is {repr(value)[:40]}.")
    return int(value)


def text(fields: Fields, key: str) -> str:
    """Return text that is safe to print and draw: JSON lets half a surrogate pair through."""
    value = fields.get(key)
    return "" if value is None else str(value).encode(errors="replace").decode()


def timestamp(fields: Fields, key: str) -> datetime | None:
    """Return a UTC time, or None if there is none that can be read. A time with no zone is UTC."""
    value = fields.get(key)
    try:
        moment = datetime.fromisoformat(re.sub(r"\s*(UTC|z)$", "Z", value.strip()))  # type: ignore[union-attr]
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        return moment if 1900 <= moment.year < 3000 else None
    except (AttributeError, ValueError, OverflowError):
        return None


def format_timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def objects(document: Fields, key: str) -> list[Fields]:
    """Return a section that is a list of objects. Some writers unwrap a list of one."""
    section = document.get(key) or []
    section = [section] if isinstance(section, dict) else section
    if not isinstance(section, list) or not all(isinstance(entry, dict) for entry in section):
        raise RecordingError(f'"{key}" must be a list of objects.')
    return section
