"""Archives: tar, plain or compressed, and zip.

A member's name is never used as a path, and links are passed over, so nothing outside is touched.
"""

import bz2
import gzip
import lzma
import math
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, cast

from workbench.errors import RecordingError, os_reason
from workbench.progress import Checkpoint
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import META
from workbench.storage.metadata import json_text
from workbench.storage.opening.containers.converted import unpacked

MAX_UNPACKED_BYTES = 32 << 30
MAX_MEMBERS = 20_000
_BLOCK = 1 << 20
_DECOMPRESSORS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ": lzma.open,
    b"BZh": bz2.open,
}
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError, struct.error)


def is_archive(start: bytes) -> bool:
    if start.startswith(b"BZh"):
        return start[4:10] == b"1AY&SY"  # the first block's mark
    return start.startswith((b"PK\x03\x04", *_DECOMPRESSORS)) or start[257:262] == b"ustar"


def holds_a_tar(path: Path) -> bool:
    """Whether a compressed file unpacks to one."""
    for opener in _DECOMPRESSORS.values():
        with suppress(*_DAMAGE, OSError), opener(path) as file:
            return bool(file.read(262)[257:] == b"ustar")
    return False


class _Watched:
    """A file that tarfile cannot be made to read a huge header from, or to seek through unchecked."""

    def __init__(self, file: IO[bytes], checkpoint: Checkpoint, compressed: bool) -> None:
        self._file, self._checkpoint, self._compressed = file, checkpoint, compressed
        self.tell, self.seekable = file.tell, file.seekable

    def read(self, size: int) -> bytes:
        json_text.require_size("A header in the archive", size)
        self._checkpoint(self.tell(), math.inf)  # a compressed archive does not say how long it is
        return self._file.read(size)

    def seek(self, position: int) -> None:
        while self._compressed and position - self.tell() > _BLOCK and self.read(_BLOCK):
            pass
        self._file.seek(position)


class Archive:
    def __init__(self, path: Path, stack: ExitStack, checkpoint: Checkpoint) -> None:
        self._path, self._checkpoint = path, checkpoint
        self._zip: zipfile.ZipFile | None = None
        self._members: dict[str, Any] = {}
        file = stack.enter_context(path.open("rb"))
        start = file.read(8)
        file.seek(0)
        decompress = next((opener for magic, opener in _DECOMPRESSORS.items() if start.startswith(magic)), None)
        self._compressed = decompress is not None
        if start.startswith(b"PK\x03\x04"):
            self._zip = stack.enter_context(zipfile.ZipFile(file))
            self._list((member.filename, member.file_size, member) for member in self._zip.infolist())
        else:
            watched = _Watched(
                stack.enter_context(decompress(path)) if decompress else file, checkpoint, self._compressed
            )
            self._tar = stack.enter_context(tarfile.open(fileobj=cast(IO[bytes], watched), mode="r:"))  # noqa: SIM115
            self._list((member.name, member.size, member if member.isfile() else None) for member in self._tar)

    @property
    def names(self) -> list[str]:
        return list(self._members)

    @property
    def recordings(self) -> list[str]:
        """The members that hold metadata, less the resource forks that macOS adds."""
        return [name for name in self._members if name.lower().endswith(META) and "/._" not in f"/{name}"]

    def size(self, name: str) -> int:
        return int(self._members[name].file_size if self._zip else self._members[name].size)

    def find(self, name: str) -> str | None:
        if name in self._members:
            return name
        return next((member for member in self._members if member.lower() == name.lower()), None)

    def read(self, name: str) -> bytes:
        json_text.require_size(name, self.size(name))
        with self._open(name) as member:
            return member.read(self.size(name))

    def data(self, name: str) -> ByteRange:
        """Return the member where it lies if it is stored plainly, or else unpacked to a temporary file."""
        member, size = self._members[name], self.size(name)
        if self._zip is None and not (self._compressed or member.issparse()):
            return ByteRange(self._path, member.offset_data, size)
        _require_unpacked_size(size)
        with self._open(name) as packed:
            return unpacked(self._path, self._blocks(packed, size), size)

    def _blocks(self, packed: IO[bytes], size: int) -> Iterator[bytes]:
        for done, block in enumerate(iter(partial(packed.read, _BLOCK), b"")):
            self._checkpoint(done * _BLOCK, size)
            yield block

    def _list(self, members: Iterator[tuple[str, int, Any]]) -> None:
        total = 0
        for number, (name, size, member) in enumerate(members):
            if number >= MAX_MEMBERS:
                raise RecordingError(f"The archive has more than {MAX_MEMBERS:,} members, which is past the limit.")
            if self._compressed:  # even listing a compressed tar unpacks all of it
                _require_unpacked_size(total := total + size)
            if member is not None:
                self._members[name.replace("\\", "/").removeprefix("./")] = member

    def _open(self, name: str) -> IO[bytes]:
        if self._zip:
            return self._zip.open(self._members[name])
        return cast(IO[bytes], self._tar.extractfile(self._members[name]))


def _require_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise RecordingError(
            f"The archive unpacks to {size >> 30:,} GiB, past the limit of {MAX_UNPACKED_BYTES >> 30} GiB. "
            "Unpack it yourself, and open the pair."
        )


@contextmanager
def open_archive(path: Path, checkpoint: Checkpoint) -> Iterator[Archive]:
    try:
        with ExitStack() as stack:
            yield Archive(path, stack, checkpoint)
    except (*_DAMAGE, RuntimeError, ValueError) as error:  # the last two: an encrypted zip, a garbled header
        raise RecordingError(f"{path.name} is damaged, or is not an archive: {error}.") from error
    except OSError as error:
        raise RecordingError(f"Cannot unpack {path.name}: {os_reason(error)}.") from error
