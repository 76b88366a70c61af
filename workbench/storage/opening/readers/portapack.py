"""A PortaPack's .C16 and .C8, whose rate and centre are in a .TXT of the same name."""

import re
from pathlib import Path

from workbench.errors import SettingsError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.names import beside
from workbench.storage.disk.text import decoded
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.opening.readers.raw import bare_contents
from workbench.units import parse_hertz

_SUFFIXES = ".c16", ".c8"
_MOST_TEXT_BYTES = 4096


def _text_beside(path: Path) -> Path | None:
    return beside(path.with_suffix(""), ".txt") if path.suffix.lower() in _SUFFIXES else None


def _read(candidate: Candidate) -> Contents:
    contents, text_file = bare_contents(candidate), _text_beside(candidate.path)
    assert text_file is not None
    text = decoded(ByteRange.whole(text_file).read(0, _MOST_TEXT_BYTES).tobytes())
    lines = (re.split(r"[=:]", line, maxsplit=1) for line in text.splitlines())
    values = {re.sub(r"\W|_", "", cells[0]).lower().replace("centre", "center"): cells[-1] for cells in lines}

    def stated(key: str) -> float | None:
        try:
            hertz = parse_hertz(re.split(r"[#;]|//", values[key.replace("_", "")])[0].strip(" \t\"',"))
        except (KeyError, SettingsError) as error:
            why = f" {error}" if isinstance(error, SettingsError) else ""
            contents.notes.append(f"{text_file.name} has no {key} that can be read.{why}")
            return None
        return hertz if hertz > 0 else None

    contents.rate, contents.center = stated("sample_rate"), stated("center_frequency")
    return contents


def _main_file(path: Path) -> Path | None:
    if path.suffix.lower() != ".txt":
        return None
    return next(filter(None, (beside(path.with_suffix(""), suffix) for suffix in _SUFFIXES)), None)


READER = Reader(read=_read, recognises=lambda candidate: bool(_text_beside(candidate.path)), main_file=_main_file)
