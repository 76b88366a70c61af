"""Switches to a live source, and records."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.actions import add_action
from workbench.gui.views.text import menu_text
from workbench.jobs.request import OpenRequest

SCENE_NAMES = {
    "atsc": "ATSC TV",
    "mic-silent": "Microphone, silent",
    "mic-soft": "Microphone, soft speaker",
    "mic-loud": "Microphone, loud speaker",
    "noise": "Noise only",
}


class SourceMenu(QMenu):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__("&Source", window)
        self._workspace, self._window = workspace, window
        self.dongle_actions: list[QAction] = []
        self.network = add_action(self, "rtl_&tcp server…", self._ask_for_server)
        self.simulator = self.addMenu("&Simulator")
        for scene, name in (SCENE_NAMES | {"band": "A TV band, to scan"}).items():
            add_action(self.simulator, name, partial(self.connect_to, f"sim:{scene}"))
        self.disconnect_action = add_action(self, "&Disconnect", workspace.source.stop_stream)
        self.addSeparator()
        self.record = add_action(self, "&Record", workspace.recording.toggle, "R", checkable=True)
        self.marker = add_action(self, "Drop a &marker", workspace.recording.drop_marker, "M")
        self.signal_switch = add_action(self, "Switch the simulated s&ignal", self._switch_signal, "S")
        self.reopen = add_action(self, "Open the &last recording", self._open_last)

        self._refresher = QTimer(self, interval=1500)  # so that a dongle plugged in now shows up
        self._refresher.timeout.connect(workspace.dongles.refresh)
        self.aboutToShow.connect(workspace.dongles.refresh)
        self.aboutToShow.connect(self._refresher.start)
        self.aboutToHide.connect(self._refresher.stop)
        workspace.dongles.changed.connect(self._list_dongles)
        for signal in workspace.source.stream_changed, workspace.source.opened, workspace.recording.changed:
            signal.connect(self._show_state)
        self._list_dongles()
        self._show_state()

    def connect_to(self, address: str) -> None:
        self._workspace.open(self._workspace.receiver.request_for(address))

    def _list_dongles(self) -> None:
        for action in self.dongle_actions:
            self.removeAction(action)
            action.deleteLater()
        dongles = self._workspace.dongles.dongles
        entries = {
            f"rtlsdr:{d.index}": menu_text(f"Dongle {d.index}: {d.name} {d.serial or ''}") for d in dongles or []
        } or {"rtlsdr": "USB dongle (looking…)" if dongles is None else "USB dongle (none found)"}
        self.dongle_actions = [add_action(self, text, partial(self.connect_to, to)) for to, text in entries.items()]
        self.insertActions(self.network, self.dongle_actions)

    def _ask_for_server(self) -> None:
        preferences = self._workspace.preferences
        last = preferences.get("rtl_tcp", "127.0.0.1:1234")
        address, accepted = QInputDialog.getText(self._window, "rtl_tcp server", "Host and port:", text=last)
        if accepted and (address := address.strip().removeprefix("rtl_tcp://")):
            preferences.set("rtl_tcp", address)
            self.connect_to(f"rtl_tcp://{address}")

    def _switch_signal(self) -> None:
        if scene := self._workspace.receiver.scene:
            self._workspace.receiver.change_scene(on=not scene.on)

    def _open_last(self) -> None:
        self._workspace.open(OpenRequest(str(self._workspace.recording.last_path)))

    def _show_state(self) -> None:
        source, recording = self._workspace.source, self._workspace.recording
        self.disconnect_action.setEnabled(source.stream is not None)
        self.record.setEnabled(source.live or recording.active)
        self.record.setChecked(recording.active)
        self.record.setText("Stop &recording" if recording.active else "&Record")
        self.record.setToolTip("Record (R)" if source.live else "Choose a live source to record")
        self.signal_switch.setEnabled(self._workspace.receiver.scene is not None)
        self.marker.setEnabled(recording.active)
        self.reopen.setEnabled(recording.last_path is not None)
