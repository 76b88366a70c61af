"""The lines that are there all through a recording: carriers, and the receiver's spurs."""

import math

import numpy as np

from workbench.sensing.spectral.floor import local_floor, quiet_level
from workbench.sensing.spectral.lines import LINE_REACH, SpectralLine, rare_height, steady_lines
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import Values
from workbench.sensing.spectral.stretch import SampledParts

_FLOOR_BINS = 21  # so that a line, or two, hardly moves their median
_FLOOR_ERROR = 1.25  # the floor's own noise, as a share of the line's variance
_LEAST_HEIGHT = 1.2  # every real receiver has dozens of fainter lines
_GROUP_PARTS = 6  # a carrier that is off for an eighth of the time is then missing from a whole group


def lines_throughout(receiver: ReceiverModel, parts: SampledParts, pfa: float) -> list[SpectralLine]:
    """A line must be there in every group of parts that no strong signal hides. DC is the receiver's, and left out."""
    stft, calm = receiver.stft, parts.calm
    gains = np.median(parts.levels / np.median(parts.levels[calm], axis=0), axis=1, keepdims=True)
    levels = (parts.levels / gains)[calm]
    looks = stft.looks(parts.frames) / _FLOOR_ERROR
    mean = quiet_level(levels, looks)
    floor = np.maximum(local_floor(mean, _FLOOR_BINS, looks * len(levels)), receiver.floor)
    least = max(_LEAST_HEIGHT, rare_height(looks * len(levels), pfa / stft.bins))
    groups = np.array_split(levels / floor, max(1, len(levels) // _GROUP_PARTS))
    medians = np.array([np.median(group, axis=0) for group in groups])
    error, typical, lines = 1.25 / math.sqrt(looks * len(groups[-1])), np.median(medians, axis=0), []
    for line in steady_lines(mean / floor, looks * len(levels), least):
        near = slice(line.peak_bin - LINE_REACH, line.peak_bin + LINE_REACH + 1)
        if min(abs(line.peak_bin - stft.dc_bin), line.peak_bin, stft.bins - 1 - line.peak_bin) <= LINE_REACH:
            continue
        height, lowest = typical[near].max(), medians[:, near].max(axis=1).min()
        if _is_lone(mean / floor, line) and lowest > min(1 + (height - 1) / 4, height * (1 - 4 * error)):
            lines.append(line)
    return lines


def _is_lone(heights: Values, line: SpectralLine) -> bool:
    """The crest of a modulated signal has more of it on at least one side."""
    beside = heights.take(line.peak_bin + np.array([-4, -3, 3, 4]), mode="clip")
    return bool(beside.max() - 1 < (line.height - 1) / 3)
