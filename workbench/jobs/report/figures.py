"""The report's figures, as SVG that needs nothing outside the page."""

import base64
import math
import struct
import zlib
from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.report.digest import Digest
from workbench.sensing.spectral.levels import peaks_within
from workbench.storage.scan.log_reader import LogReader, Summary
from workbench.storage.scan.sweep import STEP_HZ

WIDTH, LEFT, RIGHT = 1120, 118, 16
COLUMNS = WIDTH - LEFT - RIGHT
_INKS = [(255, 255, 255), (198, 219, 239), (66, 146, 198), (8, 48, 107), (20, 0, 30)]  # from quiet to loud
_UNMEASURED = 221, 221, 221


def spectrum_figure(digest: Digest, offset_db: float, unit: str) -> str:
    top, height, summary = 44, 250, digest.summary
    curves = {"peak": digest.peak.dbfs, "mean": digest.mean.dbfs}
    if summary.threshold:
        curves["threshold"] = summary.threshold.over(summary.steps)
    curves = {name: peaks_within(values, COLUMNS) + offset_db for name, values in curves.items()}
    low, high = level_range(np.concatenate(list(curves.values())))

    def y_of(level: float) -> float:
        return top + height * (high - level) / (high - low)

    parts = [_channel_marks(summary, top, height)]
    for level in _ticks(low, high, 6):
        parts.append(f'<path class="grid" d="M{LEFT} {y_of(level):.1f}h{COLUMNS}"/>')
        parts.append(_text(LEFT - 6, y_of(level) + 4, f"{level:g}", "end"))
    for name, values in curves.items():
        xs, path, pen = LEFT + (np.arange(len(values)) + 0.5) * COLUMNS / len(values), [], "M"
        for x, level in zip(xs.tolist(), values.tolist(), strict=True):
            if math.isnan(level):
                pen = "M"
            else:
                path.append(f"{pen}{x:.1f} {y_of(level):.1f}{'h.5' if pen == 'M' else ''}")
                pen = "L"
        parts.append(f'<path class="{name}" d="{"".join(path)}"/>')
    parts += [_text(4, top + height / 2, unit), _text(4, top + height / 2 + 15, "in 25 kHz")]
    return _figure("The spectrum", top + height + 40, [*parts, _frequency_axis(summary.steps, top + height)])


def waterfall_figure(digest: Digest) -> str:
    values, height, summary = peaks_within(digest.waterfall, COLUMNS), 260, digest.summary
    low, high = level_range(values)
    parts = [_image((values - low) / (high - low), LEFT, 8, COLUMNS, height)]
    swept = len(values) * digest.sweeps_a_row
    for index in _spread(len(summary.sweeps), 6):
        parts.append(_text(LEFT - 6, 12 + height * (index + 0.5) / swept, _time_of(summary, index), "end"))
    return _figure("Every sweep", height + 48, [*parts, _frequency_axis(summary.steps, height + 8)])


