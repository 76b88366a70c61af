"""Runs the window."""

import signal
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtWidgets import QApplication

from workbench.errors import WorkbenchError
from workbench.gui.application import NAME, qt_application
from workbench.gui.assembly import open_window
from workbench.gui.crashes import reporting_errors
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.preferences import Preferences

_AUTOSAVE_MS = 30_000
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def run_window(request: OpenRequest) -> None:
    with qt_application():
        preferences = Preferences(_folder(QStandardPaths.StandardLocation.GenericConfigLocation) / "settings.json")
        data = _folder(QStandardPaths.StandardLocation.GenericDataLocation)
        with (
            open_window(preferences, data / "recovery", request) as contents,
            reporting_errors(contents.workspace, data / "log.txt"),
        ):
            window = contents.window
            for number in _ENDING_SIGNALS:
                signal.signal(number, lambda *_: QTimer.singleShot(0, window, window.close_at_once))
            contents.tour.offer_once()
            autosave = QTimer(window, interval=_AUTOSAVE_MS)  # so that a crash does not forget them
            autosave.timeout.connect(lambda: _save_quietly(preferences))
            autosave.start()
            QApplication.exec()
        preferences.save()


def _folder(location: QStandardPaths.StandardLocation) -> Path:
    return Path(QStandardPaths.writableLocation(location)) / NAME


def _save_quietly(preferences: Preferences) -> None:
    with suppress(WorkbenchError):
        preferences.save()
