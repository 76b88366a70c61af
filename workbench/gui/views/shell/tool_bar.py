"""The pages, and the few tools that suit the source. The menus have the rest."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QTabBar, QToolBar, QToolButton, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.workspace import Workspace
from workbench.gui.signals import on_any
from workbench.gui.views.shell.pages import Pages
from workbench.gui.views.widgets.icons import ICON_PIXELS, icon
from workbench.gui.views.widgets.layouts import row
from workbench.gui.views.widgets.text import named
from workbench.gui.views.widgets.theme import theme


class _PageTabs(QTabBar):
    """The chosen page is underlined. A style sheet would keep the toolbar from following the theme."""

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        painter, font, colours = QPainter(self), self.font(), theme()
        font.setBold(True)
        painter.setFont(font)
        for index in range(self.count()):
            area, is_chosen = self.tabRect(index), index == self.currentIndex()
            painter.setPen(QColor(colours.text if is_chosen else colours.muted))
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, self.tabText(index))
            if is_chosen:
                painter.fillRect(area.adjusted(0, area.height() - 3, 0, 0), QColor(colours.accent))


class ToolBar(QToolBar):
    def __init__(self, workspace: Workspace, pages: Pages) -> None:
        self._icons: dict[QAction, str] = {}
        super().__init__("Main", movable=False, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(ICON_PIXELS, ICON_PIXELS))
        self._workspace, self._pages = workspace, pages
        self._tools: list[tuple[QAction, bool, Callable[[], bool]]] = []
        self.tabs = named(_PageTabs(drawBase=False, expanding=False, usesScrollButtons=False), "Pages")
        for name, choice in pages.choices.items():
            self.tabs.setTabToolTip(self.tabs.addTab(name), choice.toolTip())
        self.tabs.currentChanged.connect(lambda index: pages.open(self.tabs.tabText(index)))
        source, receiver = workspace.source, workspace.receiver
        on_any(self._show_page, pages.currentChanged, source.stream_changed, source.opened, receiver.changed)
        workspace.playback.state_changed.connect(self._show_icons)
        self.addWidget(self.tabs)

    def add_action(self, action: QAction, icon_name: str, **when: Any) -> None:
        self._icons[action] = icon_name
        if action.text().endswith("…"):  # Qt 6.8 would leave that on the button
            action.setIconText(action.iconText().removesuffix("…"))
        action.setIconVisibleInMenu(False)
        button = QToolButton(autoRaise=True, toolButtonStyle=self.toolButtonStyle())
        button.setIconSize(self.iconSize())
        button.setDefaultAction(action)
        if icon_name == "play":  # whose text changes, and would move the rest about
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.add_tool(button, **when)
        self._show_icons()

    def add_tool(
        self,
        tool: QWidget,
        watch_only: bool = True,
        shown_if: Callable[[], bool] = lambda: True,
        stretches: bool = False,
    ) -> None:
        holder = QWidget()  # since a toolbar enables whatever it shows again
        row(tool, of=holder, margins=(4 * stretches, 0, 4 * stretches, 0))
        policy = QSizePolicy.Policy
        holder.setSizePolicy(policy.Expanding if stretches else policy.Maximum, policy.Preferred)
        self._tools.append((self.addWidget(holder), watch_only, shown_if))
        self._show_page()

    @guarded
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_icons()
        super().changeEvent(event)

    def _show_icons(self) -> None:
        for action, name in self._icons.items():
            shown = "pause" if name == "play" and self._workspace.playback.playing else name
            action.setIcon(icon(shown, theme().error if name == "record" else theme().text))

    def _show_page(self) -> None:
        index = [choice.isChecked() for choice in self._pages.choices.values()].index(True)
        with QSignalBlocker(self.tabs):
            self.tabs.setCurrentIndex(index)
        for action, watch_only, shown_if in self._tools:
            action.setVisible((index == 0 or not watch_only) and shown_if())
