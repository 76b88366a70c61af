"""Odd rates, links, files that change, and processes that are killed."""

import os
import signal
import subprocess
import sys

import pytest

from tests.helpers import capture, eventually, lengthen, link, noise, tone, write_pair
from workbench import RecordingError, open_recording
from workbench.storage.disk import leftovers
from workbench.storage.disk.atomic import write_atomically
from workbench.storage.record import pair_writer


@pytest.mark.slow
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("rate", [100, 8e3, 12e3, 44.1e3, 48e3, 62.5e3, 96e3, 192e3])
def test_every_commands_defaults_work_at_any_rate(cli, tmp_path, rate, real):
    samples = noise(40_000) + tone(40_000, 0.23, 0.5)
    meta = write_pair(tmp_path / "x", samples.real.copy() if real else samples, rate, datatype="cr"[real] + "f32_le")
    assert all(decision["detected"] for decision in cli("detect", meta, "--json").records)
    assert [each["peak_offset_hz"] for each in cli("find", meta, "--json").records] == pytest.approx(
        [0.23 * rate], rel=0.03
    )
    for arguments in (
        ["calibrate", meta, "--output", tmp_path / "noise.sigmf"],
        ["record", meta, "--on-detection", "--output", tmp_path / "kept"],
        ["evaluate", "--signal", meta, "--snr", "-30", "--trials", "3"],
        ["predict", "--rate", rate],
    ):
        outcome = cli(*arguments)
        assert outcome.status == 0, outcome.err


def test_find_takes_the_band_that_it_advises(cli, tmp_path):
    meta = write_pair(tmp_path / "x", noise(40_000), 12e3)
    assert "such as 1 kHz" in cli("find", meta, "--bf", "20k").err
    assert cli("find", meta, "--bf", "1k").status == 0


def test_a_noise_power_may_carry_its_unit(cli, tmp_path):
    meta = write_pair(tmp_path / "x", 0.1 * noise(8000))
    (decision,) = cli("detect", meta, "--detector", "energy", "--noise-power", "-23dBFS", "--json").records
    assert decision["statistic"] == pytest.approx(2, rel=0.05)


def test_linked_data_can_be_allowed_in_a_batch(cli, tmp_path):
    (tmp_path / "in").mkdir()
    data = write_pair(tmp_path / "in" / "a", noise(8000)).with_suffix(".sigmf-data")
    link(data, data.rename(tmp_path / "store"))
    assert "--follow-links" in cli("detect", tmp_path / "in").err
    assert len(cli("detect", tmp_path / "in", "--follow-links", "--json").records) == 1


def test_a_file_cut_short_during_detect_gives_a_message(tmp_path):
    data = write_pair(tmp_path / "x", b"", 2e6, datatype="cu8").with_suffix(".sigmf-data")
    with data.open("wb") as file:
        lengthen(file, 4 << 30)
        command = [sys.executable, "-m", "workbench", "detect", data, "--json"]
        running = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        running.stdout.readline()
        file.truncate(100)
    assert "has become shorter" in running.communicate()[1]
    assert running.returncode == 1


HALF_WRITE = """
import sys
from pathlib import Path
from workbench.storage.disk.atomic import replacing
with replacing(Path(sys.argv[1])):
    print(flush=True)
    sys.stdin.read()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_writers_temporary_file_is_cleared_and_a_living_ones_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(leftovers, "_SWEEP_EVERY_S", 0)
    (tmp_path / ".theirs.0123abcd.tmp").touch()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HALF_WRITE, tmp_path / "a"], **pipes) as writer:
        writer.stdout.readline()
        write_atomically(tmp_path / "b", b"")
        assert len(list(tmp_path.glob(".a.*"))) == 1
        writer.kill()
    write_atomically(tmp_path / "b", b"")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".theirs.0123abcd.tmp", "b"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_recording_killed_in_its_first_moment_has_metadata_and_no_reserve(tmp_path):
    with subprocess.Popen([sys.executable, "-m", "workbench", "record", "sim", "--output", tmp_path / "r"]) as running:
        eventually((tmp_path / "r.sigmf-data").exists, seconds=60)
        running.send_signal(signal.SIGKILL)
    assert open_recording(tmp_path / "r.sigmf-data").datatype == "cu8"
    assert not list(tmp_path.glob("*reserve"))


def test_recording_many_captures_rewrites_the_metadata_seldom(cli, tmp_path, monkeypatch):
    saves = []
    monkeypatch.setattr(pair_writer, "write_atomically", lambda *args: (saves.append(1), write_atomically(*args)))
    captures = [capture(10 * number, 1e8 + number) for number in range(3000)]
    assert (
        cli("record", write_pair(tmp_path / "x", noise(30_000), captures=captures), "--output", tmp_path / "r").status
        == 0
    )
    copy = open_recording(tmp_path / "r")
    assert [(each.start, each.center_hz) for each in copy.captures] == [(10 * n, 1e8 + n) for n in range(3000)]
    assert (copy.read() == noise(30_000)).all()
    assert len(saves) < 300


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(pipe := tmp_path / "out.csv")
    with pytest.raises(RecordingError, match="not an ordinary file"):
        write_atomically(pipe, b"rows")
    assert pipe.is_fifo()
