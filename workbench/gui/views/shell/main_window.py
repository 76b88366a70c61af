"""The window's frame."""

from collections.abc import Callable
from typing import cast

from PySide6.QtCore import QByteArray, QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QApplication, QMainWindow

from workbench.bundled import RESOURCES
from workbench.gui.guard import guarded, guarded_or
from workbench.gui.views.widgets.actions import KeyOwner
from workbench.gui.views.widgets.theme import apply_theme
from workbench.storage.preferences import Preferences

_FIRST_SIZE = 1366, 728  # a 1366 × 768 screen, less a title bar


class MainWindow(QMainWindow):
    file_dropped = Signal(str)
    closing = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._key_owner = KeyOwner(self)
        self.preferences = preferences
        self.may_close: Callable[[], bool] = lambda: True
        apply_theme(preferences.get("theme", ""))
        self.setWindowTitle("SCS Workbench")
        self.setWindowIcon(QIcon(str(RESOURCES / "scs-workbench.svg")))
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        if not self.restoreGeometry(self.remembered_state("window")):
            self.resize(*_FIRST_SIZE)
            if QApplication.platformName() != "offscreen":  # whose make-believe screen is tiny
                self.resize(self.size().boundedTo(self.screen().availableSize()))

    def close_at_once(self) -> None:
        """Close with no question. Unsaved edits stay in the recovery journal."""
        self.may_close = lambda: True
        self.close()

    def remembered_state(self, part: str) -> QByteArray:
        stored: dict[str, object] = self.preferences.get("layout", {})
        return QByteArray.fromHex(str(stored.get(part, "")).encode(errors="replace"))

    def remember_state(self, part: str, state: QByteArray) -> None:
        stored: dict[str, object] = self.preferences.get("layout", {})
        self.preferences.set("layout", stored | {part: bytes(state.toHex().data()).decode()})

    @guarded_or(False)
    def event(self, event: QEvent) -> bool:
        overriding = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride
        if overriding and self._key_owner.is_the_control(cast(QKeyEvent, event).key()):
            event.accept()
            return True
        if event.type() == QEvent.Type.WindowActivate and (last := self.focusWidget()) and not last.isVisible():
            self.setFocus()  # or Qt gives it to the first field, which would swallow keys
        return super().event(event)

    @guarded
    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    @guarded
    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]:
            self.file_dropped.emit(paths[0])

    @guarded
    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.may_close():
            event.ignore()
            return
        self.closing.emit()
        self.remember_state("window", self.saveGeometry())
        super().closeEvent(event)
