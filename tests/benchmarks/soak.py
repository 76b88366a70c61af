"""Live with every view drawn and recording on: losses and memory.

Run: xvfb-run -s "-screen 0 1366x768x24" python -m tests.benchmarks.soak [SECONDS] [wide]

It takes 2.4 MS/s from an rtl_tcp server while the sliders move. With `wide`, it takes 20 MS/s of 16-bit samples from
the SoapySDR test module, and needs 80 MB of disk a second.
"""

import hashlib
import multiprocessing
import os
import random
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.common import resident_megabytes
from tests.gui.driver import spin, wait_for
from tests.stand_ins.fixtures import soapy_module_in
from tests.stand_ins.server import RtlTcpServer
from workbench import open_recording
from workbench.gui.application import qt_application
from workbench.gui.assembly import open_window
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.system.process import tuned_for_blocks
from workbench.storage.opening.overrides import Overrides
from workbench.storage.preferences import Preferences

RATE, WIDE_RATE, WIDE_PERIOD = 2_400_000, 20_000_000, 1 << 22


def serve(pipe):
    """Send one second of samples over and over, so that a lost byte shows as a break in the period."""
    with RtlTcpServer() as server:
        server.radio.rate = RATE
        server.radio.tune(506_559_441)
        second, state = server.radio.next_bytes(RATE), {"position": 0, "due": None}

        def next_bytes(count):
            state["due"] = (state["due"] or time.monotonic()) + count / RATE
            time.sleep(max(0, state["due"] - time.monotonic()))
            start, state["position"] = state["position"], (state["position"] + 2 * count) % len(second)
            return second[start : start + 2 * count]

        server.radio.next_bytes = next_bytes
        pipe.send(server.address)
        pipe.recv()


@contextmanager
def receiver(wide, folder):
    """Give a request, and the period of its samples."""
    if wide:
        os.environ |= {"SOAPY_SDR_ROOT": folder, "SOAPY_SDR_PLUGIN_PATH": str(soapy_module_in(folder))}
        yield OpenRequest("soapy:hackrf", Overrides(rate=WIDE_RATE)), WIDE_PERIOD
        return
    ours, theirs = multiprocessing.Pipe()
    (server := multiprocessing.Process(target=serve, args=(theirs,), daemon=True)).start()
    yield OpenRequest(ours.recv(), Overrides(rate=RATE), self_calibrate=False), RATE
    ours.send(None)
    server.join()


def main(seconds, wide):
    with (
        tempfile.TemporaryDirectory() as folder,
        receiver(wide, folder) as (request, period),
        tuned_for_blocks(),
        qt_application(),
        open_window(Preferences()) as contents,
    ):
        workspace, rng = contents.workspace, random.Random(0)
        workspace.open(request)
        wait_for(lambda: workspace.source.live)
        workspace.recording.set_folder(Path(folder))
        workspace.recording.toggle()
        began, began_cpu, memory, moments = time.monotonic(), time.process_time(), {}, []
        workspace.detection.moment_changed.connect(lambda: moments.append(None))
        while (elapsed := time.monotonic() - began) < seconds:
            if not wide:
                slider = rng.choice(list(contents.page.sliders.sliders.values())).slider
                slider.setValue(rng.randint(0, slider.maximum()))
            spin(0.25)
            memory[int(10 * elapsed / seconds)] = round(resident_megabytes())
        skipped = workspace.live_decisions.skipped_samples
        recorder, stream = workspace.recording.recorder, workspace.source.stream
        print(f"Lost: source {stream.lost_samples}, recorder {recorder.lost_samples}, detector {skipped}")
        print(f"Resident MB after each tenth: {list(memory.values())}; peak {resident_megabytes('VmHWM'):.0f}")
        cores = (time.process_time() - began_cpu) / elapsed
        print(f"Cores busy: {cores:.2f}; verdicts a second: {len(moments) / elapsed:.1f}")
        contents.window.close()
        recording = open_recording(recorder.paths[0])
        starts = range(0, recording.sample_count - period + 1, period)
        periods = {hashlib.sha1(recording.read_stored(start, period)).digest() for start in starts}
        length_s, captures = recording.sample_count / recording.sample_rate, len(recording.captures)
        print(f"Recorded {length_s:.0f} s in {elapsed:.0f} s, in {captures} capture. Whole: {len(periods) == 1}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 600, "wide" in sys.argv)
