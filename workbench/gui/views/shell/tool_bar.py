"""The pages, and then the tools in the order of a job: get samples, play them, look, and mark."""

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QTabBar, QToolBar, QToolButton, QWidget

from workbench.gui.guard import guarded
from workbench.gui.models.workspace import Workspace
from workbench.gui.views.shell.pages import Pages
from workbench.gui.views.widgets.icons import ICON_PIXELS, icon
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


def _held(tool: QWidget) -> QWidget:
    """A toolbar enables whatever it shows again, so it is given a holder and never the tool itself."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(tool)
    return holder


class ToolBar(QToolBar):
    def __init__(self, workspace: Workspace, pages: Pages) -> None:
        self._icons: dict[QAction, str] = {}
        super().__init__("Main", movable=False, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(ICON_PIXELS, ICON_PIXELS))
        self._workspace, self._pages = workspace, pages
        self._for_watching: list[QAction] = []
        self.tabs = named(_PageTabs(drawBase=False, expanding=False, usesScrollButtons=False), "Pages")
        for name, choice in pages.choices.items():
            self.tabs.setTabToolTip(self.tabs.addTab(name), choice.toolTip())
        self.tabs.currentChanged.connect(lambda index: pages.open(self.tabs.tabText(index)))
        pages.currentChanged.connect(self._show_page)
        workspace.playback.state_changed.connect(self._show_icons)
        self.addWidget(self.tabs)

    def add_group(self, *items: tuple[QAction, str] | QWidget, named_tools: bool, watch_only: bool = True) -> None:
        """Add widgets, and actions with their icons' names."""
        added = [self.addSeparator()]
        for item in items:
            if isinstance(item, QWidget):
                added.append(self.addWidget(_held(item)))
                continue
            action, self._icons[action] = item
            action.setIconVisibleInMenu(False)
            button = QToolButton(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
            button.setDefaultAction(action)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setIconSize(self.iconSize())
            button.setToolButtonStyle(self.toolButtonStyle() if named_tools else Qt.ToolButtonStyle.ToolButtonIconOnly)
            added.append(self.addWidget(_held(button)))
        if watch_only:
            self._for_watching += added
        self._show_icons()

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
        for action in self._for_watching:
            action.setVisible(index == 0)