def occupancy_figure(reader: LogReader, summary: Summary) -> str:
    ids, row_height = np.array([sweep.id for sweep in summary.sweeps]), 15
    columns = min(COLUMNS // 2, len(ids))
    shares = np.full((len(summary.channels), columns), np.nan, np.float32)
    for row, channel in zip(shares, summary.channels, strict=True):
        sweeps, occupied = reader.occupancy(channel).T
        known = sweeps <= ids[-1]  # the log may have grown meanwhile
        where = np.searchsorted(ids, sweeps[known]) * columns // len(ids)
        looks, hits = np.bincount(where, minlength=columns), np.bincount(where, occupied[known], columns)
        # Even one sweep in many must show.
        np.copyto(row, np.where(hits > 0, 0.35 + 0.4 * hits / np.maximum(looks, 1), 0), where=looks > 0)
    height = row_height * len(shares)
    parts = [_image(shares, LEFT, 4, COLUMNS, height)]
    for index, channel in enumerate(summary.channels):
        parts.append(_text(LEFT - 6, 16 + index * row_height, channel.latest.name[:14], "end"))
        parts.append(f'<path class="grid" d="M{LEFT} {4 + index * row_height}h{COLUMNS}"/>')
    for index in _spread(len(ids), 7):
        x = LEFT + COLUMNS * (index + 0.5) / len(ids)
        parts.append(_text(x, height + 20, _time_of(summary, index), "end" if x > WIDTH - 70 else "middle"))
    return _figure("Occupancy over time", height + 28, parts)


def level_range(levels: NDArray[np.floating]) -> tuple[float, float]:
    known = levels[np.isfinite(levels)]
    low, high = (float(np.quantile(known, 0.01)), float(known.max())) if len(known) else (-100.0, 0.0)
    return math.floor(low - 2), math.ceil(max(high + 1, low + 15))


def _channel_marks(summary: Summary, top: int, height: int) -> str:
    parts, written_to = [], 0.0
    for index, history in enumerate(summary.channels):
        channel = history.latest
        left, right = (
            min(max(_x_of(hertz, summary.steps), LEFT), LEFT + COLUMNS)
            for hertz in (channel.lower_hz, channel.upper_hz)
        )
        if index % 2 == 0:
            parts.append(
                f'<rect class="channel" x="{left:.1f}" y="{top}" width="{right - left:.1f}" height="{height}"/>'
            )
        if (left + right) / 2 - 4 * len(channel.name) >= written_to:
            parts.append(_text((left + right) / 2, top - 5, channel.name[:14], "middle"))
            written_to = (left + right) / 2 + 4 * len(channel.name)
    rows_written_to = [0.0, 0.0]
    for emitter in (each.latest for each in summary.emitters):
        if emitter.standard:
            x, half = _x_of((emitter.lower_hz + emitter.upper_hz) / 2, summary.steps), 3.6 * len(emitter.standard)
            if (row := next((row for row, end in enumerate(rows_written_to) if x - half >= end), None)) is not None:
                parts.append(_text(x, top - 19 - 13 * row, emitter.standard, "middle", "name"))
                rows_written_to[row] = x + half
    return "".join(parts)


def _frequency_axis(steps: range, y: float) -> str:
    ticks = _ticks(steps.start * STEP_HZ / 1e6, (steps.stop - 1) * STEP_HZ / 1e6, 12)
    labels = [_text(_x_of(megahertz * 1e6, steps), y + 16, f"{megahertz:.7g}", "middle") for megahertz in ticks]
    return "".join(labels) + _text(LEFT + COLUMNS / 2, y + 34, "Frequency (MHz)", "middle")


def _x_of(hertz: float, steps: range) -> float:
    return LEFT + COLUMNS * (hertz / STEP_HZ + 0.5 - steps.start) / max(1, len(steps))


def _ticks(low: float, high: float, most: int) -> list[float]:
    decade = 10.0 ** math.floor(math.log10(max(high - low, 0.025) / most))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor * most >= high - low)
    return [number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _spread(count: int, most: int) -> list[int]:
    return sorted({round(index * (count - 1) / (most - 1)) for index in range(most)})


def _time_of(summary: Summary, index: int) -> str:
    is_brief = summary.sweeps[-1].unix_time - summary.sweeps[0].unix_time < 3600
    moment = datetime.fromtimestamp(summary.sweeps[index].unix_time, UTC).astimezone()
    return f"{moment:%H:%M:%S}" if is_brief else f"{moment:%m-%d %H:%M}"


def _text(x: float, y: float, text: str, anchor: str = "start", style: str = "tick") -> str:
    return f'<text class="{style}" x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _figure(title: str, height: float, parts: Sequence[str]) -> str:
    return f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{title}">{"".join(parts)}</svg>'


def _image(shares: NDArray[np.floating], x: int, y: int, width: int, height: int) -> str:
    """Draw values from 0 to 1, and NaN for unmeasured, as an embedded PNG."""
    if not shares.size:
        return ""
    indices = np.nan_to_num(254 * shares.clip(0, 1), nan=255).astype(np.uint8)
    inks = [
        np.interp(np.linspace(0, len(_INKS) - 1, 255), range(len(_INKS)), part) for part in zip(*_INKS, strict=True)
    ]
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", indices.shape[1], len(indices), 8, 3, 0, 0, 0),
        b"PLTE": np.column_stack(inks).astype(np.uint8).tobytes() + bytes(_UNMEASURED),
        b"IDAT": zlib.compress(np.pad(indices, [(0, 0), (1, 0)]).tobytes()),  # each row begins with its filter, none
        b"IEND": b"",
    }
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4) for kind, body in chunks.items()
    )
    place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    picture = (
        f'<image {place} preserveAspectRatio="none" href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
    )
    return f'{picture}<rect class="frame" {place}/>'
