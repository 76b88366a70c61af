"""The detector for samples that the caller feeds in blocks."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import SettingsError
from workbench.sensing.decision import Decision
from workbench.sensing.detect.cutter import Memory, ReadDwells, WindowCutter
from workbench.sensing.detect.pipeline import Pipeline, pipeline_for
from workbench.sensing.detect.presence import Presence
from workbench.sensing.dsp.filters import Samples, read_from
from workbench.sensing.frontend.dwells import Dwells
from workbench.sensing.tuning.plan import Plan
from workbench.sensing.tuning.span import require_band

_BATCH_SAMPLES = 1 << 18  # stays in the processor's cache


class _Backlog(Memory):
    """The samples that later dwells still need, and the dwells that later windows still need."""

    def __init__(self) -> None:
        self.sample_count = 0  # fed so far
        self._blocks: list[Samples] = []
        self._first_sample = 0
        self._dwells: list[Dwells] = []
        self._first_dwell = self._next_dwell = 0

    def append(self, block: Samples) -> None:
        self._blocks.append(block)
        self.sample_count += len(block)

    def read(self, start: int, count: int) -> Samples:
        return read_from(self._joined())(start - self._first_sample, count)

    def dwells(self, compute: ReadDwells) -> ReadDwells:
        self._compute = compute
        return self._held_dwells

    def make_dwells(self, stop: int, dwell_samples: int, reach: int) -> None:
        """Compute the dwells before `stop`, and drop the samples that only those needed."""
        if stop <= self._next_dwell:
            return
        self._dwells.append(self._compute(self._next_dwell, stop - self._next_dwell))
        self._next_dwell = stop
        needed_from = max(self._first_sample, stop * dwell_samples - reach)
        self._blocks = [self._joined()[needed_from - self._first_sample :]]
        self._first_sample = needed_from

    def drop_dwells(self, stop: int) -> None:
        stop = min(stop, self._next_dwell)
        if stop > self._first_dwell:
            self._dwells = [self._held_dwells(stop, self._next_dwell - stop)]
            self._first_dwell = stop

    def _held_dwells(self, first: int, count: int) -> Dwells:
        self._dwells = [Dwells.join(self._dwells)]
        start = first - self._first_dwell
        return self._dwells[0][start : start + count]

    def _joined(self) -> Samples:
        if len(self._blocks) > 1:
            self._blocks = [np.concatenate(self._blocks)]
        return self._blocks[0]


class BlockDetector:
    """What the public `Detector` does, for a caller that has a plan already."""

    def __init__(self, plan: Plan, offset: float, first_sample: int = 0) -> None:
        self._plan, self._first_sample = plan, first_sample
        self._backlog = _Backlog()
        self._cutter = self._cutter_for(offset, plan.reference.is_complex if plan.reference else True)
        self._next_window = 0
        self._presence: Presence | None = None
        self._finished = False

    @property
    def pipeline(self) -> Pipeline:
        return self._cutter.pipeline

    def feed(self, samples: ArrayLike) -> list[Decision]:
        """Take the next real or complex samples, and return the decisions that they complete.

        The filter looks a little ahead, so a decision may arrive with a later block or from `finish`.
        """
        if self._finished:
            raise SettingsError("This detector has finished. Make a new one for a new stream.")
        block = np.asarray(samples)
        if block.ndim != 1 or block.dtype.kind not in "iufc":
            raise SettingsError(f"Samples must be one row of numbers; got {block.dtype} shaped {block.shape}.")
        is_first_block = len(block) > 0 and self._backlog.sample_count == 0
        reference = self._plan.reference
        if is_first_block and reference and reference.is_complex != np.iscomplexobj(block):
            raise SettingsError("The noise reference does not match the samples: one is real and the other complex.")
        if is_first_block and not np.iscomplexobj(block):
            self._cutter = self._cutter_for(self._cutter.pipeline.offset_hz, is_complex=False)
        decisions = []
        for start in range(0, len(block), _BATCH_SAMPLES):
            # This copies, so the caller may reuse its buffer.
            self._backlog.append(block[start : start + _BATCH_SAMPLES].astype(np.result_type(block, np.float32)))
            decisions += self._advance(self._backlog.sample_count - self._cutter.pipeline.reach)
        return decisions

    def finish(self) -> list[Decision]:
        """End the stream, and return the decisions that were waiting for later samples."""
        self._finished = True
        return self._advance(self._backlog.sample_count)

    def _cutter_for(self, offset: float, is_complex: bool) -> WindowCutter:
        require_band(self._plan, offset, is_complex)
        pipeline = pipeline_for(self._plan, float(offset), is_complex)
        return WindowCutter(pipeline, self._backlog.read, self._first_sample, self._backlog)

    def _advance(self, settled_samples: int) -> list[Decision]:
        plan = self._plan
        self._backlog.make_dwells(
            settled_samples // plan.dwell_samples, plan.dwell_samples, self._cutter.pipeline.reach
        )
        decisions = []
        if (count := plan.decisions_in(settled_samples) - self._next_window) > 0:
            self._presence = self._presence or Presence(self._cutter)
            windows = self._cutter.windows(self._next_window, count)
            decisions = self._presence.decide(self._cutter, windows, self._next_window)
            self._presence.take_episodes()  # or they would pile up
        self._next_window += len(decisions)
        self._backlog.drop_dwells(self._next_window * plan.hop)
        return decisions
