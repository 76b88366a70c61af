"""Chooses among an archive's recordings, and a recording's channels and rates. Hidden when there is no choice."""

from dataclasses import replace

from PySide6.QtWidgets import QSpinBox, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.widgets.controls import choice
from workbench.gui.views.widgets.layouts import row
from workbench.gui.views.widgets.text import named
from workbench.jobs.opening.for_window import Opened
from workbench.units import format_rate, format_seconds


class Choosers(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.member = choice("Recording", [], self._choose_member, "The recording within the archive or collection.")
        self.member.setMaximumWidth(200)
        self.channel = named(QSpinBox(prefix="input "), "Input channel", "The file's channel.")
        self.channel.setKeyboardTracking(False)
        self.channel.valueChanged.connect(self._choose_channel)
        self.rate = choice("Stretch", [], self._choose_rate, "The rate changes, and one stretch is shown at a time.")
        row(self.member, self.channel, self.rate, of=self, margins=(4, 0, 0, 0))
        for control in self.member, self.channel, self.rate:
            control.hide()
        workspace.source.opened.connect(self._show_choices)

    def _choose_member(self, index: int) -> None:
        if (opened := self._workspace.source.current) and opened.recording and index != opened.recording.member:
            overrides = replace(opened.request.overrides, member=opened.recording.members[index], channel=None)
            self.member.setCurrentIndex(opened.recording.member)  # until the other has opened
            self._workspace.open(replace(opened.request, overrides=overrides, watch=None))

    def _choose_channel(self, channel: int) -> None:
        if (opened := self._workspace.source.current) and opened.recording and channel != opened.recording.channel:
            self._workspace.reopen(overrides=replace(opened.request.overrides, channel=channel))

    def _choose_rate(self, index: int) -> None:
        if (opened := self._workspace.source.current) and opened.recording:
            self._workspace.reopen(start_s=opened.recording.rate_runs[index].start_s, duration_s=None, given={})

    def _show_choices(self, opened: Opened) -> None:
        recording = opened.recording
        self.member.setVisible(bool(recording and len(recording.members) > 1))
        self.channel.setVisible(bool(recording and recording.channels > 1))
        self.rate.setVisible(bool(recording and len(recording.rate_runs) > 1))
        if recording:
            self.rate.clear()
            self.rate.addItems([f"{format_rate(r.rate)} from {format_seconds(r.start_s)}" for r in recording.rate_runs])
            self.rate.setCurrentIndex(recording.rate_runs.index(recording.rate_run_at(opened.timeline.start)))
            self.member.clear()
            self.member.addItems([name.rpartition("/")[2] for name in recording.members])
            self.member.setCurrentIndex(recording.member)
            self.channel.blockSignals(True)
            self.channel.setMaximum(recording.channels - 1)
            self.channel.setValue(recording.channel)
            self.channel.blockSignals(False)
