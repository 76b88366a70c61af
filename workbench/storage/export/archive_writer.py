"""Writes one recording as a plain SigMF archive, without holding its samples in memory."""

import tarfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from workbench.storage.disk.atomic import replacing
from workbench.storage.disk.names import DATA, META
from workbench.storage.metadata.exact_json import serialise
from workbench.storage.metadata.fields import Fields


@contextmanager
def writing_archive(path: Path, document: Fields, data_bytes: int) -> Iterator[BinaryIO]:
    """Yield a file to write exactly `data_bytes` of samples to."""
    with replacing(path) as file, archive_around(file, path.stem, document, data_bytes):
        yield file


@contextmanager
def archive_around(file: BinaryIO, stem: str, document: Fields, data_bytes: int) -> Iterator[None]:
    name, metadata = f"{stem}/{stem}", serialise(document)
    file.write(_header(name + DATA, data_bytes))
    yield
    file.write(bytes(-file.tell() % tarfile.BLOCKSIZE))
    file.write(_header(name + META, len(metadata)) + metadata)
    file.write(bytes(-file.tell() % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE))


def _header(name: str, size: int) -> bytes:
    member = tarfile.TarInfo(name)
    member.size, member.mtime = size, int(time.time())
    return member.tobuf(tarfile.PAX_FORMAT)
