"""A receiver's antenna port, analogue filter, gain stages and converter. What it lacks is not shown."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QLabel, QSlider, QWidget

from workbench import units
from workbench.gui.models.base.notices import Notices
from workbench.gui.views.widgets.controls import choice
from workbench.gui.views.widgets.entries import Entry
from workbench.gui.views.widgets.layouts import FLUSH, form
from workbench.gui.views.widgets.text import characters, named
from workbench.sources.live.gain_stages import Stage
from workbench.sources.live.receiver import ReceiverSettings, Tuner


class FrontEndControls(QWidget):
    def __init__(self, change: Callable[..., None], notices: Notices) -> None:
        super().__init__()
        self._change = change
        self._gains: dict[str, float] = {}
        self.antenna = choice("Antenna", [], lambda index: change(antenna=self.antenna.itemText(index)))
        tip = "The width of the analogue filter, such as 1.5M. Leave it empty to have it follow the rate."
        self.filter = Entry("IF bandwidth", lambda text: change(if_bandwidth_hz=_hertz(text) or None), notices, tip)
        tip = "What an upconverter adds, such as 125M, or an LNB, such as -9750M. The dial then reads at the antenna."
        self.converter = Entry(
            "Converter offset", lambda text: change(converter_offset_hz=_hertz(text)), notices, tip, "none"
        )
        self.stages: dict[Stage, tuple[QLabel, QSlider]] = {}
        rows = ("Antenna", self.antenna), ("IF bandwidth", self.filter), ("Converter", self.converter)
        self._form = form(*rows, of=self, spacing=4)
        self._form.setContentsMargins(*FLUSH)

    def show_settings(self, settings: ReceiverSettings, tuner: Tuner) -> None:
        self._form.setRowVisible(self.antenna, len(tuner.antennas) > 1)
        self._form.setRowVisible(self.filter, bool(tuner.bandwidths_hz))
        if tuple(map(self.antenna.itemText, range(self.antenna.count()))) != tuner.antennas:
            self.antenna.clear()
            self.antenna.addItems(tuner.antennas)
        self.antenna.setCurrentIndex(self.antenna.findText(settings.in_force("antenna") or ""))
        width_hz = settings.in_force("if_bandwidth_hz")
        self.filter.show_value(units.format_hertz(width_hz) if settings.if_bandwidth_hz else "")
        self.filter.setPlaceholderText(f"auto: {units.format_hertz(width_hz)}" if width_hz else "auto")
        offset_hz = settings.converter_offset_hz
        self.converter.show_value(units.format_frequency(offset_hz) if offset_hz else "")
        self._gains = dict(settings.stage_gains_db or settings.in_force("stage_gains_db"))
        self._show_stages(tuner.stages if len(tuner.stages) > 1 else ())

    def _show_stages(self, stages: tuple[Stage, ...]) -> None:
        if stages != tuple(self.stages):
            for _, slider in self.stages.values():
                self._form.removeRow(slider)
            self.stages = {stage: self._add_row(stage) for stage in stages}
        for stage, (label, slider) in self.stages.items():
            value = self._gains.get(stage.name)
            label.setText(f"{stage.name} {'auto' if value is None else f'{value:g}'}")
            with QSignalBlocker(slider):
                slider.setValue(0 if value is None else round(stage.gain_at(value) / stage.step))

    def _add_row(self, stage: Stage) -> tuple[QLabel, QSlider]:
        label = QLabel(textFormat=Qt.TextFormat.PlainText)
        label.setMinimumWidth(characters(self, 9))
        tip = "To the right is more gain." + " The figure is a reduction, so it falls." * stage.is_reduction
        slider = named(QSlider(Qt.Orientation.Horizontal), f"{stage.name} gain", tip)
        slider.setRange(0, len(stage.values) - 1)
        slider.valueChanged.connect(partial(self._set_stage, stage))
        self._form.addRow(label, slider)
        return label, slider

    def _set_stage(self, stage: Stage, position: int) -> None:
        gains = self._gains | {stage.name: stage.value_for(position * stage.step)}
        self._change(stage_gains_db=tuple(gains.items()))


def _hertz(text: str) -> float:
    """A bare number is in megahertz, unless it is too large for that."""
    if not text:
        return 0.0
    value = units.parse_hertz(text)
    return value if units.has_unit(text) or abs(value) >= 1e5 else 1e6 * value
