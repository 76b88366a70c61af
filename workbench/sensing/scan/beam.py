"""Packs carriers from the lowest up, by a beam search: of all the ways to add one more, the roomiest are kept.

Places are whole tuning steps, and a set of them is the bits of an integer. A new carrier, being the highest, is clean
if its distance to each of the others is unlike every distance among those.
"""

import heapq
from collections.abc import Iterator
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

_NEAREST = 6  # free places that are tried for the next carrier. A farther one wastes more room than it saves


def packings_within(room: NDArray[np.bool_], least: tuple[int, int, int], width: int) -> Iterator[tuple[int, ...]]:
    """Yield ever longer lists of places. `least` is a Spacing in steps, and `width` is how many ways are kept."""
    carrier, two, three = least
    margin = max(two, three, 1) - 1  # by which sets of distances are shifted, so that their zones have no bit below 0
    two_zone, three_zone = (((1 << 2 * reach - 1) - 1) << margin + 1 - reach if reach else 0 for reach in (two, three))
    # Each way has its count of free places, and its carriers. Then, all from its highest carrier: the free places,
    # the zones of its distances to the others for each kind of product, and the zones of all distances among them.
    ways = [(0, tuple[int, ...](), int.from_bytes(np.packbits(room, bitorder="little").tobytes(), "little"), 0, 0, 0)]
    while True:
        longer = []
        for _, places, free, back_two, back_three, among in ways:
            untried, highest = free, places[-1] if places else 0
            for _ in range(min(_NEAREST, free.bit_count())):
                ahead = (untried & -untried).bit_length() - 1
                untried &= untried - 1
                twos, threes = (
                    ((back_two | two_zone) << ahead, (back_three | three_zone) << ahead) if places else (0, 0)
                )
                left = free >> ahead + carrier << carrier & ~((among | threes | twos) >> margin)
                longer.append((left.bit_count(), (*places, highest + ahead), left, twos, threes, among | threes))
        if not (ways := heapq.nlargest(width, longer, key=itemgetter(0))):
            return
        yield ways[0][1]


def work_of(room: NDArray[np.bool_], width: int) -> int:
    """Return about what each list costs, in the units of `Placing.work`."""
    return width * _NEAREST * (100 + len(room) // 30)
