"""Runs work in copies of this process, which unlike threads never wait for each other's interpreter lock."""

import mmap
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from workbench.errors import WorkbenchError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Result = TypeVar("Result")
_QUEUED_EACH, _AHEAD_EACH = 2, 4  # items


class SharedFlag:
    """Once set by any thread or forked worker, it is set for all."""

    def __init__(self) -> None:
        self._byte = mmap.mmap(-1, 1)

    def set(self) -> None:
        self._byte[0] = 1

    def __bool__(self) -> bool:
        return bool(self._byte[0])


def can_fork() -> bool:
    """Forking is safe only with no other thread, a library's own included. Linux can say whether there is one."""
    try:
        return sys.platform == "linux" and len(list(Path("/proc/self/task").iterdir())) == 1
    except OSError:
        return False


class ForkedWorkers:
    """Each has `work` and the items as they were when it was made. Only the results need to be picklable."""

    def __init__(self, work: Callable[[Item], Any], items: Sequence[Item], count: int) -> None:
        import multiprocessing  # only long jobs pay for this

        context = multiprocessing.get_context("fork")
        self._item_count, self._processes = len(items), list[Any]()
        self._queued: dict[Connection, int] = {}
        try:
            for _ in range(count):
                ours, theirs = context.Pipe()
                self._queued[ours] = 0
                with theirs:
                    process = context.Process(target=_serve, args=(work, items, theirs, [*self._queued]), daemon=True)
                    process.start()
                self._processes.append(process)
        except BaseException:
            self.close()
            raise

    def results(self, heartbeat_s: float) -> Iterator[Any]:
        """Yield them in the items' order, and None while waiting. What `work` raises is raised in its turn."""
        finished: dict[int, tuple[Any, Exception | None]] = {}
        given = 0
        for number in range(self._item_count):
            while number not in finished:
                try:
                    given = self._give(range(given, min(self._item_count, number + _AHEAD_EACH * len(self._queued))))
                    arrived = self._receive(heartbeat_s)
                except (EOFError, OSError):
                    raise WorkbenchError("A worker process was stopped, perhaps for want of memory.") from None
                finished |= arrived
                if not arrived:
                    yield None
            result, error = finished.pop(number)
            if error:
                raise error
            yield result

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.join()
        for connection in self._queued:
            connection.close()

    def _give(self, numbers: range) -> int:
        """Hand items to the least busy workers. Return the first that has to wait."""
        for number in numbers:
            connection = min(self._queued, key=lambda each: self._queued[each])
            if self._queued[connection] == _QUEUED_EACH:
                return number
            connection.send(number)
            self._queued[connection] += 1
        return numbers.stop

    def _receive(self, timeout_s: float) -> dict[int, tuple[Any, Exception | None]]:
        from multiprocessing.connection import wait

        ready, arrived = wait(self._queued, timeout_s), {}
        for connection in self._queued:
            if connection in ready:
                number, result, error = connection.recv()
                arrived[number] = result, error
                self._queued[connection] -= 1
        return arrived


def _serve(
    work: Callable[[Item], Result], items: Sequence[Item], parent: "Connection", parents_ends: list["Connection"]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl+C means
    for connection in parents_ends:
        connection.close()  # so that the pipe ends when the parent does, however it does
    with suppress(EOFError, OSError):
        while True:
            number, result, failure = parent.recv(), None, None
            try:
                result = work(items[number])
            except Exception as error:
                failure = error
            parent.send((number, result, failure))
