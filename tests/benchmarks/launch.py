"""How soon the window shows something, beside an empty pyqtgraph plot.

Run: xvfb-run -s "-screen 0 1366x768x24" python -m tests.benchmarks.launch
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tests.benchmarks.common import compile_as_installed
from tests.helpers import noise, stored, tone, write_pair

REPEATS = 9
# The real command, made to exit just after a view has painted what is wanted.
# It names only base classes, so that nothing is imported sooner than it would be.
UNTIL_PAINTED = """
import os
from workbench.cli import main
from workbench.cli.commands import window
def run(args, real=window.run):
    from workbench.gui.views.{module} import {base} as View
    def paint(self, event, real=View.paintEvent):
        real(self, event)
        if {condition}:
            os._exit(0)
    View.paintEvent = paint
    real(args)
window.run = run
main.run()
"""
THE_WHOLE_WINDOW = UNTIL_PAINTED.format(
    module="plots.heatmap", base="Heatmap", condition='self.accessibleName() == "Waterfall" and self.values is not None'
)
A_VERDICT = UNTIL_PAINTED.format(
    module="watch.answer", base="SentenceView", condition='"PRESENT" in self.accessibleDescription()'
)
AN_EMPTY_PLOT = """
import os, pyqtgraph
application, plot = pyqtgraph.mkQApp(), pyqtgraph.plot()
application.processEvents()
os._exit(0)
"""


@contextmanager
def new_user():
    with tempfile.TemporaryDirectory() as home:
        yield os.environ | {"XDG_CONFIG_HOME": home, "XDG_DATA_HOME": home, "OPENBLAS_NUM_THREADS": "1"}


def seconds_for(code, *arguments):
    with new_user() as environment:
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", code, *arguments], env=environment, capture_output=True, check=True)
        return time.perf_counter() - began


def sparse_recording(folder):
    """20 GiB, with samples in its first seconds."""
    start = stored(0.1 * noise(1 << 23) + tone(1 << 23, 0.125, 0.02), "ci8")
    meta = write_pair(Path(folder) / "large", bytes(start), 2.048e6, datatype="ci8")
    os.truncate(meta.with_suffix(".sigmf-data"), 20 << 30)
    return meta


if __name__ == "__main__":
    compile_as_installed()
    with tempfile.TemporaryDirectory() as scratch:
        large = sparse_recording(scratch)
        launches = {
            "An empty plot": lambda: seconds_for(AN_EMPTY_PLOT),
            "The whole window on a 20 GiB file": lambda: seconds_for(THE_WHOLE_WINDOW, large),
            "The demo's first verdict": lambda: seconds_for(A_VERDICT),
        }
        rounds = np.array([[launch() for launch in launches.values()] for _ in range(REPEATS)])
    for name, seconds in zip(launches, rounds.T, strict=True):
        print(f"{name}: {np.median(seconds):.2f} s, {np.median(seconds / rounds[:, 0]):.2f} × an empty plot")
