"""Reads JSON as editors and other programs really save it, within limits."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import RecordingError, os_reason
from workbench.storage.metadata import exact_json

MAX_BYTES = 128 << 20
MAX_DEPTH = 100

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_ASIDES = r"//[^\r\n]*|/\*(?s:.*?)(?:\*/|\Z)|```\w*"  # comments, and the fence round code copied from a page


def read_limited(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise RecordingError(f"{path.name} is not an ordinary file.")
        require_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise RecordingError(f"Cannot read {path}: {os_reason(error)}.") from error


def require_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise RecordingError(f"{name} is {size >> 20:,} MiB, past the limit of {MAX_BYTES >> 20} MiB for metadata.")


def parse_object(raw: bytes, name: str, notes: list[str]) -> dict[str, Any]:
    """Return the JSON object in `raw`, adding to `notes` whatever had to be assumed."""
    text, has_raw_bytes = _decode(raw, name, notes)
    text = text.rstrip("\0\x1a \t\r\n")
    if not text:
        raise RecordingError(f"{name} is empty.")
    _require_shallow(text, name)
    try:
        try:
            document = exact_json.parse(text, has_raw_bytes)
        except json.JSONDecodeError:
            plain = _blanked(text, _ASIDES)
            mended = _blanked(plain, r",(?=\s*[}\]])")
            document = exact_json.parse(mended, has_raw_bytes)
            if plain != text:
                notes.append("Ignored comments in the metadata. JSON has none, so a save leaves them out.")
            if mended != plain:
                notes.append("Ignored trailing commas in the metadata.")
    except json.JSONDecodeError as error:
        raise RecordingError(
            f"{name} is not valid JSON: {error.msg.lower()} at line {error.lineno}, column {error.colno}."
        ) from error
    except ValueError as error:
        raise RecordingError(f"{name} holds a number with too many digits.") from error
    if not isinstance(document, dict):
        raise RecordingError(f"{name} must hold a JSON object, but holds {text[:20]!r}.")
    return document


def _blanked(text: str, pattern: str) -> str:
    """Blank what matches outside strings. Removing it would shift the line and column of any other error."""
    return re.sub(f"{_STRING}|({pattern})", lambda m: re.sub(r"\S", " ", m[1]) if m[1] else m[0], text)


def _decode(raw: bytes, name: str, notes: list[str]) -> tuple[str, bool]:
    """Return the text, and whether it has bytes of an unknown code page, left in as surrogates."""
    encoding = json.detect_encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if not encoding.startswith("utf-8"):
            raise RecordingError(f"{name} is not text, or is damaged at byte {error.start}.") from error
        notes.append("The metadata is not UTF-8, so its text is shown as Windows-1252. A save keeps its bytes.")
        return raw.removeprefix(b"\xef\xbb\xbf").decode("ascii", "surrogateescape"), True
    if not encoding.startswith("utf-8"):
        notes.append(f"Read the metadata as {encoding.upper()}.")
    return text.lstrip("\ufeff"), False


def _require_shallow(text: str, name: str) -> None:
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, bytes(set(range(256)) - set(b'"[]{}'))), np.uint8)
    outside_strings = ~np.logical_xor.accumulate(marks == ord('"'))
    steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
    if np.cumsum(steps * outside_strings, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise RecordingError(f"{name} is nested more than {MAX_DEPTH} levels deep, which is past the limit.")
