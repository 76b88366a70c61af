"""MATLAB's .mat: a long array of samples, perhaps with its rate and centre in variables beside it."""

import math
import re
from collections.abc import Iterator

import numpy as np

from workbench.counting import in_batches
from workbench.errors import RecordingError
from workbench.storage.disk.byte_range import ByteRange
from workbench.storage.opening.containers.converted import unpacked
from workbench.storage.opening.containers.mat_file import Variable, read_variables
from workbench.storage.opening.containers.members import choose_member
from workbench.storage.opening.contents import Contents
from workbench.storage.opening.reader import Candidate, Reader
from workbench.storage.opening.readers.raw import bare_if_told
from workbench.storage.samples.dataset import Layout
from workbench.storage.samples.datatypes import datatype_of

_MARK = re.compile(rb"MATLAB (\d\.\d)|Octave-1-")
_FEWEST_SAMPLES, _MOST_CHANNELS, _BATCH_VALUES = 16, 64, 1 << 18
# Names in lower case, without underscores. XDelta and InputCenter are Keysight's.
_RATE, _PERIOD = r"(fs|sr|(samp(le|ling)?)?rate|samp(le|ling)?freq(uency)?)(hz)?", r"xdelta|dt|ts"
_CENTER = r"(fc|cf|inputcenter|(cent(er|re)|carrier)(freq(uency)?)?|fcent(er|re))(hz)?"
_I_AND_Q = ("i", "q"), ("re", "im"), ("real", "imag"), ("idata", "qdata")


def _read(candidate: Candidate) -> Contents:
    if not (mark := _MARK.match(candidate.head)):
        return bare_if_told(candidate, "MATLAB")
    if mark[1] != b"5.0":
        raise RecordingError("It is a MATLAB file of version 7.3, or in Octave's own form. Save it again with -v7.")
    whole = ByteRange.whole(candidate.path)
    variables = read_variables(whole, candidate.checkpoint)
    arrays = _with_pairs_joined({name: each for name, each in variables.items() if each.size >= _FEWEST_SAMPLES})
    if not arrays:
        raise RecordingError("It has no array of samples outside a structure or a cell. Save one as its own variable.")
    names = sorted(arrays, key=lambda name: (-len(arrays[name].parts), -arrays[name].size))
    member, notes = choose_member(names, candidate.overrides.member)
    array = arrays[names[member]]
    lengths = [length for length in array.shape if length > 1]
    columns = min(lengths) if len(lengths) == 2 else 1
    if len(lengths) > 2 or columns > _MOST_CHANNELS:
        shape = " × ".join(map(str, array.shape))
        raise RecordingError(f"{names[member]} is {shape}, which is not one signal or up to {_MOST_CHANNELS} of them.")
    is_paired = columns == 2 and len(array.parts) == 1
    if is_paired:
        notes.append(f"Read the two columns of {names[member]} as I and Q.")
    values = _interleaved(array, columns, lengths[0] == columns, candidate)
    period = _figure(variables, _PERIOD)
    return Contents(
        layout=Layout((whole,), (unpacked(whole.path, values, array.size * len(array.parts) * array.kind.itemsize),)),
        container="mat",
        is_converted=True,
        datatype=datatype_of(array.kind, is_paired or len(array.parts) == 2),
        channels=1 if is_paired else columns,
        rate=_figure(variables, _RATE) or (period and 1 / period),
        center=_figure(variables, _CENTER),
        members=tuple(names) if len(names) > 1 else (),
        member=member,
        notes=notes,
    )


def _plain(name: str) -> str:
    return name.lower().replace("_", "")


def _with_pairs_joined(arrays: dict[str, Variable]) -> dict[str, Variable]:
    names = {_plain(name): name for name, each in arrays.items() if len(each.parts) == 1}
    for first, second in (pair for pair in _I_AND_Q if set(pair) <= names.keys()):
        real, imaginary = arrays[names[first]], arrays[names[second]]
        if (real.shape, real.kind) == (imaginary.shape, imaginary.kind):
            del arrays[names[first]], arrays[names[second]]
            arrays[f"{names[first]}+j{names[second]}"] = real._replace(parts=real.parts + imaginary.parts)
    return arrays


def _interleaved(array: Variable, columns: int, is_by_sample: bool, candidate: Candidate) -> Iterator[bytes]:
    count = array.size // columns
    for rows in in_batches(range(count), _BATCH_VALUES // columns):
        candidate.checkpoint(rows.start, count)
        frames = np.empty((len(rows), columns, len(array.parts)), array.kind)
        with np.errstate(invalid="ignore", over="ignore"):
            for number, part in enumerate(array.parts):
                if is_by_sample:
                    frames[..., number] = part.read(rows.start * columns, len(rows) * columns).reshape(-1, columns)
                else:
                    frames[..., number].T[:] = [
                        part.read(each * count + rows.start, len(rows)) for each in range(columns)
                    ]
        yield frames.tobytes()


def _figure(variables: dict[str, Variable], pattern: str) -> float | None:
    scalars = (each for name, each in variables.items() if each.size == 1 and re.fullmatch(pattern, _plain(name)))
    return next((value for each in scalars if 0 < (value := float(each.parts[0].read(0, 1)[0])) < math.inf), None)


READER = Reader(read=_read, recognises=lambda candidate: bool(_MARK.match(candidate.head)), suffixes=(".mat",))
