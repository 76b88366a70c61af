"""A row's date and time, as its program wrote them or as a spreadsheet saved them."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

_WHEN = re.compile(
    r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:[ T]00:00:00(?= \d))?[ T,]+"
    r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap])?",
    re.IGNORECASE,
)
_YEARS = range(1971, 3000)


def unix_time_of(text: str) -> float | None:
    """It is local time. Return None if it cannot be read, or if its day and month could be either way round."""
    if (match := _WHEN.search(text)) is None:
        return None
    first, mark, second, third, hour, minute, seconds, half = match.groups("")
    if len(first) == 4:
        year, month, day = int(first), int(second), int(third)
    else:
        year, (month, day) = int(third) + (2000 if len(third) <= 2 else 0), (int(second), int(first))
        if mark != "." and day <= 12 and month != day:
            if month <= 12:
                return None
            month, day = day, month
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    if year in _YEARS:
        with suppress(ValueError, OSError, OverflowError):
            moment = datetime(year, month, day, hours, int(minute))
            return (moment + timedelta(seconds=float(seconds.replace(",", ".") or 0))).timestamp()
    return None
