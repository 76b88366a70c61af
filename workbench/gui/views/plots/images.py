"""Saves what is on screen."""

from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QWidget

from workbench.storage.disk.atomic import write_atomically


def save_widget(widget: QWidget, path: Path) -> None:
    buffer = QBuffer()
    widget.grab().save(buffer, "PNG")
    write_atomically(path, bytes(buffer.data().data()))


def save_plot(plot: QGraphicsView, path: Path) -> None:
    if path.suffix.lower() != ".svg":
        save_widget(plot, path)
        return
    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setSize(plot.size())
    generator.setViewBox(plot.rect())
    generator.setResolution(plot.logicalDpiX())
    with QPainter(generator) as painter:
        painter.setFont(plot.font())
        cached = [item for item in plot.items() if item.cacheMode() != QGraphicsItem.CacheMode.NoCache]
        for item in cached:  # or their text would be saved as pixels
            item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
        plot.render(painter)
        for item in cached:
            item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
    write_atomically(path, bytes(buffer.data().data()))
