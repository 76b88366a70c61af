"""Boxes the one signal at a given place, without reading the whole of a long recording."""

from dataclasses import replace

import numpy as np

from workbench.jobs.find.broadcasts import broadcasts_in
from workbench.jobs.find.describing import described
from workbench.jobs.find.job import stretch_of
from workbench.progress import Checkpoint, unwatched
from workbench.sensing.find.feature import Feature
from workbench.sensing.find.joining import Joiner
from workbench.sensing.find.measuring import measure
from workbench.sensing.find.piece import Piece
from workbench.sensing.find.search import MARGIN_FRAMES, SHEET_SAMPLES, StretchSearch, begin_search
from workbench.sensing.spectral.stft import Values
from workbench.sensing.tuning.plan import Plan
from workbench.sources.timeline import Timeline

_CLICK_PFA = 0.1  # in one sheet: the user has seen something there
_NAME_PFA = 1e-3
_NEAR = 0.01  # of the span, and of the frames searched: how far a click may miss by
_PROBE_FRAMES = 256
_STRIDE = 1.6  # each probe goes this many times further than the last


def fit_feature(
    timeline: Timeline, plan: Plan, sample: int, offset_hz: float, checkpoint: Checkpoint = unwatched
) -> Feature | None:
    """Search one sheet round the sample in full. A signal that runs out of it is followed by probes."""
    segment = timeline.segment_at(sample)
    first_sample, stretch = stretch_of(timeline, segment)
    pfa, sample = _CLICK_PFA * max(1, stretch.length / SHEET_SAMPLES), sample - first_sample
    if not 0 <= sample < stretch.length or not (search := begin_search(stretch, pfa, plan.reference, checkpoint)):
        return None
    named = broadcasts_in(search, segment.center_hz, _NAME_PFA, checkpoint)
    if piece := _piece_at(search.with_broadcasts(named), sample, offset_hz, checkpoint):
        named = [measure(stretch, search.receiver, piece)]
    else:
        named = [each for each in named if each.lower_offset_hz <= offset_hz <= each.upper_offset_hz]
        named = [each for each in named if 0 <= sample - each.sample_start < each.sample_count]
    return described(named[0], timeline, plan, first_sample) if named else None


def _piece_at(search: StretchSearch, sample: int, offset_hz: float, checkpoint: Checkpoint) -> Piece | None:
    stft = search.receiver.stft
    frame, count = sample // stft.hop, min(search.frames, SHEET_SAMPLES // stft.hop)
    first = min(max(0, frame - count // 2), search.frames - count)
    pieces = Joiner(search).add(search.pieces_in(range(first, first + count), checkpoint)[0])

    def miss(piece: Piece) -> tuple[float, float]:
        """How far off it is, and then its area: a click on a line that crosses a burst means the line."""
        (low, high), place = piece.edges, stft.place_of(offset_hz)
        across = max(0, low - place, place - high) / max(2, _NEAR * stft.bins)
        along = max(0, piece.area.start - frame, frame - piece.area.stop) / max(2, _NEAR * count)
        return max(across, along), piece.area.width * piece.area.length

    piece = min(pieces, key=miss, default=None)
    if piece is None or miss(piece)[0] > 1:
        return None
    if piece.is_steady_line:
        return piece
    start, stop = piece.area[:2]
    piece = replace(piece, energy=piece.energy * (stop - start) / (min(stop, first + count) - max(start, first)))
    if 0 < start < first - MARGIN_FRAMES / 2:
        start = _follow(search, piece, -1, checkpoint)
    if first + count + MARGIN_FRAMES / 2 < stop < search.frames:
        stop = _follow(search, piece, +1, checkpoint)
    longer = (stop - start) / piece.area.length
    return replace(piece, area=piece.area._replace(start=start, stop=stop), energy=piece.energy * longer)


def _follow(search: StretchSearch, piece: Piece, direction: int, checkpoint: Checkpoint) -> int:
    """Return the frame where it starts (-1) or stops (+1). A long stride can pass over a pause."""
    edge, size = piece.area.stop if direction > 0 else piece.area.start, _PROBE_FRAMES
    room = search.frames - edge if direction > 0 else edge
    half_level = float(np.mean((piece.energy / search.receiver.floor)[piece.area.band])) / piece.area.length / 2

    def evidence(distance: int, count: int) -> Values:
        """Each frame's level over half the signal's, going outwards from this far beyond the edge."""
        near, far = edge + direction * distance, edge + direction * min(room, distance + count)
        if near == far:
            return np.zeros(0)
        sheet = search.sheet(range(min(near, far), max(near, far)), checkpoint)
        level = sheet.heard_envelope(piece.area._replace(start=0, stop=abs(far - near))) - sheet.slow_gain
        return np.asarray(level - half_level)[::direction]

    on, off = 0, 0  # distances at which it is known to be on, and first found to be off
    while off < room - size and evidence(off, size).sum() > 0:
        on, off = off, min(room - size, int(off * _STRIDE) + size)
    while off - on > size:
        middle = (on + off) // 2
        on, off = (middle, off) if evidence(middle, size).sum() > 0 else (on, middle)
    return edge + direction * (on + int(np.concatenate([[0], evidence(on, 3 * size).cumsum()]).argmax()))
