"""The window cutter on one segment of a timeline, with or without a cache."""

from collections.abc import Hashable
from typing import NamedTuple

from workbench.counting import divide_up
from workbench.jobs.base.tiles import TileCache
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.detect.cutter import Memory, ReadDwells, ReadWindows, WindowCutter
from workbench.sensing.detect.pipeline import Pipeline, pipeline_for
from workbench.sensing.frontend.band_filter import Notches
from workbench.sensing.frontend.downconverter import ReadNarrow
from workbench.sensing.tuning.plan import Plan, require_length
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment

_NARROW_TILE_SAMPLES = 1 << 18
_TILE_SAMPLES = 1 << 19
_NARROW_PER_TILE = 1 << 16
_LEAST_LIVE_FACTOR = 4  # a wider live band would push the dwells, which all readers share, out of the cache
_TILE_CELLS = 1 << 20
_CHUNK_SAMPLES, _CHUNK_CELLS = 1 << 22, 1 << 21  # of a batch that is not cached


class SegmentCutter(WindowCutter):
    """Raises SettingsError if the segment is too short or does not cover the band."""

    def __init__(
        self, timeline: Timeline, segment: Segment, plan: Plan, watch: WatchedFrequency, cache: TileCache | None = None
    ) -> None:
        offset_hz = watch.checked_offset(plan, timeline.format.is_complex, segment.center_hz)
        if not segment.growing:
            require_length(plan, segment.length)
        pipeline = pipeline_for(plan, offset_hz, timeline.format.is_complex)
        # A live segment keeps its numbering, but its oldest samples are gone and its newest unsettled.
        oldest = timeline.start - segment.start + pipeline.reach if timeline.start > segment.start else 0
        settled = range(oldest, segment.length - pipeline.reach if segment.growing else segment.length)
        tiles = _Tiles(cache, timeline.identity, segment, pipeline, settled) if cache else None
        super().__init__(pipeline, timeline.reader(segment), segment.start, tiles)
        self.segment, self.timeline, self._watch, self._tiles = segment, timeline, watch, tiles
        #: The windows that can be decided now.
        self.numbers = _windows_within(plan, settled)
        #: The dwells that can be read now.
        self.dwell_numbers = range(divide_up(settled.start, plan.dwell_samples), settled.stop // plan.dwell_samples)
        #: How many windows to ask for at a time.
        self.batch_size = tiles.windows_per_tile if tiles else _windows_fitting(plan, _CHUNK_SAMPLES, _CHUNK_CELLS)

    def dwells_within(self, start: int, stop: int) -> range:
        """Return the numbers of those held that lie wholly between these samples."""
        origin, size, held = self.segment.start, self.plan.dwell_samples, self.dwell_numbers
        return range(max(held.start, divide_up(start - origin, size)), min(held.stop, (stop - origin) // size))

    def remembers(self, number: int) -> bool:
        """Whether this window's first dwells are in the cache."""
        return self._tiles is not None and self._tiles.has_dwell(number * self.plan.hop)

    def quickest_for(self, number: int) -> "SegmentCutter":
        """One short window is quicker to work out by itself than by filling the tiles around it."""
        if self._tiles is None or self.remembers(number) or self.plan.window_samples > _TILE_SAMPLES // 2:
            return self
        return SegmentCutter(self.timeline, self.segment, self.plan, self._watch)


def _windows_within(plan: Plan, samples: range) -> range:
    return range(divide_up(samples.start, plan.hop_samples), plan.decisions_in(samples.stop))


def _windows_fitting(plan: Plan, samples: int, cells: int) -> int:
    return max(1, min(samples // plan.hop_samples, cells // (plan.bins * plan.dwells)))


# Each key holds just what its stage depends on, so that a slider redoes only the stages after it.


class _NarrowKey(NamedTuple):
    timeline: Hashable
    segment_start: int
    offset_hz: float
    factor: int
    blanked: bool


class _DwellsKey(NamedTuple):
    narrow: _NarrowKey
    tile_samples: int
    dwell_samples: int
    half_bins: int
    notches: Notches | None
    lags: int
    with_samples: bool


class _WindowsKey(NamedTuple):
    dwells: _DwellsKey
    dwells_each: int
    hop: int
    detector: str
    noise_dbfs: float | None
    reference: object


class _Tiles(Memory):
    """Keeps each stage's results for the `settled` samples."""

    def __init__(
        self, cache: TileCache, identity: Hashable, segment: Segment, pipeline: Pipeline, settled: range
    ) -> None:
        self._cache, self._settled, self._growing = cache, settled, segment.growing
        self._plan = plan = pipeline.plan
        floor, factor = pipeline.floor, pipeline.front_end.coarse_factor
        # A tile should take a few milliseconds. A wide band costs more, and a live one is redone until it is full.
        tile_samples = min(_TILE_SAMPLES // 2 if segment.growing else _TILE_SAMPLES, _NARROW_PER_TILE * factor)
        if segment.growing and plan.window_samples > _TILE_SAMPLES // 2:  # long windows are rarely redone
            tile_samples = _TILE_SAMPLES // 2
        self.windows_per_tile = _windows_fitting(plan, tile_samples, _TILE_CELLS)
        self._dwells_per_tile = max(1, tile_samples // plan.dwell_samples)
        self._narrow_key = _NarrowKey(identity, segment.start, pipeline.offset_hz, factor, blanked=floor is not None)
        self._dwells_key = _DwellsKey(
            narrow=self._narrow_key,
            tile_samples=tile_samples,
            dwell_samples=plan.dwell_samples,
            half_bins=plan.half_bins,
            notches=floor.notches if floor else None,
            lags=pipeline.algorithm.lags,
            with_samples=pipeline.algorithm.needs_samples,
        )
        self._windows_key = _WindowsKey(
            dwells=self._dwells_key,
            dwells_each=plan.dwells,
            hop=plan.hop,
            detector=plan.settings.detector,
            noise_dbfs=plan.settings.noise_dbfs,
            reference=plan.reference.token if plan.reference else None,
        )

    def narrow(self, compute: ReadNarrow) -> ReadNarrow:
        factor = self._narrow_key.factor
        if self._growing and factor < _LEAST_LIVE_FACTOR:
            return compute
        size = min(max(256, _NARROW_TILE_SAMPLES // factor), _NARROW_PER_TILE)
        return self._cache.cached(self._narrow_key, compute, size, self._settled_items(factor), self._growing)

    def dwells(self, compute: ReadDwells) -> ReadDwells:
        settled = self._settled_items(self._plan.dwell_samples)
        return self._cache.cached(self._dwells_key, compute, self._dwells_per_tile, settled, self._growing)

    def has_dwell(self, number: int) -> bool:
        return self._cache.holds(self._dwells_key, number, self._dwells_per_tile)

    def windows(self, compute: ReadWindows) -> ReadWindows:
        settled = _windows_within(self._plan, self._settled)
        return self._cache.cached(self._windows_key, compute, self.windows_per_tile, settled, self._growing)

    def _settled_items(self, samples_each: int) -> range:
        return range(divide_up(self._settled.start, samples_each), self._settled.stop // samples_each)
