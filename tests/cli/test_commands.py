import os
import subprocess
import sys

import numpy as np
import pytest

from tests.helpers import capture, noise, slow, tone, write_pair
from workbench import WorkbenchError
from workbench.jobs.system import qt_libraries


@pytest.fixture
def pilot(tmp_path):
    samples = noise(200_000) + tone(200_000, -247e3 / 2.048e6, 0.1)
    return write_pair(tmp_path / "pilot", samples, 2.048e6, [capture(0, 506_559_441)], [capture(5)])


def test_info(cli, pilot):
    expected = {"datatype": "cf32_le", "sample_rate": 2.048e6, "sample_count": 200_000, "channels": 1}
    assert (
        cli("info", pilot, "--json").records[0].items()
        >= (expected | {"center_hz": 506_559_441, "annotations": 1}).items()
    )
    assert "506.559441 MHz" in cli("info", pilot).out


def test_info_gives_null_for_what_is_unknown(cli, tmp_path):
    meta = write_pair(tmp_path / "x", b"", rate=None, description="\x1b[2Jhi\nthere")
    (tmp_path / "x.sigmf-data").unlink()
    (facts,) = cli("info", meta, "--json").records
    assert (facts["sample_rate"], facts["sample_count"], facts["center_hz"]) == (None, None, None)
    assert "[2Jhi there" in (text := cli("info", meta).out)
    assert "\x1b" not in text


@pytest.mark.parametrize("where", [["--offset", "-250k"], ["--frequency", "506.309441M"], ["--channel", "20"], []])
def test_detect(cli, pilot, where):
    records = cli("detect", pilot, *where, "--ts", "1ms", "--bf", "20k", "--json").records
    assert [(r["sample_start"], r["sample_count"], r["time_s"], r["detected"]) for r in records] == [
        (61_440 * number, 61_440, pytest.approx(0.03 * number), True) for number in range(3)
    ]
    assert all(r["statistic"] > r["threshold"] and abs(r["peak_offset_hz"] + 247e3) < 1 for r in records)


def test_detect_for_people(cli, pilot):
    outcome = cli("detect", pilot, "--channel", "20", "--hop", "15", "--threshold", "paper")
    assert outcome.out.splitlines()[-1] == "Detected in 5 of 5 decisions."
    assert "false-alarm rate of 0.42" in outcome.err


def test_nan_is_null_with_a_warning(cli, tmp_path):
    outcome = cli("detect", write_pair(tmp_path / "x", np.full(8000, np.nan, np.complex64)), "--json")
    assert [(r["statistic"], r["detected"], r["problem"]) for r in outcome.records] == [(None, False, "not_finite")]
    assert "NaN" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--nd", "1"], 2, "from 2 to"),
        (["--ts", "soon"], 2, "like 1ms"),
        (["--channel", "99"], 2, "from 2 to 36"),
        (["--offset", "1k", "--channel", "20"], 2, "not allowed with"),
        (["--format", "wav"], 2, "not a SigMF datatype"),
        (["--bf", "100"], 1, "Use t_s ≥ 16 ms"),
        (["--channel", "30"], 1, "Watch from"),
        (["--nd", "500"], 1, "N_d ≤ 97"),
    ],
)
def test_a_failure_is_one_line(cli, pilot, arguments, status, words):
    outcome = cli("detect", pilot, *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert words in outcome.err


def test_what_a_file_lacks_names_the_flag(cli, tmp_path):
    meta = write_pair(tmp_path / "x", noise(10_000), rate=None)
    assert "--rate" in cli("detect", meta).err
    assert "--center" in cli("detect", meta, "--rate", "256k", "--channel", "20").err
    assert len(cli("detect", meta, "--rate", "256k", "--center", "506.35M", "--channel", "20", "--json").records) == 1
    assert "no such file" in cli("info", tmp_path / "absent").err


def run_without_display(*arguments):
    hidden = {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} if sys.platform == "linux" else set()  # others have one
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, "-m", "workbench", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_a_screenshot_needs_no_display(pilot, tmp_path):
    from PySide6.QtGui import QImage

    outcome = run_without_display(pilot, "--screenshot", tmp_path / "shot.png")
    image = QImage(str(tmp_path / "shot.png"))
    assert (outcome.returncode, outcome.stderr, image.width()) == (0, "", 1366)
    assert image.pixelColor(1300, 70).name() == "#3ddc84"  # the answer is lit


@pytest.mark.parametrize("arguments", [["absent"], slow(["--channel", "30"]), slow(["--bf", "10", "--ts", "1ms"])])
def test_a_screenshot_that_cannot_be_made_fails_in_one_line(tmp_path, arguments):
    outcome = run_without_display(*arguments, "--screenshot", tmp_path / "shot.png")
    assert (outcome.returncode, outcome.stderr.count("\n"), (tmp_path / "shot.png").exists()) == (1, 1, False)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries or a display")
def test_what_qt_lacks_is_named(monkeypatch):
    assert "no display" in run_without_display().stderr
    monkeypatch.setattr(qt_libraries, "_loads", lambda library: library not in ("libEGL.so.1", "libxcb-cursor.so.0"))
    monkeypatch.setattr(qt_libraries.shutil, "which", lambda tool: tool == "apt-get")
    with pytest.raises(WorkbenchError, match=r"sudo apt-get install libegl1 libxcb-cursor0$"):
        qt_libraries.require_qt_libraries("xcb")


def test_evaluate_draws_its_curves_with_no_display(tmp_path):
    outputs = "--output", tmp_path / "a.svg", "--output", tmp_path / "a.png"
    outcome = run_without_display("evaluate", "--detector", "scs,energy", "--trials", "50", *outputs)
    assert (outcome.returncode, outcome.stderr, (tmp_path / "a.png").read_bytes()[1:4]) == (0, "", b"PNG")
    assert "SCS, predicted" in (tmp_path / "a.svg").read_text(encoding="utf-8")
