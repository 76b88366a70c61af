"""A coarse waterfall of a live source's last minutes, whose samples are long gone."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.explore.picture import Picture, floor_and_peak
from workbench.jobs.explore.resolution import Extent, Resolution
from workbench.jobs.explore.waterfall import Waterfall
from workbench.sensing.spectral.levels import FLOOR_DB
from workbench.sources.timeline import Timeline

KEPT_S = 300.0
_ROW_S, _FFT_SIZE, _COLUMNS = 0.25, 2048, 512
_MOST_ROW_SAMPLES = 1 << 20  # a faster stream needs the time for its recording, so only this much of a row is read


class LongView:
    """It begins afresh when the receiver is retuned, since its rows have one frequency axis."""

    def __init__(self) -> None:
        self._rows, self._next_row = deque[NDArray[np.float32]](), 0
        self._tuning: object = None

    def steps(self, timeline: Timeline) -> Iterator[Picture | None]:
        """Add the rows that have arrived, and yield the whole picture last if there are any."""
        step, latest = 1 << round(math.log2(max(_FFT_SIZE, _ROW_S * timeline.sample_rate))), timeline.segments[-1]
        if (tuning := (timeline.identity, latest.center_hz)) != self._tuning:
            self._rows = deque(maxlen=math.ceil(KEPT_S * timeline.sample_rate / step))
            self._tuning, self._next_row = tuning, divide_up(max(latest.start, timeline.start), step)
        drawn = None
        while (start := self._next_row * step) + step + _FFT_SIZE <= timeline.stop:
            extent = Extent(range(start, start + min(step, _MOST_ROW_SAMPLES)), timeline.span, 1, _COLUMNS, _FFT_SIZE)
            if start >= timeline.start:
                for drawn in Waterfall(timeline, extent, TileCache(0)).steps():  # noqa: B007 (the last is kept)
                    yield None
            self._rows.append(drawn.power_db.max(axis=0) if drawn else np.full(1, FLOOR_DB, np.float32))
            self._next_row += 1
        if drawn:
            levels = np.array([np.broadcast_to(row, drawn.power_db.shape[1]) for row in self._rows])
            samples = range((self._next_row - len(levels)) * step, self._next_row * step)
            resolution = Resolution(step, _FFT_SIZE, drawn.resolution.bins_each, extent.window)
            yield Picture(levels, samples, drawn.offsets_hz, resolution, *floor_and_peak(levels), progress=1.0)
