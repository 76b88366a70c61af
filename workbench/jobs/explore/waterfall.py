"""Pictures of a timeline at any zoom, with no more cells than the screen has pixels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.jobs.base.pacing import Pacer
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.explore import pooling
from workbench.jobs.explore.picture import Picture, floor_and_peak
from workbench.jobs.explore.resolution import Extent, resolution_for
from workbench.jobs.tuning.spectra import sampled_spectra
from workbench.sensing.dsp.columns import Columns
from workbench.sensing.spectral.levels import FLOOR_DB, decibels
from workbench.sensing.spectral.stft import periodograms
from workbench.sources.timeline import Timeline

_SLAB_SAMPLES = 1 << 17
_GLIMPSE_FRAMES = 4
_SKETCH_SAMPLES = 1 << 19
_PREVIEW_ABOVE_SAMPLES = 1 << 24
_OVERLAP_LIVE_UP_TO = 4e6  # S/s; a faster stream needs the time for its recording


@dataclass(frozen=True)
class _DrawnRows(Columns):
    power_db: NDArray[np.float32]


class Waterfall:
    def __init__(self, timeline: Timeline, extent: Extent, cache: TileCache) -> None:
        self._timeline, self._cache, self._growing = timeline, cache, timeline.live
        self._resolution = resolution = resolution_for(timeline, extent)
        self._row_samples, self._size = step, size = resolution.row_samples, resolution.fft_size
        # Frames overlap, or the window's taper would hide a burst that fell between two.
        self._hop = min(step, size if self._growing and timeline.sample_rate > _OVERLAP_LIVE_UP_TO else size // 2)
        self._key = timeline.identity, resolution
        self._rows = range(
            max(extent.samples.start, timeline.start) // step, divide_up(min(extent.samples.stop, timeline.stop), step)
        )
        self._columns, offsets = resolution.columns(timeline, extent.offsets_hz)
        half_column = timeline.sample_rate / size * resolution.bins_each / 2
        self._edges = float(offsets[0] - half_column), float(offsets[-1] + half_column)
        self._image = np.full((len(self._rows), len(offsets)), FLOOR_DB, np.float32)
        self._slab = max(_SLAB_SAMPLES, 32 * size)

    def steps(self, hurried: bool = False) -> Iterator[Picture | None]:
        """Yield None after each small piece of work, a Picture now and then, and the whole Picture last.

        If `hurried`, because nothing is on show yet, the first comes almost at once.
        """
        if not self._rows:
            return
        is_sketched = hurried and not self._growing and len(self._rows) * self._row_samples > _SKETCH_SAMPLES
        if is_sketched:
            self._sketch()
            yield self._picture(0.0)
        pacer = Pacer(first_s=0.01 if hurried and not is_sketched else 0.1, then_s=0.25)
        for _ in self._preview():
            yield self._picture(0.0) if pacer.due() else None
        for progress in self._fill_long_rows() if self._row_samples > self._slab else self._fill_short_rows():
            yield self._picture(progress) if pacer.due() else None
        yield self._picture(1.0)

    def _fill_short_rows(self) -> Iterator[float]:
        step, timeline = self._row_samples, self._timeline
        slab = _SLAB_SAMPLES // 2 if self._growing else _SLAB_SAMPLES
        tile = max(1, slab // max(step, self._size))
        settled = range(divide_up(timeline.start, step), (timeline.stop - self._size) // step)
        rows = self._cache.cached((self._key, tile), self._short_rows, tile, settled, self._growing)
        for origin in range(self._rows.start - self._rows.start % tile, self._rows.stop, tile):
            first, stop = max(origin, self._rows.start), min(origin + tile, self._rows.stop)
            self._draw(first, rows(first, stop - first))
            yield (first - self._rows.start) / len(self._rows)

    def _fill_long_rows(self) -> Iterator[float]:
        for done, row in enumerate(self._rows):
            drawn = self._cache.get((self._key, "row", row))
            if drawn is None:
                start, stop = row * self._row_samples, (row + 1) * self._row_samples
                first, *others = range(max(start, self._timeline.start), min(stop, self._timeline.stop), self._slab)
                whole = self._summary(first, 1, self._slab)
                for slab in others:
                    whole = whole.followed_by(self._summary(slab, 1, self._slab))
                    yield done / len(self._rows)
                drawn = self._shown(whole)
                if stop <= self._timeline.stop or not self._growing:
                    self._cache.put((self._key, "row", row), drawn)
            self._draw(row, drawn)

    def _sketch(self) -> None:
        """Fill the whole picture from a few pieces, in one step."""
        timeline, step = self._timeline, self._row_samples
        start, stop = max(self._rows.start * step, timeline.start), min(self._rows.stop * step, timeline.stop)
        power = sampled_spectra(timeline, start, stop, self._size, _SKETCH_SAMPLES, window=self._resolution.window)
        pieces = decibels(pooling.column_means(power, self._resolution.bins_each))[:, self._columns]
        self._image[:] = pieces[np.arange(len(self._rows)) * len(pieces) // len(self._rows)]

    def _preview(self) -> Iterator[None]:
        """Draw a long stretch from a glimpse of each row, until the full pass reaches it."""
        if len(self._rows) * self._row_samples < _PREVIEW_ABOVE_SAMPLES or self._growing:
            return
        for row in self._rows:
            glimpse = self._cache.get((self._key, "glimpse", row))
            if glimpse is None:
                start = max(row * self._row_samples, self._timeline.start)
                summary = self._summary(start, 1, min(self._row_samples, self._hop * _GLIMPSE_FRAMES))
                glimpse = self._cache.put((self._key, "glimpse", row), self._shown(summary))
                yield None
            self._draw(row, glimpse)

    def _short_rows(self, first: int, count: int) -> _DrawnRows:
        return self._shown(self._summary(first * self._row_samples, count, self._row_samples))

    def _summary(self, start: int, rows: int, samples_each: int) -> pooling.Rows:
        size, hop = self._size, self._hop
        samples = self._timeline.read_padded(start + (hop - size) // 2, rows * samples_each - hop + size)
        power = periodograms(sliding_window_view(samples, size)[::hop], self._resolution.window)
        return pooling.summarise(power.reshape(rows, samples_each // hop, -1), self._resolution.bins_each)

    def _shown(self, rows: pooling.Rows) -> _DrawnRows:
        return _DrawnRows(decibels(pooling.pixels(rows, self._resolution.bins_each, self._resolution.bins_per_cell)))

    def _draw(self, first_row: int, rows: _DrawnRows) -> None:
        self._image[first_row - self._rows.start :][: len(rows)] = rows.power_db[:, self._columns]

    def _picture(self, progress: float) -> Picture:
        floor, peak = floor_and_peak(self._image)
        samples = range(self._rows.start * self._row_samples, self._rows.stop * self._row_samples)
        return Picture(self._image.copy(), samples, self._edges, self._resolution, floor, peak, progress)
