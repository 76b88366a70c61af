"""Puts what another program's file says of itself as SigMF metadata, which annotating saves beside it."""

from dataclasses import replace
from pathlib import Path

from workbench.storage.disk.names import DATA, META, SIGMF_VERSION, beside
from workbench.storage.metadata.extension import CONTAINER_KEY, RATE_KEY, SWAP_KEY, declare
from workbench.storage.metadata.fields import Fields, format_timestamp
from workbench.storage.metadata.metadata_file import MetadataFile
from workbench.storage.opening.building import build_recording
from workbench.storage.opening.contents import Change, Contents, layout_for
from workbench.storage.opening.file_names import facts_in_name
from workbench.storage.opening.overrides import Overrides
from workbench.storage.opening.parts import hint_of_parts
from workbench.storage.opening.reader import Candidate
from workbench.storage.opening.registry import SUFFIXES
from workbench.storage.opening.weighing import add_name_facts
from workbench.storage.recording import Recording
from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.packing import Packing


def recording_from(candidate: Candidate, contents: Contents) -> Recording:
    path, overrides = candidate.path, candidate.overrides
    if contents.is_converted and overrides.datatype not in (None, contents.datatype):
        contents.notes.append(f"The file holds numbers and not bare bytes, so {overrides.datatype} has no effect.")
        overrides = replace(overrides, datatype=None)
    if contents.use_name:
        add_name_facts(contents, facts_in_name(path), overrides)
    layout = layout_for(contents, overrides.datatype)
    document = _document_for(path, _with_overrides(contents, overrides), layout)
    if contents.swap_iq if overrides.swap_iq is None else overrides.swap_iq:
        document["global"][SWAP_KEY] = True
    if any(key.startswith("scs:") for section in (document["global"], *document["captures"]) for key in section):
        # Without the extension, another reader would take the container's bytes for samples.
        declare(document["global"], optional=CONTAINER_KEY not in document["global"])
    notes = contents.notes + hint_of_parts(path, contents.continues_in, overrides)
    recording = build_recording(path, document, layout, overrides, notes)
    if contents.members:  # one sidecar could not describe them all
        return replace(recording, members=contents.members, member=contents.member)
    return replace(
        recording, metadata=MetadataFile(_sidecar_for(path), digest=None), continues_in=contents.continues_in
    )


def _with_overrides(contents: Contents, overrides: Overrides) -> Contents:
    changes, channels = contents.changes, contents.channels
    if overrides.center is not None:  # later retunes keep their distance from the first
        shift = overrides.center - (contents.center or 0.0)
        changes = [replace(c, center=overrides.center if c.center is None else c.center + shift) for c in changes]
    if overrides.rate:
        changes = [replace(change, rate=None) for change in changes]
    if overrides.datatype and overrides.datatype[0] == "c" and (contents.datatype or "c")[0] == "r":
        channels = max(1, channels // 2)  # each two are I and Q after all
    return replace(
        contents,
        datatype=overrides.datatype or contents.datatype,
        rate=overrides.rate or contents.rate,
        center=contents.center if overrides.center is None else overrides.center,
        changes=changes,
        channels=channels,
    )


def _document_for(path: Path, contents: Contents, layout: Layout) -> Fields:
    """Return the metadata that would describe the file where it lies."""
    header: Fields = {
        "core:datatype": contents.datatype,
        "core:sample_rate": contents.rate,
        "core:version": SIGMF_VERSION,
        "core:dataset": None if path.suffix.lower() == DATA else path.name,
        "core:num_channels": contents.channels if contents.channels > 1 else None,
    }
    captures, missing = [], 0
    for change in [Change(0, contents.center, None, contents.time), *contents.changes]:
        missing += change.missing
        capture = {
            "core:sample_start": change.sample,
            "core:frequency": contents.center if change.center is None else change.center,
            "core:datetime": format_timestamp(change.time) if change.time else None,
            "core:global_index": change.sample + missing if missing else None,
            RATE_KEY: change.rate if change.rate != contents.rate else None,
        }
        captures.append(capture)
    run, *others = layout.runs
    if others or run.unpacked or run.path != path or layout.packing is not Packing.PLAIN:
        header[CONTAINER_KEY] = contents.container
    else:
        captures[0]["core:header_bytes"] = run.offset or None
        header["core:trailing_bytes"] = layout.files[0].size - run.offset - run.size or None
    return {"global": _stated(header), "captures": list(map(_stated, captures)), "annotations": []}


def _stated(section: Fields) -> Fields:
    return {key: value for key, value in section.items() if value is not None}


def _sidecar_for(path: Path) -> Path:
    """Return x.sigmf-meta for x.cf32, or x.cf32.sigmf-meta if another file could have a claim to the first."""
    short = path.with_suffix("")
    if path.suffix.lower() != DATA:
        others = {short.with_name(short.name + suffix) for suffix in ("", ".raw", ".bin", ".dat", ".iq", ".tmp")}
        others |= {found for suffix in (DATA, *SUFFIXES) if (found := beside(short, suffix))}
        if any(other.is_file() and not other.samefile(path) for other in others):
            return Path(f"{path}{META}")
    return Path(f"{short}{META}")
