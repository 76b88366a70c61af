"""The axes and colours of a waterfall, which need no model but the viewport."""

from PySide6.QtCore import QRectF

from workbench.gui.models.base.viewport import Viewport
from workbench.gui.models.explore.look import PictureStyle
from workbench.gui.views.plots.axes import Axis, label_frequencies, label_times
from workbench.gui.views.plots.heatmap import Heatmap
from workbench.gui.views.plots.levels import SteadyRange
from workbench.gui.views.plots.raster import sequential_colours
from workbench.jobs.explore.picture import Picture


class Spectrogram(Heatmap):
    def __init__(self, name: str) -> None:
        super().__init__(name, Axis("left", "Time (s)"), Axis("bottom"), sequential_colours(), "dBFS")
        self._levels = SteadyRange(step=2, slack=6)

    def restyle(self) -> None:
        super().restyle()
        room_for_labels = self.fontMetrics().height() + 1  # above, where they hide nothing
        self.grid.setContentsMargins(2, room_for_labels, 8, 2)

    def label_axes(self, viewport: Viewport, center_hz: float | None) -> None:
        time, frequency = (self.bottom, self.left) if self.turned else (self.left, self.bottom)
        label_frequencies(frequency, center_hz, viewport.frequency)
        label_times(time, viewport.time)
        self.redraw()

    def show_picture(self, picture: Picture, sample_rate: float, look: PictureStyle) -> None:
        self._levels.fit(*picture.levels)
        self.show_values(
            picture.power_db, area_of(picture, sample_rate), look.levels(self._levels.low, self._levels.high)
        )


def area_of(picture: Picture, sample_rate: float) -> QRectF:
    (low, high), samples = picture.offsets_hz, picture.samples
    return QRectF(low, samples.start / sample_rate, high - low, len(samples) / sample_rate)
