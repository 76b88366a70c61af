"""Trims the time from launch to work. Only the command does this; importing the package changes nothing."""

import gc
import importlib.util
import os
import sys
from contextlib import suppress
from functools import partial

# SciPy touches every one of NumPy's submodules on import. These are slow to load and never used here.
_DEFERRED = ("f2py", "testing", "polynomial", "ctypeslib")


def prepare() -> None:
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    _prepare_numpy()
    _prepare_scipy()


def _prepare_numpy() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or it starts threads that spin
    import numpy

    for name in _DEFERRED:
        if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)


def _prepare_scipy() -> None:
    """SciPy parses and rewrites docstrings on import. A command shows none, so give it empty ones to work on."""
    with suppress(ImportError, AttributeError):  # these are SciPy's private names, and may go
        module = importlib.import_module("scipy._lib._array_api")
        vars(module)["FunctionDoc"] = partial(module.FunctionDoc, doc="")
