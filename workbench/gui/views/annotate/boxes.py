"""Annotations on the waterfall: drawn, and drawn by the user, moved and resized."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt

from workbench.gui.models.annotate.boxes import touching
from workbench.gui.models.base.viewport import Viewport
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Drag, Plot
from workbench.gui.views.widgets.theme import theme
from workbench.storage.annotate.annotations import Annotation, Box

_COLOUR, SELECTED_COLOUR = "#ff8ad8", "#ffffff"
_GRIP_PIXELS, _GRIPS_TRIED = 5, 20
_LABELLED_UP_TO = 40
OUTLINED_UP_TO = 1500  # a third as many, if dashed
Cursor = Qt.CursorShape


class BoxOverlay:
    def __init__(self, plot: Plot, workspace: Workspace) -> None:
        self._plot, self._workspace, self._boxes = plot, workspace, workspace.boxes
        self._draft: Box | None = None  # while it is being dragged
        on_any(plot.redraw, self._boxes.changed, self._boxes.selection_changed, self._boxes.powers_changed)

    def draw(self, canvas: Canvas) -> None:
        draw_boxes(canvas, self._boxes.bounds, self._workspace.viewport, _COLOUR)
        selected = [each.box for each in self._boxes.selected[:OUTLINED_UP_TO] if each.box]
        rects = [self._rect(canvas, box) for box in ([self._draft] if self._draft else selected)]
        canvas.outline(rects, SELECTED_COLOUR, 2)

    def draw_labels(self, canvas: Canvas) -> None:
        view, boxes, taken = self._workspace.viewport, self._boxes, list[QRectF]()
        visible = boxes.within((view.time.low, view.time.high), (view.frequency.low, view.frequency.high))
        for each in (boxes.drawable[index] for index in visible[:_LABELLED_UP_TO]):
            if each.box and (label := _short_label(each)):
                canvas.caption(label, self._rect(canvas, each.box).topLeft() - QPointF(2, 3), theme().text, taken)

    def labels(self, canvas: Canvas) -> list[tuple[float, str]]:
        """Return the selected box's figures for the margin, with its left pixel."""
        current = self._boxes.current
        if current and current.box and not ((rect := self._rect(canvas, current.box)) & canvas.area).isEmpty():
            return [(rect.left(), self.describe(current))]
        return []

    def is_on_an_edge(self, point: QPointF) -> bool:
        return bool((grip := self._grip_at(point)) and any(grip[1:]))

    def describe(self, annotation: Annotation) -> str:
        figures = " · ".join(self._boxes.figures_of(annotation.box)) if annotation.box else ""
        return f"{_short_label(annotation)}  {figures}".strip()

    def annotation_at(self, point: QPointF) -> Annotation | None:
        """Return the smallest box under the pointer."""
        near = self._boxes.within(*around(self._plot, point))
        return self._boxes.drawable[near[0]] if len(near) else None

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        grip = self._grip_at(point)
        if grip is None:
            return Cursor.CrossCursor
        across, along = grip[1:]
        if across and along:
            return Cursor.SizeBDiagCursor if across == along else Cursor.SizeFDiagCursor
        return Cursor.SizeHorCursor if across else Cursor.SizeVerCursor if along else Cursor.SizeAllCursor

    def drag_from(self, start: QPointF, always_new: bool) -> Drag | None:
        timeline = self._workspace.source.timeline
        if timeline is None or self._workspace.document.recording is None:
            return None
        self._workspace.playback.set_playing(False)
        rate, (low, high) = timeline.sample_rate, timeline.span
        annotation, across, along = (not always_new and self._grip_at(start)) or (None, 1, 1)
        sample, hertz = min(max(round(start.y() * rate), timeline.start), timeline.stop), min(max(start.x(), low), high)
        box = annotation.box if annotation and annotation.box else Box(sample, sample, round(hertz), round(hertz))

        def move(point: QPointF) -> None:
            whole = not (across or along)
            samples = round((point.y() - start.y()) * rate)
            first, last = _dragged((box.start, box.stop), samples, along, whole, (timeline.start, timeline.stop))
            first = min(first, timeline.stop - 1)
            self._draft = box._replace(start=int(first), stop=int(max(last, first + 1)))
            if across or (whole and box.lower is not None):  # a box with no edges gains none by moving
                edges = _dragged(self._boxes.edges_of(box), round(point.x() - start.x()), across, whole, (low, high))
                self._draft = self._draft._replace(lower=edges[0], upper=edges[1])
            self._plot.redraw()

        def finish() -> None:
            draft, self._draft = self._draft, None
            if draft and annotation:
                self._boxes.move(annotation, draft)
            elif draft:
                self._boxes.add(draft)
            self._plot.redraw()

        return Drag(move, finish)

    def _rect(self, canvas: Canvas, box: Box) -> QRectF:
        rate = self._workspace.source.timeline.sample_rate if self._workspace.source.timeline else 1.0
        return canvas.rect(*self._boxes.edges_of(box), box.start / rate, box.stop / rate)

    def _grip_at(self, point: QPointF) -> tuple[Annotation, int, int] | None:
        """Return a box, and which of its edges the pointer is on: -1, 1, or 0 for neither.

        Only the selected box is gripped by its middle, so that a new one can be drawn inside another.
        """
        if (current := self._boxes.current) and (grip := self._grip_on(current, point)):
            return grip
        near = (self._boxes.drawable[index] for index in self._boxes.within(*around(self._plot, point))[:_GRIPS_TRIED])
        return next((grip for each in near if (grip := self._grip_on(each, point)) and any(grip[1:])), None)

    def _grip_on(self, annotation: Annotation, point: QPointF) -> tuple[Annotation, int, int] | None:
        if annotation.box is None or (timeline := self._workspace.source.timeline) is None:
            return None
        seconds = annotation.box.start / timeline.sample_rate, annotation.box.stop / timeline.sample_rate
        sides, pixels = [], self._plot.pixel_size()
        extents = self._boxes.edges_of(annotation.box), seconds
        for value, (low, high), pixel in zip((point.x(), point.y()), extents, (pixels.x(), pixels.y()), strict=True):
            reach = _GRIP_PIXELS * pixel
            if not low - reach <= value <= high + reach:
                return None
            inset = min(reach, (high - low) / 4)
            sides.append(-1 if value < low + inset else 1 if value > high - inset else 0)
        return annotation, sides[0], sides[1]


