"""Searches one unbroken stretch of samples, a block at a time."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.counting import divide_up, in_batches
from workbench.sensing.dsp.filters import Read, read_from
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.lines.search import Search
from workbench.sensing.find.lines.walk import LineWalk
from workbench.sensing.find.measuring import measure
from workbench.sensing.find.pieces.patch import Patch
from workbench.sensing.find.pieces.picking import pick
from workbench.sensing.find.pieces.seeds import score_threshold
from workbench.sensing.find.sharpening import is_click
from workbench.sensing.find.spectrogram.block import Block
from workbench.sensing.find.spectrogram.floor import Floor, floor_of, survey
from workbench.sensing.find.spectrogram.gain import gains
from workbench.sensing.find.spectrogram.grid import Grid
from workbench.sensing.find.spectrogram.overload import dynamic_ranges, overloaded
from workbench.sensing.find.transmissions.gathering import gather
from workbench.sensing.find.transmissions.joining import Joiner, pause_frames
from workbench.sensing.find.transmissions.reconciling import Verdict, with_lines
from workbench.sensing.find.transmissions.tracker import Tracker
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.tuning.plan import Plan

BLOCK_SAMPLES, _BATCH_SAMPLES = 1 << 21, 1 << 17
FEWEST_SAMPLES = 256
_LINES_SHARE = 0.5  # of P_FA; the box search has the rest


class Stretch(NamedTuple):
    read: Read  # counts from its own start, and gives zeros outside it
    length: int
    is_complex: bool
    rail: float | None = None  # the converter's highest value, if known
    start: int = 0  # the number that features give to its first sample


class BlockResult(NamedTuple):
    frames: range
    patches: list[Patch]
    unjudged: int  # windows


@dataclass(frozen=True)
class SegmentSearch:
    """Once made, it is only read, so that threads can each take a block."""

    stretch: Stretch
    plan: Plan
    grid: Grid
    floor: Floor
    joiner: Joiner
    lines: LineWalk | None
    threshold: float
    known_spurs: list[float]  # places

    def blocks(self) -> list[range]:
        count = divide_up(self.grid.length, BLOCK_SAMPLES)
        edges = [self.grid.frames * number // count for number in range(count + 1)]
        return [range(start, stop) for start, stop in pairwise(edges)]

    def search(self, frames: range) -> Generator[None, None, BlockResult]:
        grid, windows, verdicts = self.grid, range(0), list[Verdict]()
        block = yield from self.block(frames)
        pieces = yield from pick(block, self.threshold, round(pause_frames(grid)))
        patches = yield from gather(self.joiner.with_sidebands(pieces), self.joiner, block)
        if self.lines:
            windows = self.lines.windows_centred_in(grid.sample_at(frames.start), grid.sample_at(frames.stop))
            for number in windows:
                if verdict := (yield from self.lines.judge(number)):
                    verdicts.append(verdict)
            patches = with_lines(patches, pieces, verdicts, self.lines.search, grid, block)
        # A by-product's pulses may each have been too short to judge, and are now joined.
        patches = yield from gather(patches, self.joiner, block)
        return BlockResult(frames, patches, len(windows) - len(verdicts))

    def block(self, frames: range) -> Generator[None, None, Block]:
        grid, floor = self.grid, self.floor
        cells, flatten = np.empty((len(frames), grid.bins), np.float32), (1 / floor.shape).astype(np.float32)
        valid, ranges = np.empty(len(frames), bool), np.empty(len(frames), np.float32)
        for batch in in_batches(frames, _BATCH_SAMPLES // grid.hop):
            samples = grid.samples_of(self.stretch.read, batch)
            rows = slice(batch.start - frames.start, batch.stop - frames.start)
            power, valid[rows] = grid.spectrogram(samples, floor.dc, floor.unit)
            np.multiply(power, flatten, out=cells[rows])
            ranges[rows] = dynamic_ranges(samples, grid.hop, self.stretch.rail)
            yield None
        struck = valid & overloaded(ranges, np.einsum("fk->f", cells) / grid.bins, round(pause_frames(grid)))
        return Block(frames.start, cells, valid, ranges, struck, *gains(cells, valid, struck))

    def ended_by(self, result: BlockResult, tracker: Tracker) -> Generator[None, None, list[Feature]]:
        """Take the next block's result, and return the features that are now complete."""
        # A window belongs to the block that holds its middle, so the next block's lines can start before it.
        searched_to = result.frames.stop - self.plan.window_samples / 2 / self.grid.hop - 1
        is_last, features = result.frames.stop == self.grid.frames, []
        for patch in (yield from tracker.add(result.patches, math.inf if is_last else searched_to)):
            is_known_spur = patch.is_line and any(abs(place - patch.centre) <= 1 for place in self.known_spurs)
            if not is_known_spur and not is_click(self.stretch.read, self.grid, patch):
                features.append(self.feature(patch))
            yield None
        return features

    def feature(self, patch: Patch) -> Feature:
        feature = measure(self.stretch.read, self.grid, self.floor, patch)
        return replace(feature, sample_start=self.stretch.start + feature.sample_start)


def open_segment(
    stretch: Stretch, plan: Plan, pfa: float, lines: Search | None
) -> Generator[None, None, SegmentSearch | None]:
    """Learn the floor, and set the thresholds for a P_FA over the stretch. Return None if it has no noise."""
    grid = Grid.fitting(plan.source_rate, stretch.is_complex, stretch.length)
    if stretch.length < FEWEST_SAMPLES or not (heard := (yield from survey(stretch.read, grid))):
        return None
    reference, known_spurs = None, []
    if plan.reference and len(plan.reference.samples) >= 8 * grid.size:
        clean = plan.reference.clean
        reference = yield from survey(read_from(clean), replace(grid, length=len(clean)))
        known_spurs = [grid.place_of(hertz) for hertz in receiver_in(plan.reference, grid.size).spur_offsets_hz]
    floor = floor_of(heard, grid, reference)
    walk = LineWalk(lines, stretch.read, stretch.length) if lines else None
    if walk:
        yield from walk.prepare(pfa * _LINES_SHARE)
    joiner = Joiner(grid, floor, max(plan.window_samples, plan.hop_samples) / grid.hop)
    threshold = score_threshold(pfa * (1 - _LINES_SHARE), grid.frames * grid.bins)
    return SegmentSearch(stretch, plan, grid, floor, joiner, walk, threshold, known_spurs)
