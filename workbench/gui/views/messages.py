"""Where the window says things: a banner for failures and a status bar for the rest."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QStatusBar, QWidget

from workbench.gui.models.notices import Level
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.text import Note, Readout
from workbench.gui.views.theme import theme, translucent

_STYLES = {Level.INFO: ("", "muted"), Level.WARNING: ("⚠ ", "warning"), Level.ERROR: ("✖ ", "error")}


class FailureBanner(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.message = Note(colour="text")
        self.message.setAccessibleName("Error")
        dismiss = QPushButton("Dismiss")
        dismiss.clicked.connect(self.hide)
        self.row = QHBoxLayout(self)
        self.row.addWidget(self.message, 1)
        self.row.addWidget(dismiss)
        self.hide()
        workspace.notices.failed.connect(self.report)
        workspace.source.opened.connect(self.hide)

    def report(self, text: str) -> None:
        self.message.setText(f"✖ {text[:600]}")
        self.show()

    def paintEvent(self, event: QPaintEvent) -> None:
        QPainter(self).fillRect(self.rect(), translucent(theme().error, 0.25))


class NoticeLine(Readout):
    """Always one line high, so that plots do not jump when a warning comes and goes."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Warnings", 20)
        self._notices = workspace.notices
        self._notices.changed.connect(self._show_notices)
        self._show_notices()

    def _show_notices(self) -> None:
        notices = self._notices.current
        text = "\n".join(_STYLES[level][0] + message for level, message in notices)
        self.set_text(text, _STYLES[notices[0][0]][1] if notices else "muted")
        self.setAccessibleDescription(text)


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace = workspace
        self.position = Readout("Position", 26)
        self.pointer = Readout("Pointer", 56, Qt.AlignmentFlag.AlignRight)
        self.addWidget(self.position)
        self.addPermanentWidget(self.pointer, 1)
        workspace.playback.moved.connect(self._show_position)

    def show_pointer(self, text: str) -> None:
        self.pointer.set_text(text)

    def _show_position(self) -> None:
        end_s = self._workspace.viewport.time.limits[1]
        decimals = 3 if end_s >= 0.5 else 5
        self.position.set_text(f"{self._workspace.playback.time_s:.{decimals}f} s of {end_s:.{decimals}f} s")
