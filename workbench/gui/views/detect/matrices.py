"""The partial matrix M and the covariance C of the decision at the cursor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.detect.band import frequency_text
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.heatmap import Heatmap
from workbench.gui.views.plots.levels import SteadyRange
from workbench.gui.views.plots.raster import Colours, diverging_colours, sequential_colours
from workbench.sensing.spectral.levels import FLOOR_DB, decibels, peaks_within
from workbench.sensing.tuning.settings import Settings


class _MatrixView(Heatmap):
    def __init__(self, workspace: Workspace, name: str, left: Axis, colours: Colours, unit: str) -> None:
        super().__init__(name, left, Axis("bottom", "Dwell τ", whole_numbers=True), colours, unit)
        self._workspace = workspace
        self.left.lines_wide, self.scale_axis.lines_wide = 3.2, 3.4
        self._extent = QRectF()
        workspace.detection.moment_changed.connect(self._refresh_if_shown)
        self.restyle()

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def _fill(self, values: NDArray[Any], area: QRectF, levels: tuple[float, float]) -> None:
        self.show_values(values, area, levels)
        if area != self._extent:
            self._extent = area
            self.box.setRange(area, padding=0)


class PartialMatrixView(_MatrixView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Partial matrix M", Axis("left"), sequential_colours(), "M (dBFS)")
        self.left.set_units("Band (kHz)", 1e3)
        self.box.setYRange(-Settings().bf, Settings().bf)  # until there is an M
        self._levels = SteadyRange(step=2, slack=6)

    def readout(self, point: QPointF) -> str:
        moment, cell = self._workspace.detection.moment, self.cell_at(point)
        if moment is None or cell is None or self.values is None:
            return ""
        offset = moment.offset_hz + round(point.y() / moment.plan.bin_width) * moment.plan.bin_width
        where = frequency_text(offset, self._workspace.playback.center_hz)
        return f"{where}   dwell {cell[1]}   {self.values[cell]:.1f} dBFS"

    def refresh(self) -> None:
        moment = self._workspace.detection.moment
        if moment is None or not moment.partial.any():
            self.show_nothing()
            return
        power_db = decibels(peaks_within(moment.partial.T, max(16, int(self.box.height()))).T)
        peak = float(power_db.max())
        floor = max(float(np.median(power_db[power_db > FLOOR_DB])), peak - 120)
        self._levels.fit(floor - 2, max(peak - 3, floor + 12))
        height = moment.plan.bins * moment.plan.bin_width
        area = QRectF(-0.5, -height / 2, moment.plan.dwells, height)
        self._fill(power_db, area, (self._levels.low, self._levels.high))


class CovarianceView(_MatrixView):
    def __init__(self, workspace: Workspace) -> None:
        left = Axis("left", "Dwell u", whole_numbers=True)
        super().__init__(workspace, "Covariance C", left, diverging_colours(), "C / T₂")
        self.box.invertY()

    def readout(self, point: QPointF) -> str:
        cell = self.cell_at(point)
        if cell is None or self.values is None:
            return ""
        return f"dwells {cell[0]} and {cell[1]}   C / T₂ = {self.values[cell]:.3f}"

    def refresh(self) -> None:
        moment = self._workspace.detection.moment
        if moment is None or moment.decision.problem:
            self.show_nothing()
        else:
            self._fill(moment.covariance, QRectF(-0.5, -0.5, moment.plan.dwells, moment.plan.dwells), (-1.0, 1.0))
