import json
import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAccessible, QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QMenu, QWidget

from tests.gui.driver import CONTROL, Key, spin, wait_for
from tests.helpers import noise, stored, write_pair
from workbench.gui.assembly import open_window
from workbench.gui.crashes import reporting_errors
from workbench.gui.views.plots.frames import Split
from workbench.storage.annotate.annotations import Box
from workbench.storage.preferences import Preferences


def each_view(app, burst):
    """Show every tab and page in turn."""
    app.open(burst)
    yield app.window
    for title in "Detector", "Noise", "Find", "Annotations":
        yield app.contents.side.open(title)
    app.contents.source_menu.connect_to("sim")
    wait_for(lambda: app.workspace.source.live)
    yield app.contents.tool_bar
    for title in "Radio", "Scene":
        yield app.contents.side.open(title)
    for name in "Scan", "Lab":
        yield app.contents.pages.open(name)


def test_every_control_has_a_name_and_is_reached_by_tab(app, burst):
    for view in each_view(app, burst):
        spin(0.02)
        controls = [
            widget
            for widget in view.findChildren(QWidget)
            if widget.isVisible()
            and widget.isEnabled()
            and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
            and not widget.focusProxy()
        ]
        assert controls
        assert not [c for c in controls if not QAccessible.queryAccessibleInterface(c).text(QAccessible.Text.Name)]
        assert not [
            c.text() for c in controls if isinstance(c, QAbstractButton) and c.width() < c.minimumSizeHint().width()
        ]
        reached = set()
        controls[0].setFocus()
        for _ in range(80):
            QTest.keyClick(QApplication.focusWidget(), Key.Key_Tab)
            reached.add(QApplication.focusWidget())
        assert reached >= set(controls)


def test_no_two_actions_share_a_shortcut_or_a_menu_letter(app):
    keys = [key.toString() for action in app.window.actions() for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 30
    for menu in app.window.menuBar(), *app.window.findChildren(QMenu):
        letters = [action.text().split("&")[1][0].lower() for action in menu.actions() if "&" in action.text()]
        assert len(letters) == len(set(letters)), letters


def test_space_plays_again_once_a_value_has_been_entered(app, burst):
    app.open(burst)
    app.press(Key.Key_0)
    entry = app.contents.page.sliders.sliders["nd"].entry
    entry.setFocus()
    app.type(entry, "12")
    QTest.keyClick(QApplication.focusWidget(), Key.Key_Space)
    assert app.workspace.playback.playing


def test_themes_and_reset(app, burst, preferences):
    app.open(burst)
    app.press(Key.Key_T, CONTROL)
    spin(0.05)
    assert (app.page.trace.grab().toImage().pixelColor(2, 2), preferences.get("theme", "")) == (
        QColor("white"),
        "light",
    )
    assert app.contents.tool_bar.palette().window().color().lightness() > 200
    split = app.window.findChild(Split, "pictures")
    app.contents.reset_layout()
    before = split.sizes()
    split.setSizes([1, 1000])
    assert split.sizes() != before
    app.contents.reset_layout()
    assert split.sizes() == before


@pytest.mark.parametrize(
    "stored",
    [
        "\0\0\0",
        json.dumps(
            {"detector": [1], "layout": {"window": "zz", "top": 5}, "theme": "plaid", "loop": 3, "recent": [None]}
            | {"receiver": {"rate": [], "ppm": "x"}, "pre_roll_s": 1e99, "record_folder": 7}
        ),
    ],
)
def test_damaged_settings_do_not_stop_the_window(app, tmp_path, stored):
    (tmp_path / "damaged.json").write_text(stored)
    with open_window(Preferences(tmp_path / "damaged.json")) as contents:
        contents.workspace.open(contents.workspace.receiver.request_for("sim"))
        contents.workspace.receiver.request_for("rtlsdr")
        wait_for(lambda: contents.workspace.detection.moment)
        assert contents.window.close()
    contents.window.deleteLater()


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("where", ["paint", "slot", "thread", "job"])
def test_an_unexpected_error_is_shown_and_logged_and_edits_are_kept(app, burst, tmp_path, caplog, where):
    app.open(burst)
    app.workspace.boxes.add(Box(0, 100, None, None))

    def fail():
        return 1 / 0  # raised by C code, which is the kind that PySide mishandles

    with reporting_errors(app.workspace, tmp_path / "logs" / "log.txt"):
        if where == "paint":
            once = iter([fail])
            app.page.trace.draw = lambda _: next(once, int)()
            app.page.trace.redraw()
        elif where == "slot":
            QTimer.singleShot(0, fail)
        elif where == "thread":
            threading.Thread(target=fail).start()
        else:
            app.workspace.workers.reading.lane(pytest.fail, lambda _: None).call(fail)
        wait_for(lambda: "log.txt" in app.contents.banner.message.text())
    assert "in fail" in (tmp_path / "logs" / "log.txt").read_text()
    assert len(list(app.workspace.document.journals.glob("*.json"))) == 1
    caplog.clear()


def test_what_is_said_of_the_watched_band_stays_on_the_watch_page(app, burst):
    app.open(burst)
    said = app.contents.notice_line.text()
    assert "Watching" in said
    app.contents.pages.open("Lab")
    assert not app.contents.notice_line.text()
    app.contents.pages.open("Watch")
    assert app.contents.notice_line.text() == said


def test_a_recordings_clipping_is_not_said_beside_a_survey(app, tmp_path):
    loud = (2 * noise(400_000)).astype("complex64").view("float32").clip(-1, 127 / 128).view("complex64")
    app.open(write_pair(tmp_path / "loud", stored(loud, "cu8"), 2.048e6, datatype="cu8"))
    wait_for(lambda: "clips" in app.contents.notice_line.text())
    app.contents.pages.open("Scan")
    assert "clips" not in app.contents.notice_line.text()


def test_the_toolbar_has_the_tools_that_suit_the_source_even_after_another_page(app, burst):
    def tools():
        buttons = app.contents.tool_bar.findChildren(QAbstractButton)
        return {tool.text() for tool in buttons if tool.isVisible() and tool.isEnabled()} - {"Play", "Pause"}

    app.open(burst)
    assert tools() == {"Open", "Find signals", "More"}
    app.contents.pages.open("Scan")
    app.contents.source_menu.connect_to("sim")
    wait_for(lambda: app.workspace.source.live)
    app.contents.pages.open("Watch")
    wait_for(lambda: tools() == {"Open", "Record", "More"})
