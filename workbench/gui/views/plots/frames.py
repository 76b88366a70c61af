"""Containers for plots."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from workbench.gui.views.widgets.layouts import FLUSH, column
from workbench.gui.views.widgets.text import Note, plain_tooltip


class Split(QSplitter):
    """A splitter that remembers the shares that it began with."""

    def __init__(self, name: str, orientation: Qt.Orientation, *parts: tuple[QWidget, int]) -> None:
        super().__init__(orientation, childrenCollapsible=False, handleWidth=4)
        self.setObjectName(name)
        self.hold(*parts)

    def hold(self, *parts: tuple[QWidget, int]) -> None:
        self._shares = [share for _, share in parts]
        for index, (widget, share) in enumerate(parts):
            self.insertWidget(index, widget)
            self.setStretchFactor(index, 1 if share else 0)
        self.reset()

    def reset(self) -> None:
        self.setSizes([100 * share for share in self._shares])


def titled(title: str, tip: str, plot: QWidget) -> QWidget:
    heading = Note(title, colour="text")
    heading.setToolTip(plain_tooltip(tip))
    return headed(heading, plot)


def headed(heading: Note, plot: QWidget) -> QWidget:
    heading.setMinimumWidth(1)
    column(heading, (plot, 1), of=(frame := QWidget()), margins=FLUSH, spacing=1)
    return frame
