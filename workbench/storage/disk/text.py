"""Text and tables as programs, editors and spreadsheets save them."""

import codecs
import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.errors import RecordingError, SettingsError, os_reason
from workbench.progress import Checkpoint, unwatched
from workbench.units import parse_decimal

MAX_LINE = 1 << 22  # characters
_BLOCK_BYTES = 1 << 20
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0e-\x19\x1c-\x1f\x7f]")
_FEWEST_CHARACTERS = 6  # that differ. Silence with an offset is one character over and over


def decoded(raw: bytes) -> str:
    """Bytes that are not UTF-8, as in an old code page, become U+FFFD."""
    return codecs.getincrementaldecoder(json.detect_encoding(raw))("replace").decode(raw).lstrip("\ufeff")


def text_in(head: bytes) -> str | None:
    """Return the start of a file as text, or None if it is not. Bytes round an offset are printable too."""
    text = decoded(head).rstrip("\0")
    is_wide = not json.detect_encoding(head).startswith("utf-8")
    foreign = sum(not each.isascii() for each in text) if is_wide else text.count("\ufffd")
    if _CONTROLS.search(text) or foreign > len(text) / 10 or len(set(text)) < _FEWEST_CHARACTERS:
        return None
    has_shape = "\n" in text or "\r" in text or text.count(" ") > len(text) / 10 or re.match(r'<[?!]|[{\[]\s*"', text)
    return text if has_shape else None


def lines_of(path: Path, checkpoint: Checkpoint = unwatched) -> Iterator[list[str]]:
    """Yield a file's lines, many at a time."""
    try:
        with path.open("rb") as file:
            encoding, size, rest = json.detect_encoding(file.read(4)), file.seek(0, 2), ""
            file.seek(0)
            text = io.TextIOWrapper(file, encoding, "replace")
            while block := text.read(_BLOCK_BYTES):
                checkpoint(file.tell(), size)
                *lines, rest = (rest + block).split("\n")
                if len(rest) > MAX_LINE:
                    raise RecordingError(f"A line has over {MAX_LINE:,} characters, which is past the limit.")
                yield lines
            yield [rest.rstrip("\0\x1a")]
    except OSError as error:
        raise RecordingError(f"Cannot read {path}: {os_reason(error)}.") from error


def separator_of(lines: Sequence[str]) -> str | None:
    """Return what parts the cells in most lines, or None for spaces. Beside another mark, a comma is a decimal one."""
    unquoted = [re.sub(r'"[^"]*"', "0", line).strip() for line in lines if re.search(r"\d", line)]
    for mark in ";\t|,":
        if 2 * sum(mark in line for line in unquoted) > len(unquoted):
            is_decimal = mark == "," and all(re.fullmatch(r"\S+,\d+( +\S+,\d+)+", line) for line in unquoted[-3:])
            return None if is_decimal else mark
    return None


def cells_of(line: str, separator: str | None) -> list[str]:
    """Empty cells at either end are a spreadsheet's padding."""
    if separator is None:
        cells = line.split()
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True), [])
    else:
        cells = line.split(separator)
    cells = [cell.strip().strip("\"'\ufeff") for cell in cells]
    filled = [place for place, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def number_in(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        try:
            return parse_decimal(cell)
        except SettingsError:
            return None
