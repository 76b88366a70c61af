"""Rows, columns and forms, written in the order in which they are seen."""

from PySide6.QtWidgets import QBoxLayout, QFormLayout, QLayout, QWidget

Item = QWidget | QLayout
Part = Item | tuple[Item, int] | None  # perhaps with its share of the spare room, which None takes for itself
Margins = tuple[int, int, int, int]  # left, top, right, bottom
FLUSH = 0, 0, 0, 0


def line(
    direction: QBoxLayout.Direction, *parts: Part, of: QWidget | None, margins: Margins | None, spacing: int
) -> QBoxLayout:
    layout = QBoxLayout(direction, of)
    layout.setSpacing(spacing)
    if margins:
        layout.setContentsMargins(*margins)
    for item, share in (part if isinstance(part, tuple) else (part, 0) for part in parts):
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item, share)
        else:
            layout.addWidget(item, share)
    return layout


def row(*parts: Part, of: QWidget | None = None, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    return line(QBoxLayout.Direction.LeftToRight, *parts, of=of, margins=margins, spacing=spacing)


def column(*parts: Part, of: QWidget | None = None, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    return line(QBoxLayout.Direction.TopToBottom, *parts, of=of, margins=margins, spacing=spacing)


def form(*rows: Item | tuple[str | QWidget, Item], of: QWidget | None = None, spacing: int = -1) -> QFormLayout:
    layout = QFormLayout(of)
    layout.setVerticalSpacing(spacing)
    for cells in rows:
        layout.addRow(*cells if isinstance(cells, tuple) else (cells,))
    return layout
