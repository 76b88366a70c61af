"""Cuts samples into windows and takes them through the paper's steps 1 to 7, for files, streams and the window."""

from collections.abc import Callable, Iterable
from functools import partial

from workbench.counting import in_batches
from workbench.sensing.decision import Decision
from workbench.sensing.detect.pipeline import Pipeline
from workbench.sensing.detect.shape import ShapedWindows, shaped
from workbench.sensing.dsp.filters import Read
from workbench.sensing.dsp.impulses import blanked
from workbench.sensing.frontend.downconverter import ReadNarrow
from workbench.sensing.frontend.dwells import Dwells
from workbench.sensing.steps import Windows, compare

ReadDwells = Callable[[int, int], Dwells]  # (first, count)
ReadWindows = Callable[[int, int], ShapedWindows]

_BATCH_SAMPLES = 1 << 22  # so that a very long window is never in memory at the source's rate


class Memory:
    """What a cutter keeps between calls. Each hook may wrap one stage's computation; this one keeps nothing."""

    def narrow(self, compute: ReadNarrow) -> ReadNarrow:
        return compute

    def dwells(self, compute: ReadDwells) -> ReadDwells:
        return compute

    def windows(self, compute: ReadWindows) -> ReadWindows:
        return compute


class WindowCutter:
    """One unbroken stretch of samples. Window n covers dwells n × hop to n × hop + N_d.

    `read` counts from the stretch's start and pads beyond its ends. Decisions count from `first_sample`.
    Any window can be asked for by itself, which is what lets a file use every core.
    """

    def __init__(self, pipeline: Pipeline, read: Read, first_sample: int = 0, memory: Memory | None = None) -> None:
        self.pipeline, self.plan, self._first_sample = pipeline, pipeline.plan, first_sample
        memory = memory or Memory()
        read = blanked(read) if pipeline.floor else read
        # Functions, not methods: a reference cycle would keep seconds of live samples until the next collection.
        narrow = memory.narrow(partial(pipeline.front_end.downconvert, read))
        self.dwells = memory.dwells(partial(_dwells, pipeline, read, narrow))
        self.windows = memory.windows(partial(_windows, pipeline, self.dwells))

    def start_of(self, number: int) -> int:
        return self._first_sample + number * self.plan.hop_samples

    def decisions_on(self, windows: Windows, first_number: int, present: Iterable[bool]) -> list[Decision]:
        pipeline = self.pipeline
        return compare(windows, pipeline.threshold, self.plan, pipeline.offset_hz, self.start_of(first_number), present)


def _dwells(pipeline: Pipeline, read: Read, narrow: ReadNarrow, first: int, count: int) -> Dwells:
    batches = in_batches(range(first, first + count), _BATCH_SAMPLES // pipeline.plan.dwell_samples)
    return Dwells.join([pipeline.front_end.dwells(read, batch.start, len(batch), narrow) for batch in batches])


def _windows(pipeline: Pipeline, dwells: ReadDwells, first: int, count: int) -> ShapedWindows:
    plan = pipeline.plan
    needed = dwells(first * plan.hop, (count - 1) * plan.hop + plan.dwells)
    return shaped(pipeline.algorithm.statistics(needed), needed, first, pipeline)
