"""A coarse waterfall of a recording's first view, to show while the rest of the program loads."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.bundled import FIRST_DEMO
from workbench.jobs.explore.picture import Picture, floor_and_peak
from workbench.jobs.explore.resolution import Resolution, first_view_s
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.tuning.spectra import sampled_spectra
from workbench.progress import Cancelled, Checkpoint
from workbench.sensing.spectral.levels import decibels
from workbench.sources.devices.registry import is_live
from workbench.sources.file import file_timeline
from workbench.sources.timeline import Timeline
from workbench.storage.opening.open_path import open_with

_FFT_SIZE, _ROWS, _SAMPLES_READ = 512, 256, 1 << 20


@dataclass(frozen=True)
class Glimpse:
    timeline: Timeline
    picture: Picture


def glimpse_within(request: OpenRequest, seconds: float) -> Glimpse | None:
    """Return None for a live source, a slow one or a bad one. Opening it properly reports any fault."""
    if is_live(request.source):
        return None
    found: list[Glimpse] = []
    is_too_late = threading.Event()

    def checkpoint(done: float, total: float) -> None:
        if is_too_late.is_set():
            raise Cancelled

    def look() -> None:
        with suppress(Exception):
            found.append(_glimpse_of(request, checkpoint))

    thread = threading.Thread(target=look, name="glimpse", daemon=True)  # a sleeping disk must not hold up the window
    thread.start()
    thread.join(seconds)
    is_too_late.set()
    return found[0] if found else None


def _glimpse_of(request: OpenRequest, checkpoint: Checkpoint) -> Glimpse:
    recording = open_with(Path(request.source) if request.source else FIRST_DEMO, request.overrides, checkpoint)
    timeline = file_timeline(recording, request.start_s, request.duration_s)

    def read_unless_late(start: int, count: int) -> NDArray[np.uint8]:
        checkpoint(start - samples.start, len(samples))
        return timeline.read_stored(start, count)

    rate = timeline.sample_rate
    samples = range(timeline.start, timeline.stop)[: max(1, round(first_view_s(rate) * rate))]
    interruptible = replace(timeline, read_stored=read_unless_late)
    power_db = decibels(sampled_spectra(interruptible, samples.start, samples.stop, _FFT_SIZE, _SAMPLES_READ, _ROWS))
    resolution = Resolution(len(samples) // len(power_db), _FFT_SIZE, bins_each=1, window="Hann")
    floor_db, peak_db = floor_and_peak(power_db)
    return Glimpse(timeline, Picture(power_db, samples, timeline.span, resolution, floor_db, peak_db, progress=0.0))
