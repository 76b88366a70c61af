"""The mouse and keys, and the version."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QTextBrowser, QWidget

from workbench.bundled import VERSION
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.dialogs import show_page
from workbench.gui.views.widgets.text import named

_GESTURES = {
    "Click the waterfall or the T trace": "Pause, and show that moment's M and C",
    "Drag the band, or one of its edges": "Move it, or change B_f",
    "Double-click the spectrum": "Move the band there",
    "Double-click a signal on the waterfall": "Fit a box to it; while live, move the band there",
    "Shift-drag on the waterfall": "Draw an annotation",
    "Drag a box's edge": "Resize it",
    "Right-click the waterfall": "Watch there; or label, look inside, extract, delete or zoom to a box",
    "Right-click a plot": "Save it as PNG or SVG, or fill the window with it",
    "Drag elsewhere": "Pan",
    "Wheel": "Zoom time; frequency with Ctrl or over the spectrum",
    "Click or drag the strip in the toolbar": "Seek",
}


class HelpMenu(QMenu):
    def __init__(self, window: QWidget, take_the_tour: Callable[[], None], show_history: Callable[[], object]) -> None:
        super().__init__("&Help", window)
        self._window = window
        add_action(self, "Take the &tour", take_the_tour)
        add_action(self, "&Mouse and keys", self._show_keys, "F1")
        add_action(self, "Message &history", show_history)
        add_action(self, "&About", self._show_about)

    def _show_keys(self) -> None:
        keys = {
            action.shortcut().toString(QKeySequence.SequenceFormat.NativeText): action.text().replace("&", "")
            for action in self._window.actions()
        }
        rows = "".join(f"<tr><td><b>{how}</b></td><td>{what}</td></tr>" for how, what in (_GESTURES | keys).items())
        self._show("Mouse and keys", f"<table cellspacing=5>{rows}</table>", 620)

    def _show_about(self) -> None:
        self._show(
            "About",
            f"<h3>SCS Workbench {VERSION}</h3><p>Spectral Covariance Sensing, after Kim and "
            "Andrews, “Sensitive White Space Detection with Spectral Covariance Sensing” (2010).</p>"
            "<p>Free software under the GPL, version 3 or later, with no warranty.</p>",
            180,
        )

    def _show(self, title: str, page: str, height: int) -> None:
        browser = named(QTextBrowser(), title)
        browser.setHtml(page)
        show_page(self._window, title, browser, (700, height))
