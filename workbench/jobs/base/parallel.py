"""Runs work on all cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import TypeVar

from workbench.jobs.base.forked import ForkedWorkers, can_fork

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
    if workers == 1:
        yield from map(work, items)
        return
    if may_fork and can_fork():
        items = list(items)
        if len(items) >= _WORTH_FORKING and (forked := _fork(work, items, min(workers, cores()))):
            with closing(forked):
                yield from forked.results(_HEARTBEAT_S)
            return
    yield from _in_threads(work, items, workers)


def _fork(work: Callable[[Item], Result], items: list[Item], count: int) -> ForkedWorkers | None:
    try:
        return ForkedWorkers(work, items, count) if count > 1 else None
    except OSError:  # the system allows no more processes
        return None


def _in_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result | None]:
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
