"""Power against frequency and time, with the band and the dwells now in M."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.annotate.boxes import BoxOverlay
from workbench.gui.views.detect.band import BandOverlay, frequency_text
from workbench.gui.views.explore.cursors import CursorOverlay
from workbench.gui.views.find.proposals import ProposalOverlay
from workbench.gui.views.plots.axes import Axis, label_frequencies, label_times
from workbench.gui.views.plots.canvas import Canvas
from workbench.gui.views.plots.heatmap import Heatmap
from workbench.gui.views.plots.levels import SteadyRange
from workbench.gui.views.plots.plot import Drag
from workbench.gui.views.plots.raster import Raster, sequential_colours
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.explore.picture import Picture
from workbench.sensing.spectral.levels import FLOOR_DB
from workbench.units import format_frequency

# These lie on the heatmap, whose colours are the same in every theme.
_BAND_COLOUR, _DWELLS_COLOUR = "#ffffff", "#ff9e57"
_BREAKS_UP_TO = 40


class WaterfallView(Heatmap):
    def __init__(self, workspace: Workspace, may_turn: bool = True) -> None:
        super().__init__("Waterfall", Axis("left", "Time (s)"), Axis("bottom"), sequential_colours(), "dBFS")
        self._workspace, self._levels = workspace, SteadyRange(step=2, slack=6)
        self._band = BandOverlay(self, workspace)
        self._boxes = BoxOverlay(self, workspace)
        self._proposals = ProposalOverlay(self, workspace)
        self.cursors = CursorOverlay(self, workspace.display)
        self._may_turn = may_turn
        self._long: tuple[object, Raster | None] = None, None

        self.follow(x=workspace.viewport.frequency, y=workspace.viewport.time)
        self.box.sigResized.connect(self._report_size)
        workspace.pictures.waterfall.changed.connect(self._show_picture)
        workspace.display.changed.connect(self.refresh)
        on_any(self.redraw, workspace.detection.moment_changed, workspace.playback.moved)
        on_any(self.read_out_again, workspace.boxes.powers_changed, workspace.boxes.changed)
        view = workspace.viewport
        on_any(self._label_axes, workspace.playback.center_changed, view.frequency.changed, view.time.changed)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.grid.setContentsMargins(2, self.fontMetrics().height() + 1, 8, 2)  # labels go above, to hide nothing

    def draw(self, canvas: Canvas) -> None:
        canvas.raster(self._long_raster())
        super().draw(canvas)
        self._draw_pending(canvas)
        display = self._workspace.display
        if display.look.grid:
            self.draw_grid(canvas, translucent(_BAND_COLOUR, 0.2))
        self._band.draw(canvas, _BAND_COLOUR, fill=0)
        self._draw_breaks(canvas)
        self._boxes.draw(canvas)
        self._proposals.draw(canvas)
        canvas.horizontal(self._workspace.playback.time_s, translucent(_BAND_COLOUR, 0.5))
        if moment := self._workspace.detection.moment:
            offset, bf, start = moment.offset_hz, moment.plan.settings.bf, moment.decision.time_s
            box = canvas.rect(offset - bf, offset + bf, start, start + moment.plan.sensing_time)
            canvas.outline([box], _DWELLS_COLOUR, width=2)
        self._boxes.draw_labels(canvas)
        self.cursors.draw(canvas)
        if display.measuring:
            canvas.labels_above([(0, self.cursors.text())], theme().accent)
        else:
            canvas.labels_above(self._proposals.labels(canvas) or self._boxes.labels(canvas), theme().text)

    def readout(self, point: QPointF) -> str:
        timeline, cell = self._workspace.source.timeline, self.cell_at(point)
        if timeline is None:
            return ""
        center_hz = timeline.segment_at(int(point.y() * timeline.sample_rate)).center_hz
        dbfs = float(self.values[cell]) if cell and self.values is not None else FLOOR_DB
        level = f"   {self._workspace.scan.levels.text(dbfs)}" if dbfs > FLOOR_DB else ""
        box = f"{self._boxes.describe(annotation)}   |   " if (annotation := self._boxes.annotation_at(point)) else ""
        return f"{box}{frequency_text(point.x(), center_hz)}   {point.y():.4f} s{level}"

    def cursor_at(self, point: QPointF) -> Qt.CursorShape:
        if self._workspace.display.measuring:
            return self.cursors.cursor_at(point)
        if self._workspace.boxes.annotating or self._boxes.is_on_an_edge(point):
            return self._boxes.cursor_at(point)
        return self._band.cursor_at(point) or Qt.CursorShape.CrossCursor

    def select_at(self, point: QPointF) -> bool:
        """Select the proposal or the box that is there. Return whether there is one."""
        if proposal := self._proposals.proposal_at(point):
            self._workspace.finder.select([proposal])
            return True
        self._workspace.boxes.select(list(filter(None, [self._boxes.annotation_at(point)])))
        return bool(self._workspace.boxes.selected)

    def clicked(self, point: QPointF) -> None:
        self.select_at(point)
        self._workspace.playback.hold_at(point.y())

    def double_clicked(self, point: QPointF) -> None:
        if self._workspace.document.recording:
            self._workspace.finder.fit_box_at(point.y(), point.x())
        else:
            self._workspace.band.move_to(point.x())

    def drag_from(self, start: QPointF, modifiers: Qt.KeyboardModifier) -> Drag:
        shifted = bool(modifiers & Qt.KeyboardModifier.ShiftModifier)
        if self._workspace.display.measuring and not shifted:
            return self.cursors.drag_from(start)
        if (shifted or self._workspace.boxes.annotating) and (drag := self._boxes.drag_from(start, shifted)):
            return Drag(drag.move, partial(self._finish_box, drag))
        if self._boxes.is_on_an_edge(start) and (drag := self._boxes.drag_from(start, always_new=False)):
            return drag
        return self._band.drag_from(start) or super().drag_from(start, modifiers)

    def _long_raster(self) -> Raster | None:
        """Return the coarse picture that lies under a live waterfall, if the view reaches back to it."""
        pictures, timeline = self._workspace.pictures, self._workspace.source.timeline
        long, recent = pictures.long_view.value, pictures.waterfall.value
        if (
            not (timeline and long and recent)
            or self._workspace.viewport.time.low * timeline.sample_rate >= timeline.start
        ):
            return None
        if self._long[0] is not long:
            # Its bins have another width, so its noise is brought to the colour that the rest has.
            levels = long.power_db + (recent.floor_db - long.floor_db)
            self._long = long, self.raster_of(levels, _area_of(long, timeline.sample_rate), self.scale_axis.range)
        return self._long[1]

    def _finish_box(self, drag: Drag) -> None:
        self._workspace.boxes.set_annotating(True)  # only now, since its tab takes room from the waterfall
        drag.finish()

    def _draw_pending(self, canvas: Canvas) -> None:
        """Rows that are yet to be worked out would look like silence."""
        picture, timeline = self._workspace.pictures.waterfall.value, self._workspace.source.timeline
        if timeline and picture and (pending := picture.pending):
            area = canvas.rect(
                *timeline.span, pending.start / timeline.sample_rate, pending.stop / timeline.sample_rate
            )
            canvas.painter.fillRect(area, QColor(theme().plot))
            canvas.painter.fillRect(area, QBrush(translucent(theme().muted, 0.5), Qt.BrushStyle.BDiagPattern))
            canvas.caption("Not drawn yet", area.center(), theme().text)
            canvas.painter.save()
            canvas.painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
            canvas.raster(self._long_raster())
            canvas.painter.restore()

    def _draw_breaks(self, canvas: Canvas) -> None:
        """Mark retunes and gaps. The frequency axis is that of the capture under the cursor."""
        if (timeline := self._workspace.source.timeline) is None or len(timeline.segments) < 2:
            return
        view, rate = self._workspace.viewport.time, timeline.sample_rate
        segments = timeline.segments_within(int(view.low * rate), int(view.high * rate))
        taken: list[QRectF] = []
        for segment in segments if 1 < len(segments) <= _BREAKS_UP_TO else ():
            canvas.horizontal(segment.start / rate, _BAND_COLOUR, dashed=True)
            if segment.center_hz:
                area = canvas.rect(*timeline.span, segment.start / rate, segment.stop / rate) & canvas.area
                corner = area.bottomLeft() if self.turned else area.bottomRight()
                canvas.caption(f"centre {format_frequency(segment.center_hz)}", corner, theme().text, taken)

    def refresh(self) -> None:
        look = self._workspace.display.look
        self.turn(self._may_turn and look.time_across)
        self.set_colours(sequential_colours(look.colour_map))
        self._report_size()
        self._label_axes()
        self._show_picture()

    def _report_size(self) -> None:
        if self.isVisible():
            ratio = self.devicePixelRatioF()
            across, up = int(self.box.width() * ratio), int(self.box.height() * ratio)
            self._workspace.pictures.set_pixels(*((across, up) if self.turned else (up, across)))

    def _label_axes(self) -> None:
        time, frequency = (self.bottom, self.left) if self.turned else (self.left, self.bottom)
        label_frequencies(frequency, self._workspace.playback.center_hz, self._workspace.viewport.frequency)
        label_times(time, self._workspace.viewport.time)
        self.redraw()

    def _show_picture(self) -> None:
        picture, timeline = self._workspace.pictures.waterfall.value, self._workspace.source.timeline
        if picture is None or timeline is None or not self.isVisible():
            self.show_nothing()
        else:
            self._levels.fit(*picture.levels)
            levels = self._workspace.display.look.levels(self._levels.low, self._levels.high)
            self.show_values(picture.power_db, _area_of(picture, timeline.sample_rate), levels)


def _area_of(picture: Picture, sample_rate: float) -> QRectF:
    (low, high), samples = picture.offsets_hz, picture.samples
    return QRectF(low, samples.start / sample_rate, high - low, len(samples) / sample_rate)
