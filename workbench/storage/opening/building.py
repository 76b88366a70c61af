"""Turns SigMF metadata and its data into a Recording.

sigmf-python is not used for this: it hashes whole files and returns wrong samples for some legal ones.
"""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from workbench.errors import MissingDetailError, RecordingError, SettingsError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import DATA
from workbench.storage.metadata import fields
from workbench.storage.metadata.captures import Capture, read_captures, stated_rate
from workbench.storage.metadata.extension import SWAP_KEY, is_ours
from workbench.storage.metadata.fields import Fields
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Corrections, Recording
from workbench.storage.samples.dataset import Dataset, Layout, sigmf_layout
from workbench.storage.samples.datatypes import sample_format
from workbench.storage.samples.packing import SDRANGEL_KEYS, Packing
from workbench.units import format_rate, format_seconds

MAX_CHANNELS = 65536


def global_fields(document: Fields) -> Fields:
    section = document.get("global", {})
    if not isinstance(section, dict):
        raise RecordingError('"global" must be an object.')
    return section


def require_sections(document: Fields) -> None:
    """Raise RecordingError unless "global" and "annotations" have the right shapes."""
    global_fields(document)
    fields.objects(document, "annotations")


def build_recording(
    path: Path, document: Fields, data: ByteRange | Layout | None, overrides: Overrides, notes: list[str]
) -> Recording:
    """`data` is a file that the metadata lays out, or a layout that a reader has found."""
    require_sections(document)
    header = global_fields(document)
    datatype = overrides.datatype or fields.text(header, "core:datatype")
    if not datatype:
        raise MissingDetailError("The sample format is not stated. Give --format, such as cu8.", "datatype")
    stored_as = sample_format(datatype)
    channels = fields.count(header, "core:num_channels") or 1
    if channels > MAX_CHANNELS:
        raise RecordingError(f"{channels:,} channels is past the limit of {MAX_CHANNELS:,}.")
    if channels > 1 and overrides.channel is None:
        notes.append(f"Reading the first of {channels} channels; choose with --input-channel.")
    if not 0 <= (overrides.channel or 0) < channels:
        raise SettingsError(f"There is no input channel {overrides.channel}: they run from 0 to {channels - 1}.")
    if overrides.swap_iq and not stored_as.is_complex:
        raise SettingsError("The samples are real, so there is no I and Q to swap.")
    notes += _departures(document, header)

    captures = read_captures(document, notes)
    if overrides.rate:
        captures = [replace(capture, rate=None) for capture in captures]
    if overrides.center is not None:
        # The user names the first capture's centre; later retunes keep their distance from it.
        first = captures[0].center_hz or 0.0
        captures = [
            replace(c, center_hz=overrides.center + (0.0 if c.center_hz is None else c.center_hz - first))
            for c in captures
        ]

    dataset = None
    if data is not None:
        layout = (
            data if isinstance(data, Layout) else _layout_of(data, header, captures, stored_as.sample_bytes * channels)
        )
        # SDRangel's 32-bit files hold 24 bits, whichever its own build uses.
        if stored_as.name == "ci32_le" and header.keys() & SDRANGEL_KEYS:
            layout = replace(layout, packing=Packing.LOW_24_BITS)
        dataset = Dataset(layout, stored_as.sample_bytes, channels)
        if dataset.spare_bytes:
            notes.append(f"Ignored {dataset.spare_bytes} byte(s) at the end, less than one sample.")
    swapped = header.get(SWAP_KEY) is True if overrides.swap_iq is None else overrides.swap_iq
    recording = Recording(
        path=path,
        sample_rate=overrides.rate or stated_rate(header, captures[0], notes),
        channels=channels,
        channel=overrides.channel or 0,
        swap_iq=stored_as.is_complex and swapped,
        notes=tuple(notes),
        format=stored_as,
        captures=tuple(captures),
        dataset=dataset,
        document=document,
        corrections=Corrections(overrides.rate, overrides.center, overrides.datatype),
    )
    if recording.sample_rate and len(runs := recording.rate_runs) > 1:
        rates = ", then ".join(f"{format_rate(run.rate)} from {format_seconds(run.start_s)}" for run in runs[:4])
        changing = f"The sample rate changes: {rates}{', and so on' if len(runs) > 4 else ''}."
        return replace(recording, notes=(*recording.notes, changing))
    return recording


def _layout_of(data: ByteRange, header: Fields, captures: list[Capture], frame_bytes: int) -> Layout:
    return sigmf_layout(data, frame_bytes, captures, fields.count(header, "core:trailing_bytes") or 0)


def _departures(document: Fields, header: Fields) -> list[str]:
    notes = []
    if not (version := fields.text(header, "core:version")).lstrip("v").startswith("1."):
        notes.append(f"{f'SigMF version {version[:20]}' if version else 'No SigMF version'}: read it as version 1.")
    if "annotations" not in document:
        notes.append('No "annotations" section: assumed none.')
    declared = header.get("core:extensions")
    entries = [entry for entry in declared if isinstance(entry, dict)] if isinstance(declared, list) else []
    if required := [
        fields.text(entry, "name")[:40] for entry in entries if entry.get("optional") is False and not is_ours(entry)
    ]:
        notes.append(f"It requires extensions that are not supported, so may be misread: {', '.join(required[:8])}.")
    return notes


def data_name(base_name: str, document: Fields) -> str:
    header = global_fields(document)
    name = fields.text(header, "core:dataset")
    if name:
        with suppress(UnicodeError):  # a name in an old code page is kept byte for byte
            name = os.fsdecode(os.fsencode(str(header["core:dataset"])))
    return require_plain_name(name, "core:dataset") or base_name + DATA


def require_plain_name(name: str, key: str) -> str:
    if name in (".", "..") or set(name) & set("/\\\0") or name[1:2] == ":":
        raise RecordingError(f"{key} must name a file in the same folder, but is {name[:80]!r}.")
    return name


def note_missing(name: str, document: Fields, notes: list[str]) -> None:
    if not global_fields(document).get("core:metadata_only"):
        notes.append(f"The data file {name.encode(errors='replace').decode()} is missing.")
