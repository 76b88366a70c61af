"""The survey's stitched spectrum, and the waterfall of its sweeps."""

import math
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Signal

from workbench.gui.models.scan.picture import SurveyPicture
from workbench.gui.models.scan.white_space import WhiteSpaceModel
from workbench.gui.signals import on_any
from workbench.gui.views.plots.axes import Axis
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.heatmap import Heatmap, colour_bar_width
from workbench.gui.views.plots.levels import SteadyRange
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.plots.raster import sequential_colours
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.report.white_space import labelled
from workbench.jobs.report.wording import emitter_cells, local_time
from workbench.jobs.whitespace.frequencies import megahertz
from workbench.sensing.spectral.levels import peaks_within
from workbench.storage.scan.sweep import STEP_HZ, Levels

_NEAR_PIXELS, _GAP_PIXELS = 5, 4


def _frequency_axis() -> Axis:
    axis = Axis("bottom")
    axis.set_units("Frequency (MHz)", 1e6)
    return axis


def _steps_in_view(picture: SurveyPicture) -> range:
    return range(math.floor(picture.frequency.low / STEP_HZ), math.ceil(picture.frequency.high / STEP_HZ) + 1)


def _floor_and_peak(dbfs: NDArray[np.float32]) -> tuple[float, float] | None:
    known = dbfs[~np.isnan(dbfs)]
    return (float(np.quantile(known, 0.02)), float(known.max())) if len(known) else None


class SurveySpectrum(Plot):
    chosen = Signal(object)  # an Emitter or a ChannelReading

    def __init__(self, picture: SurveyPicture, white_space: WhiteSpaceModel) -> None:
        super().__init__("Survey spectrum", Axis("left", "dBFS/25 kHz"), _frequency_axis())
        self._white_space = white_space
        white_space.changed.connect(self.redraw)
        self._picture, self._range = picture, SteadyRange(step=5, slack=15)
        self.follow(x=picture.frequency)
        picture.changed.connect(self.refresh)
        self.box.setYRange(-60, -20, padding=0)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.bottom.setVisible(self.alone)
        self.grid.setContentsMargins(2, self.fontMetrics().height() + 4, 8 + colour_bar_width(self), 6)

    def refresh(self) -> None:
        levels, digest = self._picture.levels, self._picture.digest
        self.left.set_units(self._picture.unit + "/25 kHz" * (not (digest and digest.imports)), 1)
        if levels and (ends := _floor_and_peak(levels.dbfs)):
            held = _floor_and_peak(digest.spectra.peak.dbfs) if digest else None
            floor, peak = ends[0], max(ends[1], held[1] if held else -math.inf, ends[0] + 15)
            if self._range.fit(floor - 3, peak + 0.15 * (peak - floor)):  # with room for the names
                self.box.setYRange(self._range.low, self._range.high, padding=0)
        self.redraw()

    def draw(self, canvas: Canvas) -> None:
        picture, colours = self._picture, theme()
        self._draw_channels(canvas)
        has_history = picture.digest and picture.digest.spectra.sweeps > 1
        curves = [
            (
                "Peak of all sweeps",
                picture.digest.spectra.peak if picture.digest and has_history else None,
                colours.muted,
            ),
            ("Threshold for a narrow signal", picture.threshold, colours.threshold),
            ("Latest sweep", picture.levels, colours.accent),
        ]
        marks = self._draw_white_space(canvas)
        for _, levels, colour in curves:
            if levels:
                self._draw_levels(canvas, levels, colour)
        canvas.legend([(title, colour) for title, levels, colour in reversed(curves) if levels] + marks)
        self._draw_names(canvas)

    def readout(self, point: QPointF) -> str:
        facts = [f"{point.x() / 1e6:.3f} MHz   {point.y():.1f} {self._picture.unit}"]
        if channel := self._picture.channel_at(point.x()):
            facts.append(f"channel {channel.name}")
        if emitter := self._picture.emitter_near(point.x(), _NEAR_PIXELS * self.pixel_size().x()):
            facts.append(", ".join(emitter_cells(emitter)))
        for label, each in labelled(self._white_space.result) if self._white_space.result else ():
            if abs(each.frequency_hz - point.x()) <= _NEAR_PIXELS * self.pixel_size().x():
                facts.append(f"{megahertz(each.frequency_hz)} MHz ({label})")
        return "   ".join(facts)

    def clicked(self, point: QPointF) -> None:
        emitter = self._picture.emitter_near(point.x(), _NEAR_PIXELS * self.pixel_size().x())
        if chosen := emitter or self._picture.channel_at(point.x()):
            self.chosen.emit(chosen)

    def _draw_levels(self, canvas: Canvas, levels: Levels, colour: str) -> None:
        steps = _steps_in_view(self._picture)
        dbfs = peaks_within(levels.over(steps), max(2, int(canvas.area.width())))
        canvas.curve(np.linspace(steps.start, steps.stop - 1, len(dbfs)) * STEP_HZ, dbfs.astype(float), colour)

    def _draw_white_space(self, canvas: Canvas) -> list[tuple[str, str]]:
        """Return what the legend should say of it."""
        space, result, colours, taken = self._white_space.space, self._white_space.result, theme(), list[QRectF]()
        for gap in space.gaps if space else ():
            canvas.fill(gap.lower_hz, gap.upper_hz, colours.detected, _GAP_PIXELS)
        for label, each in labelled(result) if result else ():
            colour = colours.error if each.clashes else colours.text if each.kept else colours.detected
            canvas.vertical(each.frequency_hz, translucent(colour, 0.7), dashed=each.spare)
            if canvas.area.left() <= (x := canvas.x(each.frequency_hz)) <= canvas.area.right() and label.isdigit():
                width = canvas.painter.fontMetrics().horizontalAdvance(label)
                canvas.caption(label, QPointF(x - width / 2 - 3, canvas.area.center().y()), colour, taken)
        return [("Gaps and frequencies" if result else "Gaps", colours.detected)] if space else []

    def _draw_channels(self, canvas: Canvas) -> None:
        taken, metrics = list[QRectF](), canvas.painter.fontMetrics()
        for channel in sorted(self._picture.channels, key=lambda each: each.lower_hz):
            left, right = canvas.x(channel.lower_hz), canvas.x(channel.upper_hz)
            if left < canvas.area.right() and right > canvas.area.left():
                fill = translucent(theme().warning, 0.0 if channel.verdict == "none" else 0.1)
                canvas.stripe(channel.lower_hz, channel.upper_hz, fill, translucent(theme().muted, 0.25))
                corner = QPointF(
                    (left + right - metrics.horizontalAdvance(channel.name)) / 2 - 3, canvas.area.bottom() - _GAP_PIXELS
                )
                canvas.caption(channel.name, corner, theme().muted, taken)

    def _draw_names(self, canvas: Canvas) -> None:
        taken, metrics, levels = list[QRectF](), canvas.painter.fontMetrics(), self._picture.levels
        for emitter in sorted(
            self._picture.on_air, key=lambda each: (not self._picture.is_new(each), not each.standard)
        ):
            middle = canvas.x((emitter.lower_hz + emitter.upper_hz) / 2)
            steps = range(round(emitter.lower_hz / STEP_HZ), round(emitter.upper_hz / STEP_HZ) + 1)
            if levels and canvas.area.left() <= middle <= canvas.area.right():
                ends = _floor_and_peak(levels.over(steps))
                name = emitter.standard or f"{emitter.peak_hz / 1e6:.3f}{' brief' * emitter.is_brief}"
                top = canvas.y(ends[1]) - 6 if ends else canvas.area.center().y()
                name, colour = (f"NEW {name}", theme().error) if self._picture.is_new(emitter) else (name, theme().text)
                canvas.caption(name, QPointF(middle - metrics.horizontalAdvance(name) / 2 - 3, top), colour, taken)


