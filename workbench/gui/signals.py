"""Ties one method to several signals."""

from collections.abc import Callable

from PySide6.QtCore import SignalInstance


def on_any(slot: Callable[..., object], *signals: SignalInstance) -> None:
    for signal in signals:
        signal.connect(slot)


def follow(show: Callable[[], object], *changes: SignalInstance) -> None:
    """Show a model's state now, and again after each change."""
    on_any(show, *changes)
    show()
