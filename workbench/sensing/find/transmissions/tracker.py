"""Follows signals from block to block, and lets each go once nothing more can join it."""

from collections.abc import Generator, Sequence

from workbench.sensing.find.pieces.patch import Patch
from workbench.sensing.find.spectrogram.floor import DC_REACH
from workbench.sensing.find.transmissions.gathering import gather
from workbench.sensing.find.transmissions.joining import Joiner


class Tracker:
    def __init__(self, joiner: Joiner) -> None:
        self._joiner = joiner
        self._open: list[Patch] = []

    def add(self, patches: Sequence[Patch], searched_to: float) -> Generator[None, None, list[Patch]]:
        """Return the signals that have ended, given that nothing still to come starts before `searched_to`."""
        joiner = self._joiner
        signals = yield from gather([*self._open, *patches], joiner)
        ended = [patch for patch in signals if patch.stop + joiner.bridge(patch) < searched_to]
        self._open = [patch for patch in signals if patch not in ended]
        whole = yield from gather(
            joiner.with_sidebands([each for each in ended if not self._is_dc_spike(each)]), joiner
        )
        return whole

    def _is_dc_spike(self, patch: Patch) -> bool:
        """The floor allows for the spike's usual height, but it wanders."""
        on_dc = abs(patch.peak - self._joiner.grid.dc_bin) <= DC_REACH
        return on_dc and patch.by_energy and self._joiner.is_spur(patch) and patch.snr < 2
