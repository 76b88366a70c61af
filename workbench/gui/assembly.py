"""Puts the models and the views into a window."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.shell.contents import WindowContents
from workbench.gui.views.shell.main_window import MainWindow
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.preferences import Preferences


@contextmanager
def open_window(
    preferences: Preferences, journals: Path | None = None, request: OpenRequest | None = None
) -> Iterator[WindowContents]:
    window, workspace = MainWindow(preferences), Workspace(preferences, journals)
    try:
        if request:  # it opens on a worker while the widgets are built
            workspace.open(request)
        contents = WindowContents(window, workspace)
        window.show()
        gc.freeze()  # so that a full collection need not walk all that start-up made
        yield contents
    finally:
        workspace.close()  # Qt aborts a process that ends with a thread running
