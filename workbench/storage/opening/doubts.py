"""Looks at a few stretches of a recording, and says where its bytes do not suit their label."""

from dataclasses import replace

import numpy as np

from workbench.storage.recording import Recording
from workbench.storage.samples.damage import clipping_bits, went_through_text_mode
from workbench.storage.samples.likeliest import ROW_BYTES, likelier_datatype
from workbench.storage.samples.packing import Packing

_STRETCHES, _STRETCH_BYTES = 8, 1 << 15  # so that a long file takes no longer
_TYPED_BYTES = 1 << 11  # of each, which are plenty to tell a datatype by
TEXT_MODE = (
    "It seems to have gone through a text-mode pipe on Windows, which puts a byte 0D before each 0A, so that I and Q "
    "keep swapping. Record it again to a file, or with the pipe in binary mode."
)


def with_doubts(recording: Recording) -> Recording:
    dataset, label = recording.dataset, recording.format
    if dataset is None or not dataset.frame_count or dataset.layout.packing is not Packing.PLAIN:
        return recording
    length = max(ROW_BYTES, _STRETCH_BYTES // dataset.frame_bytes // ROW_BYTES * ROW_BYTES)
    places = np.linspace(0, max(0, dataset.frame_count - length), _STRETCHES).astype(np.int64)
    stretches = [
        dataset.read_channel(start, min(length, dataset.frame_count - start), recording.channel)
        for start in np.unique(places // length * length).tolist()
    ]
    if went_through_text_mode(stretches):
        return replace(recording, notes=(*recording.notes, TEXT_MODE))
    stored = np.concatenate(stretches)
    rows = stored[: len(stored) // ROW_BYTES * ROW_BYTES].reshape(-1, ROW_BYTES)
    spread_out = rows[:: max(1, len(stored) // (_STRETCHES * _TYPED_BYTES)) | 1].ravel()
    if likely := likelier_datatype(spread_out, label, keeps_width=dataset.channels > 1):
        doubt = f"The bytes look like {likely}, but were read as {label.name}. Give --format {likely} if that is so."
        return replace(recording, likely_datatype=likely, notes=(*recording.notes, doubt))
    if bits := clipping_bits(stored, label):
        clipping = f"The samples have {bits} bits, and clip at their own full scale, which makes false lines."
        return replace(recording, notes=(*recording.notes, clipping))
    return recording
