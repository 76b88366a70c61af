"""The one way in which a long job reports its progress and is cancelled."""

from collections.abc import Callable

#: A job calls it with (done, total) every few milliseconds. It may wait there, and raises if the job is unwanted.
Checkpoint = Callable[[float, float], None]


class Cancelled(Exception):
    """Raised by a checkpoint. It is no failure, so nothing reports it."""


def unwatched(done: float, total: float) -> None:
    """The checkpoint of a job that nobody follows or cancels."""


def part_of(checkpoint: Checkpoint, first: float, last: float) -> Checkpoint:
    """Return the checkpoint for a step that takes a job from one share of its work to another."""
    return lambda done, total: checkpoint(first + (last - first) * (done / total if total else 1), 1)
