"""Samples in memory, as a recording."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.errors import RecordingError, WrongTypeError
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.tuning.settings import require_finite, require_sample_rate
from workbench.storage.disk.names import SIGMF_VERSION
from workbench.storage.opening.building import build_recording
from workbench.storage.opening.overrides import Overrides
from workbench.storage.recording import Recording
from workbench.storage.samples.dataset import Dataset, Layout

_DATATYPES = {"complex64": "cf32_le", "complex128": "cf64_le", "float32": "rf32_le", "float64": "rf64_le"}


class _ArrayDataset(Dataset):
    def __init__(self, samples: Samples) -> None:
        super().__init__(Layout((), ()), samples.itemsize, channels=1)
        self._samples, self.frame_count = samples, len(samples)

    def read_frames(self, start: int, count: int) -> NDArray[np.uint8]:
        return self._samples[start : start + count].copy().view(np.uint8)


def from_samples(array: ArrayLike, sample_rate: float, center_hz: float | None = None) -> Recording:
    """Return one row of real or complex samples as a Recording, which every other function takes.

    An array of floats is not copied, so leave it unchanged while the recording is in use.

    Example:
        >>> import numpy as np, workbench
        >>> recording = workbench.from_samples(np.zeros(48_000, complex), 2.4e6, center_hz=506.5e6)
        >>> recording.duration_s
        0.02
    """
    require_sample_rate(sample_rate)
    if center_hz is not None:
        require_finite("The centre frequency", center_hz)
    try:
        samples = np.asarray(array)
    except ValueError as error:
        raise WrongTypeError(f"Samples must be one row of numbers. {error}") from error
    if samples.ndim != 1 or samples.dtype.kind not in "iufc":
        hint = " If the columns are I and Q, give array @ [1, 1j]." if samples.shape[1:] == (2,) else ""
        raise WrongTypeError(f"Samples must be one row of numbers; got {samples.dtype} shaped {samples.shape}.{hint}")
    if not len(samples):
        raise RecordingError("The array has no samples.")
    name = samples.dtype.name
    if name not in _DATATYPES:
        name = "complex128" if np.iscomplexobj(samples) else "float64"
    header = {"core:datatype": _DATATYPES[name], "core:sample_rate": float(sample_rate), "core:version": SIGMF_VERSION}
    capture = {"core:sample_start": 0} | ({} if center_hz is None else {"core:frequency": float(center_hz)})
    document = {"global": header, "captures": [capture], "annotations": []}
    recording = build_recording(Path("samples in memory"), document, None, Overrides(), [])
    return replace(recording, dataset=_ArrayDataset(samples.astype(np.dtype(name).newbyteorder("<"), copy=False)))