class SweepsWaterfall(Heatmap):
    def __init__(self, picture: SurveyPicture) -> None:
        left = Axis("left", "Sweep", whole_numbers=True)
        super().__init__("Sweeps", left, _frequency_axis(), sequential_colours(), "dBFS")
        self._picture = picture
        self.scale_axis.setRange(-60, -20)
        self.follow(x=picture.frequency)
        on_any(self.refresh, picture.changed, picture.frequency.changed, self.box.sigResized)
        self.restyle()

    def refresh(self) -> None:
        spectra = self._picture.digest.spectra if self._picture.digest else None
        self.scale_axis.set_units(self._picture.unit, 1)
        if spectra is None or not len(spectra.waterfall) or (ends := _floor_and_peak(spectra.peak.dbfs)) is None:
            self.show_nothing()
            return
        logged, wanted = spectra.peak.steps, _steps_in_view(self._picture)
        first, stop = max(logged.start, wanted.start), min(logged.stop, wanted.stop)
        if first >= stop:
            self.show_nothing()
            return
        rows = peaks_within(
            spectra.waterfall[:, first - logged.start : stop - logged.start], max(2, int(self.box.width()))
        )
        low = math.floor(ends[0]) - 2
        area = QRectF((first - 0.5) * STEP_HZ, 0.5, (stop - first) * STEP_HZ, len(rows) * spectra.sweeps_a_row)
        self.box.setYRange(0.5, max(10, area.height()) + 0.5, padding=0)
        self.show_values(np.nan_to_num(rows, nan=low), area, (low, max(low + 15, math.ceil(ends[1]))))

    def readout(self, point: QPointF) -> str:
        digest, number = self._picture.digest, round(point.y())
        if digest is None or not 1 <= number <= digest.spectra.sweeps:
            return ""
        sweeps, spectra = digest.summary.sweeps, digest.spectra
        is_one_log = len(digest.files) == 1 and bool(sweeps)
        unix_time = (
            sweeps[number - 1].unix_time if is_one_log else spectra.row_times[(number - 1) // spectra.sweeps_a_row]
        )
        when = f" at {local_time(datetime.fromtimestamp(unix_time, UTC))}" if unix_time else ""
        return f"{point.x() / 1e6:.3f} MHz   sweep {number:,}{when}"
