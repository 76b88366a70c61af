"""A short guided tour of M, C, T and γ on the simulator. It blocks nothing."""

from dataclasses import asdict
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from workbench.gui.guard import guarded, guarded_or
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.watch.page import WatchPage
from workbench.gui.views.widgets.layouts import column, row
from workbench.gui.views.widgets.text import Note, characters
from workbench.gui.views.widgets.theme import theme
from workbench.jobs.opening.for_window import Opened
from workbench.jobs.opening.request import OpenRequest
from workbench.sensing.tuning.settings import Settings

_PLAIN_DB, _HIDDEN_DB, _OFF = -5.0, -22.0, None
_SIMULATOR, _GAP = "sim", 8


class _Stop(NamedTuple):
    target: QWidget
    snr_db: float | None  # of the simulated station
    text: str


class Tour(QFrame):
    def __init__(self, window: QWidget, workspace: Workspace, page: WatchPage) -> None:
        super().__init__(window, frameShape=QFrame.Shape.Box)
        self.setAccessibleName("Tour")
        self.setAutoFillBackground(True)
        self._workspace, self._stops, self._number = workspace, _stops(page), 0
        self._is_waiting_for_demo = self._is_waiting_for_simulator = False
        self.text, self._count = Note(colour="text"), Note()
        self.next, self.end = QPushButton(autoDefault=True), QPushButton(autoDefault=True)
        self.next.clicked.connect(lambda: self._go_to(self._number + 1) if self._number else self.start())
        self.end.clicked.connect(self.finish)
        self._outline = _Outline(window)
        column(self.text, row((self._count, 1), self.end, self.next), of=self)
        self.setFixedWidth(characters(self, 46))
        self._put_away()
        workspace.source.opened.connect(self._follow_source)
        for stop in self._stops:
            widget: QWidget | None = stop.target
            while widget and widget is not window:  # a banner moves a target by moving what holds it
                widget.installEventFilter(self)
                widget = widget.parentWidget()

    def offer_once(self) -> None:
        """Begin when the demo has opened, unless the tour has been offered before."""
        self._is_waiting_for_demo = not self._workspace.preferences.get("toured", False)

    def start(self) -> None:
        self._is_waiting_for_simulator = True
        self._workspace.open(OpenRequest(_SIMULATOR, given=asdict(Settings())))

    @guarded_or(False)
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if self.isVisible():
            is_target = watched is self._stops[self._number].target
            if event.type() in (QEvent.Type.Resize, QEvent.Type.Move):
                self._place()
            elif is_target and event.type() == QEvent.Type.Hide and not event.spontaneous():
                self._put_away()
        return False

    def _follow_source(self, opened: Opened) -> None:
        source = opened.request.source
        is_wanted = self._is_waiting_for_simulator if source == _SIMULATOR else self._is_waiting_for_demo and not source
        self._is_waiting_for_demo = self._is_waiting_for_simulator = False
        if is_wanted:
            self._workspace.preferences.set("toured", True)
            self._go_to(1 if source else 0)
        else:
            self._put_away()

    def _go_to(self, number: int) -> None:
        if number == len(self._stops):
            self.finish()
            return
        self._number, stop, is_last = number, self._stops[number], number == len(self._stops) - 1
        if number and (scene := self._workspace.receiver.scene):
            self._workspace.receiver.change_scene(on=stop.snr_db is not _OFF, snr_db=stop.snr_db or scene.snr_db)
        self.text.setText(stop.text)
        self._count.setText(f"{number} of {len(self._stops) - 1}" if number else "")
        self.next.setText("Done" if is_last else "Next" if number else "Show me")
        self.end.setText("Close" if number else "No thanks")
        self.end.setVisible(not is_last)
        self._place()
        for widget in self._outline, self:
            widget.show()
            widget.raise_()
        self.next.setFocus()  # so that Enter goes on

    def _place(self) -> None:
        """Stand beside the target: to its right or its left if there is room, else below it."""
        window, target = self.window(), self._stops[self._number].target
        area = QRect(target.mapTo(window, QPoint()), target.size())
        self._outline.setGeometry(area)
        self.resize(self.width(), self.heightForWidth(self.width()))
        if area.right() + _GAP + self.width() <= window.width():
            self.move(area.right() + _GAP, area.top())
        elif area.left() > self.width() + _GAP:
            self.move(area.left() - _GAP - self.width(), area.top())
        else:
            self.move(area.left(), area.bottom() + _GAP)

    def finish(self) -> None:
        self._put_away()
        self._workspace.playback.set_playing(True)

    def _put_away(self) -> None:
        self.hide()
        self._outline.hide()


class _Outline(QWidget):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setPen(QPen(QColor(theme().threshold), 5))
        painter.drawRect(self.rect())


def _stops(page: WatchPage) -> list[_Stop]:
    return [
        _Stop(
            page.answer,
            _HIDDEN_DB,
            "This demo hides a TV station 22 dB below the noise, on from 0.45 to 1.2 s. The waterfall barely shows "
            "it, yet the detector finds it. Would you like a one-minute tour of how?",
        ),
        _Stop(
            page.waterfall,
            _PLAIN_DB,
            "This is a simulated TV station, strong enough to see. The thin bright line between the white ones is "
            "its pilot tone. The white lines mark the watched band.",
        ),
        _Stop(
            page.partial,
            _PLAIN_DB,
            "M is that band, close up. Each column is one short spectrum, called a dwell. Noise is bright in "
            "different places each time, but the pilot makes one steady row.",
        ),
        _Stop(
            page.covariance,
            _PLAIN_DB,
            "C shows how alike each two dwells are. They all share the pilot, so all of C is red.",
        ),
        _Stop(
            page.covariance,
            _OFF,
            "Now the station is off. Each dwell is like only itself, so just the diagonal is red.",
        ),
        _Stop(
            page.trace,
            _HIDDEN_DB,
            "It is on again, but 22 dB below the noise, where the eye loses it. T adds up all of C, and so still "
            "passes the dashed threshold γ. Noise alone passes it one time in ten, which is P_FA.",
        ),
        _Stop(
            page.answer,
            _HIDDEN_DB,
            "One decision can be wrong, so this answer weighs many. Noise fools it about once an hour. "
            "Now press S to switch the station, or move the sliders below.",
        ),
    ]
