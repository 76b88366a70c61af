"""Enters and leaves the presentation: full screen, the band close up, and a steady 15 s."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.shell.pages import Pages
from workbench.gui.views.watch.presentation_page import PresentationPage
from workbench.gui.views.widgets.actions import add_action
from workbench.synthesis.scene import LIMITS

_SHOWN_S = 15.0
_BANDS_WIDE = 1.5


class Presentation(QObject):
    def __init__(self, window: QMainWindow, workspace: Workspace, pages: Pages, menu: QMenu) -> None:
        super().__init__(window)
        self._window, self._workspace, self._pages = window, workspace, pages
        self.page: PresentationPage | None = None  # built when first wanted
        self._was_maximised, self._earlier_length_s = False, 1.0
        self.action = add_action(menu, "Pre&sentation", self._follow_action, "F11", checkable=True)
        self._own_keys = [
            add_action(menu, "Show the presentation's controls", self._switch_controls, "K"),
            add_action(menu, "Raise the simulated SNR, in the presentation", partial(self._change_snr, 1), "Up"),
            add_action(menu, "Lower the simulated SNR, in the presentation", partial(self._change_snr, -1), "Down"),
        ]
        for action in self._own_keys:
            menu.removeAction(action)
            action.setEnabled(False)
        pages.chosen.connect(self.leave)
        workspace.source.opened.connect(self._frame_time)
        on_any(self._frame_band, workspace.source.opened, workspace.tuning.changed, workspace.playback.center_changed)

    def leave(self) -> None:
        if self.action.isChecked():
            self.action.trigger()

    def _follow_action(self) -> None:
        window, presenting = self._window, self.action.isChecked()
        for action in self._own_keys:
            action.setEnabled(presenting)
        for bar in window.menuBar(), window.statusBar(), *window.findChildren(QToolBar):
            bar.setVisible(not presenting)
        if presenting:
            self._enter()
        else:
            self._go_back()

    def _enter(self) -> None:
        self.page = self.page or PresentationPage(self._workspace, self.leave)
        self._was_maximised, self._earlier_length_s = self._window.isMaximized(), self._workspace.viewport.time.length
        self._pages.cover_with(self.page)
        self.page.waterfall.setFocus()
        self._frame_time()
        self._frame_band()
        self._window.showFullScreen()

    def _go_back(self) -> None:
        self._pages.cover_with(None)
        viewport, now = self._workspace.viewport, self._workspace.playback.time_s
        viewport.frequency.show_all()
        viewport.time.zoom(self._earlier_length_s / viewport.time.length, now)
        if self._was_maximised:
            self._window.showMaximized()
        else:
            self._window.showNormal()

    def _frame_time(self) -> None:
        timeline, view = self._workspace.source.timeline, self._workspace.viewport.time
        if self.action.isChecked() and timeline:
            if timeline.live:  # the axis has its full length before the samples do
                view.limits = view.limits[0], max(view.limits[1], view.limits[0] + _SHOWN_S)
            view.show(self._workspace.playback.time_s - _SHOWN_S, self._workspace.playback.time_s)

    def _frame_band(self) -> None:
        if self.action.isChecked() and (offset := self._workspace.band.offset_hz) is not None:
            reach = _BANDS_WIDE * self._workspace.tuning.settings.bf
            self._workspace.viewport.frequency.show(offset - reach, offset + reach)

    def _switch_controls(self) -> None:
        if self.page:
            self.page.switch_controls()

    def _change_snr(self, step_db: float) -> None:
        if scene := self._workspace.receiver.scene:
            lowest, highest = LIMITS["snr_db"]
            self._workspace.receiver.change_scene(snr_db=min(max(scene.snr_db + step_db, lowest), highest))
