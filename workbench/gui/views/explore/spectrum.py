"""The whole span's spectrum during the decision at the cursor."""

import numpy as np
from PySide6.QtCore import QPointF, Qt

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.detect.band import BandOverlay, frequency_text
from workbench.gui.views.plots.axes import Axis, label_frequencies
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.heatmap import colour_bar_width
from workbench.gui.views.plots.levels import SteadyRange
from workbench.gui.views.plots.plot import TIME_AXIS_OVERHANG, Drag, Plot
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.explore.spectrum import Spectrum
from workbench.sensing.spectral.levels import FLOOR_DB


class SpectrumView(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Spectrum", Axis("left", "dBFS"), Axis("bottom"))
        self._workspace = workspace
        self._spectrum: Spectrum | None = None
        self._band = BandOverlay(self, workspace)
        self._levels = SteadyRange(step=5, slack=15)
        self.follow(x=workspace.viewport.frequency)
        on_any(self._show_spectrum, workspace.pictures.spectrum.changed, workspace.pictures.held_changed)
        workspace.display.changed.connect(self.restyle)
        on_any(self._label_frequencies, workspace.playback.center_changed, workspace.viewport.frequency.changed)
        workspace.scan.levels.changed.connect(self._label_levels)
        self.restyle()

    def _label_levels(self) -> None:
        levels = self._workspace.scan.levels
        self.left.set_units(levels.unit, 1, levels.offset_db)
        self.redraw()

    def restyle(self) -> None:
        super().restyle()
        # Above the waterfall, it lines up with it and shares its frequency axis.
        is_apart = self.alone or self._workspace.display.look.time_across
        self.bottom.setVisible(is_apart)
        self.grid.setContentsMargins(
            2, 7, TIME_AXIS_OVERHANG if is_apart else 8 + colour_bar_width(self), 2 if is_apart else 6
        )

    def draw(self, canvas: Canvas) -> None:
        if self._workspace.display.look.grid:
            self.draw_grid(canvas, translucent(theme().muted, 0.3))
        if held := self._workspace.pictures.held:
            canvas.curve(held.offsets_hz, held.power_db, theme().threshold)
        if self._spectrum:
            canvas.curve(self._spectrum.offsets_hz, self._spectrum.power_db, theme().accent)
        self._band.draw(canvas, theme().band, fill=0.12)

    def readout(self, point: QPointF) -> str:
        level = self._workspace.scan.levels.text(point.y())
        return f"{frequency_text(point.x(), self._workspace.playback.center_hz)}   {level}"

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        return self._band.cursor_at(point) or super().cursor_at(point)

    def double_clicked(self, point: QPointF) -> None:
        self._workspace.band.move_to(point.x())

    def drag_from(self, start: QPointF, modifiers: Qt.KeyboardModifier) -> Drag:
        return self._band.drag_from(start) or super().drag_from(start, modifiers)

    def _label_frequencies(self) -> None:
        label_frequencies(self.bottom, self._workspace.playback.center_hz, self._workspace.viewport.frequency)
        self.redraw()

    def _show_spectrum(self) -> None:
        spectrum = self._workspace.pictures.spectrum.value
        self._spectrum = spectrum if spectrum and spectrum.power_db.max() > FLOOR_DB else None
        self.redraw()
        if self._spectrum is None:
            return
        held = self._workspace.pictures.held
        peak = float(max(each.power_db.max() for each in (spectrum, held) if each))
        floor = max(float(np.sort(spectrum.power_db)[len(spectrum.power_db) // 20]), peak - 140)
        if self._levels.fit(floor - 3, max(peak + 1, floor + 18)):
            self.box.setYRange(self._levels.low, self._levels.high, padding=0)
