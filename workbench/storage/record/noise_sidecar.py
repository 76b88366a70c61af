"""The self-calibration that a recording was made with. It lies beside the pair, as a SigMF archive of noise."""

import io
from pathlib import Path

import numpy as np

from workbench.errors import RecordingError
from workbench.sensing.noise.reference import NoiseReference
from workbench.storage.disk.names import SIGMF_VERSION, base_of
from workbench.storage.export.archive_writer import archive_around
from workbench.storage.metadata.extension import GENERATOR, declare
from workbench.storage.metadata.fields import Fields
from workbench.storage.recording import Recording

SIDECAR_KEY = "scs:noise_reference"
VERSION_KEY, VERSION = "scs:noise_reference_version", 1
SUFFIX = ".scs-noise"  # not .sigmf, or a folder of recordings would seem to hold twice as many


def sidecar_of(name: Path) -> Path:
    return Path(f"{base_of(name)}{SUFFIX}")


def stored_sidecar(recording: Recording) -> Path | None:
    """Return where the one that a recording names should be. It may have been renamed with the pair."""
    if not (name := recording.global_text(SIDECAR_KEY)):
        return None
    if "/" in name or "\\" in name:
        raise RecordingError("Its name leads to another folder.")
    renamed = sidecar_of(recording.path)
    return renamed if renamed.is_file() else recording.path.parent / name


def reference_header(datatype: str, rate: float) -> Fields:
    header: Fields = {
        "core:datatype": datatype,
        "core:sample_rate": rate,
        "core:version": SIGMF_VERSION,
        "core:recorder": GENERATOR,
        "core:description": "A noise reference.",
        VERSION_KEY: VERSION,
    }
    declare(header)
    return header


def sidecar_holding(reference: NoiseReference, path: Path) -> bytes:
    """Return the contents for a file of this name."""
    stored, contents = reference.samples.astype("<c8").view(np.uint8), io.BytesIO()
    header = reference_header("cf32_le", reference.sample_rate)
    document = {"global": header, "captures": [{"core:sample_start": 0}], "annotations": []}
    with archive_around(contents, path.stem, document, len(stored)):
        contents.write(stored.data)
    return contents.getvalue()
