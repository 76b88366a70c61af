"""Runs the window. It appears with a first picture, and only then is the rest of the program loaded."""

import signal
import time
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QEventLoop, QStandardPaths, QTimer
from PySide6.QtWidgets import QApplication

from workbench.errors import WorkbenchError
from workbench.gui.application import NAME, qt_application
from workbench.gui.models.explore.look import remembered_look
from workbench.gui.views.shell.main_window import MainWindow
from workbench.gui.views.shell.starting_page import StartingPage
from workbench.jobs.explore.glimpse import glimpse_within
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.preferences import Preferences

_AUTOSAVE_MS = 30_000
_GLIMPSE_WAIT_S = 0.2
_EXPOSURE_WAIT_S = 0.15  # a window on another desktop is never exposed


def run_window(request: OpenRequest) -> None:
    with qt_application():
        preferences = Preferences(_folder(QStandardPaths.StandardLocation.GenericConfigLocation) / "settings.json")
        window = MainWindow(preferences)
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, lambda *_: QTimer.singleShot(0, window, window.close_at_once))
        show_first_picture(window, request)
        if window.isVisible():  # unless a signal has closed it already
            _load_and_run(window, request)
        preferences.save()


def show_first_picture(window: MainWindow, request: OpenRequest) -> None:
    """Clicks and keys stay in their queue, for the contents."""
    glimpse = glimpse_within(request, _GLIMPSE_WAIT_S)
    window.setCentralWidget(StartingPage(request.source, glimpse, remembered_look(window.preferences)))
    window.show()
    deadline = time.monotonic() + _EXPOSURE_WAIT_S
    while not window.windowHandle().isExposed() and time.monotonic() < deadline:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        time.sleep(0.001)


def _load_and_run(window: MainWindow, request: OpenRequest) -> None:
    from workbench.gui.assembly import filled
    from workbench.gui.crashes import reporting_errors

    data = _folder(QStandardPaths.StandardLocation.GenericDataLocation)
    with filled(window, data / "recovery", request) as contents, reporting_errors(contents.workspace, data / "log.txt"):
        contents.tour.offer_once()
        autosave = QTimer(window, interval=_AUTOSAVE_MS)  # so that a crash does not forget them
        autosave.timeout.connect(lambda: _save_quietly(window.preferences))
        autosave.start()
        QApplication.exec()


def _folder(location: QStandardPaths.StandardLocation) -> Path:
    return Path(QStandardPaths.writableLocation(location)) / NAME


def _save_quietly(preferences: Preferences) -> None:
    with suppress(WorkbenchError):
        preferences.save()
