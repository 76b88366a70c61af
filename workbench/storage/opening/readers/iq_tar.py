"""Rohde & Schwarz's .iq.tar: a tar of one XML file and one file of little-endian samples."""

import re
from xml.etree.ElementTree import Element

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.containers.archive_file import Archive, is_archive, open_archive
from workbench.storage.opening.containers.xml_header import figure, moment, parse_xml
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.datatypes import sample_format

_COMPONENTS = {"int8": "i8", "int16": "i16_le", "int32": "i32_le", "float32": "f32_le", "float64": "f64_le"}
_FIRST_MEMBER = re.compile(rb"[^\0]*\.(complex|real|polar)\.?(\d+ch\.)?(int|float)\d+\0|[^\0]*IqTar[^\0]*\.xslt\0")


def _read(candidate: Candidate) -> Contents:
    with open_archive(candidate.path, candidate.checkpoint) as archive:
        root = _header_in(archive)
        name, form, component = ((root.findtext(key) or "").strip() for key in ("DataFilename", "Format", "DataType"))
        if (member := next((each for each in archive.names if each.rpartition("/")[2] == name), None)) is None:
            raise RecordingError(f"The archive lacks the samples that its header names, {name[:80]!r}.")
        data = archive.data(member)
    if form not in ("complex", "real") or component not in _COMPONENTS:
        raise RecordingError(f"It holds {form[:20]} {component[:20]} samples. Export them as complex float32.")
    datatype = form[0] + _COMPONENTS[component]
    channels = round(figure(root.findtext("NumberOfChannels"), "NumberOfChannels") or 1)
    contents = Contents(
        layout=Layout((ByteRange.whole(candidate.path),), (data,)),
        container="iq.tar",
        datatype=datatype,
        channels=channels,
        rate=figure(root.findtext("Clock"), "Clock"),
        center=figure(_center_in(root), "CenterFrequency"),
        time=moment(root.findtext("DateTime"), is_local=True),
    )
    held = data.size // (sample_format(datatype).sample_bytes * max(1, channels))
    if (count := figure(root.findtext("Samples"), "Samples")) and count != held:
        contents.notes.append(f"The header counts {count:,.0f} samples, and the archive holds {held:,}.")
    if (volts := figure(root.findtext("ScalingFactor"), "ScalingFactor")) not in (None, 1):
        contents.notes.append(f"Levels are in dBFS, without the header's scale of {volts:g} V.")
    return contents


def _header_in(archive: Archive) -> Element:
    name = next((each for each in archive.names if each.lower().endswith(".xml") and "/._" not in f"/{each}"), None)
    if name is None or (root := parse_xml(archive.read(name), name)).tag != "RS_IQ_TAR_FileFormat":
        raise RecordingError("The archive has no iq-tar header.")
    return root


def _center_in(root: Element) -> str | None:
    """The format has no place for it, so each instrument has its own."""
    return next((each.text for each in root.iter() if "CenterFrequency" in each.tag + each.get("name", "")), None)


def _recognises(candidate: Candidate) -> bool:
    is_named = ".iq.tar" in candidate.path.name.lower()
    return is_archive(candidate.head) and (is_named or bool(_FIRST_MEMBER.match(candidate.head)))


READER = Reader(read=_read, recognises=_recognises, suffixes=(".iq.tar",))
