"""Builds transmissions out of pieces. The most energetic goes first, and claims all that belongs to it."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

import numpy as np

from workbench.sensing.find.pieces.patch import Patch, united
from workbench.sensing.find.spectrogram.block import Block
from workbench.sensing.find.transmissions.joining import Joiner
from workbench.sensing.find.transmissions.kinship import CLICK_FRAMES, during, is_copy, is_part, take_turns


class _Heap:
    """The pieces that no transmission has claimed yet."""

    def __init__(self, pieces: Sequence[Patch], joiner: Joiner) -> None:
        self.pieces = sorted(pieces, key=lambda piece: -piece.strength * piece.frames_on)
        self.unclaimed = np.ones(len(pieces), bool)
        self._bridges = np.array([joiner.bridge(piece) for piece in self.pieces])
        sides = np.array([(piece.start, piece.stop, piece.low, piece.high) for piece in self.pieces])
        self._starts, self._stops, self._lows, self._highs = sides.reshape(-1, 4).T

    def claim(self, head: Patch, belongs: Callable[[Patch, Patch], bool], bridge: float | None = None) -> list[Patch]:
        """Take pieces from around the same time; or with a `bridge`, from the same band as far off as that."""
        gaps = np.maximum(self._starts - head.stop, head.start - self._stops)
        if bridge is None:
            near = gaps <= CLICK_FRAMES
        else:
            near = gaps <= np.maximum(bridge, self._bridges)
            near &= (self._lows <= head.high + 1) & (self._highs >= head.low - 1)
        numbers = [number for number in np.flatnonzero(near & self.unclaimed) if belongs(head, self.pieces[number])]
        self.unclaimed[numbers] = False
        return [self.pieces[number] for number in numbers]


def gather(pieces: Sequence[Patch], joiner: Joiner, block: Block | None = None) -> Generator[None, None, list[Patch]]:
    """Without a block, only what the pieces themselves tell is used."""

    def is_own(head: Patch, piece: Patch) -> bool:
        return during(head, piece) and is_part(head, piece)

    def is_by_product(head: Patch, piece: Patch) -> bool:
        return during(head, piece) and is_copy(head, piece, joiner.grid, block)

    def is_other_tone(head: Patch, piece: Patch) -> bool:
        if joiner.are_siblings(head, piece):
            return True
        # Faint spurs seem to take turns too, as the gain moves.
        fainter, stronger = sorted((head.snr, piece.snr))
        may_be_keyed = fainter > 10 if joiner.is_spur(head) or joiner.is_spur(piece) else stronger > 3
        return block is not None and may_be_keyed and take_turns(head, piece, block)

    heap, transmissions = _Heap(pieces, joiner), []
    for number, head in enumerate(heap.pieces):
        if not heap.unclaimed[number]:
            continue
        heap.unclaimed[number] = False
        while True:
            while more := heap.claim(head, joiner.continues, joiner.bridge(head)):
                head = united([head, *more])
            if block and head.frames_on < head.length:
                head = _cut_if_paused(head, block, joiner.bridge(head))
            if parts := heap.claim(head, is_own):
                head = replace(head, energy=sum((part.energy for part in parts), head.energy))
            yield None
            if not (tones := heap.claim(head, is_other_tone)):
                break
            head = united([head, *tones])
        heap.claim(head, is_by_product)
        transmissions.append(_counted_once(head, block) if block else head)
    return transmissions


def _cut_if_paused(patch: Patch, block: Block, bridge: float) -> Patch:
    """A keyed signal that ends just short of the block's end may only have paused there."""
    return replace(
        patch,
        cut_start=patch.cut_start or patch.start - block.first < bridge,
        cut_stop=patch.cut_stop or block.first + len(block.valid) - patch.stop < bridge,
    )


def _counted_once(patch: Patch, block: Block) -> Patch:
    """A piece and the skirt over it may both have counted the same cells, so allow no more than is there."""
    covered = np.flatnonzero(patch.energy)
    if not patch.by_energy or not len(covered) or patch.snr < 3:
        return patch
    rows, band = block.rows(patch.start, patch.stop), slice(covered[0], covered[-1] + 1)
    there = block.cells[rows, band].sum(axis=0, dtype=np.float64) - block.slow_gain[rows].sum()
    energy = patch.energy.copy()
    energy[band] = np.minimum(energy[band], np.maximum(there, 0))
    return replace(patch, energy=energy) if energy.any() else patch
