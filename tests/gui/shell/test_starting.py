import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from PySide6.QtCore import QPoint, QRect

from tests.gui.driver import spin, wait_for
from tests.helpers import capture, noise, write_pair
from workbench.gui import launch
from workbench.gui.assembly import filled
from workbench.gui.views.shell.main_window import MainWindow
from workbench.gui.views.shell.starting_page import GlimpseView
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.preferences import Preferences

# The real command, which reports each painting of the first picture.
REPORTING = """
import json, os, sys
from workbench.cli import main
from workbench.gui import launch
from workbench.gui.views.shell.starting_page import GlimpseView
def paint(self, event, real=GlimpseView.paintEvent):
    real(self, event)
    print(json.dumps("scipy" in sys.modules), flush=True)
GlimpseView.paintEvent, launch._GLIMPSE_WAIT_S, launch._EXPOSURE_WAIT_S = paint, 60, 60
main.run()
"""


@pytest.fixture
def started(app, monkeypatch):
    monkeypatch.setattr(launch, "_GLIMPSE_WAIT_S", 60)

    @contextmanager
    def start(request, **remembered):
        preferences = Preferences()
        for key, value in remembered.items():
            preferences.set(key, value)
        launch.show_first_picture(window := MainWindow(preferences), request)
        yield window
        window.close_at_once()
        window.deleteLater()

    return start


def place_of(plot):
    return QRect(plot.mapTo(plot.window(), QPoint()), plot.size())


@pytest.mark.parametrize("time_across", [False, True])
def test_the_first_picture_has_the_waterfalls_place_and_axes_and_gives_way_to_it(started, burst, time_across):
    request = OpenRequest(str(burst))
    with started(request, time_across=time_across) as window:
        first = window.findChild(GlimpseView)
        place, ranges, label = place_of(first), first.box.viewRange(), first.bottom.labelText
        with filled(window, None, request) as contents:
            waterfall = contents.page.waterfall
            assert first.isVisible()
            wait_for(lambda: not window.findChild(GlimpseView))
            assert waterfall.values is not None
            assert (waterfall.box.viewRange(), waterfall.bottom.labelText) == (ranges, label)
            assert place.getCoords() == pytest.approx(place_of(waterfall).getCoords(), abs=25)


def test_the_first_picture_does_not_outlive_a_failure_to_open(started, burst):
    request = OpenRequest(str(burst))
    with started(request) as window:
        assert window.findChild(GlimpseView)
        burst.write_text("{")
        with filled(window, None, request) as contents:
            wait_for(contents.banner.isVisible)
            spin(0.02)
            assert not window.findChild(GlimpseView)
            assert contents.status.position.text() == ""


def test_closing_before_the_contents_have_loaded_keeps_their_layout(started):
    with started(OpenRequest("sim"), layout={"top": "00ff"}) as window:
        assert not window.findChild(GlimpseView)
    assert window.preferences.get("layout", {}).keys() == {"top", "window"}


@pytest.mark.skipif(sys.platform == "win32", reason="It has no SIGTERM")
def test_the_command_paints_before_it_loads_scipy_and_can_be_stopped_then(burst):
    command = [sys.executable, "-c", REPORTING, str(burst)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        had_scipy = json.loads(process.stdout.readline())
        process.send_signal(signal.SIGTERM)
        _, errors = process.communicate(timeout=120)
    assert (had_scipy, process.returncode, errors) == (False, 0, "")


@pytest.mark.parametrize("rate", [1, 44_100, 1e10])
@pytest.mark.parametrize(("count", "center_hz", "datatype"), [(1, None, "cf32_le"), (700, 1e12, "rf32_le")])
def test_an_odd_recording_has_a_first_picture_too(started, tmp_path, rate, count, center_hz, datatype):
    path = write_pair(tmp_path / "odd", noise(count), rate, [capture(0, center_hz)], datatype=datatype)
    with started(OpenRequest(str(path))) as window:
        assert not window.findChild(GlimpseView).grab().isNull()
