"""The detect command against a bare FFT and GNU Radio, and against itself on a tenth of the file.

Run: python -m tests.benchmarks.throughput
GNU Radio (Debian's gnuradio) is only a peer here, and is skipped if the system's Python lacks it.
"""

import os
import subprocess
import tempfile
import time

import numpy as np
import scipy.fft

from tests.benchmarks.common import compile_as_installed, long_recording, peak_megabytes_of, seconds_of
from workbench.jobs.system.process import tuned_for_blocks

RATE, SECONDS, REPEATS = 2_400_000, {"cu8": 400, "cf32_le": 400}, 5
GNU_RADIO = """
import sys, time
from gnuradio import blocks, fft, gr
graph = gr.top_block()
if sys.argv[2] == "cu8":
    reading = [blocks.file_source(1, sys.argv[1]), blocks.interleaved_char_to_complex(False)]
else:
    reading = [blocks.file_source(8, sys.argv[1])]
graph.connect(
    *reading, blocks.rotator_cc(0.65), blocks.stream_to_vector(8, 2048), fft.fft_vcc(2048, True, []),
    blocks.complex_to_mag_squared(2048), blocks.null_sink(4 * 2048),
)
began = time.perf_counter()
graph.run()
print(time.perf_counter() - began)
"""


def detecting(meta):
    return "detect", meta, "--channel", "20", "--json"


def bare_fft(sample_count):
    """The samples are already in memory and in cache, which is the FFT at its best."""
    block = np.ones((32, 2048), np.complex64)
    began = time.perf_counter()
    for _ in range(sample_count // block.size):
        scipy.fft.fft(block, workers=1)
    return time.perf_counter() - began


def gnu_radio(meta, datatype):
    command = ["/usr/bin/python3", "-c", GNU_RADIO, meta.with_suffix(".sigmf-data"), datatype]
    outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    return float(outcome.stdout.split()[-1]) if outcome.returncode == 0 else np.nan


if __name__ == "__main__":
    compile_as_installed()
    for datatype, seconds in SECONDS.items():
        with tuned_for_blocks(), tempfile.TemporaryDirectory() as folder:
            short, long = (long_recording(folder, length, RATE, datatype) for length in (seconds // 10, seconds))
            os.sync()
            rounds = np.array(
                [
                    (seconds_of(*detecting(short)), seconds_of(*detecting(long)), bare_fft(seconds * RATE))
                    for _ in range(REPEATS)
                ]
            )
            short_s, long_s, _ = np.median(rounds, axis=0)
            short_mb, long_mb = (peak_megabytes_of(*detecting(meta)) for meta in (short, long))
            ratios = rounds[:, 2] / rounds[:, 1]
            print(f"{datatype}, {seconds} s: {seconds * RATE / long_s / 1e6:.0f} MS/s")
            print(f"  {np.median(ratios):.2f} × the bare FFT ({ratios.min():.2f} to {ratios.max():.2f})")
            print(f"  {gnu_radio(long, datatype) / long_s:.2f} × GNU Radio")
            print(
                f"  ten times the file: {long_s / short_s:.1f} × the time, {short_mb:.0f} and {long_mb:.0f} MB",
                flush=True,
            )
