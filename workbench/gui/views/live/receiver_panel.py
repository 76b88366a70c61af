"""A live receiver's controls, and how it is recorded."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox, QWidget

from workbench import units
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow, on_any
from workbench.gui.views.live.bookmarks_row import BookmarksRow
from workbench.gui.views.live.frequency_dial import FrequencyDial
from workbench.gui.views.live.front_end import FrontEndControls
from workbench.gui.views.live.gain_control import GainControl
from workbench.gui.views.live.recording_choices import RecordingChoices
from workbench.gui.views.widgets.controls import button, choice, tick_box
from workbench.gui.views.widgets.entries import Entry, nearest_reading
from workbench.gui.views.widgets.layouts import form
from workbench.gui.views.widgets.text import Readout
from workbench.jobs.base.pacing import Pacer

_METER_S = 0.1


class ReceiverPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._receiver = workspace, workspace.receiver
        notices = workspace.notices
        self._calibration, self._meter_pacer = workspace.receiver.self_calibration, Pacer(0, _METER_S)
        self.hardware = Readout("Receiver", 10)
        self.dial = FrequencyDial(self._tune)
        self.bookmarks = BookmarksRow(self._receiver.bookmarks, self._tune)
        self.gain = GainControl(workspace)
        tip = "Learns the receiver's spurs and ripple at neighbouring tunings, after each change. It takes a second."
        self.self_calibrate = tick_box("Self-calibrate", self._calibration.set_enabled, tip)
        self.calibrate_now = button("Calibrate now", self._calibration.run)
        self.calibration = Readout("Self-calibration", 10)
        self.center = Entry("Centre frequency", self._set_center, notices)
        self.rate = choice("Sample rate", [], lambda index: self._change(rate=self.rate.itemData(index)))
        self.ppm = Entry("Crystal correction", lambda text: self._change(ppm=units.parse_count(text)), notices)
        tip = "The RTL2832's own gain control, after the tuner."
        self.agc = tick_box("Digital AGC", lambda on: self._change(agc=on), tip)
        tip = "Puts power on the antenna. A shorted one is harmed."
        self.bias_tee = tick_box("Bias tee", lambda on: self._change(bias_tee=on), tip)
        self.front_end = FrontEndControls(self._change, notices)
        self.recording = RecordingChoices(workspace)

        tuning = self.hardware, self.dial, self.bookmarks, self.gain
        calibrating = (self.self_calibrate, self.calibrate_now), self.calibration
        radio = ("Rate", self.rate), ("Centre", self.center), ("Correction (ppm)", self.ppm), (self.agc, self.bias_tee)
        form(*tuning, *calibrating, *radio, self.front_end, self.recording, of=self, spacing=4)
        on_any(self._show_frequency, workspace.tuning.changed, workspace.source.opened)
        self._calibration.changed.connect(self._show_calibration)
        workspace.source.polled.connect(self._show_level)
        follow(self._show_receiver, self._receiver.changed, workspace.source.stream_changed)

    def _set_center(self, text: str) -> None:
        if settings := self._receiver.settings:
            self._change(center_hz=nearest_reading(text, units.parse_hertz, self.center.unit, settings.center_hz))

    def _tune(self, frequency_hz: float) -> bool:
        return self._attempt(partial(self._receiver.watch_frequency, frequency_hz))

    def _change(self, **changes: Any) -> None:
        self._attempt(partial(self._receiver.change, **changes))

    def _attempt(self, change: Callable[[], None]) -> bool:
        if is_made := self._workspace.notices.attempt(change):
            self._workspace.playback.set_playing(self._workspace.source.stream is not None)
        self._show_receiver()
        return is_made

    def _show_receiver(self) -> None:
        settings, hardware = self._receiver.settings, self._receiver.hardware
        can_tune = self._receiver.can_tune
        for control in self.dial, self.bookmarks, self.center, self.rate, self.self_calibrate, self.front_end:
            control.setEnabled(can_tune)
        self.hardware.set_text(hardware.name if hardware else "Connecting…", "muted")
        for name, switch in {"ppm": self.ppm, "agc": self.agc, "bias_tee": self.bias_tee}.items():
            switch.setEnabled(can_tune and hardware is not None and name in hardware.tuner.controls)
        self._show_calibration()
        if settings is None or hardware is None:
            return
        self.center.show_value(units.format_frequency(settings.center_hz) if settings.center_hz else "")
        self.ppm.show_value(str(settings.ppm) if "ppm" in settings.stated() else "")
        self.ppm.setPlaceholderText("as found")
        rates = sorted({*hardware.tuner.rates, settings.rate})
        _fill(self.rate, {rate: units.format_rate(round(rate)) for rate in rates}, settings.rate)
        self.gain.show_gain(settings, hardware.tuner)
        self.front_end.show_settings(settings, hardware.tuner)
        self.agc.setChecked(settings.agc)
        self.bias_tee.setChecked(settings.bias_tee)
        self._show_frequency()

    def _show_frequency(self) -> None:
        self.dial.show_value(max(0.0, self._receiver.watched_hz))
        self.bookmarks.show_frequency(self._receiver.watched_hz)

    def _show_calibration(self) -> None:
        self.self_calibrate.setChecked(self._calibration.enabled)
        self.calibrate_now.setEnabled(self._calibration.enabled)
        self.calibration.set_text(self._calibration.status, "muted")

    def _show_level(self) -> None:
        if self.isVisible() and self._meter_pacer.due():
            self.gain.show_level(self._receiver.level())


def _fill(box: QComboBox, choices: dict[Any, str], chosen: Any) -> None:
    if [box.itemText(index) for index in range(box.count())] != list(choices.values()):
        box.clear()
        for value, text in choices.items():
            box.addItem(text, value)
    box.setCurrentIndex(list(choices).index(chosen) if chosen in choices else -1)
