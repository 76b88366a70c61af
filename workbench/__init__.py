"""Spectral Covariance Sensing. The names in `__all__` are the public API; everything else is internal."""

from workbench.errors import RecordingError, SettingsError, WorkbenchError, WorkbenchWarning
from workbench.jobs.detect import detect
from workbench.sensing.detector import Decision, Detector
from workbench.sensing.settings import Settings
from workbench.storage.opening import open_recording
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
    "detect",
    "open_recording",
]
