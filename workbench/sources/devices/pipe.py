"""Samples that another program writes to standard input or to a FIFO."""

import math
import os
import select
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Event

import numpy as np

from workbench.errors import SettingsError, SourceError, os_reason
from workbench.sources.live.device import Block, Hardware, Pace
from workbench.sources.live.receiver import ReceiverSettings, Tuner
from workbench.storage.samples.datatypes import SampleFormat

STANDARD_INPUT = "-"
_PIPE_BYTES = 1 << 20
_PIPE_FLAGS = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
_BLOCK_S = 0.02
_PATIENCE_S = 0.05


def is_pipe(source: str | None) -> bool:
    try:
        return source == STANDARD_INPUT or (source is not None and stat.S_ISFIFO(Path(source).stat().st_mode))
    except (OSError, ValueError):
        return False


class PipeDevice:
    def __init__(self, source: str, stored_as: SampleFormat, swap_iq: bool = False) -> None:
        if swap_iq and not stored_as.is_complex:
            raise SettingsError("Real samples have no I and Q to swap.")
        self._source, self._format, self._swap_iq = source, stored_as, swap_iq
        self._name = "Standard input" if source == STANDARD_INPUT else f"The pipe {Path(source).name}"
        self._descriptor: int | None = None
        self._block_bytes = stored_as.sample_bytes
        self._stopping = Event()

    def open(self, stopping: Event) -> Hardware:
        self._stopping = stopping
        try:
            if self._source == STANDARD_INPUT:
                if sys.stdin is None or sys.stdin.isatty():
                    raise SettingsError("No program is writing to standard input. Write it like: rtl_sdr - | ...")
                self._descriptor = os.dup(sys.stdin.fileno())
            else:  # a plain open would wait for the writer, and could not be stopped
                self._descriptor = os.open(self._source, _PIPE_FLAGS)
        except OSError as error:
            raise SourceError(f"{self._name} cannot be read: {os_reason(error)}.") from error
        _enlarge(self._descriptor)
        return Hardware(self._name, Tuner(name="pipe", rate_ranges=((0, math.inf),)), self._format, Pace.WAITS)

    def configure(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> ReceiverSettings:
        size = self._format.sample_bytes
        self._block_bytes = size * max(1, min(round(_BLOCK_S * wanted.rate), _PIPE_BYTES // size))
        return wanted

    def stale_samples(self, rate: float) -> int:
        return 0

    def stream(self, deliver: Callable[[Block], None]) -> None:
        pending, size = bytearray(), self._format.sample_bytes
        for more in self._reads():
            pending += more
            # A write may end anywhere, so part of a sample waits for the rest.
            while (ready := len(pending) - len(pending) % size) >= (self._block_bytes if more else size):
                count = min(ready, self._block_bytes)
                deliver(Block(self._in_order(bytes(pending[:count]))))
                del pending[:count]

    def cancel(self) -> None:
        pass

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def _reads(self) -> Iterator[bytes]:
        """Yield what comes, and no bytes when the writer pauses or ends."""
        assert self._descriptor is not None
        try:
            while not self._stopping.is_set():
                if sys.platform != "win32" and not select.select([self._descriptor], [], [], _PATIENCE_S)[0]:
                    yield b""
                    continue
                with suppress(BlockingIOError):
                    yield (more := os.read(self._descriptor, _PIPE_BYTES))
                    if not more:
                        return
        except OSError as error:
            raise SourceError(f"{self._name} cannot be read: {os_reason(error)}.") from error

    def _in_order(self, data: bytes) -> bytes:
        return self._format.swapped(np.frombuffer(data, np.uint8)).tobytes() if self._swap_iq else data


def _enlarge(descriptor: int) -> None:
    """A pipe's usual 64 kB last under a millisecond at a wide rate, and a live writer cannot wait."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
