"""Typed entry for quantities, alone or with a slider."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import suppress

from PySide6.QtCore import QEvent, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLabel, QLineEdit, QSlider, QWidget

from workbench.errors import SettingsError
from workbench.gui.guard import guarded, guarded_or
from workbench.gui.models.base.notices import Notices
from workbench.gui.views.widgets.layouts import FLUSH, column, row
from workbench.gui.views.widgets.text import Readout, characters, named
from workbench.units import has_unit


def nearest_reading(text: str, parse: Callable[[str], float], unit: str, current: float) -> float:
    """Parse `text`. A bare number is in base units or in `unit`, whichever is nearer the current value.

    So with 20 kHz on show, both 30 and 30000 mean 30 kHz.
    """
    value = parse(text)
    with suppress(SettingsError):
        if not has_unit(text) and value > 0 and current > 0:
            return min(value, parse(f"{text} {unit}"), key=lambda each: abs(math.log(each / current)))
    return value


class Entry(QLineEdit):
    """Calls `apply(text)` when editing ends. If that refuses, says why and shows the old value again."""

    def __init__(
        self, name: str, apply: Callable[[str], None], notices: Notices, tip: str = "", hint: str = ""
    ) -> None:
        super().__init__(placeholderText=hint)
        named(self, name, tip)
        self._apply, self._notices, self._shown = apply, notices, ""
        self.editingFinished.connect(self._commit)

    @property
    def unit(self) -> str:
        return self._shown.rpartition(" ")[2]

    def show_value(self, text: str) -> None:
        self._shown = text
        if not (self.isModified() and self.hasFocus()) and text != self.text():
            self.setText(text)

    def _commit(self) -> None:
        if self.isModified():  # even to the same text, since what is shown may be rounded
            self.setModified(False)
            self._notices.attempt(lambda: self._apply(self.text().strip()))
            self.setText(self._shown)

    @guarded_or(False)
    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and not self.isModified():
            # With nothing typed, these mean the window's undo and delete rather than the text's.
            undoing = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            if undoing or (event.key() == Qt.Key.Key_Delete and not self.text()):
                return False
        return super().event(event)

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setText(self._shown)
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape) and self.hasFocus():
            # While a text field has the focus, Space and the other one-key shortcuts would be typed into it.
            (self.parentWidget() or self.window()).setFocus()


class SliderEntry(QWidget):
    """A slider over rising stops, and an entry that also takes values between and beyond them."""

    def __init__(
        self,
        title: str,
        name: str,
        parse: Callable[[str], float],
        show: Callable[[float], str],
        apply: Callable[[float], None],
        notices: Notices,
    ) -> None:
        super().__init__()
        self._parse, self._show, self._apply = parse, show, apply
        self._stops: Sequence[float] = ()
        self._value = 0.0
        self.entry = Entry(name, self._typed, notices)
        self.entry.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.entry.setFixedWidth(characters(self, 9))
        self.slider = named(QSlider(Qt.Orientation.Horizontal), f"{name} slider")
        self.slider.valueChanged.connect(self._slid)
        label = QLabel(title, textFormat=Qt.TextFormat.RichText)
        label.setBuddy(self.entry)
        self.in_use = Readout(f"{name} in use", 1, Qt.AlignmentFlag.AlignRight)
        column(row(label, (self.in_use, 1)), row((self.slider, 1), self.entry), of=self, margins=FLUSH, spacing=1)

    def show_in_use(self, value: float | None) -> None:
        """Say so where the value in use is not the one asked for."""
        self.in_use.set_text("" if value is None else f"uses {self._show(value)}", "warning")

    def show_value(self, value: float, stops: Sequence[float]) -> None:
        self._value, self._stops = value, stops
        self.entry.show_value(self._show(value))
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, len(stops) - 1)
            self.slider.setPageStep(max(1, len(stops) // 10))
            self.slider.setValue(self._nearest_stop(value))

    def _nearest_stop(self, value: float) -> int:
        above = min(bisect_left(self._stops, value), len(self._stops) - 1)
        return min(max(0, above - 1), above, key=lambda index: self._distance(self._stops[index], value))

    def _distance(self, stop: float, value: float) -> float:
        return abs(math.log(stop / value)) if self._stops[0] > 0 else abs(stop - value)

    def _slid(self, index: int) -> None:
        self._apply(self._stops[index])

    def _typed(self, text: str) -> None:
        self._apply(nearest_reading(text, self._parse, self.entry.unit, self._value))
