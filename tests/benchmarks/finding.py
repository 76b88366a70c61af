"""The finder's recall, precision, false alarms, speed and memory, and its boxes on real captures.

Run: python -m tests.benchmarks.finding [scenes] [captures] [noise] [snr] [speed]
"""

import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np

from tests.benchmarks.common import compile_as_installed, long_recording, peak_megabytes_of, seconds_of
from tests.gui.driver import Driver, wait_for
from tests.helpers import SHARED, noise, stored, write_pair
from tests.jobs.find.test_snr import SIMULATED, SNRS, error_db
from tests.scenes import RATE, corpus_captures, first_packets, found_in, matches, plan_for, scene
from tests.sensing.find.air import filtered, sloping
from workbench import find, open_recording
from workbench.gui.application import qt_application
from workbench.gui.assembly import open_window
from workbench.jobs.find.fitting import fit_feature
from workbench.jobs.system.process import tuned_for_blocks
from workbench.sensing.find.seeds import score_threshold
from workbench.sources.file import file_timeline
from workbench.storage.preferences import Preferences

FAST_RATE = 2_400_000


def has_enough_energy(truth, snr_db, count):
    """Whether its exact box, scored at its mean level, passes the threshold that a search of the whole scene needs."""
    snr, independent_samples = 10 ** (snr_db / 10), (truth.stop - truth.start) * (truth.upper - truth.lower)
    return independent_samples * (snr - np.log1p(snr)) > score_threshold(0.0063, 2 * count)


def scenes():
    for count, seeds in (1 << 21, 30), (1 << 19, 30):
        for snr_db in (0, 20), (-3, -3):
            signals = boxes = matched = findable = 0
            for seed in range(1000, 1000 + seeds):
                samples, truths = scene(seed, snr_db, count)
                features = found_in(samples)
                signals, boxes = signals + len(truths), boxes + len(features)
                matched += matches(truths, features)
                findable += sum(has_enough_energy(truth, snr_db[0], count) for truth in truths)
            print(
                f"{seeds} scenes of {count / RATE:.2f} s at {snr_db[0]} to {snr_db[1]} dB: "
                f"recall {matched / signals:.3f}, precision {matched / boxes:.3f}; "
                f"at {snr_db[0]} dB, {findable / signals:.3f} have enough energy"
            )


def captures():
    if not (SHARED / "bursts").exists():
        print("Skipped the real captures: they need ../shared/data.")
        return
    for name, is_right, score in corpus_captures():
        print(f"{'right' if is_right else 'WRONG'}  {name}: {score}")
    found = list(first_packets())
    for place, within_hz in ("strongest_hz", 0), ("listed_hz", 10e3), ("listed_hz", 0):
        missed = [packet.name for packet in found if not packet.has_one_box_over(getattr(packet, place), within_hz)]
        print(f"One box within {within_hz:g} Hz of {place}: {len(found) - len(missed)} of {len(found)}", *missed)


def false_alarms():
    searches, shapes = 200, {"white": lambda x: x, "sloping": sloping, "filtered": lambda x: filtered(x, 0.55)}
    for name, shaped in shapes.items():
        alarms = sum(bool(found_in(shaped(noise(100_000, seed)), FAST_RATE, 0.1)) for seed in range(searches))
        print(f"P_FA 0.1: something in {alarms} of {searches} searches of 100,000 samples of {name} noise")


def snr_errors():
    for comes_on, signal in product((True, False), SIMULATED):
        errors = (f"{error_db(signal, snr_db, comes_on):.1f}" for snr_db in SNRS)
        print(
            f"The SNR less the truth from -10 to 40 dB, {signal} that {'comes on' if comes_on else 'stays'}:", *errors
        )


def busy_recording(folder, seconds):
    """Ten signals a second."""
    meta = write_pair(Path(folder) / "busy", b"", FAST_RATE, datatype="cu8")
    few = [stored(0.025 * scene(seed, count=FAST_RATE)[0], "cu8") for seed in range(5)]
    meta.with_suffix(".sigmf-data").write_bytes(b"".join(few[second % len(few)] for second in range(seconds)))
    return meta


def _seconds_in_python(meta):
    began = time.perf_counter()
    find(meta)
    return time.perf_counter() - began


def _seconds_in_the_window(meta):
    with tuned_for_blocks(), qt_application(), open_window(Preferences()) as contents:
        driver = Driver(contents)
        driver.open(meta)
        began = time.perf_counter()
        driver.workspace.finder.start()
        wait_for(lambda: driver.workspace.finder.complete, 600)
        return time.perf_counter() - began


def speed():
    compile_as_installed()
    for name, make, seconds in (
        ("A pilot", long_recording, 40),
        ("A pilot", long_recording, 200),
        ("Busy", busy_recording, 40),
    ):
        with tempfile.TemporaryDirectory() as folder:
            meta = make(folder, seconds)
            speeds = sorted(seconds / seconds_of("find", meta, "--json") for _ in range(3))
            print(
                f"{name}, {seconds} s: {speeds[1]:.1f} times real time ({speeds[0]:.1f} to {speeds[2]:.1f}), "
                f"{peak_megabytes_of('find', meta, '--json'):.0f} MB"
            )
            print(f"  from Python: {seconds / median(_seconds_in_python(meta) for _ in range(3)):.1f} times real time")
            print(f"  in the window: {seconds / median(_seconds_in_the_window(meta) for _ in range(3)):.1f} times")
            timeline, began = file_timeline(open_recording(meta)), time.process_time()
            fit_feature(timeline, plan_for(FAST_RATE), timeline.stop // 2, -250e3)
            print(f"  a double click: {time.process_time() - began:.2f} s of CPU time")


if __name__ == "__main__":
    parts = {"scenes": scenes, "captures": captures, "noise": false_alarms, "snr": snr_errors, "speed": speed}
    for part in sys.argv[1:] or parts:
        parts[part]()
