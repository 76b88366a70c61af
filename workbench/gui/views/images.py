"""Saves what is on screen."""

from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtWidgets import QWidget

from workbench.storage.atomic import write_atomically


def save_widget(widget: QWidget, path: Path) -> None:
    buffer = QBuffer()
    widget.grab().save(buffer, "PNG")
    write_atomically(path, bytes(buffer.data().data()))
