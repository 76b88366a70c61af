"""What differs on Windows. Those that also hold elsewhere run everywhere."""

import argparse
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import eventually, noise, write_pair
from workbench import open_recording
from workbench.cli import main as cli_main
from workbench.cli import wildcards
from workbench.errors import RecordingError, WorkbenchError
from workbench.storage.disk import windows
from workbench.storage.disk.atomic import write_atomically

COMMAND = sys.executable, "-m", "workbench"
only_on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it is about Windows' own files and signals")


def test_redirected_output_keeps_greek_letters_and_the_names_of_files(tmp_path):
    path = write_pair(tmp_path / "東京", noise(20_000))
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    for arguments, word in (["detect", "--help"], "γ"), (["detect", path, path.with_name("*.absent")], "東京"):
        said = subprocess.run([*COMMAND, *arguments], capture_output=True, env=environment, check=False)
        assert word in said.stdout.decode("utf-8")


def test_wildcards_are_expanded_as_a_shell_would(tmp_path):
    (folder := tmp_path / "night [1]").mkdir()
    for name in "b.cu8", "a.cu8", "c.wav":
        (folder / name).touch()
    args = argparse.Namespace(
        many=[f"{folder}/*.cu8", f"{folder}/*.none"], one=folder / "?.wav", live="rtlsdr", no=None
    )
    wildcards.expand(args, ["many", "one", "live", "no"])
    assert [Path(each).name for each in args.many] == ["a.cu8", "b.cu8", "*.none"]
    assert (args.one, args.live, args.no) == (folder / "c.wav", "rtlsdr", None)
    with pytest.raises(WorkbenchError, match="matches 3 files"):
        wildcards.expand(argparse.Namespace(one=folder / "*"), ["one"])


@only_on_windows
def test_a_command_takes_wildcards(cli, tmp_path):
    for name in "ab":
        write_pair(tmp_path / name, noise(20_000))
    assert len({each["file"] for each in cli("detect", tmp_path / "*.sigmf-meta", "--json").records}) == 2


def test_names_that_windows_cannot_keep_are_known():
    assert all(map(windows.fault_in_name, ["aux", "NUL.sigmf-meta", "com1 .csv", "12:30", "what?", "end.", "end "]))
    assert not any(map(windows.fault_in_name, ["auxiliary", "com10", "my.con", "東京 [1] 100%.sigmf-meta"]))


@only_on_windows
@pytest.mark.parametrize("name", ["aux", "take 12:30"])
def test_a_recording_is_not_poured_into_a_device_or_a_hidden_stream(cli, tmp_path, name):
    outcome = cli("record", "sim", "--duration", "0.05", "--output", tmp_path / name)
    assert (outcome.status, "Choose another name" in outcome.err, os.listdir(tmp_path)) == (2, True, [])  # noqa: PTH208


@only_on_windows
def test_a_path_past_the_limit_is_named_as_the_cause(cli, tmp_path):
    assert "259 characters" in cli("info", tmp_path / ("long" * 50) / ("long" * 20 + ".sigmf-meta")).err


def test_the_longest_name_can_be_saved(tmp_path):
    path = tmp_path / ("n" * min(255, 259 - len(str(tmp_path)) - 1))
    write_atomically(path, b"kept")
    assert path.read_bytes() == b"kept"


@only_on_windows
def test_a_save_waits_for_a_brief_reader_and_names_one_that_stays(tmp_path, monkeypatch):
    (path := tmp_path / "r.sigmf-meta").write_bytes(b"old")
    threading.Timer(0.2, path.open("rb").close).start()
    write_atomically(path, b"new")
    monkeypatch.setattr(windows, "_PATIENCE_S", 0.1)
    with path.open("rb"), pytest.raises(RecordingError, match="another program has it open"):
        write_atomically(path, b"newer")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"new", [path])


@only_on_windows
@pytest.mark.parametrize("command", ["record", "extract"])
def test_overwriting_a_recording_that_another_program_has_mapped_leaves_it_whole(cli, tmp_path, command):
    source, target = write_pair(tmp_path / "source", noise(3000, 1)), write_pair(tmp_path / "r", noise(2000))
    mapped = np.memmap(tmp_path / "r.sigmf-data", np.complex64, "r")
    outcome = cli(command, source, "--output", target, "--overwrite")
    assert (outcome.status, "another program" in outcome.err) == (1, True), outcome.err
    assert (open_recording(target).read() == mapped).all()


def test_a_recording_that_we_have_open_can_be_overwritten(cli, tmp_path):
    source, target = write_pair(tmp_path / "source", noise(3000, 1)), write_pair(tmp_path / "r", noise(2000))
    opened = open_recording(target)
    opened.read()
    assert cli("record", source, "--output", target, "--overwrite").status == 0
    assert open_recording(target).sample_count == 3000


@only_on_windows
@pytest.mark.parametrize("key", ["SIGINT", "SIGBREAK"])
def test_ctrl_c_and_ctrl_break_end_a_recording_whole(cli, tmp_path, key):
    def press():
        eventually(lambda: (tmp_path / "r.sigmf-data").exists() and (tmp_path / "r.sigmf-data").stat().st_size)
        signal.raise_signal(getattr(signal, key))

    threading.Thread(target=press).start()
    assert cli("record", "sim", "--duration", "60", "--output", tmp_path / "r").status == 0
    recording = open_recording(tmp_path / "r")
    assert (0 < recording.sample_count < 30 * recording.sample_rate, recording.notes) == (True, ())


def test_with_no_console_a_failure_is_shown_in_a_box(monkeypatch, tmp_path):
    shown = []
    monkeypatch.setattr(cli_main, "show_error_box", lambda _, message: shown.append(message))
    monkeypatch.setattr(cli_main, "run", lambda: sys.exit(cli_main.main(["info", str(tmp_path / "absent.cu8")])))
    monkeypatch.setattr(sys, "stderr", None)
    with pytest.raises(SystemExit, match="1"):
        cli_main.run_without_console()
    assert ["absent.cu8" in message for message in shown] == [True]
