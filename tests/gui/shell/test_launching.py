import signal
import subprocess
import sys
from pathlib import Path

import pytest

# The real command, which reports when its event loop runs.
REPORTING = """
from PySide6.QtCore import QTimer
from workbench.cli import main
from workbench.gui.views.watch.tour import Tour
Tour.offer_once = lambda _: QTimer.singleShot(0, lambda: print("running", flush=True))
main.run()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It has no SIGTERM")
def test_the_command_opens_the_window_and_closes_it_cleanly_when_told(burst):
    command = [sys.executable, "-c", REPORTING, str(burst)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "running\n"
        process.send_signal(signal.SIGTERM)
        _, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (0, "")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has them")
def test_the_window_runs_without_huge_pages(app):
    assert "THP_enabled:\t0" in Path("/proc/self/status").read_text()
