"""Square pieces of the window's own waterfall, with the boxes that lie on them."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.labelled import CaptureBoxes, LabelledBox, spread_over
from workbench.jobs.explore.picture import Picture
from workbench.jobs.explore.resolution import Extent
from workbench.jobs.explore.waterfall import Waterfall
from workbench.jobs.tuning.spectra import sampled_spectra
from workbench.progress import Checkpoint, part_of
from workbench.sensing.spectral.levels import decibels
from workbench.sources.timeline import Timeline

RANGE_DB = 50.0  # from black to white. It is fixed, so that a grey level means one SNR throughout
_BLACK_UNDER_FLOOR_DB = 5.0
_DEEPEST_DB = 90.0  # under a tile's peak: a recording with no noise needs a black too
_FLOOR_QUANTILE, _FLOOR_SAMPLES = 0.2, 1 << 17  # low, since signals may fill most of the span
_LEAST_PIXELS = 2.0  # the FFT's window blurs anything at least this much
_FEWEST_ROW_SAMPLES = 4  # as in the waterfall


class PixelBox(NamedTuple):
    source: LabelledBox
    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Tile:
    """Frequency rises to the right, and time runs down. Rows past a capture's end are black."""

    part: CaptureBoxes
    pixels: NDArray[np.uint8]
    samples: range
    row_samples: int
    offsets_hz: tuple[float, float]  # of its left and right edges
    black_dbfs: float
    boxes: list[PixelBox]


def tiles_of(parts: list[CaptureBoxes], choices: Choices, checkpoint: Checkpoint) -> Iterator[Tile]:
    sheets = [_Tiling(part, choices) for part in parts]
    wanted = [(sheet, number) for sheet in sheets for number in sheet.boxes_on]
    if choices.empty_tiles:
        empty = [(sheet, number) for sheet in sheets for number in sheet.empty_tiles(choices.empty_tiles)]
        wanted += [empty[place] for place in spread_over(range(len(empty)), choices.empty_tiles)]
    for done, (sheet, number) in enumerate(wanted):
        yield sheet.tile(number, part_of(checkpoint, done / len(wanted), (done + 1) / len(wanted)))


class _Tiling:
    """One capture, cut into tiles from its start."""

    def __init__(self, part: CaptureBoxes, choices: Choices) -> None:
        self._part, self._size, self._timeline = part, int(choices.size), _by_itself(part)
        self._fft_size = self._size * (1 if part.timeline.format.is_complex else 2)
        row = choices.tile_time * part.timeline.sample_rate / self._size if choices.tile_time else self._fft_size
        self._row_samples = 1 << math.ceil(math.log2(max(row, _FEWEST_ROW_SAMPLES)))
        self._tile_samples = self._row_samples * self._size
        self._floor_db: float | None = None
        chosen = {number for box in part.boxes for number in spread_over(self._tiles_under(box), choices.per_box)}
        self.boxes_on: dict[int, list[LabelledBox]] = defaultdict(list, {number: [] for number in sorted(chosen)})
        for box in part.boxes:
            under = self._tiles_under(box)
            for number in filter(chosen.__contains__, under) if len(under) < len(chosen) else chosen:
                if number in under:
                    self.boxes_on[number].append(box)

    def empty_tiles(self, most: int) -> list[int]:
        """Return whole tiles that no box touches."""
        is_empty = np.ones(self._part.segment.length // self._tile_samples, bool)
        for box in self._part.boxes:
            start, stop = self._own_samples(box)
            is_empty[start // self._tile_samples : divide_up(stop, self._tile_samples)] = False
        numbers = np.flatnonzero(is_empty)
        return [int(numbers[place]) for place in spread_over(range(len(numbers)), most)]

    def tile(self, number: int, checkpoint: Checkpoint) -> Tile:
        own = range(number * self._tile_samples, (number + 1) * self._tile_samples)
        picture = self._picture(own, checkpoint)
        black = round(max(self._floor() - _BLACK_UNDER_FLOOR_DB, picture.peak_db - _DEEPEST_DB), 1)
        pixels = np.zeros((self._size, self._size), np.uint8)
        pixels[: len(picture.power_db)] = np.rint(255 * ((picture.power_db - black) / RANGE_DB).clip(0, 1))
        segment, edges = self._part.segment, picture.offsets_hz
        samples = range(segment.start + own.start, min(segment.stop, segment.start + own.stop))
        boxes = [self._in_pixels(box, samples, edges) for box in self.boxes_on.get(number, [])]
        return Tile(self._part, pixels, samples, self._row_samples, edges, black, boxes)

    def _own_samples(self, box: LabelledBox) -> tuple[int, int]:
        return box.samples.start - self._part.segment.start, box.samples.stop - self._part.segment.start

    def _tiles_under(self, box: LabelledBox) -> range:
        """A sliver that reaches over a tile's edge is too thin to learn from."""
        start, stop = self._own_samples(box)
        sliver = min(round(_LEAST_PIXELS * self._row_samples), (stop - start - 1) // 2)
        return range((start + sliver) // self._tile_samples, divide_up(stop - sliver, self._tile_samples))

    def _picture(self, samples: range, checkpoint: Checkpoint) -> Picture:
        extent = Extent(samples, self._timeline.span, self._size, self._size, self._fft_size)
        latest = deque[Picture](maxlen=1)
        for picture in Waterfall(self._timeline, extent, TileCache(0)).steps():
            latest.extend([picture] if picture else [])
            checkpoint(latest[0].progress if latest else 0, 1)
        return latest[0]

    def _floor(self) -> float:
        if self._floor_db is None:
            spectra = sampled_spectra(self._timeline, 0, self._timeline.stop, self._fft_size, _FLOOR_SAMPLES, 16)
            self._floor_db = float(np.quantile(decibels(spectra), _FLOOR_QUANTILE))
        return self._floor_db

    def _in_pixels(self, box: LabelledBox, samples: range, edges_hz: tuple[float, float]) -> PixelBox:
        hertz_each = (edges_hz[1] - edges_hz[0]) / self._size
        left, width = self._within(*((edge - edges_hz[0]) / hertz_each for edge in (box.lower_hz, box.upper_hz)))
        rows = ((sample - samples.start) / self._row_samples for sample in (box.samples.start, box.samples.stop))
        top, height = self._within(*rows)
        return PixelBox(box, left, top, width, height)

    def _within(self, low: float, high: float) -> tuple[float, float]:
        """Return a side's start and length, cut to the tile. Eighths of a pixel add up exactly."""
        low, high = max(0.0, low), min(float(self._size), high)
        if high - low < _LEAST_PIXELS:
            low = min(max(0.0, (low + high - _LEAST_PIXELS) / 2), self._size - _LEAST_PIXELS)
            high = low + _LEAST_PIXELS
        low, high = math.floor(8 * low) / 8, math.ceil(8 * high) / 8
        return low, high - low


def _by_itself(part: CaptureBoxes) -> Timeline:
    """Count from the capture's start, and see nothing of its neighbours."""
    whole, first = part.timeline, part.segment.start
    segment = replace(part.segment, start=0, stop=part.segment.length)
    return Timeline(
        object(), whole.sample_rate, whole.format, [segment], lambda at, count: whole.read_stored(first + at, count)
    )
