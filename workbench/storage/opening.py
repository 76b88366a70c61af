"""Finds the files that a path stands for, and opens them."""

import os
from pathlib import Path

from workbench.errors import RecordingError
from workbench.sensing.settings import require_finite, require_sample_rate
from workbench.storage import fields, json_text
from workbench.storage.dataset import ByteRange
from workbench.storage.fields import Fields
from workbench.storage.names import DATA, META, base_of, beside
from workbench.storage.recording import Recording
from workbench.storage.sigmf_reader import Overrides, build_recording, global_fields


def open_recording(
    path: str | os.PathLike[str], *, rate: float | None = None, center: float | None = None, datatype: str | None = None
) -> Recording:
    """Open a recording without reading its samples. The keywords supply or override its metadata."""
    return open_with(Path(path), Overrides(rate, center, datatype))


def open_with(path: Path, overrides: Overrides) -> Recording:
    if overrides.rate is not None:
        require_sample_rate(overrides.rate)
    if overrides.center is not None:
        require_finite("The centre frequency", overrides.center)
    base = base_of(path)
    meta = path if path.suffix.lower() == META else beside(base, META)
    notes: list[str] = []
    try:
        if meta is None:
            return build_recording(path, {"captures": []}, ByteRange.whole(path), overrides, notes)
        document = json_text.parse_object(json_text.read_limited(meta), meta.name, notes)
        return build_recording(meta, document, _data_for(base, document, notes), overrides, notes)
    except RecordingError as error:
        if (meta or path).name not in str(error):
            error.args = (f"{(meta or path).name}: {error}",)
        raise


def _data_for(base: Path, document: Fields, notes: list[str]) -> ByteRange | None:
    header = global_fields(document)
    if name := fields.text(header, "core:dataset"):
        if name in (".", "..") or set(name) & set("/\\:\0"):
            raise RecordingError(f"core:dataset must name a file in the same folder, but is {name[:80]!r}.")
        data = beside(base.parent / name, "")
    else:
        name, data = base.name + DATA, beside(base, DATA)
    if data is None and not header.get("core:metadata_only"):
        notes.append(f"The data file {name} is missing.")
    return ByteRange.whole(data) if data else None
