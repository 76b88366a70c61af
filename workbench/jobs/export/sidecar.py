"""Takes a recording's self-calibration along with an export of it, which would otherwise decide differently."""

import filecmp
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.errors import RecordingError
from workbench.storage.disk.atomic import replacing
from workbench.storage.metadata.fields import Fields
from workbench.storage.record.noise_sidecar import SIDECAR_KEY, sidecar_of, stored_sidecar
from workbench.storage.recording import Recording


@contextmanager
def carrying_sidecar(recording: Recording, document: Fields, export: Path) -> Iterator[Fields]:
    """Yield the document to write as `export`. The copy appears beside it once that is whole."""
    try:
        source = stored_sidecar(recording)
    except RecordingError:  # opening the recording has warned of it
        source = None
    if source is None or not source.is_file():
        yield document
        return
    target = sidecar_of(export)
    if target.exists() and not export.exists() and not filecmp.cmp(source, target, shallow=False):
        raise RecordingError(f"{target} exists, and belongs to another recording. Choose another name.")
    with replacing(target) as copy:
        with source.open("rb") as original:
            shutil.copyfileobj(original, copy)
        copy.flush()
        yield document | {"global": document["global"] | {SIDECAR_KEY: target.name}}
