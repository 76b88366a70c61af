"""Signals, files and statistics for tests. Nothing here uses the project's own code."""

import json
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "tests" / "samples"
SHARED = ROOT.parent / "shared" / "data"


def slow(*values):
    """One case of a test that runs only with --slow."""
    return pytest.param(*values, marks=pytest.mark.slow)


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs the reference recordings in ../shared/data ({name})")
    return SHARED / name


def noise(count, seed=0):
    """Complex white noise of power 1."""
    values = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return (values * np.float32(0.5**0.5)).view(np.complex64)


def tone(count, cycles_per_sample, amplitude=1.0):
    return (amplitude * np.exp(2j * np.pi * cycles_per_sample * np.arange(count))).astype(np.complex64)


def write_pair(base, samples, rate=256e3, captures=None, annotations=(), datatype="cf32_le", **header):
    """Write a SigMF pair, and return the metadata's path. `samples` is an array or bytes."""
    data = samples if isinstance(samples, bytes) else np.asarray(samples).tobytes()
    Path(f"{base}.sigmf-data").write_bytes(data)
    header = {f"core:{key}": value for key, value in header.items()}
    stated = {"core:sample_rate": rate} if rate else {}
    document = {
        "global": {"core:datatype": datatype, "core:version": "1.2.0", **stated, **header},
        "captures": [{"core:sample_start": 0}] if captures is None else captures,
        "annotations": list(annotations),
    }
    meta = Path(f"{base}.sigmf-meta")
    meta.write_text(json.dumps(document), encoding="utf-8")
    return meta


def capture(start, frequency=None, **others):
    stated = {} if frequency is None else {"core:frequency": frequency}
    return {"core:sample_start": start, **stated, **{f"core:{key}": value for key, value in others.items()}}


def assert_rate(hits, trials, expected, tolerance=0.0):
    """Fail unless `hits` is inside the 99.9% binomial bounds of a rate within `tolerance` of `expected`."""
    lowest = stats.binom.ppf(0.0005, trials, expected * (1 - tolerance))
    highest = stats.binom.isf(0.0005, trials, expected * (1 + tolerance))
    assert lowest <= hits <= highest, f"{hits} of {trials} is a rate of {hits / trials:.3g}, not {expected:.3g}"


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


def paper_statistic(matrix):
    """Steps 5 and 6 as the paper writes them, for M shaped (2K + 1, N_d). Returns T and C."""
    bins, dwells = matrix.shape
    means = [sum(matrix[k, tau] for k in range(bins)) / bins for tau in range(dwells)]
    c = np.zeros((dwells, dwells))
    for tau in range(dwells):
        for u in range(dwells):
            products = [(matrix[k, tau] - means[tau]) * (matrix[k, u] - means[u]) for k in range(bins)]
            c[tau, u] = sum(products) / (bins - 1)
    t1 = sum(c[tau, u] for tau in range(dwells) for u in range(dwells)) / dwells
    t2 = sum(c[tau, tau] for tau in range(dwells)) / dwells
    return t1 / t2, c


def white_noise_statistics(half_bins, dwells, trials, seed):
    """T on white noise, whose periodogram bins are independent and exponential."""
    rng, bins = np.random.default_rng(seed), 2 * half_bins + 1
    batch = max(1, 500_000 // (bins * dwells))
    results = []
    for first in range(0, trials, batch):
        matrix = rng.standard_exponential((dwells, bins, min(batch, trials - first)), np.float32)
        matrix -= matrix.mean(axis=1, keepdims=True)
        results.append((matrix.sum(axis=0) ** 2).sum(axis=0) / np.einsum("tkw,tkw->w", matrix, matrix))
    return np.concatenate(results)


def stored(samples, datatype):
    """Encode by the specification, without the project's code."""
    bits = int(datatype[2:].split("_")[0])
    values = samples.view(np.float32).astype(float) if datatype[0] == "c" else samples.real.astype(float)
    if datatype[1] != "f":
        values = np.rint(values * 2 ** (bits - 1)) + (2 ** (bits - 1) if datatype[1] == "u" else 0)
    return values.astype(f"{'>' if datatype.endswith('be') else '<'}{datatype[1]}{bits // 8}").tobytes()


def lengthen(file, size):
    """On Windows `truncate` writes every zero itself, where this leaves a hole if the file system can."""
    file.seek(size - 1)
    file.write(b"\0")
    file.flush()


def link(path, target):
    """Make a symbolic link. Windows lets only some users, and Wine pretends to."""
    with suppress(OSError):
        path.symlink_to(target)
    if not path.is_symlink():
        pytest.skip("cannot make a symbolic link here")
