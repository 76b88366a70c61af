"""The last seconds of a live stream. It is the bounded queue between a source and all who read it.

Each reader keeps its own place. One that falls behind finds its samples gone, and counts them.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.sensing.noise.reference import NoiseReference
from workbench.sources.live.device import CU8
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.timeline import Doubt, Timeline
from workbench.storage.metadata.captures import Segment
from workbench.storage.samples.datatypes import SampleFormat

HISTORY_S = 15.0
_SHORTEST_S, _MOST_BYTES = 1.25, 256 << 20
_TO_CROSS_A_GAP_S = 0.5


class _Chunk(NamedTuple):
    start: int
    stop: int
    data: bytes
    signal_on: bool | None


class History:
    """Samples at one rate, numbered from the first and counting those that were lost or discarded.

    Its owner provides the locking.
    """

    def __init__(self, rate: float, stored_as: SampleFormat = CU8, seconds: float = HISTORY_S) -> None:
        self.rate, self.format = rate, stored_as
        self.capacity = round(max(_SHORTEST_S * rate, min(seconds * rate, _MOST_BYTES / stored_as.sample_bytes)))
        self.successor: History | None = None  # after a change of rate
        self.next_sample = 0
        self._identity = object()
        self._silence = stored_as.silence.tobytes()
        self._chunks: deque[_Chunk] = deque()
        self._segments: deque[Segment] = deque()
        self._doubts: list[Doubt] = []
        self._references: deque[tuple[int, NoiseReference | None]] = deque()
        self._lost = self._held = 0
        self._knows_truth = False
        self._snapshot: Timeline | None = None

    @property
    def is_empty(self) -> bool:
        return not self._chunks

    def append(self, data: bytes, settings: ReceiverSettings, signal_on: bool | None, age_s: float = 0.0) -> None:
        """`age_s` is how long ago the last of these samples was taken."""
        start, count = self.next_sample, len(data) // self.format.sample_bytes
        self.next_sample += count
        if self._segments and self._segments[-1].growing:
            self._segments[-1] = replace(self._segments[-1], stop=self.next_sample)
        else:
            began = datetime.now(UTC) - timedelta(seconds=age_s + count / self.rate)
            center_hz, facts = settings.center_hz or None, settings.facts()
            self._segments.append(Segment(start, self.next_sample, center_hz, True, began, facts, self._lost))
            self._lost = 0
        self._chunks.append(_Chunk(start, self.next_sample, data, signal_on))
        self._held += count
        self._knows_truth |= signal_on is not None
        self._forget_before(self.next_sample - self.capacity)
        self._snapshot = None

    def interrupt(self, missing: int = 0, lost: bool = False) -> None:
        """End the current segment, and step over samples that were discarded or lost."""
        if self._segments:
            if self._segments[-1].growing:
                self._segments[-1] = replace(self._segments[-1], growing=False)
                self._snapshot = None
            self.next_sample += missing
            if lost:
                self._lost += missing

    def set_doubt(self, doubt: Doubt | None) -> None:
        """Replace the doubt that is not yet final."""
        doubts = [each for each in self._doubts if each.final] + ([doubt] if doubt else [])
        if doubts != self._doubts:
            self._doubts, self._snapshot = doubts, None

    def settle_doubt(self) -> Doubt | None:
        """Make the open doubt final, because nothing more will be learnt about it. Return it."""
        doubt = next((each._replace(final=True) for each in self._doubts if not each.final), None)
        self.set_doubt(doubt)
        return doubt

    def set_reference(self, reference: NoiseReference | None) -> None:
        """Put a self-calibration in force from the next sample on."""
        self.interrupt()
        self._references.append((self.next_sample, reference))

    def snapshot(self) -> Timeline | None:
        """Return what is held now. It is the same object for as long as nothing changes."""
        if self._snapshot is None and self._chunks:
            chunks = tuple(self._chunks)
            self._snapshot = Timeline(
                self._identity,
                self.rate,
                self.format,
                tuple(self._segments),
                partial(_read, chunks, self._silence),
                oldest=chunks[0].start,
                live=True,
                truth=partial(_truth, chunks) if self._knows_truth else None,
                capacity=self.capacity,
                doubts=tuple(self._doubts),
                references=tuple(self._references),
            )
        return self._snapshot

    def _forget_before(self, oldest: int) -> None:
        # A reader that finds nothing from before a long gap would think that it had fallen behind.
        is_crossing = self._segments[-1].length < _TO_CROSS_A_GAP_S * self.rate
        while self._chunks[0].stop < oldest and (self._held > self.capacity or not is_crossing):
            chunk = self._chunks.popleft()
            self._held -= chunk.stop - chunk.start
        start = self._chunks[0].start
        while self._segments[0].stop <= start:
            self._segments.popleft()
        while len(self._references) > 1 and self._references[1][0] <= start:
            self._references.popleft()
        del self._doubts[:-100]


def _within(chunks: Sequence[_Chunk], start: int, stop: int) -> Sequence[_Chunk]:
    first = bisect_right(chunks, start, key=lambda chunk: chunk.stop)
    return chunks[first : bisect_right(chunks, stop - 1, key=lambda chunk: chunk.start)]


def _read(chunks: Sequence[_Chunk], silence: bytes, start: int, count: int) -> NDArray[np.uint8]:
    pieces: list[bytes | memoryview] = []
    position, stop, size = start, start + count, len(silence)
    for chunk in _within(chunks, start, stop):
        first, last = max(position, chunk.start), min(stop, chunk.stop)
        pieces.append(silence * (first - position))  # a gap reads as silence
        pieces.append(memoryview(chunk.data)[size * (first - chunk.start) : size * (last - chunk.start)])
        position = last
    # Floats decode to a view of these bytes, and whoever reads them may write to it.
    return np.frombuffer(bytearray().join([*pieces, silence * (stop - position)]), np.uint8)


def _truth(chunks: Sequence[_Chunk], start: int, stop: int) -> bool | None:
    states = {chunk.signal_on for chunk in _within(chunks, start, stop)}
    return states.pop() if len(states) == 1 else None
