"""Spectral Covariance Sensing. The names in `__all__` are the public API; everything else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.bundled import VERSION as __version__
from workbench.errors import RecordingError, SettingsError, WorkbenchError, WorkbenchWarning

if TYPE_CHECKING:
    from workbench.jobs.api.datasets import dataset
    from workbench.jobs.api.detecting import detect, events, matrices, threshold
    from workbench.jobs.api.detector import Detector
    from workbench.jobs.api.finding import find
    from workbench.jobs.api.identifying import identify
    from workbench.jobs.api.white_space import coordinate, gaps
    from workbench.sensing.decision import Decision
    from workbench.sensing.tuning.settings import Settings
    from workbench.storage.opening.in_memory import from_samples
    from workbench.storage.opening.open_path import open_recording
    from workbench.storage.recording import Recording

__all__ = [
    "Decision",
    "Detector",
    "Recording",
    "RecordingError",
    "Settings",
    "SettingsError",
    "WorkbenchError",
    "WorkbenchWarning",
    "__version__",
    "coordinate",
    "dataset",
    "detect",
    "events",
    "find",
    "from_samples",
    "gaps",
    "identify",
    "matrices",
    "open_recording",
    "threshold",
]

# These are imported on first use, so that a command loads only what it needs.
_HOMES = {
    "Decision": "sensing.decision",
    "Detector": "jobs.api.detector",
    "Recording": "storage.recording",
    "Settings": "sensing.tuning.settings",
    "coordinate": "jobs.api.white_space",
    "dataset": "jobs.api.datasets",
    "detect": "jobs.api.detecting",
    "events": "jobs.api.detecting",
    "find": "jobs.api.finding",
    "from_samples": "storage.opening.in_memory",
    "gaps": "jobs.api.white_space",
    "identify": "jobs.api.identifying",
    "matrices": "jobs.api.detecting",
    "open_recording": "storage.opening.open_path",
    "threshold": "jobs.api.detecting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
