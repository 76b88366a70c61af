"""A noise reference: a stretch of the receiver's own noise.

It keeps the samples rather than a spectrum, so it serves any band, t_s and B_f exactly.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.sensing.dsp.filters import Samples, read_from
from workbench.sensing.dsp.impulses import blanked

_BATCH_SAMPLES = 1 << 18


@dataclass(frozen=True, eq=False)
class NoiseReference:
    samples: Samples = field(repr=False)
    sample_rate: float
    joins: tuple[int, ...] = ()  # where it was pieced together, if it is a recording's own quiet times
    own_share: float = 0.0  # how much of the recording that it will judge is these very samples
    token: object = field(default_factory=object, repr=False)  # names it in a cache without keeping it alive

    @property
    def is_complex(self) -> bool:
        return bool(np.iscomplexobj(self.samples))

    @cached_property
    def power(self) -> float:
        return float(np.mean(np.square(np.abs(self.samples), dtype=np.float64)))

    @cached_property
    def clean(self) -> Samples:
        """The samples with impulses blanked, as a source's are while this is in force."""
        read = blanked(read_from(self.samples))
        starts = range(0, len(self.samples), _BATCH_SAMPLES)
        return np.concatenate([read(start, _BATCH_SAMPLES) for start in starts])[: len(self.samples)]
