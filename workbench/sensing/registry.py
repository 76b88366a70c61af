"""The detectors by name. Each is imported when first used, so that naming one needs no SciPy."""

from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from workbench.sensing.algorithms.base import Algorithm

# Each name's module and class, in `sensing.algorithms`.
_HOMES = {
    "scs": "scs:Scs",
    "multiscale": "multiscale:Multiscale",
    "energy": "energy:Energy",
    "cav": "cav:Cav",
    "cav-filtered": "cav:FilteredCav",
    "pilot-energy": "pilot:PilotEnergy",
    "pilot-location": "pilot:PilotLocation",
}
DETECTORS = tuple(_HOMES)


@cache
def algorithm_named(name: str) -> "type[Algorithm]":
    algorithm: type[Algorithm] = resolve_name(f"workbench.sensing.algorithms.{_HOMES[name]}")
    return algorithm


def algorithms() -> "dict[str, type[Algorithm]]":
    return {name: algorithm_named(name) for name in DETECTORS}
