import gc
import logging
import threading

import pytest
from PySide6.QtCore import QEvent, QLocale, QThread, QTimer

from tests.gui.driver import Driver
from tests.helpers import capture, eventually, noise, tone, write_pair
from workbench.gui.application import qt_application
from workbench.gui.assembly import open_window
from workbench.gui.views.widgets import dialogs
from workbench.storage.preferences import Preferences


@pytest.fixture
def preferences(tmp_path):
    return Preferences(tmp_path / "settings.json")


@pytest.fixture
def app(qtbot, preferences, caplog, private_home):
    """The real window. A test fails if a job crashes, or if closing leaves a thread or a timer running."""
    threads = set(threading.enumerate())
    QLocale.setDefault(QLocale.c())  # or the channel plan would depend on where the tests are run
    with qt_application() as application, open_window(preferences, private_home / "recovery") as contents:
        window = contents.window
        qtbot.waitExposed(window)
        yield Driver(contents)
        window.close_at_once()
        assert not [thread for thread in contents.workspace.findChildren(QThread) if thread.isRunning()]
        assert not [timer for timer in contents.workspace.findChildren(QTimer) if timer.isActive()]
        eventually(lambda: set(threading.enumerate()) <= threads | not_ours(), seconds=5)
    window.deleteLater()
    contents.workspace.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert not [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]


@pytest.fixture
def answers(monkeypatch):
    """What the user will answer to each question or save dialog, in turn."""
    waiting = []

    def ask(parent, question, *offered):
        assert waiting[0] is None or waiting[0] in offered
        return waiting.pop(0)

    monkeypatch.setattr(dialogs, "ask", ask)
    monkeypatch.setattr(dialogs.QFileDialog, "getSaveFileName", lambda *_, **__: (str(waiting.pop(0)), ""))
    yield waiting
    assert not waiting


@pytest.fixture
def burst(tmp_path):
    """Two seconds at 512 kS/s around 100 MHz, with a weak tone at +100 kHz from 0.6 s to 1.4 s."""
    samples = 0.1 * noise(1_024_000)
    samples[307_200:716_800] += tone(409_600, 100e3 / 512e3, 0.012)
    return write_pair(tmp_path / "burst", samples, 512e3, [capture(0, 100e6)])


def not_ours():
    """The test's own server, and Python's lasting records of QThreads, which are checked by themselves."""
    return {thread for thread in threading.enumerate() if thread.name.startswith(("stand-in", "Dummy"))}
