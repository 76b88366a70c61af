"""An open recording."""

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.errors import MissingDetailError, RecordingError
from workbench.sensing.dsp.filters import Samples
from workbench.storage.annotate.annotations import Placement, row_of
from workbench.storage.metadata import fields
from workbench.storage.metadata.captures import Capture
from workbench.storage.metadata.fields import Fields
from workbench.storage.metadata.metadata_file import MetadataFile, ReadOnlyError
from workbench.storage.samples.dataset import Dataset
from workbench.storage.samples.datatypes import SampleFormat


class Corrections(NamedTuple):
    """What the user said in place of the metadata. A save writes it in."""

    rate: float | None = None
    center: float | None = None
    datatype: str | None = None


class RateRun(NamedTuple):
    """Consecutive samples at one rate."""

    samples: range
    rate: float
    start_s: float

    @property
    def stop_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording:
    """What `open_recording` and `from_samples` return. It needs no closing.

    Public: `path`, `datatype`, `sample_rate`, `sample_count`, `duration_s`, `channels`, `center_hz`, `annotations`,
    `notes`, `likely_datatype` and `read`.

    Example:
        >>> import workbench
        >>> recording = workbench.open_recording("recordings/weak_pilot.sigmf-meta")
        >>> recording.duration_s, [(each["label"], each["time_s"]) for each in recording.annotations]
        (1.6, [('ATSC on', 0.45)])
    """

    path: Path
    sample_rate: float | None
    channels: int
    notes: tuple[str, ...]  # what was assumed in reading it
    format: SampleFormat = field(repr=False)
    captures: tuple[Capture, ...] = field(repr=False)
    dataset: Dataset | None = field(repr=False)  # None for metadata without data
    document: Fields = field(repr=False)
    metadata: MetadataFile | None = field(default=None, repr=False)  # where edits go; None in an archive
    channel: int = 0
    swap_iq: bool = False
    members: tuple[str, ...] = ()  # the recordings in its archive or collection
    member: int = 0
    corrections: Corrections = field(default=Corrections(), repr=False)
    likely_datatype: str | None = None  # if the bytes do not suit their label
    continues_in: Path | None = None  # the next file, if the header names one

    @property
    def stem(self) -> str:
        return self.path.name.partition(".sigmf")[0] if ".sigmf" in self.path.name else self.path.stem

    @property
    def datatype(self) -> str:
        return self.format.name

    @property
    def sample_count(self) -> int | None:
        """Samples in each channel, or None if there is no data file."""
        return self.dataset.frame_count if self.dataset else None

    @property
    def center_hz(self) -> float | None:
        """The first capture's centre frequency."""
        return self.captures[0].center_hz

    @property
    def duration_s(self) -> float | None:
        """None if the rate or the data is missing."""
        return self.rate_runs[-1].stop_s if self.sample_rate and self.dataset else None

    @property
    def annotations(self) -> list[dict[str, Any]]:
        """A row for each, with `sample_start`, `sample_count`, `time_s`, `duration_s`, `lower_hz`, `upper_hz`,
        `label`, `comment`, `generator`, `made_by`, `accepted`, `symbol_rate_hz` and `occupied_hz`.
        What is unknown is None."""
        placement = Placement(self)
        return [row_of(each, self) for each in placement.read_all(fields.objects(self.document, "annotations"))]

    @property
    def annotation_count(self) -> int:
        return len(fields.objects(self.document, "annotations"))

    @cached_property
    def rate_runs(self) -> list[RateRun]:
        """One run, unless the rate changes in mid-recording. Raises MissingDetailError if the rate is unknown."""
        usual, count = self.require_rate(), self.sample_count or 0
        rates = {capture.start: capture.rate or usual for capture in self.captures if capture.start < max(1, count)}
        starts = [next(group) for _, group in groupby(rates, key=rates.get)]
        runs: list[RateRun] = []
        for start, stop in pairwise([*starts, count]):
            runs.append(RateRun(range(start, stop), rates[start], runs[-1].stop_s if runs else 0.0))
        return runs

    def rate_run_at(self, sample: int) -> RateRun:
        return self.rate_runs[bisect_right(self.rate_runs, sample, key=lambda run: run.samples.start) - 1]

    def center_at(self, sample: int) -> float | None:
        return self.captures[bisect_right(self.captures, sample, key=lambda capture: capture.start) - 1].center_hz

    def global_text(self, key: str) -> str:
        return fields.text(self.document.get("global", {}), key)

    def require_rate(self) -> float:
        if self.sample_rate is None:
            why = next((f" {note}" for note in self.notes if " rate" in note), "")
            raise MissingDetailError(f"{self.path.name} does not settle its sample rate.{why} Give --rate.", "rate")
        return self.sample_rate

    def require_metadata(self) -> MetadataFile:
        if self.metadata is None:
            raise ReadOnlyError(f"{self.path.name} is an archive or a demo, and those are never rewritten.")
        return self.metadata

    def require_dataset(self) -> Dataset:
        if self.dataset is None:
            raise RecordingError(f"{self.path.name} is metadata only: there is no data file beside it.")
        return self.dataset

    def require_apart_from(self, *outputs: Path) -> None:
        own = [
            self.path,
            *([self.metadata.path] if self.metadata else []),
            *([file.path for file in self.dataset.layout.files] if self.dataset else []),
        ]
        for output in outputs:
            if output.exists() and any(path.exists() and output.samefile(path) for path in own):
                raise RecordingError(f"{output.name} belongs to the recording being read. Choose another name.")

    def read(self, start: int = 0, count: int | None = None) -> Samples:
        """Return up to `count` samples from `start`, with integers scaled to ±1."""
        return self.format.decode(self.read_stored(start, count))

    def read_stored(self, start: int, count: int | None) -> NDArray[np.uint8]:
        dataset = self.require_dataset()
        if start < 0 or (count is not None and count < 0):
            raise RecordingError(f"Cannot read {count} samples from sample {start}: neither may be negative.")
        left = max(0, dataset.frame_count - start)
        stored = dataset.read_channel(start, left if count is None else min(count, left), self.channel)
        return self.format.swapped(stored) if self.swap_iq else stored
