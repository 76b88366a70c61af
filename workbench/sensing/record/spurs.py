"""Takes steady lines out of a search, so that a weaker burst on one, or beside one, is not taken for its skirt."""

from dataclasses import replace

import numpy as np

from workbench.progress import Checkpoint
from workbench.sensing.find.search import StretchSearch
from workbench.sensing.find.sheet import Sheet
from workbench.sensing.spectral.levels import runs_of

_WANDER = 2.0  # as for the finder's faint lines
_SKIRTS_END = 0.5  # of the floor
_WIDEST_SKIRTS = 8  # bins on each side, by which the window has put a line 60 dB down


class _SearchWithoutLines(StretchSearch):
    def sheet(self, frames: range, checkpoint: Checkpoint) -> Sheet:
        sheet, lines = super().sheet(frames, checkpoint), self.known > 0
        sheet.heard[:, lines] = sheet.left[:, lines] * sheet.gain[:, None]
        return sheet


def without_lines(search: StretchSearch) -> StretchSearch:
    heights = np.median(search.parts.levels, axis=0) / search.receiver.floor - 1
    peaks = [int(line.energy.argmax()) for line in search.lines]
    known = search.known.copy()
    for run in runs_of(heights > _SKIRTS_END):
        for peak in (each for each in peaks if run.start <= each < run.stop):
            near = slice(max(run.start, peak - _WIDEST_SKIRTS), min(run.stop, peak + _WIDEST_SKIRTS + 1))
            known[near] = np.maximum(known[near], _WANDER * heights[near])
    return _SearchWithoutLines(**vars(replace(search, known=known, lines=[])))
