"""The report's figures, as SVG that needs nothing outside the page."""

import base64
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.report.white_space import labelled
from workbench.jobs.whitespace.frequencies import Coordination
from workbench.jobs.whitespace.gaps import WhiteSpace
from workbench.jobs.whitespace.sums import Spectra
from workbench.sensing.spectral.levels import peaks_within
from workbench.storage.export.png import png_of
from workbench.storage.scan.log_reader import LogReader, Summary
from workbench.storage.scan.sweep import STEP_HZ

WIDTH, LEFT, RIGHT = 1120, 118, 16
COLUMNS = WIDTH - LEFT - RIGHT
_INKS = [(255, 255, 255), (198, 219, 239), (66, 146, 198), (8, 48, 107), (20, 0, 30)]  # from quiet to loud
_UNMEASURED = 221, 221, 221


def spectrum_figure(space: WhiteSpace, result: Coordination | None) -> str:
    digest = space.digest
    top, height, summary = 44, 250, digest.summary
    curves = {"peak": digest.spectra.peak.dbfs, "mean": digest.spectra.mean.dbfs}
    if summary.threshold:
        curves["threshold"] = summary.threshold.over(summary.steps)
    curves = {name: peaks_within(values, COLUMNS) for name, values in curves.items()}
    low, high = level_range(np.concatenate(list(curves.values())))

    def y_of(level: float) -> float:
        return top + height * (high - level) / (high - low)

    parts = [_channel_marks(summary, top, height), _white_space_marks(space, result, top, height)]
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
    parts += [
        _text(4, top + height / 2, digest.unit),
        _text(4, top + height / 2 + 15, "in 25 kHz" * (not digest.imports)),
    ]
    return _figure("The spectrum", top + height + 40, [*parts, _frequency_axis(summary.steps, top + height)])


def waterfall_figure(spectra: Spectra) -> str:
    values, height = peaks_within(spectra.waterfall, COLUMNS), 260
    low, high = level_range(values)
    parts = [_image((values - low) / (high - low), LEFT, 8, COLUMNS, height)]
    first, last = spectra.period or (0, 0)
    for row in _spread(len(values), 6):
        if (unix_time := spectra.row_times[row]) is not None:
            parts.append(
                _text(LEFT - 6, 12 + height * (row + 0.5) / len(values), _time_of(unix_time, last - first), "end")
            )
    return _figure("Every sweep", height + 48, [*parts, _frequency_axis(spectra.peak.steps, height + 8)])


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
    times = [sweep.unix_time for sweep in summary.sweeps]
    for index in _spread(len(ids), 7):
        x = LEFT + COLUMNS * (index + 0.5) / len(ids)
        parts.append(
            _text(
                x, height + 20, _time_of(times[index], max(times) - min(times)), "end" if x > WIDTH - 70 else "middle"
            )
        )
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


def _white_space_marks(space: WhiteSpace, result: Coordination | None, top: int, height: int) -> str:
    steps, parts, written_to = space.digest.summary.steps, [], 0.0
    for gap in space.gaps:
        left, right = _x_of(gap.lower_hz, steps), _x_of(gap.upper_hz, steps)
        parts.append(f'<rect class="gap" x="{left:.1f}" y="{top + height - 5}" width="{right - left:.1f}" height="5"/>')
    for label, each in sorted(labelled(result) if result else [], key=lambda pair: pair[1].frequency_hz):
        if LEFT <= (x := _x_of(each.frequency_hz, steps)) <= LEFT + COLUMNS:
            style = "kept" if each.kept else "spare" if each.spare else "carrier"
            parts.append(f'<path class="{style}" d="M{x:.1f} {top + 16}v{height - 21}"/>')
            if style == "carrier" and x - 4 * len(label) >= written_to:
                parts.append(_text(x, top + 12, label, "middle", "number"))
                written_to = x + 4 * len(label)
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


def _time_of(unix_time: float, period_s: float) -> str:
    moment = datetime.fromtimestamp(unix_time, UTC).astimezone()
    return f"{moment:%H:%M:%S}" if period_s < 3600 else f"{moment:%m-%d %H:%M}"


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
    png = png_of(indices, np.column_stack(inks).astype(np.uint8).tobytes() + bytes(_UNMEASURED))
    place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    picture = (
        f'<image {place} preserveAspectRatio="none" href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
    )
    return f'{picture}<rect class="frame" {place}/>'
