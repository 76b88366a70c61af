"""I/Q examples of one length, cut from boxes as `extract` cuts them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.jobs.dataset.choices import Choices
from workbench.jobs.dataset.labelled import CaptureBoxes, LabelledBox, spread_over
from workbench.jobs.export.cutout import Cutout
from workbench.progress import Checkpoint
from workbench.storage.annotate.annotations import Box

_NARROWEST = 1e-3  # of the rate. A bare carrier's box has next to no width, and would leave next to no samples


@dataclass(frozen=True)
class Snippet:
    part: CaptureBoxes
    source: LabelledBox
    iq: NDArray[np.complex64]  # with zeros after a box that is too short to fill it
    filled: int
    rate: float
    samples: range  # in the recording
    offsets_hz: tuple[float, float]


def snippets_of(parts: list[CaptureBoxes], choices: Choices, checkpoint: Checkpoint) -> Iterator[Snippet]:
    boxes = [(part, box) for part in parts for box in part.boxes]
    for done, (part, box) in enumerate(boxes):
        spare = max(0.0, _NARROWEST * part.timeline.sample_rate - (box.upper_hz - box.lower_hz)) / 2
        whole = Box(box.samples.start, box.samples.stop, box.lower_hz - spare, box.upper_hz + spare)
        each = int(choices.length) * Cutout(part.timeline, whole, choices.min_rate).decimation
        left_over = len(box.samples) % each if len(box.samples) > each else 0
        for start in spread_over(box.samples[left_over // 2 :: each][: len(box.samples) // each or 1], choices.per_box):
            samples = range(start, min(start + each, whole.stop))
            cutout = Cutout(part.timeline, whole._replace(start=samples.start, stop=samples.stop), choices.min_rate)
            iq, filled = np.zeros(choices.length, np.complex64), 0
            for batch in cutout.batches():
                checkpoint(done, len(boxes))
                iq[filled : filled + len(batch)] = batch
                filled += len(batch)
            yield Snippet(part, box, iq, filled, cutout.rate, samples, (cutout.lower_hz, cutout.upper_hz))
