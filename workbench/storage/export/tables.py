"""CSV that a spreadsheet opens safely."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Protocol

from workbench.errors import RecordingError, os_reason
from workbench.storage.disk.atomic import replacing


class AddRows(Protocol):
    def __call__(self, rows: Iterable[Iterable[Any]], /) -> None: ...


def _cell(value: Any) -> Any:
    # A spreadsheet runs text that starts like a formula. An apostrophe keeps it text.
    risky = isinstance(value, str) and (value.lstrip().startswith(tuple("=+-@")) or value.startswith(("\t", "\r")))
    return f"'{value}" if risky else value


@contextmanager
def writing_csv(path: Path, columns: Sequence[str]) -> Iterator[AddRows]:
    with replacing(path) as file:
        # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
        text = io.TextIOWrapper(file, "utf-8-sig", errors="replace", newline="", write_through=True)
        try:
            writer = csv.writer(text)
            writer.writerow(columns)
            yield lambda rows: writer.writerows(map(_cell, row) for row in rows)
        finally:
            text.detach()


class GrowingCsv:
    """A table that gains rows over days. Those that cannot be written wait, and the file never ends in half a row."""

    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        self._path, self._columns = path, columns
        self._size: int | None = None  # once the heading is written
        self.waiting: list[dict[str, Any]] = []
        self.is_behind = False  # even with no rows waiting, the heading may be

    def add(self, records: Sequence[dict[str, Any]]) -> None:
        self.waiting += records
        self.is_behind = True
        if self._size is None:
            write_csv(self._path, self.waiting, self._columns)
            self._size = self._path.stat().st_size
        else:
            csv.writer(text := io.StringIO()).writerows(
                [_cell(record[column]) for column in self._columns] for record in self.waiting
            )
            self._size += self._append(text.getvalue().encode(errors="replace"), self._size)
        self.waiting, self.is_behind = [], False

    def _append(self, rows: bytes, size: int) -> int:
        try:
            with self._path.open("ab") as file:
                return file.write(rows)
        except OSError as error:
            with suppress(OSError):
                os.truncate(self._path, size)
            raise RecordingError(f"Cannot write {self._path}: {os_reason(error)}.") from error


def write_csv(path: Path, records: Sequence[dict[str, Any]], columns: Sequence[str]) -> None:
    with writing_csv(path, columns) as add_rows:
        add_rows([record[column] for column in columns] for record in records)
