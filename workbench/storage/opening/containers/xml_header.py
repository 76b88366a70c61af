"""The XML in which instruments describe their samples."""

import math
from datetime import UTC, datetime
from xml.etree import ElementTree

from workbench.errors import RecordingError
from workbench.storage.disk.text import decoded, number_in
from workbench.storage.metadata import fields

MAX_XML_BYTES = 16 << 20


def parse_xml(raw: bytes, name: str) -> ElementTree.Element:
    """Tags lose their namespaces."""
    if len(raw) > MAX_XML_BYTES:
        raise RecordingError(f"{name} is past the limit of {MAX_XML_BYTES >> 20} MiB for XML.")
    text = decoded(raw).strip("\0 \t\r\n")
    if "<!DOCTYPE" in text:  # whose entities can unfold without end
        raise RecordingError(f"{name} declares a document type, which no instrument's XML does.")
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise RecordingError(f"{name} is not valid XML: {error}.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def figure(text: str | None, what: str) -> float | None:
    """Return None for what is not stated, or is stated as 0."""
    if not (text := (text or "").strip()):
        return None
    if (value := number_in(text)) is None or not math.isfinite(value) or not 0 <= value < 1e15:
        raise RecordingError(f"The header's {what} must be a number from 0 to 1e15, but is {text[:40]!r}.")
    return value or None


def moment(text: str | None, is_local: bool = False) -> datetime | None:
    time = fields.timestamp({"time": text}, "time")
    has_no_zone = time is not None and time.year > 1970 and not any(mark in (text or "")[10:] for mark in "Z+-")
    return time.replace(tzinfo=None).astimezone(UTC) if time and is_local and has_no_zone else time
