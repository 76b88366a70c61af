"""Writes a SigMF pair. At any moment it is the old one, the new one, or marked as unfinished."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from workbench.storage.disk.atomic import replacing
from workbench.storage.disk.locks import locked
from workbench.storage.metadata.exact_json import serialise
from workbench.storage.metadata.fields import Fields
from workbench.storage.metadata.metadata_file import marked_unfinished
from workbench.storage.record.noise_sidecar import SIDECAR_KEY, sidecar_of


@contextmanager
def writing_pair(meta: Path, data: Path, document: Fields, sidecar: bytes | None = None) -> Iterator[BinaryIO]:
    """Yield the file for the samples. `sidecar` is the self-calibration to put beside them."""
    contents = {meta: serialise(naming_sidecar(document, meta) if sidecar else document)}
    contents |= {sidecar_of(meta): sidecar} if sidecar else {}
    with ExitStack() as the_rest, ExitStack() as samples:  # each puts its files in place as it ends, the last first
        for path, whole in contents.items():
            (file := the_rest.enter_context(replacing(path))).write(whole)
            _sync(file)
        yield (file := samples.enter_context(replacing(data)))
        _sync(file)
        with locked(meta):
            with marked_unfinished(meta):
                samples.close()
            the_rest.close()


def naming_sidecar(document: Fields, export: Path) -> Fields:
    return document | {"global": document["global"] | {SIDECAR_KEY: sidecar_of(export).name}}


def _sync(file: BinaryIO) -> None:
    """So that a full disk shows before anything is replaced."""
    file.flush()
    os.fsync(file.fileno())
