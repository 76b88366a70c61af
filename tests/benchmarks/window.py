"""Frame rate, slider latency, stalls and idle load of the real window on a 2.4 MS/s recording.

Run: xvfb-run -s "-screen 0 1366x768x24" python -m tests.benchmarks.window
"""

import tempfile
import time

import numpy as np

from tests.benchmarks.common import PaintLog, StallLog, StolenTime, long_recording
from tests.gui.driver import Driver, spin, wait_for
from workbench import Settings
from workbench.gui.application import qt_application
from workbench.gui.assembly import open_window
from workbench.jobs.system.process import tuned_for_blocks
from workbench.storage.preferences import Preferences


def playback(app, seconds=10):
    workspace = app.workspace
    workspace.playback.seek_time(4)
    waterfall = PaintLog(app.page.waterfall, lambda: workspace.viewport.time.low)
    matrix = PaintLog(app.page.partial, lambda: (moment := workspace.detection.moment) and moment.decision.time_s)
    workspace.playback.set_playing(True)
    began, load, stolen = time.perf_counter(), time.process_time(), StolenTime()
    spin(seconds)
    elapsed, load = time.perf_counter() - began, time.process_time() - load
    workspace.playback.set_playing(False)
    frames = [len({content for _, content in log.entries}) / elapsed for log in (waterfall, matrix)]
    print(f"Playing: {(matrix.entries[-1][1] - 4) / elapsed:.2f} × real time, {load / elapsed:.0%} of a core")
    print(f"Distinct frames a second: waterfall {frames[0]:.1f}, M {frames[1]:.1f} ({stolen})")


def sliders(app, moves=100):
    """Time a jump to any stop: until M, C, γ and T at the cursor are painted, and until all the visible trace is."""
    detection, rng = app.workspace.detection, np.random.default_rng(0)
    logs = [
        PaintLog(app.page.covariance, lambda: detection.moment and detection.moment.plan),
        PaintLog(app.page.trace, lambda: detection.trace and detection.trace.judged.any() and detection.trace.plan),
        PaintLog(app.page.trace, lambda: detection.trace and detection.trace.progress == 1 and detection.trace.plan),
    ]

    def painted_at(log):
        return next((at for at, plan in log.entries if plan == app.workspace.tuning.plan), None)

    def report(name, latencies, stolen):
        effect, whole = np.percentile(latencies, 95, axis=0)
        print(f"{name}, 95th percentile: effect {effect:.0f} ms, whole trace {whole:.0f} ms ({stolen})")

    everything, stolen_in_all = [], StolenTime()
    for name, control in app.contents.page.sliders.sliders.items():
        slider, latencies, stolen = control.slider, [], StolenTime()
        while len(latencies) < moves:
            app.settle()
            spin(0.02)
            for log in logs:
                log.entries.clear()
            stop, began = int(rng.integers(slider.maximum() + 1)), time.perf_counter()
            if stop != slider.value():
                slider.setValue(stop)
                if app.workspace.tuning.plan:
                    wait_for(lambda: all(map(painted_at, logs)))
                    latencies.append([1e3 * (max(map(painted_at, part)) - began) for part in (logs[:2], logs)])
        report(f"Slider {name}", latencies, stolen)
        everything += latencies
        app.workspace.tuning.change(**{name: getattr(Settings(), name)})
    report("All sliders", everything, stolen_in_all)


def extremes(app):
    controls, stalls = (
        [control.slider for control in app.contents.page.sliders.sliders.values()],
        StallLog(app.window),
    )
    stolen = StolenTime()
    app.workspace.playback.set_playing(True)
    for corner in range(16):
        for bit, slider in enumerate(controls):
            slider.setValue(slider.maximum() if corner >> bit & 1 else 0)
            spin(0.05)
        spin(0.5)
    app.workspace.playback.set_playing(False)
    stalls.timer.stop()
    print(f"Longest stall while playing at every slider extreme: {1e3 * max(stalls.gaps):.0f} ms ({stolen})")


def idle(app, seconds=5):
    spin(1)  # the name and the prediction wait for the sliders to rest
    app.settle()
    before = time.process_time()
    spin(seconds)
    print(f"Paused: {(time.process_time() - before) / seconds:.2%} of a core")


if __name__ == "__main__":
    with (
        tuned_for_blocks(),
        tempfile.TemporaryDirectory() as folder,
        qt_application(),
        open_window(Preferences()) as contents,
    ):
        driver = Driver(contents)
        driver.open(long_recording(folder, 30))
        for measure in playback, sliders, extremes, idle:
            measure(driver)
