"""The few questions that the window must stop and ask."""

import os
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from workbench.bundled import DEMOS
from workbench.gui.views.widgets.layouts import column
from workbench.storage.preferences import Preferences


def new_dialog(parent: QWidget, title: str, size: tuple[int, int]) -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(*size)
    return dialog


def show_page(parent: QWidget, title: str, page: QWidget, size: tuple[int, int]) -> QDialog:
    column(page, of=(dialog := new_dialog(parent, title, size)))
    dialog.show()
    return dialog


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """Return the answer chosen, or None for Cancel. The first is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "SCS Workbench", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    chosen = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, button in zip(answers, buttons, strict=True) if button is chosen), None)


def _writable_folder_of(recording: Path | None) -> Path:
    is_usable = recording and recording not in DEMOS.values() and os.access(recording.parent, os.W_OK)
    return recording.parent if recording and is_usable else Path.home()


def choose_output(
    parent: QWidget, preferences: Preferences, title: str, name: str, kinds: dict[str, str], beside: Path | None
) -> Path | None:
    """Ask where to save. `kinds` describes each allowed suffix, the default first.

    It starts where the last file was saved, or else `beside` the open recording.
    """
    filters = {f"{description} (*{suffix})": suffix for suffix, description in kinds.items()}
    start = Path(preferences.get("export_folder", "") or _writable_folder_of(beside)) / (name + next(iter(kinds)))
    typed, chosen_filter = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not typed:
        return None
    path = Path(typed)
    if path.suffix.lower() not in kinds:
        path = Path(typed + filters.get(chosen_filter, next(iter(kinds))))
        # The dialog asked about the name without its suffix.
        if path.exists() and not ask(parent, f"{path.name} exists.", "Replace it"):
            return None
    preferences.set("export_folder", str(path.parent))
    return path
