import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import numpy as np
import pytest

from tests.helpers import ROOT, eventually, noise, stored, tone
from tests.stand_ins.radio import PILOT_20
from workbench import open_recording
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.opening.stream import start_stream
from workbench.sources.live.stream import StreamOptions
from workbench.storage.opening.overrides import Overrides

HAS_FIFOS = hasattr(os, "mkfifo")


@pytest.fixture
def fifo(tmp_path, monkeypatch):
    """Returns a FIFO that is being written to, in pieces that split samples. On Windows it is standard input."""
    writers = []

    def feed(data):
        if HAS_FIFOS:
            os.mkfifo(path := tmp_path / f"fifo{len(writers)}")
            end = path
        else:
            path, (start, end) = "-", os.pipe()
            monkeypatch.setattr(sys, "stdin", os.fdopen(start, "rb"))

        def write():
            rng, left = np.random.default_rng(0), memoryview(data)
            with suppress(OSError), open(end, "wb", buffering=0) as file:  # noqa: PTH123
                while left:
                    left = left[file.write(left[: rng.choice([1, 7, 4099, 300_001])]) :]

        writers.append(threading.Thread(target=write, name="stand-in writer", daemon=True))
        writers[-1].start()
        return path

    return feed


def samples_of(datatype, count=400_000):
    samples = 0.1 * noise(count)
    samples[count // 3 :] += tone(count, 0.25, 0.01)[count // 3 :]
    return stored(samples, datatype)


def assert_same_decisions(piped, filed):
    assert len(piped) == len(filed) > 3
    for ours, theirs in zip(piped, filed, strict=True):
        close = {key: pytest.approx(value, rel=1e-4) for key, value in theirs.items() if isinstance(value, float)}
        assert ours == theirs | close | {"file": None}


@pytest.mark.parametrize(
    ("datatype", "flags"),
    [
        ("cu8", "--rate 1M --offset 250k"),
        ("ci8", "--rate 2M --center 100M --frequency 100.5M --hop 7"),
        ("ci16_be", "--rate 1M --offset -250k --swap-iq --start 0.0317 --duration 0.25"),
        ("cf32_le", "--rate 1M"),
        ("ri16_le", "--rate 48k --offset 12k"),
    ],
)
def test_a_pipe_gives_the_decisions_of_the_same_file(cli, fifo, tmp_path, datatype, flags):
    data, flags = samples_of(datatype), ["--format", datatype, *flags.split(), "--json"]
    (tmp_path / "samples.raw").write_bytes(data)
    filed = cli("detect", tmp_path / "samples.raw", *flags).records
    assert_same_decisions(cli("detect", fifo(data + b"\x01"), *flags).records, filed)
    assert any(record["detected"] for record in filed)


def test_standard_input_feeds_detect(cli, tmp_path):
    (tmp_path / "samples.cu8").write_bytes(data := samples_of("cu8"))
    flags = "--rate", "1M", "--offset", "250k", "--json"
    command = [sys.executable, "-m", "workbench", "detect", "-", *flags]
    lines = subprocess.run(command, input=data, capture_output=True, check=True, cwd=ROOT).stdout.splitlines()
    assert_same_decisions(list(map(json.loads, lines)), cli("detect", tmp_path / "samples.cu8", *flags).records)


def test_the_other_commands_read_a_pipe(cli, fifo, tmp_path):
    (tmp_path / "samples.cs16").write_bytes(data := samples_of("ci16_le"))
    flags = "--format", "cs16", "--rate", "1M", "--json"
    assert cli("record", fifo(data), "--output", tmp_path / "r", *flags).records[0]["lost_samples"] == 0
    assert (tmp_path / "r.sigmf-data").read_bytes() == data
    assert (open_recording(tmp_path / "r").center_hz, open_recording(tmp_path / "r").captures[0].receiver) == (None, {})
    filed = [each | {"file": None} for each in cli("find", tmp_path / "samples.cs16", *flags).records]
    assert cli("find", fifo(data), *flags).records == filed != []
    assert cli("info", fifo(data), *flags).records[0]["sample_count"] == 400_000
    assert cli("calibrate", fifo(data), "--output", tmp_path / "n.sigmf", *flags).records[0]["duration_s"] == 0.4
    assert cli("extract", fifo(data), "--output", tmp_path / "x", "--start", "0.1", *flags).status == 0
    assert open_recording(tmp_path / "x").sample_count == 300_000
    late = *flags, "--start", "0.1"
    named = [cli("identify", source, *late).records for source in (fifo(data), tmp_path / "samples.cs16")]
    assert [(each["sample_start"], each["p_value"]) for each in named[0]] == [(100_000, named[1][0]["p_value"])]
    assert cli("scan", fifo(data), *flags).status == 2


def test_a_pipe_waits_for_a_slow_reader(fifo):
    data, read = np.random.default_rng(0).bytes(300_000), bytearray()  # two and a half times what is kept
    stream, _ = start_stream(OpenRequest(str(fifo(data)), Overrides(rate=1000)), 0, StreamOptions())
    with closing(stream):
        time.sleep(0.2)
        for timeline in stream.timelines():
            assert timeline.start <= len(read) // 2
            read += timeline.read_stored(len(read) // 2, timeline.stop - len(read) // 2).tobytes()
            time.sleep(0.1)
    assert (read == data, timeline.start > 0, stream.error) == (True, True, None)


@pytest.mark.skipif(not HAS_FIFOS, reason="needs FIFOs")
def test_a_fifo_with_no_writer_can_be_stopped(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    threads = threading.active_count()
    stream, _ = start_stream(OpenRequest(str(tmp_path / "fifo"), Overrides(rate=1e6)), 0, StreamOptions())
    eventually(lambda: stream.hardware)
    time.sleep(0.1)
    assert not stream.ended
    stream.close()
    assert threading.active_count() <= threads


@pytest.mark.parametrize(
    ("data", "flags", "words"),
    [
        (b"1234", [], "Give --rate"),
        (b"", ["--rate", "1M"], "before its first sample"),
        (b"12" * 99, ["--rate", "1M"], ""),
    ],
)
def test_a_pipe_that_cannot_be_used(cli, fifo, data, flags, words):
    outcome = cli("detect", fifo(data), *flags)
    assert (outcome.status, words in outcome.err, "Unexpected" in outcome.err) == (1, True, False)


def test_the_real_rtl_sdr_program_feeds_detect(cli, dongle, tmp_path):
    if not shutil.which("rtl_sdr"):
        pytest.skip("needs the package rtl-sdr")
    os.mkfifo(path := tmp_path / "fifo")
    command = ["rtl_sdr", "-f", "506.5M", "-n", "400000", path]
    with subprocess.Popen(command, env=dongle.environment(stations={PILOT_20: 0.01}), stderr=subprocess.DEVNULL):
        records = cli("detect", path, "--rate", "2.048M", "--center", "506.5M", "--channel", "20", "--json").records
    assert [record["statistic"] > 10 for record in records] == [True] * 6
