"""Imports PySide and pyqtgraph without the slow steps that the first window has no use for."""

import builtins
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

_DEFERRED = "graphicsItems.", "widgets.", "imageview"
_NEEDED_AT_ONCE = "graphicsItems.AxisItem", "graphicsItems.ViewBox", "widgets.GraphicsView"


def import_pyside() -> None:
    """PySide hooks `import` to read each later module's source, for `from __feature__`. This takes the hook out."""
    unhooked = builtins.__import__
    importlib.import_module("PySide6.QtCore")
    builtins.__import__ = unhooked


def import_pyqtgraph() -> None:
    if "pyqtgraph" not in sys.modules:
        with _lazy_mirrors(), _deferred_widgets():
            importlib.import_module("pyqtgraph")


@contextmanager
def _lazy_mirrors() -> Iterator[None]:
    """pyqtgraph copies every name of three Qt modules into mirrors, which makes PySide build all those classes.

    Here the mirrors fetch each name when it is first used instead.
    """
    originals = {name: importlib.import_module(f"PySide6.{name}") for name in ("QtCore", "QtGui", "QtWidgets")}
    for name, original in originals.items():
        sys.modules[f"pyqtgraph.Qt.{name}"] = mirror = ModuleType(f"pyqtgraph.Qt.{name}")
        vars(mirror)["__getattr__"] = partial(getattr, original)
        vars(original)["__dir__"] = list
    try:
        yield
    finally:
        for original in originals.values():
            del vars(original)["__dir__"]


@contextmanager
def _deferred_widgets() -> Iterator[None]:
    """The package star-imports all its items and widgets. Here most wait until it is asked for one."""
    real_import = builtins.__import__
    waiting: list[str] = []

    def selective_import(name: str, scope: Any = None, local: Any = None, names: Any = (), level: int = 0) -> Any:
        starred = level == 1 and names == ("*",) and scope["__name__"] == "pyqtgraph"
        if starred and name.startswith(_DEFERRED) and name not in _NEEDED_AT_ONCE:
            waiting.append(name)
            return ModuleType(name)
        return real_import(name, scope, local, names, level)

    def load_the_rest(wanted: str) -> Any:
        if not wanted[:1].isupper():  # the import system, looking for a submodule
            raise AttributeError(f"module 'pyqtgraph' has no attribute {wanted!r}")
        del vars(package)["__getattr__"]
        for name in waiting:
            module = importlib.import_module(f"pyqtgraph.{name}")
            public = getattr(module, "__all__", [each for each in vars(module) if not each.startswith("_")])
            vars(package).update({each: getattr(module, each) for each in public})
        return getattr(package, wanted)

    builtins.__import__ = selective_import  # type: ignore[assignment]
    try:
        yield
    finally:
        builtins.__import__ = real_import
    package = sys.modules["pyqtgraph"]
    vars(package)["__getattr__"] = load_the_rest
