"""Samples as text, a row for each: bladeRF's CSV, and what people save from scripts and spreadsheets."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.disk.text import cells_of, lines_of, number_in, separator_of, text_in
from workbench.storage.opening.containers.converted import unpacked
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.not_samples import is_sweep_table
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.samples.dataset import Layout
from workbench.units import parse_seconds

MAX_BYTES = 512 << 20
_FEWEST_ROWS, _MOST_COLUMNS, _BLOCK_BYTES = 4, 8, 1 << 22
_I, _Q = r"(i|re|real|in.?phase)[ _]?\d?", r"(q|im|imag(inary)?|quad(rature)?)[ _]?\d?"
_FULL_SCALES = 2048, 1 << 15, 1 << 31  # of whole numbers. The first is a bladeRF's


@dataclass
class _SampleTable:
    separator: str | None
    first_line: int
    width: int
    columns: list[int]  # that hold the samples, each I before its Q
    rate: float | None = None
    lowest: float = 0.0
    highest: float = 0.0
    are_whole: bool = True


def _numbers(line: str, separator: str | None) -> list[float] | None:
    """A cell such as 1-2j gives two."""
    numbers = []
    for cell in cells_of(line, separator):
        pair = re.fullmatch(r"\(?(.*\d\.?) ?([+-] ?[\d.,]+(?:e[+-]?\d+)?)[ij]\)?", cell[:80], re.IGNORECASE)
        numbers += [number_in(part.replace(" ", "")) for part in pair.groups()] if pair else [number_in(cell)]
    return None if None in numbers else [number for number in numbers if number is not None]


def _table_in(head: bytes) -> _SampleTable | None:
    lines = (text_in(head) or "").splitlines()
    separator = separator_of(lines := lines[:-1] if len(lines) > _FEWEST_ROWS else lines)  # the last may be cut
    rows = {place: row for place, line in enumerate(lines) if (row := _numbers(line, separator))}
    width = len(rows[max(rows)]) if rows else 0
    rows = {place: row for place, row in rows.items() if len(row) == width}
    if len(rows) < _FEWEST_ROWS or width > _MOST_COLUMNS or is_sweep_table(lines):
        return None
    heading = next((line for line in reversed(lines[: min(rows)]) if cells_of(line, separator)), "")
    titles = [title.lower() for title in cells_of(heading.lstrip("#% "), separator)]
    names = [re.sub(r"\s*[(\[].*", "", title) for title in titles]
    skipped = max(0, width - len(names))  # a data frame's index has no name
    i, q = ([skipped + at for at, name in enumerate(names) if re.fullmatch(each, name)] for each in (_I, _Q))
    steps = [after[0] - before[0] for before, after in pairwise(rows.values())]
    counts_up = width > 1 and min(steps) > 0 and max(steps) < 1.1 * min(steps)
    if i and len(i) == len(q) and len(names) <= width:
        columns = [column for pair in zip(i, q, strict=True) for column in pair]
    else:
        columns = list(range(counts_up, width))
    table = _SampleTable(separator, min(rows), width, columns)
    if counts_up and (time := re.fullmatch(r"(?:t|time)(?:[ _(\[]+([mµu]?s)[)\]]?)?", "".join(titles[:1]))):
        table.rate = float(f"{len(steps) / sum(steps) / parse_seconds(f'1{time[1] or str()}'):.7g}")
    return table


def _read(candidate: Candidate) -> Contents:
    table, whole = _table_in(candidate.head), ByteRange.whole(candidate.path)
    assert table is not None
    if whole.size > MAX_BYTES:
        raise RecordingError(f"It is past the limit of {MAX_BYTES >> 20} MiB for samples as text. Save them as binary.")
    if (count := len(table.columns)) > 1 and count % 2:
        raise RecordingError(f"Its {count} columns could be read in several ways. Name two of them I and Q.")
    data = unpacked(whole.path, (rows.astype("<f4").tobytes() for rows in _rows(candidate, table)))
    places = " and ".join(str(column + 1) for column in table.columns[:2])
    notes = [f"Read columns {places} as I and Q." if count > 1 else f"Read column {places} as real samples."]
    peak = max(-table.lowest, table.highest)
    if table.are_whole and 1 < peak <= _FULL_SCALES[-1]:
        is_a_dongles = table.lowest >= 0 and 128 <= peak <= 255
        zero, scale = (127.5, 128) if is_a_dongles else (0, next(each for each in _FULL_SCALES if peak <= each))
        notes.append(f"Took the whole numbers to be {zero:g} ± {scale:,} at full scale.")
        blocks = (data.read(start, _BLOCK_BYTES).view("<f4") for start in range(0, data.size, _BLOCK_BYTES))
        data = unpacked(whole.path, (((block - zero) / scale).tobytes() for block in blocks), data.size)
    return Contents(
        layout=Layout((whole,), (data,)),
        container="csv",
        is_converted=True,
        datatype="cf32_le" if count > 1 else "rf32_le",
        channels=max(1, count // 2),
        rate=table.rate,
        notes=notes,
    )


def _rows(candidate: Candidate, table: _SampleTable) -> Iterator[NDArray[np.float64]]:
    """Yield the samples, and note their range in `table`."""
    done, unreadable = 0, list[str]()
    for lines in lines_of(candidate.path, candidate.checkpoint):
        skipped = max(0, table.first_line - done)
        rows = None if unreadable else _plain_rows(lines[skipped:], table)
        if rows is None:
            rows = np.array(list(_any_rows(lines[skipped:], done + skipped, table, unreadable))).reshape(
                -1, table.width
            )
        done, rows = done + len(lines), rows[:, table.columns]
        finite = rows[np.isfinite(rows)]
        table.lowest, table.highest = finite.min(initial=table.lowest), finite.max(initial=table.highest)
        table.are_whole &= bool((finite == np.rint(finite)).all())
        yield np.where(np.abs(rows) > np.finfo(np.float32).max, np.inf, rows)


def _plain_rows(lines: list[str], table: _SampleTable) -> NDArray[np.float64] | None:
    """NumPy is quick, and reads only what is clean."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of no rows
            plain = lines if table.separator == "," else [line.replace(",", ".") for line in lines]
            rows = np.loadtxt(plain, delimiter=table.separator, ndmin=2)
    except ValueError:
        return None
    return rows if rows.shape[1] == table.width else None


def _any_rows(lines: list[str], before: int, table: _SampleTable, unreadable: list[str]) -> Iterator[list[float]]:
    """Lines that are no samples may end the table, as a footer or a row cut short does, but not interrupt it."""
    for number, line in enumerate(lines, before + 1):
        if line.lstrip().startswith("#") or (row := _numbers(line, table.separator)) == []:
            continue
        if row is None or len(row) != table.width:
            unreadable.append(f"Line {number:,} is not {table.width} number(s), but {line[:40]!r}.")
        elif not unreadable:
            yield row
            continue
        if len(unreadable) > _FEWEST_ROWS or (row and len(row) == table.width):
            raise RecordingError(unreadable[0])


READER = Reader(read=_read, recognises=lambda candidate: _table_in(candidate.head) is not None)
