"""Writes a SigMF pair that can be opened at every moment.

A sample reaches the data file only after the metadata that describes it, which is replaced atomically. Samples go to
the system unbuffered, except that while captures come thick and fast they wait up to a second for the next metadata.
"""

import io
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from workbench.errors import RecordingError, os_reason
from workbench.sensing.noise.reference import NoiseReference
from workbench.storage.disk.atomic import remove, write_atomically
from workbench.storage.disk.locks import locked
from workbench.storage.disk.names import SIGMF_VERSION, base_of, is_taken, pair_of
from workbench.storage.metadata.exact_json import serialise
from workbench.storage.metadata.extension import GENERATOR, declare
from workbench.storage.metadata.fields import Fields
from workbench.storage.metadata.metadata_file import marked_unfinished
from workbench.storage.record.noise_sidecar import SIDECAR_KEY, sidecar_holding, sidecar_of
from workbench.storage.samples.datatypes import SampleFormat

_SYNC_S = 0.5
_RESERVE_BYTES = 1 << 18
# Each save rewrites every capture, so saves are spaced out to take only a small share of the time.
_REST_OVER_SAVE, _LONGEST_REST_S = 10, 1.0
_ALWAYS_SAVED = 100  # captures and annotations; so few cost nothing
_MOST_WAITING_BYTES = 64 << 20


def require_writable(name: Path, overwrite: bool) -> None:
    if not name.name:
        raise RecordingError("The recording needs a name, not just a folder.")
    if is_taken(name) and not overwrite:
        raise RecordingError(f"The recording {base_of(name)} exists. Choose another name, or give --overwrite.")
    if not name.parent.is_dir() or not os.access(name.parent, os.W_OK):
        raise RecordingError(f"Cannot record into {name.parent}: it is not a folder that can be written to.")


class PairWriter:
    def __init__(
        self,
        name: Path,
        stored_as: SampleFormat,
        rate: float,
        header: Fields,
        overwrite: bool,
        reference: NoiseReference | None = None,
    ) -> None:
        self.meta_path, self.data_path = pair_of(name)
        self.sample_count = 0
        self._sample_bytes = stored_as.sample_bytes
        header = header | {"core:datatype": stored_as.name, "core:sample_rate": rate, "core:version": SIGMF_VERSION}
        header.setdefault("core:recorder", GENERATOR)
        self._sidecar = sidecar_of(name)
        if reference:
            header[SIDECAR_KEY] = self._sidecar.name
        declare(header)
        self._header = header
        self._captures: list[Fields] = []
        self._annotations: list[Fields] = []
        self._unsaved = False
        self._waiting: list[NDArray[np.uint8]] = []  # samples that the metadata on disk does not describe yet
        self._waiting_bytes = self._written_bytes = 0
        self._next_save = self._next_sync = 0.0
        with locked(self.meta_path):
            require_writable(name, overwrite)
            self._file = self._create(reference)
        self._reserve = _reserve_in(name.parent)

    @property
    def entry_count(self) -> int:
        return len(self._captures) + len(self._annotations)

    def begin_capture(self, capture: Fields) -> None:
        self._captures.append({"core:sample_start": self.sample_count} | capture)
        self._unsaved = True
        self.catch_up()

    def annotate(self, *annotations: Fields) -> None:
        self._annotations += annotations
        self._unsaved = True
        self.catch_up()

    def append(self, stored: NDArray[np.uint8]) -> None:
        self._waiting.append(stored)
        self._waiting_bytes += len(stored)
        self.sample_count += len(stored) // self._sample_bytes
        self.catch_up()

    def catch_up(self) -> None:
        """Write what is waiting, if that is due. Call it now and then, even when there is nothing new."""
        is_small = self.entry_count <= _ALWAYS_SAVED
        is_due = is_small or time.monotonic() >= self._next_save or self._waiting_bytes > _MOST_WAITING_BYTES
        if self._unsaved and is_due:
            self._save_metadata()
        if not self._unsaved:
            self._write_waiting()

    def close(self) -> None:
        """Leave a whole pair, or nothing if no sample was written."""
        if self._reserve:
            self._reserve.close()
        try:
            if self._waiting:
                self._save_metadata()
                self._write_waiting()
        finally:
            self._finish()

    def _create(self, reference: NoiseReference | None) -> io.FileIO:
        with marked_unfinished(self.meta_path):
            remove(self.data_path)
        try:
            self._sidecar.unlink(missing_ok=True)
            if reference:
                write_atomically(self._sidecar, sidecar_holding(reference, self._sidecar))
            self._save_metadata()
            self.data_path.touch(exist_ok=False)
            return self.data_path.open("r+b", buffering=0)
        except OSError as error:
            with suppress(OSError):
                self._remove_files()
            raise RecordingError(f"Cannot create {self.data_path}: {os_reason(error)}.") from error

    def _finish(self) -> None:
        self.sample_count = self._written_bytes // self._sample_bytes
        with suppress(OSError), self._file:
            self._file.truncate(self.sample_count * self._sample_bytes)  # a full disk may take half a sample
            os.fsync(self._file.fileno())
        if self.sample_count:
            self._captures = [c for c in self._captures if c["core:sample_start"] < self.sample_count]
            self._save_metadata()
        else:
            self._remove_files()

    def _remove_files(self) -> None:
        for path in self.meta_path, self.data_path, self._sidecar:
            path.unlink(missing_ok=True)

    def _write_waiting(self) -> None:
        waiting, self._waiting, self._waiting_bytes = self._waiting, [], 0
        try:
            for left in waiting:
                while len(left):
                    written = self._file.write(left.data)
                    self._written_bytes += written
                    left = left[written:]
            if waiting and time.monotonic() > self._next_sync:  # against a power cut
                os.fsync(self._file.fileno())
                self._next_sync = time.monotonic() + _SYNC_S
        except OSError as error:
            self.sample_count = self._written_bytes // self._sample_bytes
            raise RecordingError(f"Recording stopped: {os_reason(error)}.") from error

    def _save_metadata(self) -> None:
        began = time.monotonic()
        annotations = sorted(self._annotations, key=lambda annotation: annotation["core:sample_start"])
        document = {"global": self._header, "captures": self._captures, "annotations": annotations}
        write_atomically(self.meta_path, serialise(document))
        ended = time.monotonic()
        self._unsaved, self._next_save = False, ended + min(_LONGEST_REST_S, _REST_OVER_SAVE * (ended - began))


def _reserve_in(folder: Path) -> IO[bytes] | None:
    """Hold some space in a file with no name. It is freed at the end, so that a full disk takes the last metadata."""
    with suppress(OSError):
        reserve = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115 (`close` closes it)
        with suppress(OSError):
            reserve.write(os.urandom(_RESERVE_BYTES))
        return reserve
    return None
