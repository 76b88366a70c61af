"""Buttons, tick boxes and lists, each made with its name for screen readers, its tip and what it does."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QCheckBox, QComboBox, QPushButton, QToolButton

from workbench.gui.views.widgets.text import named


def button(text: str, run: Callable[[], object], tip: str = "", name: str = "") -> QPushButton:
    made = named(QPushButton(text), name, tip)
    made.clicked.connect(lambda: run())
    return made


def flat_button(text: str, run: Callable[[], object], tip: str = "", name: str = "") -> QToolButton:
    made = named(QToolButton(autoRaise=True), name, tip)
    made.setText(text)
    made.clicked.connect(lambda: run())
    return made


def tick_box(text: str, switch: Callable[[bool], object], tip: str = "", name: str = "") -> QCheckBox:
    made = named(QCheckBox(text), name or text, tip)
    made.clicked.connect(lambda: switch(made.isChecked()))
    return made


def choice(name: str, titles: Iterable[str], choose: Callable[[int], object], tip: str = "") -> QComboBox:
    made = named(QComboBox(), name, tip)
    made.addItems(list(titles))
    made.activated.connect(choose)
    return made
