"""Chooses the recordings for validation, so that each label is on both sides where it can be."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

TRAIN, VALIDATION = SPLITS = "train", "val"


class Family(NamedTuple):
    """Recordings that stay together."""

    key: str  # it depends on neither their folder nor the order in which they were given
    labels: frozenset[str]


def held_out(families: Sequence[Family], share: float, seed: int) -> set[int]:
    """Return the numbers of those for validation: the nearest count to their share, and never none or all.

    They are chosen one at a time for the label that is furthest short of its share (iterative stratification).
    """
    if not share or len(families) < 2:
        return set()
    wanted = min(max(1, round(share * len(families))), len(families) - 1)
    order = sorted(range(len(families)), key=lambda n: hashlib.sha256(f"{seed} {families[n].key}".encode()).digest())
    totals = Counter(label for number in order for label in sorted(families[number].labels))
    waiting: dict[str, list[int]] = {label: [] for label in totals}
    for number in reversed(order):
        for label in families[number].labels:
            waiting[label].append(number)
    chosen, taken = set[int](), Counter[str]()
    while waiting and len(chosen) < wanted:
        label = min(waiting, key=lambda each: taken[each] / totals[each])
        number = waiting[label].pop()
        if not waiting[label]:
            del waiting[label]
        # A model cannot learn a label that is all held out.
        if number not in chosen and all(taken[each] + 1 < totals[each] for each in families[number].labels):
            chosen.add(number)
            taken.update(families[number].labels)
    return chosen or {order[0]}
