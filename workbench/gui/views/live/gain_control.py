"""The gain slider, over a meter of how much of the receiver's range is in use."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QSlider, QWidget

from workbench.errors import WorkbenchError
from workbench.gui.guard import guarded
from workbench.gui.models.base.notices import Level
from workbench.gui.models.workspace import Workspace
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
    """The gain alone, for the toolbar."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._receiver = workspace, workspace.receiver
        self._control = control = GainControl(self._set_gain)
        self.slider, self.text = control.slider, control.gain
        self.slider.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 14)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 0, 0, 0)
        row.addWidget(self.text)
        row.addWidget(self.slider)
        for signal in self._receiver.changed, workspace.source.stream_changed, workspace.source.opened:
            signal.connect(self._refresh)

    @property
    def is_offered(self) -> bool:
        hardware = self._receiver.hardware
        return bool(self._workspace.source.stream and hardware and hardware.tuner.gains_db)

    def _set_gain(self, gain_db: float | None) -> None:
        try:
            self._receiver.change(gain_db=gain_db)
        except WorkbenchError as error:
            self._workspace.notices.tell(str(error), Level.ERROR)
        self._refresh()

    def _refresh(self) -> None:
        if (settings := self._receiver.settings) and (hardware := self._receiver.hardware):
            self._control.show_gain(settings, hardware.tuner)


class GainControl(QWidget):
    def __init__(self, set_gain: Callable[[float | None], None]) -> None:
        super().__init__()
        self._gains_db: tuple[float, ...] = (0.0,)
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Gain")
        self.slider.valueChanged.connect(lambda index: set_gain(self._gains_db[index]))
        self.auto = named(QCheckBox("Auto"), "Automatic gain")
        self.auto.clicked.connect(lambda on: set_gain(None if on else self._gains_db[self.slider.value()]))
        self.meter = LevelMeter()
        self.gain, self.level = Readout("Gain in force", 12), Readout("Input level in dBFS", 12)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.setColumnStretch(1, 1)
        grid.addWidget(self.gain, 0, 0)
        grid.addWidget(self.slider, 0, 1)
        grid.addWidget(self.auto, 0, 2)
        grid.addWidget(self.level, 1, 0)
        grid.addWidget(self.meter, 1, 1, 1, 2)

    def show_gain(self, settings: ReceiverSettings, tuner: Tuner) -> None:
        gains, gain_db, is_known = tuner.gains_db or (0.0,), settings.gain_db, "gain_db" in settings.stated()
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, len(gains) - 1)
            if gain_db in gains:
                self.slider.setValue(gains.index(gain_db))
            elif gains != self._gains_db:
                self.slider.setValue(len(gains) // 2)
        self._gains_db = gains
        self.slider.setEnabled(len(gains) > 1)
        self.auto.setEnabled(tuner.has_auto_gain and bool(tuner.gains_db))
        self.auto.setChecked(is_known and gain_db is None)
        self.gain.set_text(
            "Gain as found" if not is_known else "Gain auto" if gain_db is None else f"Gain {gain_db:g} dB"
        )

    def show_level(self, level: InputLevel | None) -> None:
        self.meter.level = level
        self.meter.update()
        if level and level.clips:
            self.level.set_text("Clipping", "error")
        else:
            self.level.set_text(f"{level.mean_dbfs:.0f} dBFS" if level else "", "muted")
