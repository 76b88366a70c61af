"""Takes what a program passes, or says what would work."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import WorkbenchWarning, WrongSettingsTypeError, WrongTypeError
from workbench.jobs.noise import calibration
from workbench.jobs.noise.calibration import Calibration
from workbench.jobs.opening.for_job import JobInput, file_input
from workbench.jobs.opening.request import OpenRequest
from workbench.sensing.tuning.settings import Settings
from workbench.sources.file import file_timeline
from workbench.storage.opening.in_memory import from_samples
from workbench.storage.opening.open_path import open_recording
from workbench.storage.recording import Recording

Source = Recording | str | os.PathLike[str]
Reference = Source | ArrayLike
PlanName = str | os.PathLike[str]


def warn_in_python(warning: str) -> None:
    warnings.warn(warning, WorkbenchWarning, stacklevel=2)


def recording_of(source: Source) -> Recording:
    if isinstance(source, Recording):
        return source
    if isinstance(source, str | os.PathLike):
        return open_recording(source)
    raise WrongTypeError(
        f"A recording must be a path or a Recording, not {type(source).__name__}. "
        "For samples in memory, pass workbench.from_samples(array, sample_rate)."
    )


def settings_of(settings: Settings | None) -> Settings:
    if not isinstance(settings, Settings | None):
        raise WrongSettingsTypeError(
            f"The settings must be like workbench.Settings(nd=60), not {type(settings).__name__}."
        )
    return settings or Settings()


def calibration_of(noise_ref: Reference, sample_rate: float) -> Calibration:
    """Bare samples, or a file that states no rate, are taken to be at `sample_rate`."""
    if isinstance(noise_ref, str | os.PathLike):
        return calibration.load(Path(os.path.expanduser(noise_ref)), sample_rate)  # noqa: PTH111 (it never raises)
    if isinstance(noise_ref, Recording):
        return calibration.learn(file_timeline(noise_ref))
    if np.ndim(noise_ref) == 0:
        kind = type(noise_ref).__name__
        raise WrongTypeError(f"A noise reference must be a path, a Recording or an array of samples, not {kind}.")
    return calibration.learn(file_timeline(from_samples(noise_ref, sample_rate)))


def input_of(
    source: Source,
    request: OpenRequest,
    noise_ref: Reference | None,
    as_recorded: bool = True,
    warn: Callable[[str], None] = warn_in_python,
) -> JobInput:
    recording = recording_of(source)
    if noise_ref is not None:
        rate = file_timeline(recording, request.start_s, request.duration_s).sample_rate
        request = replace(request, noise_ref=calibration_of(noise_ref, rate))
    job_input = file_input(recording, request, warn, as_recorded)
    for note in recording.notes:
        warn(note)
    return job_input
