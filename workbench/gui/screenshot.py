"""Photographs the window."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.errors import WorkbenchError
from workbench.gui.application import qt_application, wait_until
from workbench.gui.assembly import open_window
from workbench.gui.views.plots.images import save_widget
from workbench.jobs.opening.request import OpenRequest
from workbench.sources.devices.registry import is_live
from workbench.storage.preferences import Preferences

_STREAM_SCREENSHOT_S = 2.0


def save_screenshot(request: OpenRequest, path: Path) -> None:
    """Process the whole source, and save the window paused on its strongest decision."""
    # Remembered settings are left out, so that the picture agrees with `detect`.
    with qt_application(), open_window(Preferences()) as contents:
        workspace = contents.workspace
        failures: list[str] = []
        workspace.notices.failed.connect(failures.append)
        contents.file_menu.asks_for_details = False

        def settle() -> None:
            wait_until(lambda: not workspace.workers.busy)
            if problem := next(iter(failures), None):
                raise WorkbenchError(problem)

        workspace.source.lost.connect(failures.append)
        if is_live(request.source) and request.duration_s is None:
            request = replace(request, duration_s=_STREAM_SCREENSHOT_S)
        workspace.open(request)
        if workspace.scan.log.path:
            settle()
            save_widget(contents.window, path)
            return
        wait_until(lambda: bool(failures or (workspace.source.timeline and not workspace.source.stream)))
        workspace.playback.set_playing(False)
        workspace.viewport.time.show_all()
        settle()
        if (trace := workspace.detection.trace) and trace.judged.any():
            workspace.playback.seek(float(trace.centres[np.nanargmax(trace.highest)]))
            settle()
        workspace.prediction.refresh()
        workspace.naming.refresh()
        settle()
        if workspace.detection.problem:
            raise WorkbenchError(workspace.detection.problem)
        save_widget(contents.window, path)
