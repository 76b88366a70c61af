"""Zoom, the band's keys and the look of the window."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.watch.page import WatchPage
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.theme import apply_theme, theme_name


class ViewMenu(QMenu):
    def __init__(
        self, workspace: Workspace, page: WatchPage, reset_layout: Callable[[], None], window: QWidget
    ) -> None:
        super().__init__("&View", window)
        self._workspace, self._page = workspace, page
        add_action(self, "Zoom &in on time", partial(self._zoom_time, 0.5), "+", "=")
        add_action(self, "Zoom &out on time", partial(self._zoom_time, 2.0), "-")
        add_action(self, "Zoom in on fre&quency", partial(self._zoom_frequency, 0.5), "Ctrl++", "Ctrl+=")
        add_action(self, "Zoom out on freq&uency", partial(self._zoom_frequency, 2.0), "Ctrl+-")
        for text, key, interval, direction in (
            ("Pan to earlier times", "Shift+Down", workspace.viewport.time, -1),
            ("Pan to later times", "Shift+Up", workspace.viewport.time, 1),
            ("Pan to lower frequencies", "Shift+Left", workspace.viewport.frequency, -1),
            ("Pan to higher frequencies", "Shift+Right", workspace.viewport.frequency, 1),
        ):
            add_action(self, text, partial(interval.page, direction), key)
        add_action(self, "Zoom to the &band", self._zoom_to_band, "B")
        self.show_all = add_action(self, "Show &all", self._show_all, "0")
        self.addSeparator()
        add_action(self, "&Centre the band on the strongest line", workspace.band.centre_on_line, "C")
        add_action(self, "Move the band &down", partial(self._nudge_band, -1), "Alt+Left")
        add_action(self, "Move the band u&p", partial(self._nudge_band, 1), "Alt+Right")
        self.addSeparator()
        display = workspace.display
        self.display = add_action(self, "Displa&y controls", self._show_display_bar, "D", checkable=True)
        self.display.setChecked(workspace.preferences.get("display_bar", False))
        self._show_display_bar()
        self.spectrum = add_action(
            self, "Sp&ectrum", lambda: display.change(spectrum=not display.look.spectrum), "E", checkable=True
        )
        self.time_across = add_action(
            self, "&Time across", lambda: display.change(time_across=not display.look.time_across), "T", checkable=True
        )
        self.measure = add_action(self, "&Measure with cursors", self._switch_cursors, "Ctrl+M", checkable=True)
        follow(self._show_state, display.changed, display.cursors_changed)
        self.light = add_action(self, "&Light theme", self._switch_theme, "Ctrl+T", checkable=True)
        self.light.setChecked(theme_name() == "light")
        add_action(self, "&Reset layout", reset_layout)

    def _show_display_bar(self) -> None:
        self._workspace.preferences.set("display_bar", self.display.isChecked())
        self._page.show_display_bar(self.display.isChecked())

    def _switch_cursors(self) -> None:
        self._workspace.display.set_measuring(self.measure.isChecked())

    def _show_state(self) -> None:
        self.spectrum.setChecked(self._workspace.display.look.spectrum)
        self.time_across.setChecked(self._workspace.display.look.time_across)
        self.measure.setChecked(self._workspace.display.measuring)

    def _zoom_time(self, factor: float) -> None:
        view = self._workspace.viewport.time
        view.zoom(factor, min(max(self._workspace.playback.time_s, view.low), view.high))

    def _zoom_frequency(self, factor: float) -> None:
        view = self._workspace.viewport.frequency
        view.zoom(factor, min(max(self._workspace.band.offset_hz or 0.0, view.low), view.high))

    def _zoom_to_band(self) -> None:
        offset, reach = self._workspace.band.offset_hz or 0.0, 2.5 * self._workspace.tuning.settings.bf
        self._workspace.viewport.frequency.show(offset - reach, offset + reach)

    def _show_all(self) -> None:
        self._workspace.viewport.time.show_all()
        self._workspace.viewport.frequency.show_all()

    def _nudge_band(self, direction: int) -> None:
        workspace = self._workspace
        workspace.band.move_to((workspace.band.offset_hz or 0.0) + direction * workspace.tuning.settings.bf / 4)

    def _switch_theme(self) -> None:
        apply_theme("light" if self.light.isChecked() else "dark")
        self._workspace.preferences.set("theme", theme_name())
