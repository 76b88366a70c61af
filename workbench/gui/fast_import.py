"""Imports PySide and pyqtgraph without two slow steps that this program has no use for."""

import builtins
import importlib
import sys
from functools import partial
from types import ModuleType


def import_pyside() -> None:
    """PySide hooks `import` to read each later module's source, for `from __feature__`. This takes the hook out."""
    unhooked = builtins.__import__
    importlib.import_module("PySide6.QtCore")
    builtins.__import__ = unhooked


def import_pyqtgraph() -> None:
    """pyqtgraph copies every name of three Qt modules into mirrors, which makes PySide build all those classes.

    Here the mirrors fetch each name when it is first used instead.
    """
    if "pyqtgraph" in sys.modules:
        return
    originals = {name: importlib.import_module(f"PySide6.{name}") for name in ("QtCore", "QtGui", "QtWidgets")}
    for name, original in originals.items():
        sys.modules[f"pyqtgraph.Qt.{name}"] = mirror = ModuleType(f"pyqtgraph.Qt.{name}")
        vars(mirror)["__getattr__"] = partial(getattr, original)
    try:
        for module in originals.values():
            vars(module)["__dir__"] = list
        importlib.import_module("pyqtgraph")
    finally:
        for module in originals.values():
            del vars(module)["__dir__"]
