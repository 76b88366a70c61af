"""Signal Hound's .iq, whose rate and centre are in an .xml of the same name."""

from pathlib import Path

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import beside
from workbench.storage.disk.text import decoded
from workbench.storage.opening.containers.xml_header import MAX_XML_BYTES, figure, parse_xml
from workbench.storage.opening.contents import Contents, from_unix_time
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.opening.readers.raw import bare_contents
from workbench.storage.samples.datatypes import sample_format

_DATATYPES = {"complex short": "ci16_le", "complex float": "cf32_le"}


def _header_of(path: Path) -> ByteRange | None:
    xml = beside(path.with_suffix(""), ".xml") if path.suffix.lower() in (".iq", ".xml") else None
    header = ByteRange.whole(xml) if xml and xml.is_file() else None
    return header if header and "<SignalHoundIQFile" in decoded(header.read(0, 1024).tobytes()) else None


def _read(candidate: Candidate) -> Contents:
    contents, header = bare_contents(candidate), _header_of(candidate.path)
    assert header is not None
    if header.path == candidate.path:
        raise RecordingError(f"It describes {header.path.stem}.iq, which is missing.")
    root = parse_xml(header.read(0, MAX_XML_BYTES + 1).tobytes(), header.path.name)
    kind = (root.findtext("DataType") or "Complex Short").strip()
    contents.datatype = _DATATYPES.get(kind.lower())
    contents.rate, contents.center = (figure(root.findtext(key), key) for key in ("SampleRate", "CenterFrequency"))
    if (nanoseconds := (root.findtext("EpochNanos") or "").strip()).isdecimal():
        contents.time = from_unix_time(float(nanoseconds) / 1e9)
    if contents.datatype is None:
        contents.notes.append(f"{header.path.name} gives the unknown DataType {kind[:40]!r}.")
    elif count := figure(root.findtext("SampleCount"), "SampleCount"):
        held = contents.layout.runs[0].size // sample_format(contents.datatype).sample_bytes
        if held != count:
            contents.notes.append(f"{header.path.name} counts {count:,.0f} samples, and the file holds {held:,}.")
    return contents


def _main_file(path: Path) -> Path | None:
    return beside(path.with_suffix(""), ".iq") if path.suffix.lower() == ".xml" and _header_of(path) else None


READER = Reader(
    read=_read,
    recognises=lambda candidate: _header_of(candidate.path) is not None,
    main_file=_main_file,
)
