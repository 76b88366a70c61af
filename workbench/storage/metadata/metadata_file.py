"""Saves SigMF metadata: atomically, and never over another program's changes."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from workbench.errors import RecordingError
from workbench.storage.disk.atomic import write_atomically
from workbench.storage.disk.locks import locked
from workbench.storage.metadata import json_text
from workbench.storage.metadata.exact_json import serialise
from workbench.storage.metadata.fields import Fields

_UNFINISHED_KEY = "scs:unfinished"


@contextmanager
def marked_unfinished(meta: Path) -> Iterator[None]:
    """Two files cannot be replaced at once, so a marker stands in for the metadata while the samples are replaced.

    If that fails, as when Windows has the old samples open, the old metadata come back.
    """
    old = json_text.read_limited(meta) if meta.exists() else None
    write_atomically(meta, serialise({_UNFINISHED_KEY: "This recording was still being written."}))
    try:
        yield
    except RecordingError:
        with suppress(RecordingError, OSError):
            meta.unlink() if old is None else write_atomically(meta, old)
        raise


def require_finished(document: Fields, meta: Path) -> None:
    if _UNFINISHED_KEY in document:
        raise RecordingError(f"{meta.name} is still being written, or its writer was stopped. Write it again.")


class ChangedElsewhereError(RecordingError):
    """Another program has written the file since it was read."""


class ReadOnlyError(RecordingError):
    """The metadata cannot be saved where it is, though a copy could be elsewhere."""


@dataclass(frozen=True)
class MetadataFile:
    path: Path
    digest: str | None  # of the file when it was read; None if there was none
    indent: str = "  "

    @staticmethod
    def as_read(path: Path, contents: bytes) -> "MetadataFile":
        indent = re.search(rb'\n([ \t]{1,8})"', contents[:4096])
        return MetadataFile(path, hashlib.sha256(contents).hexdigest(), indent[1].decode() if indent else "  ")

    def changed_elsewhere(self) -> bool:
        """A file that has been deleted does not count: saving it again loses nothing."""
        return self.path.exists() and self.as_read(self.path, json_text.read_limited(self.path)).digest != self.digest

    def require_writable(self) -> None:
        # Renaming over a file ignores its own permissions, so they are honoured here.
        protected = self.path.exists() and not (self.path.stat().st_mode & 0o222 and os.access(self.path, os.W_OK))
        if protected or not os.access(self.path.resolve().parent, os.W_OK):
            raise ReadOnlyError(f"{self.path} is read-only, or in a read-only folder.")

    def save(self, document: Fields) -> "MetadataFile":
        """Write the document, and return the file as it now stands."""
        with locked(self.path):
            if self.changed_elsewhere():
                raise ChangedElsewhereError(f"Another program changed {self.path.name} since it was read.")
            return self._write(document)

    def update(self, as_first_read: Fields, change: Callable[[Fields], Fields]) -> None:
        """Change the document as it now stands on disk, whoever has saved it meanwhile."""
        with locked(self.path):
            document = as_first_read
            if self.changed_elsewhere():
                document = json_text.parse_object(json_text.read_limited(self.path), self.path.name, [])
            self._write(change(document))

    def _write(self, document: Fields) -> "MetadataFile":
        contents = serialise(document, self.indent)
        json_text.require_size("The new metadata", len(contents))  # or it could not be opened again
        self.require_writable()
        write_atomically(self.path, contents)
        return self.as_read(self.path, contents)
