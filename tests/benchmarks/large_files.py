"""A sparse 20 GiB recording, and 20,000 annotations, in the real window.

Run: xvfb-run -s "-screen 0 1366x768x24" python -m tests.benchmarks.large_files
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.common import PaintLog, StallLog, long_recording, resident_megabytes
from tests.gui.driver import Driver, spin, wait_for
from tests.helpers import capture, noise, stored, tone, write_pair
from workbench.gui.application import qt_application
from workbench.gui.assembly import open_window
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.system.process import tuned_for_blocks
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.storage.preferences import Preferences


def seconds_to_first_picture(app, request):
    before, began = app.workspace.source.current, time.perf_counter()
    log = PaintLog(
        app.page.waterfall, lambda: app.workspace.source.current is not before and app.page.waterfall.values is not None
    )
    app.workspace.open(request)
    wait_for(lambda: any(drawn for _, drawn in log.entries))
    app.workspace.playback.set_playing(False)
    return next(at for at, drawn in log.entries if drawn) - began


def sparse(app, folder):
    start, count = 61_440 * 100_000, 61_440 * 8
    meta = write_pair(folder / "sparse", b"", 2.048e6, datatype="ci8")
    with meta.with_suffix(".sigmf-data").open("wb") as data:
        data.truncate(20 << 30)
        data.seek(2 * start)
        data.write(stored(0.1 * noise(count) + tone(count, 0.125, 0.02), "ci8"))
    seconds = seconds_to_first_picture(app, OpenRequest(str(meta), watch=WatchedFrequency(256e3, False)))
    print(f"20 GiB: first picture after {seconds:.2f} s")
    began = time.perf_counter()
    app.workspace.whole_file.annotate()
    wait_for(lambda: app.workspace.document.annotations and not app.workspace.workers.busy, 1200)
    found = [annotation.box[:2] for annotation in app.workspace.document.annotations]
    print(f"Burst at {(start, start + count)}; annotated {found} after {time.perf_counter() - began:.0f} s")
    print(f"Peak resident memory {resident_megabytes('VmHWM'):.0f} MB")
    app.workspace.document.discard()


def many_annotations(app, folder):
    rng, meta = np.random.default_rng(0), long_recording(folder, 10)
    entries = [
        capture(
            int(start), sample_count=24_000, label=f"burst {start}", freq_lower_edge=lower, freq_upper_edge=lower + 3e4
        )
        for start, lower in zip(
            np.sort(rng.integers(0, 23e6, 20_000)), rng.uniform(505.5e6, 507.6e6, 20_000), strict=True
        )
    ]
    write_pair(
        meta.with_suffix(""),
        meta.with_suffix(".sigmf-data").read_bytes(),
        2.4e6,
        [capture(0, 506.56e6)],
        entries,
        "cu8",
    )
    print(f"20,000 annotations: first picture after {seconds_to_first_picture(app, OpenRequest(str(meta))):.2f} s")
    app.workspace.boxes.set_annotating(True)
    view = app.workspace.viewport.time
    for length in 0.5, 2, 9:
        view.show(0, length)
        app.settle()
        log, stalls, began = PaintLog(app.page.waterfall, lambda: view.low), StallLog(app.window), time.perf_counter()
        while (elapsed := time.perf_counter() - began) < 3:
            view.show(elapsed / 3, elapsed / 3 + length)
            spin(0.005)
        stalls.timer.stop()
        frames = len({low for _, low in log.entries}) / elapsed
        print(f"Panning over {2000 * length:.0f}: {frames:.0f} frames/s, worst stall {1e3 * max(stalls.gaps):.0f} ms")


if __name__ == "__main__":
    with (
        tuned_for_blocks(),
        tempfile.TemporaryDirectory() as scratch,
        qt_application(),
        open_window(Preferences()) as contents,
    ):
        for measure in sparse, many_annotations:
            measure(Driver(contents), Path(scratch))
