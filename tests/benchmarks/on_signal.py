"""`record --on-signal` at 2.4 MS/s: its speed on one core, the bursts that it keeps, and what noise leaves.

Run: python -m tests.benchmarks.on_signal [bursts] [busy] [noise]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.common import resident_megabytes
from tests.helpers import noise
from tests.jobs.record.air import add_bursts, is_whole, kept_of, noise_with_spurs, spurs
from tests.scenes import overlap
from workbench.jobs.record.on_signal import SignalRecorder
from workbench.jobs.record.recorder import Recorder
from workbench.jobs.record.trigger import Rolls
from workbench.jobs.system.process import tuned_for_blocks
from workbench.sources.live.history import History
from workbench.sources.live.receiver import ReceiverSettings

RATE, BLOCK_BYTES = 2_400_000, 1 << 18
ROLLS = Rolls(0.05, 0.05)  # so short that a neighbour's rolls never keep a burst that was missed


def as_cu8(samples):
    return np.clip(np.rint(samples.view(np.float32) * 6 + 127.5), 0, 255).astype(np.uint8).tobytes()


def record(pieces, folder):
    """Feed a live history in a dongle's blocks. Return the recorder, and its speed over real time, by CPU time."""
    history, settings = History(RATE), ReceiverSettings(center_hz=433.92e6, rate=RATE)
    recorder, signals, spent = Recorder(Path(folder) / "r", {}), None, 0.0
    for piece in pieces:
        began = time.process_time()
        for start in range(0, len(piece), BLOCK_BYTES):
            history.append(piece[start : start + BLOCK_BYTES], settings, None)
            signals = signals or SignalRecorder(recorder, ROLLS, history.snapshot(), 0, waits=True)
            signals.write(history.snapshot())
        spent += time.process_time() - began
    signals.close()
    return recorder, history.next_sample / RATE / spent


def scenes(title, count, every_s, snr_db, lengths_s):
    totals, speeds = np.zeros(4, int), []
    for seed in range(count):
        samples, rng = noise_with_spurs(20 * RATE, seed), np.random.default_rng(seed)
        truths = add_bursts(samples, RATE, np.arange(0.3, 19.6, every_s), rng, snr_db, lengths_s)
        data = as_cu8(samples)
        del samples
        with tempfile.TemporaryDirectory() as folder:
            recorder, speed = record([data], folder)
            stretches, boxes = kept_of(data, recorder.paths, 2)
        whole = sum(is_whole(truth, stretches) for truth in truths)
        boxed = sum(any(overlap(truth, box) >= 0.5 for box in boxes) for truth in truths)
        totals += len(truths), whole, boxed, len(boxes)
        speeds.append(speed)
    print("{}: of {} bursts, {} kept whole and {} matched, by {} boxes".format(title, *totals), end="; ")
    print(f"{np.median(speeds):.1f} times real time ({min(speeds):.1f} to {max(speeds):.1f})", flush=True)


def bursts():
    scenes("10 dB, 2 ms to 0.3 s, two a second", 6, 0.47, 10, (0.002, 0.3))


def busy():
    scenes("10 dB, 2 to 50 ms, ten a second", 2, 0.1, 10, (0.002, 0.05))
    scenes("25 dB, 2 ms to 0.3 s, two a second", 2, 0.47, 25, (0.002, 0.3))


def quiet():
    megabytes = []

    def seconds():
        steady = spurs(RATE)  # each makes a whole number of turns in a second
        for second in range(600):
            yield as_cu8(noise(RATE, 1000 + second) + steady)
            megabytes.append(resident_megabytes())

    with tempfile.TemporaryDirectory() as folder:
        recorder, speed = record(seconds(), folder)
    print(f"Ten minutes of noise with six spurs: {recorder.bytes_written} bytes kept; {speed:.1f} times real time")
    print(
        f"Most memory in the second minute {max(megabytes[60:120]):.0f} MB, in the last {max(megabytes[-60:]):.0f} MB"
    )


if __name__ == "__main__":
    with tuned_for_blocks():
        for name in sys.argv[1:] or ["noise", "bursts", "busy"]:
            {"bursts": bursts, "busy": busy, "noise": quiet}[name]()
