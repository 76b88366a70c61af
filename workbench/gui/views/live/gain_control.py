"""The gain slider, over a meter of how much of the receiver's range is in use."""

from functools import partial

from PySide6.QtCore import QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.controls import tick_box
from workbench.gui.views.widgets.layouts import FLUSH, column, row
from workbench.gui.views.widgets.text import Readout, named
from workbench.gui.views.widgets.theme import theme
from workbench.jobs.live.level import FLOOR_DBFS, InputLevel
from workbench.sources.live.receiver import ReceiverSettings, Tuner

_NEAR_CLIPPING_DBFS = -3.0


class LevelMeter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        named(self, "Input level", "The bar is the mean power and the line is the peak. Keep the line off the end.")
        self.setFixedHeight(self.fontMetrics().height() // 2 + 2)
        self.level: InputLevel | None = None

    @property
    def colour(self) -> str:
        if self.level and self.level.clips:
            return "error"
        return "warning" if self.level and self.level.peak_dbfs > _NEAR_CLIPPING_DBFS else "accent"

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor(theme().plot))
        if self.level:
            mean, peak = (self.width() * min(1, 1 - dbfs / FLOOR_DBFS) for dbfs in self.level[:2])
            painter.fillRect(QRectF(0, 0, mean, self.height()), QColor(getattr(theme(), self.colour)))
            painter.fillRect(QRectF(peak - 2, 0, 2, self.height()), QColor(theme().text))


class GainSlider(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._receiver = workspace, workspace.receiver
        self.gains_db: tuple[float, ...] = (0.0,)
        self.slider, self.text = named(QSlider(Qt.Orientation.Horizontal), "Gain"), Readout("Gain in force", 12)
        self.slider.valueChanged.connect(lambda: self.set_automatic(False))
        row(self.text, (self.slider, 1), of=self, margins=FLUSH)
        follow(self._refresh, self._receiver.changed, workspace.source.stream_changed, workspace.source.opened)

    @property
    def is_offered(self) -> bool:
        hardware = self._receiver.hardware
        return bool(self._workspace.source.stream and hardware and hardware.tuner.gains_db)

    def set_automatic(self, is_automatic: bool) -> None:
        gain_db = None if is_automatic else self.gains_db[self.slider.value()]
        if self._workspace.notices.attempt(partial(self._receiver.change, gain_db=gain_db)):
            self._workspace.playback.set_playing(self._workspace.source.stream is not None)
        self._refresh()

    def _refresh(self) -> None:
        if (settings := self._receiver.settings) is None or (hardware := self._receiver.hardware) is None:
            return
        gains, gain_db = hardware.tuner.gains_db or (0.0,), settings.gain_db
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, len(gains) - 1)
            if gain_db is not None:  # the sum of gains by stage may lie between two steps
                self.slider.setValue(min(range(len(gains)), key=lambda index: abs(gains[index] - gain_db)))
            elif gains != self.gains_db:
                self.slider.setValue(len(gains) // 2)
        self.gains_db = gains
        self.slider.setEnabled(len(gains) > 1)
        state = "as found" if "gain_db" not in settings.stated() else "auto" if gain_db is None else f"{gain_db:g} dB"
        self.text.set_text(f"Gain {state}")


class GainControl(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        manual, self.meter, self.level = GainSlider(workspace), LevelMeter(), Readout("Input level in dBFS", 12)
        self.slider, self.gain = manual.slider, manual.text
        self.auto = tick_box("Auto", manual.set_automatic, name="Automatic gain")
        column(row((manual, 1), self.auto), row(self.level, (self.meter, 1)), of=self, margins=FLUSH, spacing=2)

    def show_gain(self, settings: ReceiverSettings, tuner: Tuner) -> None:
        self.auto.setEnabled(tuner.has_auto_gain and bool(tuner.gains_db))
        self.auto.setChecked("gain_db" in settings.stated() and settings.gain_db is None)

    def show_level(self, level: InputLevel | None) -> None:
        self.meter.level = level
        self.meter.update()
        if level and level.clips:
            self.level.set_text("Clipping", "error")
        else:
            self.level.set_text(f"{level.mean_dbfs:.0f} dBFS" if level else "", "muted")
