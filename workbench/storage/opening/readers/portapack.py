"""A PortaPack's .C16 and .C8, whose rate and centre are in a .TXT of the same name."""

import json
import re
from pathlib import Path

from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import beside
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.opening.readers.raw import bare_contents

_SUFFIXES = ".c16", ".c8"
_MOST_TEXT_BYTES = 4096


def _text_beside(path: Path) -> Path | None:
    return beside(path.with_suffix(""), ".txt") if path.suffix.lower() in _SUFFIXES else None


def _read(candidate: Candidate) -> Contents:
    contents, text_file = bare_contents(candidate), _text_beside(candidate.path)
    assert text_file is not None
    raw = ByteRange.whole(text_file).read(0, _MOST_TEXT_BYTES).tobytes()
    text = raw.decode(json.detect_encoding(raw), "replace")

    def stated(key: str) -> float | None:
        found = re.search(rf"^\s*{key}\s*=\s*(\d{{1,12}}(?:\.\d+)?)\s*$", text, re.MULTILINE | re.IGNORECASE)
        if not found:
            contents.notes.append(f"{text_file.name} has no {key} that can be read.")
            return None
        return float(found[1]) or None

    contents.rate, contents.center = stated("sample_rate"), stated("center_frequency")
    return contents


def _main_file(path: Path) -> Path | None:
    if path.suffix.lower() != ".txt":
        return None
    return next(filter(None, (beside(path.with_suffix(""), suffix) for suffix in _SUFFIXES)), None)


READER = Reader(read=_read, recognises=lambda candidate: bool(_text_beside(candidate.path)), main_file=_main_file)
