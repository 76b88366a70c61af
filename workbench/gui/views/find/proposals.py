"""The finder's proposals on the waterfall."""

from PySide6.QtCore import QPointF, QRectF

from workbench.gui.models.annotate.boxes import touching
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.annotate.boxes import OUTLINED_UP_TO, SELECTED_COLOUR, around, draw_boxes
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import Plot
from workbench.sensing.find.feature import Feature

_COLOUR = "#ffe066"


class ProposalOverlay:
    def __init__(self, plot: Plot, workspace: Workspace) -> None:
        self._plot, self._workspace, self._finder = plot, workspace, workspace.finder
        on_any(plot.redraw, self._finder.changed, self._finder.selection_changed)

    def draw(self, canvas: Canvas) -> None:
        draw_boxes(canvas, self._finder.bounds, self._workspace.viewport, _COLOUR, dashed=True)
        chosen = self._finder.selected[: OUTLINED_UP_TO // 3]
        canvas.outline([self._rect(canvas, feature) for feature in chosen], SELECTED_COLOUR, 2, dashed=True)

    def labels(self, canvas: Canvas) -> list[tuple[float, str]]:
        return [(self._rect(canvas, each).left(), self._finder.describe(each)) for each in self._finder.selected[:1]]

    def proposal_at(self, point: QPointF) -> Feature | None:
        near = touching(self._finder.bounds, *around(self._plot, point))
        return self._finder.proposals[near[0]] if len(near) else None

    def _rect(self, canvas: Canvas, feature: Feature) -> QRectF:
        rate = self._workspace.source.timeline.sample_rate if self._workspace.source.timeline else 1.0
        start, stop = feature.sample_start / rate, (feature.sample_start + feature.sample_count) / rate
        return canvas.rect(feature.lower_offset_hz, feature.upper_offset_hz, start, stop)
