"""Runs work on all cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import TypeVar

from workbench.jobs.base.forked import ForkedWorkers, can_fork
from workbench.progress import Cancelled, Checkpoint

Item = TypeVar("Item")
Result = TypeVar("Result")
_HEARTBEAT_S = 0.05
_WORTH_FORKING = 4  # items


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], workers: int, may_fork: bool = False
) -> Iterator[Result | None]:
    """Yield each result in the items' order, and None now and then while waiting.

    Only a few items are begun ahead, so memory is bounded. Closing the generator cancels the rest.
    With `may_fork`, the work may be done in other processes, where nothing that it changes comes back.
    """
    yield from map(work, items) if workers == 1 else _in_workers(work, items, workers, may_fork)


def _in_workers(
    work: Callable[[Item], Result], items: Iterable[Item], workers: int, may_fork: bool
) -> Generator[Result | None, None, None]:
    if may_fork and can_fork():
        items = list(items)
        if len(items) >= _WORTH_FORKING and (forked := _fork(work, items, min(workers, cores()))):
            with closing(forked):
                yield from forked.results(_HEARTBEAT_S)
            return
    yield from _in_threads(work, items, workers)


def in_order_with_progress(
    work: Callable[[Item, Checkpoint], Result],
    items: Sequence[Item],
    threads: int,
    checkpoint: Checkpoint,
    may_fork: bool = False,
) -> Iterator[Result]:
    """The same for items that each take long. Only the calling thread calls `checkpoint`.

    Each item has a checkpoint of its own, which adds to the whole and raises once its result is unwanted.
    """
    shares, is_over = [0.0] * len(items), threading.Event()

    def work_on(number: int) -> tuple[int, Result]:
        def own_checkpoint(done: float, total: float) -> None:
            if is_over.is_set():
                raise Cancelled
            shares[number] = done / total if total else 1.0

        return number, work(items[number], own_checkpoint)

    try:
        with closing(_in_workers(work_on, range(len(items)), threads, may_fork)) as outcomes:
            for outcome in outcomes:
                if outcome:
                    shares[outcome[0]] = 1.0
                checkpoint(sum(shares), len(items))
                yield from outcome[1:] if outcome else ()
    finally:
        is_over.set()


def _fork(work: Callable[[Item], Result], items: list[Item], count: int) -> ForkedWorkers | None:
    try:
        return ForkedWorkers(work, items, count) if count > 1 else None
    except OSError:  # the system allows no more processes
        return None


def _in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Generator[Result | None, None, None]:
    pool, running = ThreadPoolExecutor(threads, "work"), deque[Future[Result]]()

    def finish_oldest() -> Iterator[Result | None]:
        while not wait([running[0]], _HEARTBEAT_S).done:
            yield None
        yield running.popleft().result()

    try:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > 2 * threads:
                yield from finish_oldest()
        while running:
            yield from finish_oldest()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
