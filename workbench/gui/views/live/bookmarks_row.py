"""Goes to a named frequency, and names or forgets the one being watched."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QInputDialog, QWidget

from workbench.gui.models.live.bookmarks import BookmarksModel
from workbench.gui.signals import follow
from workbench.gui.views.widgets.controls import button
from workbench.gui.views.widgets.layouts import FLUSH, row
from workbench.gui.views.widgets.text import named
from workbench.units import format_frequency


class BookmarksRow(QWidget):
    def __init__(self, bookmarks: BookmarksModel, tune: Callable[[float], object]) -> None:
        super().__init__()
        self._bookmarks, self._frequency_hz = bookmarks, 0.0
        self.choices = named(QComboBox(placeholderText="Bookmarks", minimumContentsLength=10), "Bookmarks")
        self.choices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choices.activated.connect(lambda index: tune(self.choices.itemData(index)))
        self.button = button("", self._add_or_remove, name="Add or remove a bookmark")
        row((self.choices, 1), self.button, of=self, margins=FLUSH)
        follow(self._list, bookmarks.changed)

    def show_frequency(self, frequency_hz: float) -> None:
        self._frequency_hz, here = frequency_hz, self._bookmarks.at(frequency_hz)
        self.choices.setCurrentIndex(self._bookmarks.all.index(here) if here else -1)
        self.button.setText("Remove" if here else "Add…")

    def _list(self) -> None:
        self.choices.clear()
        for frequency_hz, name in self._bookmarks.all:
            self.choices.addItem(f"{name}  {format_frequency(frequency_hz)}".strip(), frequency_hz)
        self.choices.setEnabled(self.choices.count() > 0)
        self.show_frequency(self._frequency_hz)

    def _add_or_remove(self) -> None:
        frequency_hz = self._frequency_hz
        if self._bookmarks.at(frequency_hz):
            self._bookmarks.remove(frequency_hz)
            return
        name, accepted = QInputDialog.getText(self, "Bookmark", f"A name for {format_frequency(frequency_hz)}:")
        if accepted:
            self._bookmarks.add(frequency_hz, name.strip())
