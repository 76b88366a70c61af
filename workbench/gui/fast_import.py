"""Imports pyqtgraph without its longest step.

It copies every name of three Qt modules into mirrors of its own, which makes PySide build all those
classes: a quarter of a second. Here the mirrors fetch each name when it is first used instead.
"""

import importlib
import importlib.util
import sys
from functools import partial
from types import ModuleType

from PySide6 import QtCore, QtGui, QtWidgets


def import_pyqtgraph() -> None:
    if "pyqtgraph" in sys.modules:
        return
    originals = {"QtCore": QtCore, "QtGui": QtGui, "QtWidgets": QtWidgets}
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
