"""Lets any plot fill the window."""

from functools import partial
from typing import cast

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMenu, QSplitterHandle, QStackedWidget, QWidget

from workbench.gui.views.plots.plot import Plot
from workbench.gui.views.widgets.actions import add_action


class Enlarger(QObject):
    def __init__(self, pages: QStackedWidget, usual: Plot, menu: QMenu) -> None:
        super().__init__(pages)
        self._pages, self._usual = pages, usual
        self.plot: Plot | None = None
        self._hidden: list[QWidget] = []
        self.action = add_action(menu, "&Fill the window with a plot, or go back", self._switch_the_nearest, "F")
        pages.currentChanged.connect(self.restore)

    def offer(self, plot: Plot) -> None:
        plot.addAction(add_action(QMenu(plot), "Fill the window, or go back (F)", partial(self.switch, plot)))
        plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def switch(self, plot: Plot) -> None:
        if self.plot:
            self.restore()
            return
        self.plot, inner = plot, cast(QWidget, plot)
        while (outer := inner.parentWidget()) and outer is not self._pages:
            others = outer.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
            self._hidden += [
                each
                for each in others
                if each is not inner and each.isVisible() and not isinstance(each, QSplitterHandle)
            ]
            inner = outer
        for widget in self._hidden:
            widget.hide()
        plot.set_alone(True)
        plot.setFocus()

    def restore(self) -> None:
        if self.plot:
            for widget in self._hidden:
                widget.show()
            self.plot.set_alone(False)
            self.plot, self._hidden = None, []

    def _switch_the_nearest(self) -> None:
        """Take the plot under the pointer, or else the one last clicked, or else the page's main one."""
        plots = [plot for plot in (self._usual, *self._pages.findChildren(Plot)) if plot.isVisible()]
        if plots:
            self.switch(max(plots, key=lambda plot: (plot.underMouse(), plot.hasFocus())))
