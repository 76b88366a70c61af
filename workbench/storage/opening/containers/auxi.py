"""The "auxi" chunk, in which SDR programs put a WAV's centre and time."""

import re
import struct
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import PureWindowsPath
from typing import NamedTuple

from workbench.storage.opening.contents import from_unix_time

_NEXT_FILE = slice(68, 164)


class Auxi(NamedTuple):
    center: float | None = None
    time: datetime | None = None
    next_file: str = ""


def read_auxi(chunk: bytes) -> Auxi:
    text = chunk.replace(b"\0", b"")  # SDR Console's XML is UTF-16, and the parts that we need are ASCII
    if re.match(rb".{0,3}<(\?xml|SDR-XML)", text, re.DOTALL):
        return _from_xml(text.decode("latin-1"))
    if len(chunk) < 36:
        return Auxi()
    # Two of Windows' SYSTEMTIME, for the start and the end, then the centre.
    year, month, _, day, hour, minute, second, milliseconds, center = struct.unpack_from("<8H16xI", chunk)
    time = None
    with suppress(ValueError):
        time = from_unix_time(datetime(year, month, day, hour, minute, second, 1000 * milliseconds, UTC).timestamp())
    following = chunk[_NEXT_FILE].partition(b"\0")[0].decode("cp1252", "replace")
    return Auxi(float(center) or None, time, PureWindowsPath(following).name)


def _from_xml(text: str) -> Auxi:
    stated = dict(re.findall(r'(\w{1,40})="([^"]{0,40})"', text))
    center = time = None
    if re.fullmatch(r"\d{1,12}([.,]\d+)?", stated.get("RadioCenterFreq", "")):
        center = float(stated["RadioCenterFreq"].replace(",", ".")) or None
    for key in "CurrentTimeUTC", "UTC":
        with suppress(ValueError):
            time = from_unix_time(
                datetime.strptime(stated.get(key, ""), "%d-%m-%Y %H:%M:%S").replace(tzinfo=UTC).timestamp()
            )
    with suppress(ValueError):
        time = from_unix_time(float(stated.get("UTCSeconds", ""))) or time
    return Auxi(center, time)
