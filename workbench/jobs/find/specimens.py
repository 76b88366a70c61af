"""Boxes as a sheet shows them: measured, pictured and grouped, from one recording or from those beside it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.errors import WorkbenchError, os_reason
from workbench.jobs.annotate.measuring import measure_box
from workbench.jobs.annotate.thumbnail import thumbnail_of
from workbench.jobs.annotate.traits import traits_of
from workbench.jobs.find.annotations import LINE_COMMENT
from workbench.progress import Checkpoint, part_of
from workbench.sensing.find.feature import Feature
from workbench.sensing.measure.figures import Figures
from workbench.sensing.measure.grouping import LINE, BoxTraits, groups_of
from workbench.sources.file import file_timelines
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Annotation, Box, Placement
from workbench.storage.annotate.authorship import relabelled
from workbench.storage.disk.names import META
from workbench.storage.metadata import fields
from workbench.storage.metadata.extension import CHANNEL_KEY, OCCUPIED_KEY, SYMBOL_RATE_KEY
from workbench.storage.opening.open_path import open_with
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Recording
from workbench.units import format_hertz, format_offset, format_seconds, format_symbol_rate

_MEASURING = 0.95  # of the time


@dataclass(eq=False)
class Specimen:
    timeline: Timeline
    box: Box
    origin: Annotation | Feature  # as it now stands: a proposal may be accepted, and an annotation edited
    elsewhere: Recording | None = None  # None in the open recording
    traits: BoxTraits | None = None  # this and the picture once it has been examined
    picture: NDArray[np.uint8] | None = None

    @property
    def label(self) -> str:
        return self.origin.label if isinstance(self.origin, Annotation) else ""

    @property
    def is_line(self) -> bool:
        origin = self.origin
        return origin.comment == LINE_COMMENT if isinstance(origin, Annotation) else origin.kind == "line"

    def labelled(self, annotation: Annotation, label: str) -> Annotation:
        """Return its annotation with this label. One of ours also gains the figures."""
        figures = zip(
            (SYMBOL_RATE_KEY, OCCUPIED_KEY), (self.traits.figures if self.traits else Figures()).rounded(), strict=True
        )
        gained = {key: value for key, value in figures if value and annotation.made_by}
        return relabelled(Annotation(annotation.fields | gained, annotation.box), label)


class Neighbours(NamedTuple):
    """The other recordings to take in: those listed, or else all that have metadata beside this one."""

    recording: Recording
    listed: Sequence[Path] | None = None
    overrides: Overrides = Overrides()


def specimens_of(neighbours: Neighbours, warn: Callable[[str], None], checkpoint: Checkpoint) -> list[Specimen]:
    """Return their annotations. A recording that cannot be read or written is left out."""
    recording, specimens = neighbours.recording, list[Specimen]()
    own = recording.metadata.path if recording.metadata else recording.path
    paths = _metadata_in(own.parent) if neighbours.listed is None else neighbours.listed
    seen = {own.resolve(), recording.path.resolve()}
    for done, path in enumerate(paths):
        checkpoint(done, len(paths))
        if path.resolve() not in seen:
            seen.add(path.resolve())
            try:
                specimens += list(_specimens_in(open_with(path, neighbours.overrides)))
            except WorkbenchError as error:
                warn(f"{path.name}: {error}")
    return specimens


def _metadata_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.name.lower().endswith(META) and path.name[0] != ".")
    except OSError as error:
        raise WorkbenchError(f"Cannot list {folder}: {os_reason(error)}.") from error


def _specimens_in(recording: Recording) -> Iterator[Specimen]:
    timelines: dict[int, list[Timeline]] = {}
    for annotation in Placement(recording).read_all(fields.objects(recording.document, "annotations")):
        if (box := annotation.box) is None:
            continue
        channel = min(fields.count(annotation.fields, CHANNEL_KEY) or 0, recording.channels - 1)
        if channel not in timelines:
            recording.require_metadata().require_writable()
            timelines[channel] = file_timelines(replace(recording, channel=channel))
        if timeline := next((each for each in timelines[channel] if each.start <= box.start < each.stop), None):
            yield Specimen(timeline, box, annotation, recording)


def in_groups(
    specimens: Sequence[Specimen], warn: Callable[[str], None], checkpoint: Checkpoint
) -> list[list[Specimen]]:
    """Examine those that have not been, and return the groups, the largest first and the steady lines last."""
    waiting = [each for each in specimens if each.traits is None]
    for done, each in enumerate(waiting):
        checkpoint(_MEASURING * done / len(waiting), 1)
        try:
            _examine(each)
        except WorkbenchError as error:  # its file has gone, say
            warn(str(error))
    examined = {each: each.traits for each in specimens if each.traits}
    groups: dict[int, list[Specimen]] = {}
    for each, number in zip(examined, groups_of([*examined.values()], part_of(checkpoint, _MEASURING, 1)), strict=True):
        groups.setdefault(number, []).append(each)
    return sorted(groups.values(), key=lambda group: (group[0].is_line, -len(group)))


def _examine(specimen: Specimen) -> None:
    timeline, box = specimen.timeline, specimen.box
    specimen.picture, traits = thumbnail_of(timeline, box), traits_of(timeline, box, LINE if specimen.is_line else "")
    specimen.traits = traits if specimen.is_line else traits._replace(figures=measure_box(timeline, box))


def describe(specimens: Sequence[Specimen]) -> str:
    """Return their usual frequency, width, length and symbol rate."""
    if len(specimens) > 1 and all(each.is_line for each in specimens):
        return "Steady lines"
    traits, first = [each.traits for each in specimens if each.traits], specimens[0]
    hertz, rates = median(each.frequency_hz for each in traits), [each.figures.symbol_rate_hz for each in traits]
    has_center = first.timeline.segment_at(first.box.start).center_hz
    parts = [
        format_hertz(hertz, 6) if has_center else format_offset(float(f"{hertz:.3g}")),
        format_hertz(median(each.width_hz for each in traits), 2),
        format_seconds(median(each.length_s for each in traits), 2),
    ]
    known = [rate for rate in rates if rate]
    return " · ".join(parts + ([format_symbol_rate(float(f"{median(known):.4g}"))] if known else []))


def labels_of(specimens: Sequence[Specimen]) -> str:
    (label, count), *others = Counter(" ".join(each.label[:30].split()) for each in specimens).most_common()
    return f"{label or 'no label'}{f' ({count:,}), and others' if others else ''}"
