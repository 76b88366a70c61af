"""Keeps a core free for the window's thread, by having the workers take turns on the others."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from workbench.jobs.base.parallel import cores

_LONGEST_WAIT_S = 0.05  # one worker's long step must not freeze another's picture


class Turns:
    def __init__(self) -> None:
        self.enforced = False
        self._free_cores = threading.Semaphore(max(1, cores() - 1))

    @contextmanager
    def take(self) -> Iterator[None]:
        has_core = self.enforced and self._free_cores.acquire(timeout=_LONGEST_WAIT_S)
        try:
            yield
        finally:
            if has_core:
                self._free_cores.release()
                time.sleep(0)  # so that a waiting worker gets the core before this one asks again
