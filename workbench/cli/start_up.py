"""Trims the time from launch to work. Only the command does this; importing the package changes nothing."""

import importlib.util
import os
import sys

# SciPy touches every one of NumPy's submodules on import. These are slow to load and never used here.
_DEFERRED = ("f2py", "testing", "polynomial", "ctypeslib")


def prepare_numpy() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or it starts threads that spin
    import numpy

    for name in _DEFERRED:
        if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
