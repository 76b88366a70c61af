"""All that a sweep has seen so far, and what that says of the receiver and of the dial."""

from dataclasses import replace

import numpy as np

from workbench.jobs.scan.looks import Taken
from workbench.sensing.scan.grid import DialGrid
from workbench.sensing.scan.spans import Span, overlaps
from workbench.sensing.scan.stitching import WIDEST_SIGNAL_HZ, Stitched, passband_of, stitch
from workbench.sensing.spectral.floor import block_floor
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.tunings import BLOCK, View, learn_from_tunings

_MOST_TO_LEARN_FROM = 200  # views; more would cost time and add little


class Seen:
    def __init__(self, grid: DialGrid, has_fixed_gain: bool) -> None:
        self._grid, self.has_fixed_gain = grid, has_fixed_gain
        self.views: list[View] = []  # in the order taken
        self.noise_beside: dict[Span, float] = {}  # the lowest level found near a stretch that shows no noise
        self._receiver: ReceiverModel | None = None

    def add(self, taken: Taken) -> View:
        self.views.append(self._grid.view(taken.samples, taken.tuned_hz))
        self._receiver = None
        return self.views[-1]

    @property
    def receiver(self) -> ReceiverModel:
        if self._receiver is None:
            self._receiver = learn_from_tunings(self._grid.stft, self.views[-_MOST_TO_LEARN_FROM:], self._grid.looks)
        return self._receiver

    def level_in(self, taken: Taken) -> float:
        """Return the usual power in one bin of a look that is not kept."""
        power = self._grid.view(taken.samples, taken.tuned_hz).power / passband_of(self.receiver)[self._grid.usable]
        return float(np.median(block_floor(power, BLOCK)))

    def spectra(self) -> list[Stitched]:
        """One for each group of views whose levels can be compared: they overlap, or are near at a fixed gain."""
        grid, groups = self._grid, list[list[View]]()
        apart = 2 * grid.half_blocks + (grid.block_at(WIDEST_SIGNAL_HZ) if self.has_fixed_gain else 0)
        for view in sorted(self.views, key=lambda view: view.center_block):
            if not groups or view.center_block - groups[-1][-1].center_block >= apart:
                groups.append([])
            groups[-1].append(view)
        return [self._with_noise_beside(stitch(grid, group, self.receiver, self.has_fixed_gain)) for group in groups]

    def _with_noise_beside(self, spectrum: Stitched) -> Stitched:
        levels = [level for band, level in self.noise_beside.items() if overlaps(band, [spectrum.band_of()])]
        return replace(spectrum, noise_elsewhere=min(levels)) if levels else spectrum
