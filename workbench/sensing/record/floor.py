"""Keeps a new, wide signal out of the floor. Once it fills a look, that look alone cannot tell it from a passband."""

from dataclasses import replace

import numpy as np

from workbench.sensing.find.search import StretchSearch
from workbench.sensing.spectral.receiver import ReceiverModel

_LIFTED = 2.0  # a receiver's own shape does not change this much
_QUIET_QUANTILE = 0.15  # of the span, whose rise is the gain's


class RememberedFloor:
    def __init__(self) -> None:
        self._clear: ReceiverModel | None = None  # from the last look in which nothing had lifted it

    def restored_in(self, search: StretchSearch) -> StretchSearch:
        now, clear = search.receiver, self._clear
        if clear and clear.stft == now.stft:
            usual = clear.floor * np.quantile((now.floor / clear.floor)[clear.passband], _QUIET_QUANTILE)
            if np.count_nonzero((now.floor > _LIFTED * usual)[clear.passband]) > _QUIET_QUANTILE * now.stft.bins:
                return replace(search, receiver=replace(now, floor=np.minimum(now.floor, usual), plateau=clear.plateau))
        self._clear = now
        return search
