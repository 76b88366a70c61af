"""T against γ over time. A bar beneath shows presence, and time that was not judged is shaded grey."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.plots.axes import Axis, LogAxis, label_times
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.plot import TIME_AXIS_OVERHANG, UNLIMITED_PIXELS, Plot
from workbench.gui.views.plots.raster import Colours, Raster
from workbench.gui.views.widgets.text import plain_tooltip
from workbench.gui.views.widgets.theme import Theme, theme, translucent
from workbench.jobs.detect.trace import Trace
from workbench.jobs.detect.wording import rule_name
from workbench.sensing.registry import algorithm_named

_SHADES = 8  # from no detections to all; one more stands for not judged
_SHADING_COLUMNS = 2048
_LOWEST_SHOWN = 0.05
_DOTS_UP_TO = 100


@cache
def _shade_colours(colours: Theme, strength: float) -> Colours:
    shades = [translucent(colours.detected, strength * shade / _SHADES) for shade in range(_SHADES + 1)]
    return tuple(shade.rgba() for shade in (*shades, translucent(colours.muted, 0.2)))


def _shading(trace: Trace, first: float, last: float) -> NDArray[np.uint8]:
    """Return a shade for evenly spaced samples from `first` to `last`."""
    samples = first + (np.arange(_SHADING_COLUMNS) + 0.5) * (last - first) / _SHADING_COLUMNS
    nearest = np.searchsorted((trace.centres[1:] + trace.centres[:-1]) / 2, samples)
    window = trace.plan.window_samples
    reach = max(trace.width, window) / 2 if trace.plan.hop <= trace.plan.dwells else trace.width / 2
    covered = (np.abs(samples - trace.centres[nearest]) <= reach) & (trace.judged[nearest] > 0)
    shades = np.ceil(_SHADES * trace.detected / np.maximum(trace.judged, 1))
    return np.where(covered, shades[nearest], _SHADES + 1).astype(np.uint8)


class TraceView(Plot):
    """The verdict's own detector or, if `rival` is named, a low strip for that one. A `steady` scale never shrinks."""

    def __init__(self, workspace: Workspace, rival: str | None = None, steady: bool = False) -> None:
        name = algorithm_named(rival).title if rival else "T"
        super().__init__(f"{name} trace", LogAxis("left", "" if rival else "T"), Axis("bottom", "Time (s)"))
        self._workspace, self._rival, self._steady = workspace, rival, steady
        self._trace: Trace | None = None
        self._shade: Raster | None = None
        self._truth: list[range] = []
        self._right_margin = TIME_AXIS_OVERHANG
        self.line: tuple[NDArray[np.float64], NDArray[np.float64]] = np.empty(0), np.empty(0)  # seconds, log T
        self.threshold: float | None = None
        self._levels = 0.0, 0.0
        self.box.setYRange(-0.3, 1, padding=0)
        if rival:
            self.setToolTip(plain_tooltip(name))
        else:
            on_any(self.redraw, workspace.presence.changed, workspace.whole_file.changed)

        self.follow(x=workspace.viewport.time)
        workspace.detection.trace_changed.connect(self._show_trace)
        workspace.playback.moved.connect(self.redraw)
        workspace.viewport.time.changed.connect(self._label_times)
        self.restyle()

    @property
    def _is_strip(self) -> bool:
        return bool(self._rival) and not self.alone

    def set_right_margin(self, pixels: int) -> None:
        self._right_margin = pixels
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        line = self.fontMetrics().height()
        for axis in self.left, self.bottom:
            axis.setVisible(not self._is_strip)
        self.setMinimumHeight(round(1.6 * line) if self._is_strip else 5 * line)
        self.setMaximumHeight(round(1.6 * line) if self._is_strip else UNLIMITED_PIXELS)
        if self._is_strip:
            self.grid.setContentsMargins(2 + round(self.left.lines_wide * line), 1, self._right_margin, 1)
        else:  # the legend goes above, where it hides nothing
            self.grid.setContentsMargins(2, line + 4, self._right_margin, 2)
        self._shade_trace()

    def refresh(self) -> None:
        self._label_times()
        self._show_trace()

    def _label_times(self) -> None:
        label_times(self.bottom, self._workspace.viewport.time)

    def draw(self, canvas: Canvas) -> None:
        if self.threshold is not None:
            seconds, logs = self.line
            self._draw_truth(canvas)
            canvas.raster(self._shade)
            canvas.curve(seconds, logs, theme().accent)
            level = math.log10(self.threshold)
            if len(seconds) <= _DOTS_UP_TO and not self._rival:
                canvas.dots(seconds[logs <= level], logs[logs <= level], theme().accent)
            if len(seconds) <= 8 * _DOTS_UP_TO and not self._rival:
                canvas.dots(seconds[logs > level], logs[logs > level], theme().detected)
            canvas.horizontal(level, theme().threshold, width=1 if self._rival else 2, dashed=True)
            if not self._rival:
                self._draw_presence(canvas)
        canvas.vertical(self._workspace.playback.time_s, theme().text)
        if self._is_strip and self._rival:
            canvas.label_left(algorithm_named(self._rival).title, theme().muted)
        else:
            canvas.legend(self.legend())

    def legend(self) -> list[tuple[str, str]]:
        if self._trace is None or self.threshold is None:
            return []
        colours, timeline = theme(), self._workspace.source.timeline
        entries = [(f"╌ γ = {self.threshold:.4g} ({rule_name(self._trace.plan)})", colours.threshold)]
        if self._rival:
            return entries
        entries += [("• T over γ", colours.detected), ("▬ present", colours.detected)]
        return (
            [*entries, ("█ the simulator's signal is on", colours.accent)] if timeline and timeline.truth else entries
        )

    def _draw_truth(self, canvas: Canvas) -> None:
        rate = self._trace.plan.source_rate if self._trace else 1.0
        for spell in self._truth:
            canvas.fill(spell.start / rate, spell.stop / rate, translucent(theme().accent, 0.2))

    def _draw_presence(self, canvas: Canvas) -> None:
        """Draw a thin line where presence is known, and a bar where something is present."""
        workspace, timeline = self._workspace, self._workspace.source.timeline
        outlook = None if workspace.presence.outdated else workspace.presence.outlook
        if timeline is None:
            return
        if workspace.whole_file.complete and not workspace.whole_file.shortest_run:
            known = range(timeline.start, timeline.stop)
            spells = [
                (each.sample_start, each.sample_start + each.sample_count) for each in workspace.whole_file.events
            ]
        elif outlook:
            known = outlook.known
            spells = [
                (each.start, max(known.stop, each.stop) if each.ongoing else each.stop) for each in outlook.episodes
            ]
        else:
            return
        rate, thickness = timeline.sample_rate, self.fontMetrics().height() // 2
        canvas.fill(known.start / rate, known.stop / rate, theme().muted, height=1)
        for start, stop in spells:
            canvas.fill(start / rate, stop / rate, theme().detected, height=thickness)

    def readout(self, point: QPointF) -> str:
        trace, text = self._trace, f"{point.x():.4f} s"
        if trace is None or not len(trace.centres):
            return text
        nearest = np.abs(trace.centres - point.x() * trace.plan.source_rate).argmin()
        return f"{text}   T = {trace.highest[nearest]:.3f}" if trace.judged[nearest] else f"{text}   not judged"

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    def clicked(self, point: QPointF) -> None:
        self._workspace.playback.hold_at(point.x())

    def _show_trace(self) -> None:
        detection = self._workspace.detection
        trace = detection.traces.get(self._rival) if self._rival else detection.trace
        if trace is self._trace or not self.isVisible():
            return
        if trace is None or self._trace is None or trace.plan.settings.detector != self._trace.plan.settings.detector:
            self._levels = 0.0, 0.0
        self._trace, self.threshold = trace, trace.pipeline.threshold if trace and trace.pipeline else None
        self.redraw()
        if trace is None or self.threshold is None:
            return
        timeline = self._workspace.source.timeline
        self._truth = trace.spells_of_truth(timeline) if timeline and not self._rival else []
        seconds, values = trace.line()
        logs = np.log10(np.maximum(values, _LOWEST_SHOWN))
        self.line = seconds, logs
        self._fit_levels(logs, math.log10(self.threshold))
        self._shade_trace()

    def _shade_trace(self) -> None:
        if (trace := self._trace) is None or self.threshold is None:
            return
        margin, rate = 3 * max(trace.width, trace.plan.window_samples), trace.plan.source_rate
        view = self._workspace.viewport.time
        first = max(min(trace.centres[0], view.low * rate) - margin, (view.low - view.length) * rate)
        last = min(max(trace.centres[-1], view.high * rate) + margin, (view.high + view.length) * rate)
        area = QRectF(first / rate, self._levels[0], (last - first) / rate, self._levels[1] - self._levels[0])
        # Where each decision has its dot, shading them too would drown the bar of presence.
        has_dots = not self._rival and len(self.line[0]) <= 8 * _DOTS_UP_TO
        self._shade = Raster(_shading(trace, first, last)[None], _shade_colours(theme(), 0 if has_dots else 0.28), area)

    def _fit_levels(self, logs: NDArray[np.float64], threshold: float) -> None:
        """Detectors' statistics range from a part in a thousand to a thousandfold, so margins are relative."""
        lowest, highest = np.fmin.reduce(logs, initial=threshold), np.fmax.reduce(logs, initial=threshold)
        lowest = min(lowest, threshold - 0.1 * (highest - lowest))
        highest = max(highest, threshold + 0.6 * (threshold - lowest))
        if self._steady and self._trace and self._trace.plan.settings.detector == "scs":
            lowest, highest = min(lowest, math.log10(0.45)), math.log10(self._trace.plan.dwells)
        extent, (low, high) = (highest - lowest) or 0.2, self._levels
        if lowest - 0.08 * extent < low or highest > high or (high - low > 2 * extent and not self._steady):
            self._levels = float(lowest - 0.2 * extent), float(highest + 0.15 * extent)  # with room for the bar
            self.box.setYRange(*self._levels, padding=0)
