"""Switches to a live source, and records."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.text import menu_text
from workbench.jobs.opening.request import OpenRequest
from workbench.sources.devices.registry import device_kinds
from workbench.sources.live.device import DeviceKind


class SourceMenu(QMenu):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__("&Source", window)
        self._workspace, self._window = workspace, window
        self.attached_actions: list[QAction] = []  # they come first
        for scheme, kind in device_kinds().items():
            if kind.usual_host:
                add_action(self, f"{kind.title}…", partial(self._ask_for_host, scheme, kind))
            elif kind.choices:
                choices = self.addMenu(kind.title)
                for address, title in kind.choices.items():
                    add_action(choices, title, partial(self.connect_to, address))
        self.disconnect_action = add_action(self, "&Disconnect", workspace.source.stop_stream)
        self.addSeparator()
        self.record = add_action(self, "&Record", workspace.recording.toggle, "R", checkable=True)
        self.marker = add_action(self, "Drop a &marker", workspace.recording.drop_marker, "M")
        self.signal_switch = add_action(self, "Switch the simulated s&ignal", self._switch_signal, "S")
        self.reopen = add_action(self, "Open the &last recording", self._open_last)

        self._refresher = QTimer(self, interval=1500)  # so that a dongle plugged in now shows up
        on_any(workspace.attached_devices.refresh, self._refresher.timeout, self.aboutToShow)
        self.aboutToShow.connect(self._refresher.start)
        self.aboutToHide.connect(self._refresher.stop)
        workspace.attached_devices.changed.connect(self._list_attached)
        on_any(self._show_state, workspace.source.stream_changed, workspace.source.opened, workspace.recording.changed)
        self._list_attached()
        self._show_state()

    def connect_to(self, address: str) -> None:
        self._workspace.open(self._workspace.receiver.request_for(address))

    def _list_attached(self) -> None:
        for action in self.attached_actions:
            self.removeAction(action)
            action.deleteLater()
        found = self._workspace.attached_devices.found
        titles: dict[str, str] = {}
        for scheme, kind in device_kinds().items():
            if kind.discover and found.get(scheme):
                titles |= {address: menu_text(title) for address, title in found[scheme].items()}
            elif kind.discover and not kind.optional:
                titles[scheme] = f"{kind.title} ({'none found' if scheme in found else 'looking…'})"
        first = self.actions()[0]
        self.attached_actions = [add_action(self, title, partial(self.connect_to, to)) for to, title in titles.items()]
        self.insertActions(first, self.attached_actions)

    def _ask_for_host(self, scheme: str, kind: DeviceKind) -> None:
        preferences = self._workspace.preferences
        last = preferences.get(scheme, kind.usual_host)
        host, accepted = QInputDialog.getText(self._window, kind.title.replace("&", ""), "Host and port:", text=last)
        if accepted and (host := host.strip().removeprefix(f"{scheme}://")):
            preferences.set(scheme, host)
            self.connect_to(f"{scheme}://{host}")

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
