"""The file formats, in the order in which they are asked."""

from importlib import import_module

from workbench.storage.opening.not_samples import require_samples
from workbench.storage.opening.reader import Candidate, Reader

# Each is a module in `readers` that defines READER.
_NAMES = (
    "sigmf_pair",
    "urh_coco",
    "iq_tar",
    "sigmf_archive",
    "wav",
    "sdriq",
    "npy",
    "matlab",
    "blue",
    "uff",
    "linrad",
    "gnu_radio",
    "portapack",
    "signal_hound",
    "csv_samples",
    "raw",
)
READERS: list[Reader] = [import_module(f"workbench.storage.opening.readers.{name}").READER for name in _NAMES]
SUFFIXES = tuple(suffix for reader in READERS for suffix in reader.suffixes)


def reader_for(candidate: Candidate, with_sigmf: bool = True) -> Reader:
    """Choose by content first and by name second. Anything else is taken for bare samples."""
    readers = [reader for reader in READERS if with_sigmf or not reader.is_sigmf]
    if candidate.overrides.force_samples:
        return readers[0] if with_sigmf and readers[0].recognises(candidate) else readers[-1]
    for reader in readers:
        if reader.recognises(candidate):
            return reader
    require_samples(candidate.head, candidate.path.name)
    for reader in readers:
        if candidate.path.name.lower().endswith(reader.suffixes):
            return reader
    return readers[-1]
