"""Which pieces are one transmission: its pulses, its fades, its sidebands, and its parts in different blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.sensing.find.pieces.patch import Patch, band_gap, ratio, time_gap, united
from workbench.sensing.find.spectrogram.floor import Floor
from workbench.sensing.find.spectrogram.grid import Grid

_KEYING_S, _KEYING_SAMPLES = 0.012, 3000  # the longest pause within a packet; slow recordings hold slow keying
_KEYING_CYCLES = 400  # and no longer than this over the signal's bandwidth
_FLICKER_S = 1.0  # the longest that a flickering spur is off
_FAINT_WINDOWS, _SCS_WINDOWS = 3, 10  # a faint line may fade for this long, and one that only SCS sees for this
_FADE_BLURS = 4  # a faint signal's gap must be this many times its blur to be believed
_FAINT, _STRONG = 3.0, 100.0  # SNRs
_SAME_POWER, _SAME_SIZE = 8.0, 4.0  # ratios
_SIBLING_GAP = 0.08  # of the span
_LASTING_FRAMES = 128
_SIDEBAND_HZ = 100e3  # from a carrier


def pause_frames(grid: Grid) -> float:
    return max(_KEYING_S * grid.rate, _KEYING_SAMPLES) / grid.hop


@dataclass(frozen=True)
class Joiner:
    grid: Grid
    floor: Floor
    window_frames: float  # from one of the line search's windows to the next

    def is_spur(self, patch: Patch) -> bool:
        return patch.is_line and bool(patch.snr < _SAME_POWER * self.floor.standing[patch.peak])

    def bridge(self, patch: Patch) -> float:
        """Return how many frames may pass before more of this signal."""
        if self.is_spur(patch):
            return self.grid.frames if self.floor.steady[patch.peak] else _FLICKER_S * self.grid.rate / self.grid.hop
        keying = min(pause_frames(self.grid), _KEYING_CYCLES * self.grid.size / patch.width / self.grid.hop)
        fade = min(_FADE_BLURS * patch.blur, 2 * patch.length) if patch.snr < _FAINT else 0
        if not patch.by_energy:
            return max(fade, _SCS_WINDOWS * self.window_frames)
        return max(2, keying, fade, _FAINT_WINDOWS * self.window_frames if patch.hit and patch.snr < 1 else 0)

    def continues(self, head: Patch, piece: Patch) -> bool:
        if band_gap(head, piece) > 1:
            return False
        if self.is_spur(head) and self.is_spur(piece):
            return abs(head.peak - piece.peak) <= 1
        gap, strong = time_gap(head, piece), min(head.snr, piece.snr) > _STRONG
        if ratio(head.strength, piece.strength) > (_STRONG if strong else _SAME_POWER):
            is_ramp = head.snr > _STRONG and _FAINT < piece.snr < head.snr and head.low <= piece.centre <= head.high
            return is_ramp and gap >= -1 and gap + piece.length <= self.bridge(head)
        in_line = abs(head.middle - piece.middle) <= max(2, max(head.width, piece.width) / (2 if strong else 4))
        if in_line and (strong or ratio(head.width + 1, piece.width + 1) <= _SAME_SIZE):
            return gap <= max(self.bridge(head), self.bridge(piece))
        if self.is_spur(head) or self.is_spur(piece):
            return False
        earlier, later = (head, piece) if head.start <= piece.start else (piece, head)
        if earlier.cut_stop and later.cut_start and abs(gap) <= head.blur + piece.blur and head.by_energy:
            return piece.by_energy  # each block saw it in its own way
        # A sweep leaves a staircase of pieces.
        return -2 - min(head.length, piece.length) / 2 <= gap <= 1 and piece.snr > _FAINT

    def are_siblings(self, one: Patch, other: Patch) -> bool:
        """Whether they lie close, and start and stop together."""
        return band_gap(one, other) <= _SIBLING_GAP * self.grid.bins and switch_together(one, other)

    def with_sidebands(self, patches: Sequence[Patch]) -> list[Patch]:
        """Join three or more lines that mirror each other, as FM or AM by a tone does. They may never switch."""
        lines = sorted((patch for patch in patches if _is_lasting_line(patch)), key=lambda patch: -patch.strength)
        result = [patch for patch in patches if not _is_lasting_line(patch)]
        while lines:
            head = lines[0]
            # A receiver's own combs mirror too, but are faint and far apart.
            share = 2 * _SIBLING_GAP if head.snr > _STRONG else _SIBLING_GAP / 3
            reach = min(_SIDEBAND_HZ / self.grid.bin_width, share * self.grid.bins)
            near = [line for line in lines if abs(line.centre - head.centre) <= reach and _coincide(head, line)]
            groups = [_mirrored(near, head.centre + twin.centre) for twin in near if _balance(head, twin)]
            group = max(groups, key=len)
            group = _comb(group if len(group) >= 3 else [head], near)
            result.append(united(group))
            lines = [line for line in lines if line not in group]
        return result


def switch_together(one: Patch, other: Patch) -> bool:
    if (one.cut_start or other.cut_start) and (one.cut_stop or other.cut_stop):
        return False  # all that outlasts the recording looks simultaneous
    return _coincide(one, other)


def _is_lasting_line(patch: Patch) -> bool:
    return patch.is_line and (patch.length >= _LASTING_FRAMES or (patch.cut_start and patch.cut_stop))


def _coincide(one: Patch, other: Patch) -> bool:
    slack = min(one.blur + other.blur, 2 + min(one.length, other.length) / 4)
    slack = max(slack, min(one.length, other.length) / 100)
    return abs(one.start - other.start) <= slack and abs(one.stop - other.stop) <= slack


def _comb(group: list[Patch], lines: Sequence[Patch]) -> list[Patch]:
    """Add the lines that are too close to tell whether they mirror. A mere pair must all but touch."""
    comb = group
    while more := [line for line in lines if line not in comb and any(band_gap(line, each) <= 4 for each in comb)]:
        comb = [*comb, *more]
    return group if len(comb) == 2 and band_gap(*comb) > 2 else comb


def _balance(one: Patch, other: Patch) -> bool:
    return ratio(one.strength, other.strength) <= 2


def _mirrored(lines: Sequence[Patch], twice_centre: float) -> list[Patch]:
    return [
        line
        for line in lines
        if any(abs(line.centre + twin.centre - twice_centre) <= 0.6 and _balance(line, twin) for twin in lines)
    ]
