"""Runs the finder on one stretch of a stream after another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.jobs.find.broadcasts import broadcasts_in
from workbench.jobs.find.job import stretch_of
from workbench.progress import unwatched
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.joining import Joiner
from workbench.sensing.find.measuring import measure
from workbench.sensing.find.search import StretchSearch, begin_search
from workbench.sensing.record.floor import RememberedFloor
from workbench.sensing.record.look import SearchedLook, stop_of
from workbench.sensing.record.spurs import without_lines
from workbench.sources.timeline import Timeline

_STEP = 2.0  # a level that changes by less in one look is drifting
_LONG_ENOUGH_TO_NAME = 0.1  # of a look
_NAME_AGAIN_S = 60.0  # a weak broadcast can end with no step


class _Standing(NamedTuple):
    broadcast: Feature
    level: float  # in its band, when it was named


class Looker:
    """For one tuning. Naming takes longer than the samples last, so it remembers the broadcasts that are on.

    Without their names, a cell's traffic would look like new signals, and a broadcast that fills the span like none.
    """

    def __init__(self) -> None:
        self._standing: list[_Standing] = []
        self._floor = RememberedFloor()
        self._named_at: int | None = None

    def look_at(self, timeline: Timeline, samples: range, pfa: float, with_lines: bool) -> SearchedLook | None:
        """The samples lie in one segment. Return None if they are too few, or silent.

        Steady lines take long to measure, and matter only if a carrier that appeared earlier may be one of them.
        """
        segment = replace(timeline.segment_at(samples.start), start=samples.start, stop=samples.stop)
        start, stretch = stretch_of(timeline, segment)
        if (search := begin_search(stretch, pfa, None, unwatched)) is None:
            return None
        search = self._floor.restored_in(search)
        if self._must_name(search, start):
            named, self._named_at = broadcasts_in(search, segment.center_hz, pfa, unwatched), start
            lasting = (each for each in named if stop_of(each) == stretch.length)
            self._standing = [_Standing(each, _last_level(search, each)) for each in lasting]
        else:
            named = [replace(each, sample_start=0, sample_count=stretch.length) for each, _ in self._standing]
        rest = without_lines(search.with_broadcasts(named))
        pieces = Joiner(rest).add(rest.pieces_in(range(rest.frames), unwatched)[0])
        pieces += search.lines if with_lines else []
        return SearchedLook.of(search, named + [measure(stretch, search.receiver, piece) for piece in pieces], start)

    def _must_name(self, search: StretchSearch, start: int) -> bool:
        if self._named_at is None or (self._standing and start - self._named_at > _NAME_AGAIN_S * search.stretch.rate):
            return True
        floors = np.median(search.parts.levels, axis=1)
        has_risen = np.quantile(floors, 1 - _LONG_ENOUGH_TO_NAME) > _STEP * floors[0]
        return bool(has_risen) or any(_STEP * _last_level(search, each) < level for each, level in self._standing)


def _last_level(search: StretchSearch, broadcast: Feature) -> float:
    """Return the usual level in its band, at the end of the look."""
    stft, levels = search.receiver.stft, search.parts.levels
    band = slice(max(0, int(stft.place_of(broadcast.lower_offset_hz))), int(stft.place_of(broadcast.upper_offset_hz)))
    last = levels[-max(1, round(_LONG_ENOUGH_TO_NAME * len(levels))) :]
    return float(np.median(last[:, band].mean(axis=0))) * search.receiver.unit**2
