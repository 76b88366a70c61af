"""Tells a sweep table's form, and reads it a sweep at a time."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from workbench.errors import RecordingError, os_reason
from workbench.progress import Checkpoint, unwatched
from workbench.storage.disk.text import decoded, lines_of, separator_of
from workbench.storage.scan.log_file import is_log
from workbench.storage.scan.sweep import SweptLevels
from workbench.storage.scan.tables.form import Doubts, TableForm
from workbench.storage.scan.tables.hops import HopTable
from workbench.storage.scan.tables.points import PointTable

_HEAD_BYTES, _HEAD_LINES, _HEAD_COLUMNS = 1 << 16, 200, 400


class TableReader:
    def __init__(self, path: Path) -> None:
        if (form := _form_of(path)) is None:
            raise RecordingError(
                f"{path} is not a survey log or a sweep table. It should be from `scan --log`, rtl_power, "
                "hackrf_sweep or soapy_power, or have a row for each frequency and its level."
            )
        self.path, self.form, self.doubts = path, form, Doubts()

    def spectra(self, checkpoint: Checkpoint = unwatched) -> Iterator[SweptLevels]:
        self.doubts, has_levels = Doubts(), False
        lines = enumerate(chain.from_iterable(lines_of(self.path, checkpoint)), start=1)
        for spectrum in self.form.spectra(lines, self.doubts):
            has_levels = has_levels or not np.isnan(spectrum.levels.dbfs).all()
            yield spectrum
        if not has_levels:
            reason = (
                f" Line {self.doubts.first_damaged_line:,} does not have the levels that its frequencies call for. "
                "Did a spreadsheet round them?"
            )
            raise RecordingError(
                f"{self.path} has no levels that can be read.{reason * bool(self.doubts.damaged_rows)}"
            )


def is_scan(path: Path) -> bool:
    """Whether it is a survey log, or a sweep table that could not be taken for samples."""
    try:
        form = _form_of(path)
    except RecordingError:
        return False
    return is_log(path) or (form.is_unmistakable if isinstance(form, PointTable) else form is not None)


def _form_of(path: Path) -> TableForm | None:
    try:
        if not path.is_file():
            raise RecordingError(f"Cannot read {path}: {'it is not a' if path.exists() else 'there is no such'} file.")
        with path.open("rb") as file:
            head = decoded(file.read(_HEAD_BYTES)).rstrip("\0")
    except OSError as error:
        raise RecordingError(f"Cannot read {path}: {os_reason(error)}.") from error
    if not head.strip():
        raise RecordingError(f"{path} is empty, so it is not a survey log or a sweep table.")
    if head.count("\0") > len(head) / 100:  # a few are damage, and more are samples
        return None
    lines = [line[:_HEAD_COLUMNS] for line in head.splitlines() if line.strip()][:_HEAD_LINES]
    separator = separator_of([line for line in lines if not line.startswith("#")])
    return HopTable.recognised(lines, separator) or PointTable.recognised(lines, separator)
