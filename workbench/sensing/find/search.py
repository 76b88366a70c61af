"""Searches one unbroken stretch of samples: learn the receiver, pick each sheet's pieces, join them, measure them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from workbench.counting import divide_up
from workbench.progress import Checkpoint
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.picking import pick
from workbench.sensing.find.piece import Piece
from workbench.sensing.find.seeds import Rectangle, score_threshold
from workbench.sensing.find.sheet import Sheet
from workbench.sensing.find.steady import lines_throughout
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.noise.reference import NoiseReference
from workbench.sensing.spectral.floor import local_floor
from workbench.sensing.spectral.learning import learn_receiver, with_reference
from workbench.sensing.spectral.lines import LINE_REACH
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import EVEN_WINDOW, Stft, Values
from workbench.sensing.spectral.stretch import SampledParts, Stretch, sampled_parts

FEWEST_SAMPLES = 256  # a few frames of the fewest bins
SHEET_SAMPLES = 1 << 21  # bounds the memory
MARGIN_FRAMES = 256  # a sheet also sees this far into its neighbours, so that no weak burst falls between two
_FEWEST_BINS, _USUAL_BINS, _MOST_BINS = 32, 1024, 4096
_WIDEST_BIN_HZ = 5e3  # keeps voice channels apart at high rates
_LINES_SHARE = 0.3  # of P_FA; the rectangles have the rest
_FAINT = 10.0  # times the floor. A stronger line has skirts, so it is taken out as a burst is
_UNSURE_FRAMES = 16  # of a broadcast's start and stop
_CRESTS = 4.0  # an echo lifts parts of a broadcast by up to 6 dB
_WANDER = 2.0  # a spur's level is not steady


@dataclass(frozen=True, eq=False)
class StretchSearch:
    """Once made, it is only read, so that threads can each take a sheet."""

    stretch: Stretch
    receiver: ReceiverModel
    parts: SampledParts
    threshold: float
    lines: list[Piece]  # the steady ones
    known: Values  # the height over the floor that the faint ones, and the receiver's own, may reach
    broadcasts: Sequence[Piece] = ()

    @property
    def frames(self) -> int:
        return self.receiver.stft.frames_in(self.stretch.length)

    def sheets(self) -> list[range]:
        count = divide_up(self.stretch.length, SHEET_SAMPLES)
        return [range(*ends) for ends in pairwise(self.frames * number // count for number in range(count + 1))]

    def sheet(self, frames: range, checkpoint: Checkpoint) -> Sheet:
        return Sheet(self.stretch, self.receiver, self.known, frames, checkpoint)

    def with_broadcasts(self, named: Sequence[Feature]) -> "StretchSearch":
        stft, pieces = self.receiver.stft, []
        for each in named:
            start, stop = each.sample_start // stft.hop, divide_up(each.sample_start + each.sample_count, stft.hop)
            start, stop = max(0, start - _UNSURE_FRAMES), stop + _UNSURE_FRAMES
            low, high = int(stft.place_of(each.lower_offset_hz)), math.ceil(stft.place_of(each.upper_offset_hz))
            area, energy = Rectangle(start, stop, max(0, low), min(stft.bins, high)), np.zeros(stft.bins)
            energy[area.band] = 10 ** (each.power_dbfs / 10) / self.receiver.unit**2 * area.length / area.width
            pieces.append(Piece(area, energy, standard=each.standard))
        return replace(self, broadcasts=pieces)

    def pieces_in(self, frames: range, checkpoint: Checkpoint) -> tuple[list[Piece], int]:
        """Return a sheet's pieces, and how many of its samples could not be searched."""
        seen = range(max(0, frames.start - MARGIN_FRAMES), min(self.frames, frames.stop + MARGIN_FRAMES))
        sheet, own_rows = self.sheet(seen, checkpoint), range(frames.start - seen.start, frames.stop - seen.start)
        for broadcast in self.broadcasts:
            start, stop = (min(max(0, frame - seen.start), len(seen)) for frame in broadcast.area[:2])
            area = broadcast.area._replace(start=start, stop=stop)
            if broadcast.is_cell:
                guard = max(2, area.width // 40)  # half of what the standard leaves free, since its edges are unsure
                sheet.take(area._replace(low=max(0, area.low - guard), high=area.high + guard))
            else:
                sums, counts = sheet.spectrum(area)
                typical = local_floor(sums / np.maximum(counts, 1), max(3, sheet.stft.bins // 8))
                sheet.left[area.rows, area.band] /= (_CRESTS * np.maximum(typical, 1)).astype(np.float32)
        unsearched = int(np.count_nonzero(~sheet.valid[own_rows.start : own_rows.stop])) * sheet.stft.hop
        return pick(sheet, self.threshold, own_rows, checkpoint), unsearched


def stft_for(stretch: Stretch) -> Stft:
    """Share a short stretch evenly between time and frequency."""
    most = min(max(_USUAL_BINS, stretch.rate / _WIDEST_BIN_HZ), _MOST_BINS)
    wanted = math.sqrt(stretch.length / (1 if stretch.is_complex else 2)) / 2
    bins = 1 << round(math.log2(min(max(wanted, _FEWEST_BINS), most)))
    return Stft(stretch.rate, stretch.is_complex, bins if stretch.is_complex else 2 * bins, EVEN_WINDOW)


def begin_search(
    stretch: Stretch, pfa: float, reference: NoiseReference | None, checkpoint: Checkpoint
) -> StretchSearch | None:
    """Set the thresholds for a P_FA over the stretch. Return None if it is too short, or holds no noise."""
    stft = stft_for(stretch)
    if stretch.length < FEWEST_SAMPLES or not (parts := sampled_parts(stretch, stft, checkpoint)):
        return None
    if reference and len(reference.samples) >= 8 * stft.size:
        receiver = with_reference(stretch, stft, parts, receiver_in(reference, stft.size, least_height=1.0))
    else:
        receiver = learn_receiver(stretch, stft, parts)
    frames, known, lines = stft.frames_in(stretch.length), receiver.spurs / receiver.floor, []
    usual = np.median(parts.levels[parts.calm], axis=0)
    for line in lines_throughout(receiver, parts, pfa * _LINES_SHARE):
        near = slice(line.peak_bin - LINE_REACH, line.peak_bin + LINE_REACH + 1)
        energy = np.zeros(stft.bins)
        energy[near] = np.maximum(0, usual[near] - usual[line.peak_bin] / line.height)
        is_faint = bool(usual[line.peak_bin] < _FAINT * receiver.floor[line.peak_bin])
        if not receiver.spurs[line.peak_bin]:
            area = Rectangle(0, frames, line.peak_bin - 1, line.peak_bin + 2)
            lines.append(Piece(area, energy * frames, is_slight=is_faint, is_steady_line=True))
        if is_faint:
            known = np.maximum(known, energy / receiver.floor)
    threshold = score_threshold(pfa * (1 - _LINES_SHARE), frames * stft.bins)
    return StretchSearch(stretch, receiver, parts, threshold, lines, _WANDER * known)
