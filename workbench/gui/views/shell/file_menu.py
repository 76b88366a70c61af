"""Opening recordings: the dialog, recent files, demos, and questions about what a file leaves out."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from workbench.bundled import DEMOS
from workbench.errors import MissingDetailError, WorkbenchError
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow
from workbench.gui.views.annotate.saving import Saving
from workbench.gui.views.opening.details_dialog import DetailsDialog
from workbench.gui.views.widgets.actions import add_action
from workbench.gui.views.widgets.text import menu_text
from workbench.jobs.opening.request import OpenRequest
from workbench.storage.opening.overrides import Overrides
from workbench.storage.opening.registry import SUFFIXES

_FILTER = (
    f"Recordings ({' '.join(f'*{suffix}' for suffix in (*SUFFIXES, '.raw'))});;Surveys (*.sqlite *.csv);;All files (*)"
)


class FileMenu(QMenu):
    filter_wanted = Signal()

    def __init__(self, workspace: Workspace, exports: QMenu, window: QWidget) -> None:
        super().__init__("&File", window)
        self._workspace, self._window = workspace, window
        self.open_action = add_action(self, "&Open…", self._choose_file, "Ctrl+O")
        add_action(self, "Open a &folder…", self._choose_folder, "Ctrl+Shift+O")
        self.recent = self.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self.demos = self.addMenu("Open a &demo")
        for title, path in DEMOS.items():
            add_action(self.demos, title, partial(self.open_path, str(path)))
        self.folder_actions = [
            add_action(self, "&Next recording in the folder", partial(workspace.folder.step, 1), "PgDown", "Alt+Down"),
            add_action(self, "&Previous recording in the folder", partial(workspace.folder.step, -1), "PgUp", "Alt+Up"),
            add_action(self, "Fi&lter the folder", self.filter_wanted.emit, "/"),
        ]
        follow(self._offer_the_folder, workspace.folder.changed)
        self.addSeparator()
        self.saving = Saving(workspace, window)
        self.save = add_action(self, "&Save", self.saving.save, "Ctrl+S")
        self.save_as = add_action(self, "Save &as…", self.saving.save_as, "Ctrl+Shift+S")
        self.addMenu(exports)
        self.addSeparator()
        self.swap = add_action(self, "S&wap I and Q", self._swap_iq, checkable=True)
        self.join = add_action(self, "&Join the files that continue this one", self._join)
        self.verify = add_action(self, "&Verify the checksum", workspace.verify)
        follow(self._show_state, workspace.document.changed)
        self.addSeparator()
        add_action(self, "&Quit", window.close, "Ctrl+Q")
        self.asks_for_details = True
        workspace.source.open_failed.connect(self._ask_or_report)

    def open_path(self, path: str) -> None:
        self._workspace.open(OpenRequest(path))

    def _swap_iq(self) -> None:
        if opened := self._workspace.source.current:
            self._workspace.reopen(overrides=replace(opened.request.overrides, swap_iq=self.swap.isChecked()))

    def _join(self) -> None:
        if opened := self._workspace.source.current:
            self._workspace.open(replace(opened.request, overrides=replace(opened.request.overrides, join=True)))

    def _show_state(self) -> None:
        recording = self._workspace.document.recording
        for action in self.save, self.save_as, self.join:
            action.setEnabled(recording is not None)
        self.swap.setEnabled(bool(recording and recording.format.is_complex))
        self.swap.setChecked(bool(recording and recording.swap_iq))
        self.verify.setEnabled(bool(recording and recording.global_text("core:sha512")))

    def _offer_the_folder(self) -> None:
        for action in self.folder_actions:
            action.setEnabled(self._workspace.folder.path is not None)

    def _last_folder(self) -> str:
        recent = [Path(each) for each in self._workspace.preferences.recent]
        return str(recent[0] if recent[0].is_dir() else recent[0].parent) if recent else ""

    def _choose_file(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self._window, "Open a recording", self._last_folder(), _FILTER)
        if path:
            self.open_path(path)

    def _choose_folder(self) -> None:
        if path := QFileDialog.getExistingDirectory(self._window, "Open a folder", self._last_folder()):
            self.open_path(path)

    def _list_recent(self) -> None:
        self.recent.clear()
        preferences = self._workspace.preferences
        for path in preferences.recent:
            add_action(self.recent, menu_text(path), partial(self.open_path, path))
        self.recent.addSeparator()
        clear = add_action(self.recent, "&Clear the list", lambda: preferences.set("recent", []))
        clear.setEnabled(bool(preferences.recent))

    def _ask_or_report(self, request: OpenRequest, error: WorkbenchError) -> None:
        if not (isinstance(error, MissingDetailError) and self.asks_for_details):
            self._workspace.notices.fail(error)
            return

        def retry(overrides: Overrides) -> None:
            self._workspace.open(replace(request, overrides=overrides))

        DetailsDialog(error, request.overrides, retry, self._window).open()
