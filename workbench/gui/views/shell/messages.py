"""Where the window says things: a banner for failures and one line for the rest."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from workbench.errors import SourceError, WorkbenchError
from workbench.gui.guard import guarded
from workbench.gui.models.base.notices import Level
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import follow, on_any
from workbench.gui.views.widgets.controls import button, flat_button
from workbench.gui.views.widgets.dialogs import show_page
from workbench.gui.views.widgets.layouts import row
from workbench.gui.views.widgets.text import Note, named, plain_tooltip
from workbench.gui.views.widgets.theme import theme, translucent
from workbench.jobs.opening.request import OpenRequest

_STYLES = {Level.INFO: ("", "muted"), Level.WARNING: ("⚠ ", "warning"), Level.ERROR: ("✖ ", "error")}


class FailureBanner(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.message = workspace, named(Note(colour="text"), "Error")
        self.remedy = button("", self._run_remedy)
        self._remedy: Callable[[], object] | None = None
        self._mark, self._colour = _STYLES[Level.ERROR]
        copy = button("Copy", lambda: QApplication.clipboard().setText(self.message.text().removeprefix(self._mark)))
        row((self.message, 1), self.remedy, copy, button("Dismiss", self.hide), of=self)
        self.hide()
        workspace.notices.failed.connect(self.report)
        on_any(self.hide, workspace.source.opened, workspace.source.regained)
        workspace.source.lost.connect(self._offer_to_reconnect)
        workspace.source.open_failed.connect(self._offer_to_retry)

    def report(
        self, text: str, remedy: tuple[str, Callable[[], object]] | None = None, level: Level = Level.ERROR
    ) -> None:
        self._mark, self._colour = _STYLES[level]
        self.message.setText(f"{self._mark}{text[:600]}")
        self.update()
        self.remedy.setVisible(remedy is not None)
        if remedy:
            self.remedy.setText(remedy[0])
            self._remedy = remedy[1]
        self.show()

    def _offer_to_reconnect(self, reason: str) -> None:
        source = self._workspace.source
        remedy = ("Disconnect", source.stop_stream) if source.stream else ("Reconnect", self._workspace.reconnect)
        self.report(reason, remedy)

    def _offer_to_retry(self, request: OpenRequest, error: WorkbenchError) -> None:
        if isinstance(error, SourceError):
            self.report(str(error), ("Try again", partial(self._workspace.open, request)))

    def _run_remedy(self) -> None:
        self.hide()
        if self._remedy:
            self._remedy()

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        QPainter(self).fillRect(self.rect(), translucent(getattr(theme(), self._colour), 0.25))


class NoticeLine(QWidget):
    """Always one line high, so that plots do not jump when a warning comes and goes."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setAccessibleName("Messages")
        self._notices = workspace.notices
        self.history_button = flat_button("History", self.show_history, "Every message so far, in full.")
        self.setFixedHeight(self.fontMetrics().height() + 5)
        row(None, self.history_button, of=self, margins=(0, 0, 4, 0))
        follow(self._show_notices, self._notices.changed)

    def parts(self) -> list[tuple[str, str]]:
        """Return each message with the name of its colour."""
        return [(_STYLES[level][0] + text, _STYLES[level][1]) for level, text in self._notices.current]

    def text(self) -> str:
        return "\n".join(text for text, _ in self.parts())

    def show_history(self) -> QDialog:
        lines = [
            f"{each.time:%H:%M:%S}  {_STYLES[each.level][0]}{each.text}" for each in reversed(self._notices.history)
        ]
        listing = named(QPlainTextEdit("\n".join(lines) or "There have been none.", readOnly=True), "Messages")
        return show_page(self.window(), "Messages, newest first", listing, (760, 360))

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        painter, metrics = QPainter(self), self.fontMetrics()
        area = self.rect().adjusted(4, 0, -self.history_button.width() - 12, 0)
        for text, colour in self.parts():
            line = metrics.elidedText(text.replace("\n", " "), Qt.TextElideMode.ElideRight, area.width())
            painter.setPen(QColor(getattr(theme(), colour)))
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, line)
            area.setLeft(area.left() + metrics.horizontalAdvance(f"{line}     "))

    def _show_notices(self) -> None:
        self.setAccessibleDescription(self.text())
        self.setToolTip(plain_tooltip(self.text()))
        self.history_button.setVisible(len(self.parts()) > 2)  # the Help menu always has it
        self.update()
