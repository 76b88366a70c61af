"""What the window shows while the rest of the program loads: the source's name and a coarse waterfall."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.base.viewport import Viewport
from workbench.gui.models.explore.look import PictureStyle
from workbench.gui.views.explore.spectrogram import Spectrogram
from workbench.gui.views.plots.raster import sequential_colours
from workbench.gui.views.widgets.text import Note
from workbench.jobs.explore.glimpse import Glimpse

if TYPE_CHECKING:
    from workbench.gui.models.workspace import Workspace


class GlimpseView(Spectrogram):
    def __init__(self, glimpse: Glimpse, look: PictureStyle) -> None:
        super().__init__("First picture")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        timeline, samples, viewport = glimpse.timeline, glimpse.picture.samples, Viewport(self)
        rate = timeline.sample_rate
        viewport.frequency.reset(timeline.span, shortest=0)
        viewport.time.reset((timeline.start / rate, timeline.stop / rate), shortest=0, length=len(samples) / rate)
        self.follow(x=viewport.frequency, y=viewport.time)
        self.turn(look.time_across)
        self.set_colours(sequential_colours(look.colour_map))
        self.restyle()
        self.label_axes(viewport, timeline.segments[0].center_hz)
        self.show_picture(glimpse.picture, rate, look)

    def stand_in_for(self, waterfall: QWidget, workspace: "Workspace") -> None:
        """Cover the waterfall until it has a picture of its own, or cannot have one."""
        layout = QVBoxLayout(waterfall)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self)
        self.show()
        self._exact = workspace.pictures.waterfall
        self._exact.changed.connect(self._leave_if_drawn)
        workspace.source.open_failed.connect(self.close)
        workspace.notices.failed.connect(self.close)

    def _leave_if_drawn(self) -> None:
        if self._exact.value:
            self.close()


class StartingPage(QWidget):
    def __init__(self, source: str | None, glimpse: Glimpse | None, look: PictureStyle) -> None:
        super().__init__()
        self._look = look
        self.message = Note(f"Opening {Path(source).name if source else 'the demo'}…", colour="text")
        self.message.setParent(self)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture = GlimpseView(glimpse, look) if glimpse else None
        if self.picture:
            self.picture.setParent(self)

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        """Put the two about where the verdict and the waterfall will be."""
        metrics = self.fontMetrics()
        line, side_bar = metrics.height(), 42 * metrics.horizontalAdvance("0")
        plots = self.rect().adjusted(side_bar + 4, round(3.6 * line), -4, -round(6.4 * line))
        top, height = (0, 0.68) if self._look.time_across else (0.18, 0.55)
        self.message.setGeometry(0, plots.top(), side_bar, round(5.6 * line))
        if self.picture:
            size = round(0.67 * plots.width()), round(height * plots.height())
            self.picture.setGeometry(QRect(plots.left(), plots.top() + round(top * plots.height()), *size))
