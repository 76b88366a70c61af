"""The .uff of Qt-DAB and QIRX: XML, zeros, and then blocks of samples."""

import re
from itertools import accumulate
from xml.etree.ElementTree import Element

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.containers.xml_header import figure, moment, parse_xml
from workbench.storage.opening.contents import Change, Contents
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.opening.readers.raw import bare_if_told
from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.packing import Packing

_MARK = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<SDR[ >]", re.DOTALL)
_USUAL_START, _MOST_HEADER_BYTES = 5000, 1 << 20  # the first is the room that Qt-DAB leaves
_COMPONENTS = {"int8": "i8", "uint8": "u8", "int16": "i16", "int24": "i32", "int32": "i32", "float32": "f32"}
_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6}


def _read(candidate: Candidate) -> Contents:
    if not _MARK.match(candidate.head):
        return bare_if_told(candidate, "UFF")
    whole = ByteRange.whole(candidate.path)
    head = whole.read(0, _MOST_HEADER_BYTES).tobytes()
    if (end := head.find(b"</SDR>") + len(b"</SDR>")) < len(b"</SDR>"):
        raise RecordingError(f"The UFF header is damaged, or past the limit of {_MOST_HEADER_BYTES >> 20} MiB.")
    root = parse_xml(head[:end], "The UFF header")
    if (channels := root.find("Sample/Channels")) is None:
        raise RecordingError("The UFF header does not describe its channels.")
    container, is_big = channels.get("Container", "").removesuffix("_t"), channels.get("Ordering") == "MSB"
    if container not in _COMPONENTS or (container == "int24" and is_big):
        raise RecordingError(
            f"It holds samples in {container[:20]!r}{', high byte first' * is_big}, which is not read."
        )
    order = [each.get("Value") for each in channels.iter("Channel")] or ["I", "Q"]
    size, per_sample = int(container.lstrip("floatuin")) // 8, min(2, len(order))
    blocks = root.findall("Datablocks/Datablock")
    counts = [_samples_in(block, per_sample) for block in blocks]
    centers = [_hertz(block.find("Frequency")) for block in blocks]
    time = root.find("Time")
    return Contents(
        layout=Layout(
            (whole,),
            (whole.part(_start(head, end, whole.size - sum(counts) * per_sample * size)),),
            Packing.THREE_BYTES if container == "int24" else Packing.PLAIN,
        ),
        container="uff",
        datatype="rc"[per_sample - 1] + _COMPONENTS[container] + ("" if size == 1 else "_be" if is_big else "_le"),
        swap_iq=order == ["Q", "I"],
        rate=_hertz(root.find("Sample/Samplerate")),
        center=next(iter(centers), None),
        time=None if time is None else moment(time.get("Value")),
        changes=[Change(start, center) for start, center in zip(accumulate(counts), centers[1:], strict=False)],
    )


def _samples_in(block: Element, per_sample: int) -> int:
    count = int(figure(block.get("Count"), "Count") or 0)
    return count // per_sample if block.get("Unit", "Channel") == "Channel" else count


def _start(head: bytes, xml_end: int, by_the_count: int) -> int:
    """The header does not say. Its count does, unless the recorder never finished it or the file was cut."""
    padding_end = len(head) - len(head[xml_end:].lstrip(b"\0 \r\n"))
    if xml_end <= by_the_count <= padding_end:
        return by_the_count
    return _USUAL_START if xml_end <= _USUAL_START <= padding_end else padding_end


def _hertz(element: Element | None) -> float | None:
    if element is None or (value := figure(element.get("Value"), element.tag)) is None:
        return None
    if (unit := element.get("Unit", "Hz")).lower() not in _UNITS:
        raise RecordingError(f"The header's {element.tag} is in the unknown unit {unit[:20]!r}.")
    return value * _UNITS[unit.lower()]


READER = Reader(read=_read, recognises=lambda candidate: bool(_MARK.match(candidate.head)), suffixes=(".uff",))
