"""Recordings whose annotations are known to lie on their signals."""

import json

import numpy as np

from tests.helpers import capture, noise, write_pair
from tests.scenes import KINDS, Truth, add

RATE, CENTER = 256e3, 433e6


def annotation(start, stop, lower_hz, upper_hz, label, center=CENTER):
    edges = {"freq_lower_edge": center + lower_hz, "freq_upper_edge": center + upper_hz}
    return capture(start, sample_count=stop - start, label=label, **edges)


def labelled_recording(base, seed, labels=KINDS, count=1 << 15):
    """One 15 dB burst for each label, one after another."""
    rng, samples, boxes = np.random.default_rng(seed), noise(count, seed), []
    for number, label in enumerate(labels):
        start, lower = int(count * (number + rng.uniform(0.1, 0.3)) / len(labels)), rng.uniform(-0.45, 0.3)
        truth = Truth(start, start + count // len(labels) // 2, lower, lower + rng.uniform(0.08, 0.15))
        add(samples, label if label in KINDS else "ofdm", truth, 15, rng)
        boxes.append(annotation(truth.start, truth.stop, truth.lower * RATE, truth.upper * RATE, label))
    return write_pair(base, 0.01 * samples, RATE, [capture(0, CENTER)], boxes)


def labelled_folder(folder, recordings=5, **details):
    folder.mkdir()
    for seed in range(recordings):
        labelled_recording(folder / f"r{seed}", seed, **details)
    return folder


def manifest_in(folder):
    return json.loads((folder / "manifest.json").read_bytes())


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
