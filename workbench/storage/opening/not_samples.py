"""Tells what a file is, if it is no samples at all or a form of them that is not read."""

import re
import zlib
from collections.abc import Sequence
from itertools import pairwise

from workbench.errors import RecordingError
from workbench.storage.disk.text import cells_of, number_in, separator_of, text_in

HEAD_BYTES = 8192
_INSIST = "To read its bytes as samples all the same, give --force-samples."
_AS_A_SCAN = f"A scan opens in the window, and in gaps, coordinate and report. {_INSIST}"
_CONVERT, _UNPACK = "Convert it to WAV or SigMF.", "Unpack it first."
_MARKS = {
    rb"ZIQ[_2]": ("a SatDump ZIQ file", _CONVERT),
    rb"RIFX....WAVE": ("a big-endian WAV file", _CONVERT),
    rb"riff\x2e\x91\xcf\x11": ("a Wave64 file", _CONVERT),
    rb"FORM....AIF[FC]": ("an AIFF file", _CONVERT),
    rb"fLaC[\x00\x80]": ("a FLAC file", _CONVERT),
    rb"OggS\x00": ("an Ogg file", _CONVERT),
    rb"\x89HDF\r\n": ("an HDF5 file", _CONVERT),
    rb"ID3[\x02-\x04]\x00|....ftyp\w{3}": ("compressed sound or video", ""),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard compressed file", _UNPACK),
    rb"\x04\x22\x4d\x18[\x40-\x7f]": ("an LZ4 compressed file", _UNPACK),
    rb"\xfd7zXZ\x00": ("an xz compressed file", _UNPACK),
    rb"BZh\d1AY&SY": ("a bzip2 compressed file", _UNPACK),
    rb"PK\x03\x04.\x00": ("a zip compressed file", _UNPACK),
    rb"7z\xbc\xaf\x27\x1c": ("a 7-Zip compressed file", _UNPACK),
    rb"Rar!\x1a\x07": ("a RAR compressed file", _UNPACK),
    rb"\x89PNG\r\n": ("a PNG picture", ""),
    rb"\xff\xd8\xff([\xe0-\xef]..[A-Za-z]{4}|\xdb\x00[\x43\x84])": ("a JPEG picture", ""),
    rb"GIF8[79]a|RIFF....WEBP|II\*\x00\x08\x00\x00\x00|MM\x00\*\x00\x00\x00\x08": ("a picture", ""),
    rb"BM....\x00{4}..\x00\x00[\x0c\x28\x6c\x7c]\x00{3}": ("a BMP picture", ""),
    rb"%PDF-\d": ("a PDF document", ""),
    rb"\x7fELF[\x01\x02][\x01\x02]\x01": ("a program", ""),
    rb"SQLite format 3\x00": ("an SQLite database, such as a survey log", _AS_A_SCAN),
    rb"version https://git-lfs": ("a Git LFS pointer, which is text", "Fetch the file with git lfs pull."),
}
_DATE_AND_TIME = re.compile(r"\W*\d{1,4}[-./]\d{1,2}[-./]\d{1,4}\W+\d{1,2}:\d\d")
_FEWEST_STEPS, _LOWEST_SWEPT_MHZ = 3, 10


def kind_of(head: bytes) -> tuple[str, str] | None:
    """Return what it is, and what to do about that."""
    for mark, kind in _MARKS.items():
        if re.match(mark, head, re.DOTALL):
            return kind
    if _is_gzip(head):
        return "a gzip compressed file", _UNPACK
    if (text := text_in(head)) is None:
        return None
    return ("a sweep table, which has levels", _AS_A_SCAN) if is_sweep_table(text.splitlines()) else ("text", "")


def require_samples(head: bytes, name: str) -> None:
    if kind := kind_of(head):
        raise RecordingError(f"{name} is {kind[0]}, and not samples that can be read. {kind[1] or _INSIST}")


def is_sweep_table(lines: Sequence[str]) -> bool:
    """Whether the lines are rtl_power's and its kin's, or levels against a frequency that steadily rises."""
    separator = separator_of(lines)
    if any(_DATE_AND_TIME.match(line) and len(cells_of(line, separator)) > 6 for line in lines):
        return True
    pairs = ([number_in(cell) for cell in cells_of(line, separator)[:2]] for line in lines[:-1])
    rows = [(row[0], row[1]) for row in pairs if len(row) == 2 and row[0] is not None and row[1] is not None]
    rises = all(_LOWEST_SWEPT_MHZ <= before[0] < after[0] for before, after in pairwise(rows[-100:]))
    return len(rows) > _FEWEST_STEPS and rises and len({level < 0 for _, level in rows[-100:]}) == 1


def _is_gzip(head: bytes) -> bool:
    """Its mark is short enough to come up by chance in samples, which then do not unpack."""
    try:
        return head.startswith(b"\x1f\x8b\x08") and len(zlib.decompressobj(31).decompress(head, 1 << 16)) > 0
    except zlib.error:
        return False
