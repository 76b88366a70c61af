"""The window's three pages. Scan and Lab are built when first shown, to keep start-up quick."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from workbench.gui.models.workspace import Workspace
from workbench.gui.views.export.exporter import Exporter
from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.actions import add_action, keep_keys_across


class Pages(QStackedWidget):
    plot_added = Signal(object)
    chosen = Signal()

    def __init__(self, workspace: Workspace, exporter: Exporter, watch: QWidget, menu: QMenu) -> None:
        super().__init__()
        self._workspace, self._exporter = workspace, exporter
        self._makers: dict[str, Callable[[], QWidget]] = {"Watch": lambda: watch, "Scan": self._scan_page}
        self._makers["Lab"] = self._lab_page
        self._pages: dict[str, QWidget] = {}
        self._cover: QWidget | None = None
        self.choices, group = {}, QActionGroup(self)
        menu.addSeparator()
        for number, name in enumerate(self._makers, start=1):
            self.choices[name] = add_action(menu, name, partial(self.open, name), f"Ctrl+{number}", checkable=True)
            group.addAction(self.choices[name])
        workspace.source.opened.connect(self._show_new_source)
        workspace.scan.log_opened.connect(partial(self.open, "Scan"))
        self.open("Watch")
        keep_keys_across(self)

    def open(self, name: str) -> QWidget:
        self.chosen.emit()
        if name not in self._pages:
            self._pages[name] = self._makers[name]()
            self._add(self._pages[name])
        if name == "Watch":
            self._workspace.scan.stop()
        elif not self._workspace.source.live:
            self._workspace.playback.set_playing(False)
        self._workspace.notices.set_watching(name == "Watch")
        self.choices[name].setChecked(True)
        self.setCurrentWidget(self._pages[name])
        return self._pages[name]

    def cover_with(self, page: QWidget | None) -> None:
        """Show another view of the Watch page in its place, or with None the page itself."""
        self._workspace.scan.stop()
        if page and self.indexOf(page) < 0:
            self._add(page)
        self._cover = page
        self._workspace.notices.set_watching(True)
        self.choices["Watch"].setChecked(True)
        self.setCurrentWidget(page or self._pages["Watch"])

    def _add(self, page: QWidget) -> None:
        self.addWidget(page)
        for plot in page.findChildren(Plot):
            self.plot_added.emit(plot)

    def _lab_page(self) -> QWidget:
        from workbench.gui.views.lab.page import LabPage

        return LabPage(self._workspace, self._exporter)

    def _scan_page(self) -> QWidget:
        from workbench.gui.views.scan.page import ScanPage

        page = ScanPage(self._workspace, self._exporter)
        page.watch_wanted.connect(partial(self.open, "Watch"))
        return page

    def _show_new_source(self) -> None:
        is_scanning = self.choices["Scan"].isChecked() and self._workspace.source.live
        if not (is_scanning or self._cover):
            self.open("Watch")
