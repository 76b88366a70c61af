"""Builds menu actions."""

from collections.abc import Callable
from typing import cast

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QMenu,
    QPushButton,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from workbench.gui.views.widgets.controls import button

_TAKES_LETTERS = QLineEdit | QAbstractSpinBox | QComboBox | QAbstractItemView


def button_for(action: QAction, text: str) -> QPushButton:
    made = button(text, action.trigger, action.toolTip())
    made.setCheckable(action.isCheckable())
    made.setChecked(action.isChecked())
    action.toggled.connect(made.setChecked)
    return made


def add_action(menu: QMenu, text: str, run: Callable[[], object], *keys: str, checkable: bool = False) -> QAction:
    """Add an action whose shortcuts also work while the menu bar is hidden."""
    action = QAction(text, menu, checkable=checkable)
    action.setShortcuts([QKeySequence(key) for key in keys])
    if keys:
        action.setToolTip(f"{action.iconText()} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
    action.triggered.connect(lambda: run())
    menu.addAction(action)
    if keys and (owner := menu.parentWidget()):
        owner.window().addAction(action)
    return action


def keep_keys_across(pages: QStackedWidget | QTabWidget) -> None:
    """Qt gives the focus to a new page's first field, which would swallow keys that nobody meant to type."""

    def take_back() -> None:
        if isinstance(field := pages.window().focusWidget(), _TAKES_LETTERS) and pages.isAncestorOf(field):
            pages.window().setFocus()

    pages.currentChanged.connect(take_back)


class KeyOwner(QObject):
    """Decides whether a key that is also a shortcut should go to the focused control instead.

    Space presses a button only for someone who reached it with Tab. The focus also lands on buttons
    after a click, or when a neighbour is disabled, and Space must then still pause.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._is_tabbing = self._came_by_tab = False
        cast(QApplication, QApplication.instance()).focusChanged.connect(self._note_focus)

    def is_the_control(self, key: int) -> bool:
        control = self._window.focusWidget()
        self._is_tabbing = key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
        if key == Qt.Key.Key_Escape:  # it abandons typing
            return isinstance(control, QLineEdit)
        if key == Qt.Key.Key_Space:
            return self._came_by_tab and isinstance(control, QAbstractButton | QComboBox)
        lists = QAbstractSlider | QComboBox | QAbstractItemView
        return key in (Qt.Key.Key_Home, Qt.Key.Key_End, Qt.Key.Key_Up, Qt.Key.Key_Down) and isinstance(control, lists)

    def _note_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        self._came_by_tab, self._is_tabbing = self._is_tabbing, False
        # Qt passes the focus on from a control that goes. A field would then swallow keys that nobody meant to type.
        is_passed_on = old is not None and not (old.isEnabled() and old.isVisible()) and old.window() is self._window
        if is_passed_on and isinstance(new, _TAKES_LETTERS):
            self._window.setFocus()
