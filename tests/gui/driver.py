"""Drives the real window with mouse and key events."""

import time

from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from workbench.gui.views.plots.plot import Plot
from workbench.jobs.opening.request import OpenRequest

Key, SHIFT, CONTROL = Qt.Key, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def spin(seconds):
    """Run the event loop. QTest.qWait would keep the interpreter lock from the workers."""
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the window never got there"
        spin(0.005)


class Driver:
    def __init__(self, contents):
        self.contents, self.window = contents, contents.window
        self.workspace, self.page = contents.workspace, contents.page

    @property
    def moment(self):
        self.settle()
        return self.workspace.detection.moment

    @property
    def trace(self):
        self.settle()
        return self.workspace.detection.trace

    def settle(self):
        spin(0)
        wait_for(lambda: not self.workspace.workers.busy)

    def stale_plots(self):
        """Name the plots whose pixels on screen differ from what they would paint now."""
        return self._differing_plots() and self._differing_plots()  # the first look may fall just before a paint

    def _differing_plots(self):
        self.settle()
        spin(0.05)
        shown, fresh = (
            picture.toImage().convertToFormat(QImage.Format.Format_RGB32)
            for picture in (self.window.screen().grabWindow(self.window.winId()), self.window.grab())
        )
        places = {
            plot.accessibleName(): plot.rect().translated(plot.mapTo(self.window, QPoint())) & shown.rect()
            for plot in self.window.findChildren(Plot)
            if plot.isVisible()
        }
        return [
            name for name, place in places.items() if not place.isEmpty() and shown.copy(place) != fresh.copy(place)
        ]

    def open(self, path, **request):
        before = self.workspace.source.current
        self.workspace.open(OpenRequest(path and str(path), **request))
        wait_for(lambda: self.workspace.source.current is not before)
        self.workspace.playback.set_playing(False)
        self.workspace.playback.seek(0)
        self.settle()

    def press(self, key, modifiers=PLAIN):
        self.window.activateWindow()
        self.page.waterfall.setFocus()
        spin(0)
        QTest.keyClick(self.page.waterfall, key, modifiers)

    def type(self, entry, text):
        entry.selectAll()
        if entry.text():  # in an empty entry, this key deletes the selected box
            QTest.keyClick(entry, Qt.Key.Key_Delete)
        QTest.keyClicks(entry, text)
        QTest.keyClick(entry, Qt.Key.Key_Return)

    def click(self, plot, x, y, double=False):
        (QTest.mouseDClick if double else QTest.mouseClick)(
            plot.viewport(), LEFT, PLAIN, plot.position_of(x, y).toPoint()
        )

    def hover(self, plot, x, y):
        QTest.mouseMove(plot.viewport(), plot.position_of(x, y).toPoint())

    def drag(self, plot, start, end, modifiers=PLAIN):
        start, end = plot.position_of(*start), plot.position_of(*end)
        QTest.mousePress(plot.viewport(), LEFT, modifiers, start.toPoint())
        for share in 0.3, 0.7, 1.0:
            QTest.mouseMove(plot.viewport(), (start + (end - start) * share).toPoint())
        QTest.mouseRelease(plot.viewport(), LEFT, modifiers, end.toPoint())

    def draw_box(self):
        """Box the tone of the `burst` fixture."""
        self.drag(self.page.waterfall, (50e3, 0.6), (150e3, 1.4), SHIFT)

    def wheel(self, plot, x, y, notches, modifiers=PLAIN):
        event = QWheelEvent(
            plot.position_of(x, y), QPointF(), QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton,
            modifiers, Qt.ScrollPhase.NoScrollPhase, False,
        )  # fmt: skip
        QApplication.sendEvent(plot.viewport(), event)
