"""Recordings and probes that the benchmarks share."""

import compileall
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer

from tests.helpers import ROOT, capture, noise, tone, write_pair


def compile_as_installed():
    """An installer writes the byte code. A checkout may have none, and would then compile at every launch."""
    compileall.compile_dir(ROOT / "workbench", quiet=1)


def long_recording(folder, seconds, rate=2.4e6, datatype="cu8"):
    """Noise and a weak channel 20 pilot; one second, repeated."""
    second = (0.1 * noise(int(rate)) + tone(int(rate), -250e3 / rate, 0.004)).view(np.float32)
    data = np.rint(second * 128 + 127.5).astype(np.uint8) if datatype == "cu8" else second
    base = Path(folder) / f"{datatype}_{seconds}s"
    meta = write_pair(base, b"", rate, [capture(0, 506_559_441)], datatype=datatype)
    with Path(f"{base}.sigmf-data").open("wb") as file:
        for _ in range(seconds):
            file.write(data)
    return meta


def seconds_of(*arguments):
    """Time the whole command, start-up included."""
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "workbench", *arguments], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def peak_megabytes_of(*arguments):
    """Add up the command and its workers, counting shared pages once. Looking slows them, so this run is not timed."""
    peak = 0
    with subprocess.Popen([sys.executable, "-m", "workbench", *arguments], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(OSError, IndexError):  # one has just ended
                pids = [process.pid, *Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]
                rollups = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in pids]
                peak = max(peak, sum(int(rollup.split("Pss:")[1].split()[0]) for rollup in rollups))
            time.sleep(0.02)
    return peak / 1024


class StolenTime:
    """A virtual machine's host may hold its cores back, which lengthens every latency. Linux counts that time."""

    def __init__(self):
        self._before = self._ticks()

    def __str__(self):
        stolen, wanted = self._ticks() - self._before
        return f"cores held back {stolen / wanted:.0%} of the time"

    @staticmethod
    def _ticks():
        user, nice, system, _, _, _, _, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
        return np.array([stolen, user + nice + system + stolen])


def resident_megabytes(field="VmRSS"):
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return int(line.split()[1]) / 1024


class PaintLog(QObject):
    """Notes what a plot held each time that it was painted, and when that frame was finished."""

    def __init__(self, plot, content):
        super().__init__(plot)
        self.entries, self._content = [], content
        plot.viewport().installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            content = self._content()
            QTimer.singleShot(0, self, lambda: self.entries.append((time.perf_counter(), content)))
        return False


class StallLog(QObject):
    """Notes how long the GUI thread went without serving a 1 ms timer."""

    def __init__(self, parent):
        super().__init__(parent)
        self.gaps, self._last = [], time.perf_counter()
        self.timer = QTimer(self, interval=1, timerType=Qt.TimerType.PreciseTimer, timeout=self._tick)
        self.timer.start()

    def _tick(self):
        now = time.perf_counter()
        self.gaps.append(now - self._last)
        self._last = now
