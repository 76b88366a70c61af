"""A short guided tour of M, C, T and γ on the demo. It blocks nothing."""

from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from workbench.gui.guard import guarded, guarded_or
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.watch.page import WatchPage
from workbench.gui.views.watch.side_bar import SideBar
from workbench.gui.views.widgets.text import Note
from workbench.gui.views.widgets.theme import theme
from workbench.jobs.opening.for_window import Opened
from workbench.jobs.opening.request import OpenRequest

_NOISE_S, _SIGNAL_S = 0.2, 0.8  # in the demo
_GAP = 8


class _Stop(NamedTuple):
    target: QWidget
    time_s: float | None  # where to pause
    text: str


class Tour(QFrame):
    def __init__(self, window: QWidget, workspace: Workspace, page: WatchPage, side: SideBar) -> None:
        super().__init__(window, frameShape=QFrame.Shape.Box)
        self.setAccessibleName("Tour")
        self.setAutoFillBackground(True)
        self._workspace, self._stops, self._number = workspace, _stops(page, side), 0
        self._is_waiting_for_demo = False
        self.text, self._count = Note(colour="text"), Note()
        self.next, self.end = QPushButton(), QPushButton()
        self.next.clicked.connect(lambda: self._go_to(self._number + 1))
        self.end.clicked.connect(self._finish)
        self._outline = _Outline(window)
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        buttons.addWidget(self._count, 1)
        buttons.addWidget(self.end)
        buttons.addWidget(self.next)
        layout.addWidget(self.text)
        layout.addLayout(buttons)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 46)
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
        self._is_waiting_for_demo = True
        self._workspace.open(OpenRequest())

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
        is_wanted, self._is_waiting_for_demo = self._is_waiting_for_demo and opened.request.source is None, False
        if is_wanted:
            self._workspace.preferences.set("toured", True)
            self._go_to(0)
        else:
            self._put_away()

    def _go_to(self, number: int) -> None:
        if number == len(self._stops):
            self._finish()
            return
        self._number, stop, is_last = number, self._stops[number], number == len(self._stops) - 1
        if stop.time_s is not None:
            self._workspace.playback.hold_at(stop.time_s)
        self.text.setText(stop.text)
        self._count.setText(f"{number} of {len(self._stops) - 1}" if number else "")
        self.next.setText("Done" if is_last else "Next" if number else "Show me")
        self.end.setText("Close" if number else "No thanks")
        self.end.setVisible(not is_last)
        self._place()
        for widget in self._outline, self:
            widget.show()
            widget.raise_()

    def _place(self) -> None:
        """Stand beside the target: to its right if there is room, else to its left, else above it."""
        window, target = self.window(), self._stops[self._number].target
        area = QRect(target.mapTo(window, QPoint()), target.size())
        self._outline.setGeometry(area)
        self.resize(self.width(), self.heightForWidth(self.width()))
        if area.right() + _GAP + self.width() <= window.width():
            self.move(area.right() + _GAP, area.top())
        elif area.width() < window.width() / 2:
            self.move(area.left() - _GAP - self.width(), area.top())
        else:
            self.move(area.left(), area.top() - _GAP - self.height())

    def _finish(self) -> None:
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


def _stops(page: WatchPage, side: SideBar) -> list[_Stop]:
    return [
        _Stop(
            side.verdict,
            None,
            "This demo hides a TV station 22 dB below the noise, on from 0.45 to 1.2 s. The waterfall barely shows "
            "it, yet the detector finds it. Would you like a one-minute tour of how?",
        ),
        _Stop(
            page.partial,
            _SIGNAL_S,
            "M is the watched band, close up. Each column is one short spectrum, called a dwell. Noise is bright in "
            "different places each time. The station's pilot tone keeps one row a little brighter.",
        ),
        _Stop(
            page.covariance,
            _NOISE_S,
            "C shows how alike each two dwells are. Here the station is off. Each dwell is like only itself, so the "
            "diagonal is red and the rest averages to nothing.",
        ),
        _Stop(
            page.covariance,
            _SIGNAL_S,
            "Now the station is on. Every dwell shares the pilot, so all of C leans a little towards red.",
        ),
        _Stop(
            page.trace,
            _SIGNAL_S,
            "T is the sum of C over the sum of its diagonal: about 1 on noise, and more with a pilot. The dashed line "
            "is the threshold γ. It is set so that noise passes it one time in ten, which is P_FA.",
        ),
        _Stop(
            side.verdict,
            _SIGNAL_S,
            "One decision can be wrong, so the large verdict weighs many. Noise fools it about once an hour. "
            "Now move the sliders below, and watch M, C and T answer.",
        ),
    ]
