"""Play, pause, step, loop and speed."""

from functools import partial

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from workbench.gui.models.base.playback import SPEEDS
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.widgets.actions import add_action


class PlaybackMenu(QMenu):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__("&Playback", window)
        self._playback = playback = workspace.playback
        self.play = add_action(self, "&Play", lambda: playback.set_playing(not playback.playing), "Space")
        add_action(self, "Step &back", partial(playback.step, -1), ",")
        add_action(self, "Step &forward", partial(playback.step, 1), ".")
        whole_file = workspace.whole_file
        self._for_files = [
            add_action(self, "&Next transmission", partial(whole_file.go_to_detection, 1), "N"),
            add_action(self, "Pre&vious transmission", partial(whole_file.go_to_detection, -1), "P", "Shift+N"),
            add_action(self, "Detect in the &whole file", whole_file.start, "W"),
        ]
        self.find_signals = add_action(self, "F&ind every signal", workspace.finder.start, "Ctrl+F")
        self.find_signals.setIconText("Find signals")
        self._for_files.append(self.find_signals)
        add_action(self, "Go to the &start", partial(playback.seek, 0), "Home")
        add_action(self, "Go to the &end", partial(playback.seek, float("inf")), "End")
        self.addSeparator()
        self.loop = add_action(self, "&Loop", lambda: playback.set_looping(not playback.looping), "L", checkable=True)
        add_action(self, "Sl&ower", partial(self._change_speed, -1), "[")
        add_action(self, "F&aster", partial(self._change_speed, 1), "]")

        speeds, group = self.addMenu("Spee&d"), QActionGroup(self)
        self.speeds = [add_action(speeds, f"{x:g}×", partial(playback.set_speed, x), checkable=True) for x in SPEEDS]
        for action in self.speeds:
            group.addAction(action)
        self._source = workspace.source
        follow(self._show_state, playback.state_changed, workspace.source.stream_changed)

    def _change_speed(self, steps: int) -> None:
        self._playback.set_speed(SPEEDS[min(max(SPEEDS.index(self._playback.speed) + steps, 0), len(SPEEDS) - 1)])

    def _show_state(self) -> None:
        self.play.setText("&Pause" if self._playback.playing else "&Play")
        self.play.setToolTip("Play or pause (Space)")
        for action in self.loop, *self._for_files, *self.speeds:
            action.setEnabled(self._source.stream is None)
        self.loop.setChecked(self._playback.looping)
        self.speeds[SPEEDS.index(self._playback.speed)].setChecked(True)
