"""How soon a folder of 1,000 recordings shows its list, and how an export's cost grows with the folder.

Run: python -m tests.benchmarks.folders
"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import workbench
from tests.gui.driver import wait_for
from tests.jobs.dataset.labelled_folder import labelled_folder
from workbench.gui.application import qt_application
from workbench.gui.assembly import open_window
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.preferences import Preferences

REPEATS = 3


def listing(folder):
    """Return the seconds on the clock until each stage, and those of one key in the filter."""
    with open_window(Preferences()) as contents:
        model, began = contents.workspace.folder, time.perf_counter()
        contents.workspace.open(OpenRequest(str(folder)))
        stages = []
        for is_reached in (
            lambda: len(model.rows.rows) == 1000 and contents.folder_pane.isVisible(),
            lambda: len(model.reader.previews) >= 10,
            lambda: not model.reader.unread,
        ):
            wait_for(is_reached)
            stages.append(time.perf_counter() - began)
        began = time.perf_counter()
        model.set_filter("psk 433M r1")
        contents.folder_pane.list.repaint()
        stages.append(time.perf_counter() - began)
        contents.window.close_at_once()
    return stages


def export_seconds(folder, kind):
    with tempfile.TemporaryDirectory() as output:
        began = time.process_time()
        workbench.dataset(folder, output, kind, size=256)
        return time.process_time() - began


def main():
    warnings.simplefilter("ignore", workbench.WorkbenchWarning)
    with tempfile.TemporaryDirectory() as work:
        small, large = (labelled_folder(Path(work) / str(count), count, count=1 << 16) for count in (100, 1000))
        with qt_application():
            stages = np.median([listing(large) for _ in range(REPEATS)], axis=0)
        print("Names {:.2f} s, the rows on show {:.2f} s, every row {:.2f} s; a filter {:.3f} s".format(*stages))
        for kind in "yolo", "coco", "npz":
            few, many = np.median([export_seconds(small, kind) for _ in range(REPEATS)]), export_seconds(large, kind)
            print(f"{kind}: {few:.2f} s of CPU for 100 recordings, {many:.1f} s for 1,000: {many / few:.1f} times")


if __name__ == "__main__":
    main()