def draw_boxes(canvas: Canvas, bounds: NDArray[np.float64], view: Viewport, colour: str, dashed: bool = False) -> None:
    visible = touching(bounds, (view.time.low, view.time.high), (view.frequency.low, view.frequency.high))
    start, stop, lower, upper = bounds[visible].T
    if len(visible) * (3 if dashed else 1) > OUTLINED_UP_TO:
        canvas.cover(lower, upper, start, stop, colour)
    elif len(visible):
        canvas.outline(canvas.rects(lower, upper, start, stop), colour, dashed=dashed)


def around(plot: Plot, point: QPointF) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the seconds and the hertz within reach of the pointer."""
    reach = plot.pixel_size() * _GRIP_PIXELS
    return (point.y() - reach.y(), point.y() + reach.y()), (point.x() - reach.x(), point.x() + reach.x())


def _short_label(annotation: Annotation) -> str:
    return " ".join(annotation.label[:40].split())


def _dragged(
    ends: tuple[float, float], distance: float, side: int, whole: bool, limits: tuple[float, float]
) -> tuple[float, float]:
    low, high = ends
    if whole:
        distance = min(max(distance, min(0, limits[0] - low)), max(0, limits[1] - high))
        return low + distance, high + distance
    if not side:
        return ends
    moved = min(max((low if side < 0 else high) + distance, limits[0]), limits[1])
    fixed = high if side < 0 else low
    return min(moved, fixed), max(moved, fixed)
