"""Streams for the recorder that keeps whatever appears, and what it made of them."""

import json
from pathlib import Path

import numpy as np

from tests.helpers import noise, tone
from tests.scenes import KINDS, Truth, add

SPURS = {0.0: 0.3, 0.113: 1.0, -0.27: 0.1, 0.31: 0.03, -0.41: 0.02, 0.2: 0.012}  # amplitudes, down to the barely seen


def spurs(count):
    return sum(tone(count, cycles, amplitude) for cycles, amplitude in SPURS.items())


def noise_with_spurs(count, seed):
    return noise(count, seed) + spurs(count)


def add_bursts(samples, rate, starts_s, rng, snr_db=10, lengths_s=(0.002, 0.3), widths=(0.005, 0.2)):
    """Lengths and widths are uniform in their logarithms."""
    truths = []
    for start_s in starts_s:
        length_s, width = np.exp(rng.uniform(*np.log([lengths_s, widths]).T))
        lower = rng.uniform(-0.45, 0.45 - width)
        truths.append(Truth(int(start_s * rate), int((start_s + length_s) * rate), lower, lower + width))
        add(samples, KINDS[rng.integers(3)], truths[-1], snr_db, rng)
    return truths


def kept_of(source, paths, sample_bytes=8):
    """Find each capture's bytes in the source's. Return those stretches, and the boxes as they lie in the source."""
    stretches, boxes, position = [], [], 0
    for path in map(Path, paths):
        document, data = json.loads(path.read_bytes()), path.with_suffix(".sigmf-data").read_bytes()
        starts = [each["core:sample_start"] for each in document["captures"]]
        for capture, start, stop in zip(
            document["captures"], starts, [*starts[1:], len(data) // sample_bytes], strict=True
        ):
            held = data[start * sample_bytes : stop * sample_bytes]
            first = source.index(held[:4096], position * sample_bytes) // sample_bytes
            assert source[first * sample_bytes : first * sample_bytes + len(held)] == held
            stretches.append(range(first, position := first + stop - start))
            for each in document["annotations"]:
                if start <= (at := each["core:sample_start"]) < stop and "core:freq_lower_edge" in each:
                    edges = (
                        each[f"core:freq_{side}_edge"] - capture.get("core:frequency", 0) for side in ("lower", "upper")
                    )
                    shares = (edge / document["global"]["core:sample_rate"] for edge in edges)
                    boxes.append(Truth(first + at - start, first + at - start + each["core:sample_count"], *shares))
    return stretches, boxes


def is_whole(truth, stretches):
    return sum(max(0, min(truth.stop, each.stop) - max(truth.start, each.start)) for each in stretches) == (
        truth.stop - truth.start
    )
