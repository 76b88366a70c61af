"""Results go to standard output; warnings and progress to standard error."""

import errno
import io
import json
import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from workbench.jobs.base.pacing import Pacer

_ENCODER = json.JSONEncoder(allow_nan=False)


def prepare_streams() -> None:
    """Redirected output is UTF-8 even on Windows, whose code pages have no γ. With no console, output is dropped."""
    for name in "stdout", "stderr":
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115 (it lasts to the end)
        elif isinstance(stream, io.TextIOWrapper):
            is_ours_to_choose = not (stream.isatty() or os.environ.get("PYTHONIOENCODING"))
            stream.reconfigure(encoding="utf-8" if is_ours_to_choose else None, errors="backslashreplace")


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to one an invalid argument."""
    is_invalid_write = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid_write)


def _line_erased() -> str:
    if sys.platform == "win32":  # whose older console prints escape codes
        return f"\r{' ' * (shutil.get_terminal_size().columns - 1)}\r"
    return "\r\x1b[K"


def printable(text: str) -> str:
    """Keep a file's text from acting as terminal commands, or from breaking a line."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def tell(message: str) -> None:
    erase = _line_erased() if sys.stderr.isatty() else ""
    print(erase + printable(message), file=sys.stderr)


def warn(message: str) -> None:
    tell(f"warning: {message}")


def print_json(*records: Mapping[str, Any]) -> None:
    sys.stdout.write("".join(f"{_ENCODER.encode(record)}\n" for record in records))


def print_facts(facts: Mapping[str, object]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        print(f"{name:<{width}}  {printable(str(value))}")


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(printable(cell).ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def flush_each_line() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)


class _Unbreakable(io.TextIOBase):
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with self._surviving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._surviving():
            self._stream.flush()

    def isatty(self) -> bool:
        return self._stream.isatty()

    def close(self) -> None:
        """The stream is only borrowed."""

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            discard_the_rest(self._stream)


@contextmanager
def outliving_the_reader(has_files_to_write: bool) -> Iterator[None]:
    """A job with something to save must go on when the reader of its output, such as head, has had enough."""
    if not has_files_to_write:
        yield
        return
    with redirect_stdout(_Unbreakable(sys.stdout)), redirect_stderr(_Unbreakable(sys.stderr)):
        yield


def discard_the_rest(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class Progress(Pacer):
    """One line that rewrites itself on a terminal, and is silent in a pipe or a log. It is a job's checkpoint."""

    def __init__(self, title: str = "") -> None:
        super().__init__(first_s=0.3, then_s=0.2)
        self._title = title

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self.show("")

    def show(self, text: str) -> None:
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(_line_erased() + printable(text)[:width], end="", file=sys.stderr, flush=True)

    def __call__(self, done: float, total: float) -> None:
        if self.due():
            share = done / total if total else 0.0
            self.show(f"[{'#' * round(20 * share):<20}] {share:4.0%} {self._title}")
