"""Annotations as the waterfall and the table both see them: where they lie, which is selected, their power."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from workbench.gui.models.annotate.document import DocumentModel
from workbench.gui.models.base.notices import Notices
from workbench.gui.models.base.source import SourceModel
from workbench.gui.workers.worker import Worker
from workbench.jobs.annotate.box_power import power_in
from workbench.jobs.base.pacing import Pacer
from workbench.sources.timeline import Timeline
from workbench.storage.annotate.annotations import Annotation, Box, with_text
from workbench.storage.annotate.authorship import DRAWN, edited
from workbench.storage.metadata.extension import GROUP_KEY, OCCUPIED_KEY, SYMBOL_RATE_KEY
from workbench.units import format_hertz, format_seconds

# These are true only of the box as it was.
_MEASURED_KEYS = (
    "scs:statistic",
    "scs:snr_db",
    "scs:pilot_snr_db",
    "scs:power_dbfs",
    SYMBOL_RATE_KEY,
    OCCUPIED_KEY,
    GROUP_KEY,
)


class BoxesModel(QObject):
    changed = Signal()
    selection_changed = Signal()
    powers_changed = Signal()
    mode_changed = Signal()
    added = Signal()

    def __init__(self, source: SourceModel, document: DocumentModel, notices: Notices, worker: Worker) -> None:
        super().__init__(source)
        self._source, self._document = source, document
        self.drawable: list[Annotation] = []
        self.bounds: NDArray[np.float64] = np.empty((0, 4))  # seconds from and to, hertz from and to
        self.selected: list[Annotation] = []
        self.annotating = False
        self._powers: dict[Box, float | None] = {}
        self._unmeasured: dict[Box, None] = {}
        self._lane = worker.lane(self._powers_measured, notices.fail)
        source.opened.connect(self._forget_powers)
        document.changed.connect(self._index)

    @property
    def current(self) -> Annotation | None:
        return self.selected[0] if self.selected else None

    def set_annotating(self, annotating: bool) -> None:
        self.annotating = annotating
        self.mode_changed.emit()

    def select(self, annotations: Sequence[Annotation]) -> None:
        if list(annotations) != self.selected:
            self.selected = list(annotations)
            self.selection_changed.emit()

    def within(self, seconds: tuple[float, float], hertz: tuple[float, float]) -> NDArray[np.intp]:
        return touching(self.bounds, seconds, hertz)

    def edges_of(self, box: Box) -> tuple[float, float]:
        low, high = self._source.timeline.span if self._source.timeline else (0.0, 1.0)
        return low if box.lower is None else box.lower, high if box.upper is None else box.upper

    def power_of(self, box: Box) -> float | None:
        """Return its power if that is known. If not, it is measured, and `powers_changed` follows."""
        if box not in self._powers and box not in self._unmeasured and self._source.timeline:
            self._unmeasured[box] = None
            self._lane.start(_measure(self._source.timeline, self._unmeasured, self._powers))
        return self._powers.get(box)

    def figures_of(self, box: Box) -> tuple[str, str, str]:
        """Return its duration, bandwidth and power as text."""
        rate = self._source.timeline.sample_rate if self._source.timeline else 1.0
        (lower, upper), power = self.edges_of(box), self.power_of(box)
        duration = format_seconds((box.stop - box.start) / rate, 3)
        return duration, format_hertz(upper - lower, 3), "–" if power is None else f"{power:.1f} dBFS"

    def add(self, box: Box) -> None:
        if placement := self._document.placement:
            annotation = placement.make(box, DRAWN)
            self._document.set_annotations("draw a box", (*self._document.annotations, annotation))
            self.select([annotation])
            self.added.emit()

    def move(self, annotation: Annotation, box: Box) -> None:
        if self._document.placement and box != annotation.box:
            fields = self._document.placement.moved(annotation, box).fields
            current = {key: value for key, value in fields.items() if key not in _MEASURED_KEYS}
            self._swap("move a box", {annotation: self._document.placement.read(current)})

    def set_text(self, annotations: Sequence[Annotation], key: str, text: str) -> None:
        changing = [each for each in annotations if text != each.fields.get(key, "")]
        if changing:
            self._swap(
                "edit the text", {each: Annotation(with_text(each.fields, key, text), each.box) for each in changing}
            )

    def delete_selected(self) -> None:
        doomed = set(self.selected)
        self._document.set_annotations("delete", (a for a in self._document.annotations if a not in doomed))

    def _swap(self, action: str, changes: dict[Annotation, Annotation]) -> None:
        changes = {old: edited(new) for old, new in changes.items()}
        selected = self.selected if changes.keys() <= set(self.selected) else list(changes)
        self._document.set_annotations(action, (changes.get(each, each) for each in self._document.annotations))
        self.select([changes.get(each, each) for each in selected])

    def _index(self) -> None:
        timeline, before = self._source.timeline, set(self.drawable)
        self.drawable = [annotation for annotation in self._document.annotations if annotation.box]
        self.bounds = np.array([annotation.box for annotation in self.drawable], float).reshape(-1, 4)
        if timeline:
            self.bounds[:, :2] /= timeline.sample_rate
            self.bounds[:, 2:] = np.where(np.isnan(self.bounds[:, 2:]), timeline.span, self.bounds[:, 2:])
        present = set(self._document.annotations)
        # Undoing an edit of a box's text replaces it, and it must stay selected for the next edit.
        replaced = {each.box for each in self.selected if each not in present}
        restored = [each for each in self.drawable if each.box in replaced and each not in before] if replaced else []
        self.selected = [annotation for annotation in self.selected if annotation in present] + restored
        self.changed.emit()
        self.selection_changed.emit()

    def _forget_powers(self) -> None:
        self._lane.cancel()
        self._powers, self._unmeasured = {}, {}
        self.powers_changed.emit()

    def _powers_measured(self, _: object) -> None:
        self.powers_changed.emit()


def touching(bounds: NDArray[np.float64], seconds: tuple[float, float], hertz: tuple[float, float]) -> NDArray[np.intp]:
    """Return the rows of `bounds` that reach into this time and band, the smallest first."""
    start, stop, lower, upper = bounds.T
    rows = np.flatnonzero((start <= seconds[1]) & (stop >= seconds[0]) & (lower <= hertz[1]) & (upper >= hertz[0]))
    return rows[np.argsort((stop[rows] - start[rows]) * (upper[rows] - lower[rows]), kind="stable")]


def _measure(timeline: Timeline, wanted: dict[Box, None], powers: dict[Box, float | None]) -> Iterator[bool | None]:
    pacer = Pacer(then_s=0.4)
    while wanted:
        box, _ = wanted.popitem()  # the newest request is the one on screen
        powers[box] = None
        powers[box] = power_in(timeline, box)
        yield pacer.due() or None
    yield True
