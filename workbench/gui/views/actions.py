"""Builds menu actions."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu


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
