"""Which recordings hold the same samples, and so must lie on one side of a split."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from workbench.counting import in_batches
from workbench.jobs.export.extract import ORIGIN_KEY
from workbench.progress import Checkpoint
from workbench.storage.recording import Recording

_PROBES, _PROBE_SAMPLES, _BATCH_SAMPLES = 4, 256, 1 << 20


class Traits(NamedTuple):
    name: str
    parent: str  # the name of the recording that it was extracted from, or empty
    glimpse: str  # a digest of a few of its samples, which copies share


def traits_of(recording: Recording) -> Traits:
    count = recording.require_dataset().frame_count
    starts = (count * place // _PROBES for place in range(_PROBES))
    glimpse = _digest(recording, (range(start, start + _PROBE_SAMPLES) for start in starts))
    origin = recording.document.get("global", {}).get(ORIGIN_KEY)
    parent = origin.get("name") if isinstance(origin, dict) else None
    return Traits(recording.path.name, parent if isinstance(parent, str) else "", f"{count}:{glimpse}")


def whole_digest(recording: Recording, checkpoint: Checkpoint) -> str:
    def batches() -> Iterable[range]:
        for batch in in_batches(range(recording.require_dataset().frame_count), _BATCH_SAMPLES):
            checkpoint(1, 1)
            yield batch

    return _digest(recording, batches())


def families_among(traits: Sequence[Traits], digest_of: Callable[[int], str]) -> list[list[int]]:
    """Return the recordings' numbers, with copies together, and extracts with their source and with each other."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    parents, lookalikes = {each.parent for each in traits}, defaultdict(list)
    for number, each in enumerate(traits):
        lookalikes[each.glimpse].append(number)
        for name in {each.name, each.parent} & parents - {""}:
            alike["from", name].append(number)
    for numbers in lookalikes.values():
        for number in numbers if len(numbers) > 1 else ():
            alike["copy", digest_of(number)].append(number)
    links = np.array([(numbers[0], other) for numbers in alike.values() for other in numbers], int).reshape(-1, 2)
    graph = sparse.coo_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(len(traits), len(traits)))
    families = defaultdict(list)
    for number, family in enumerate(sparse.csgraph.connected_components(graph, directed=False)[1].tolist()):
        families[family].append(number)
    return list(families.values())


def _digest(recording: Recording, stretches: Iterable[range]) -> str:
    digest = hashlib.sha256()
    for stretch in stretches:
        digest.update(recording.read_stored(stretch.start, len(stretch)).tobytes())
    return digest.hexdigest()
