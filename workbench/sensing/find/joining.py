"""Joins the pieces that continue one another, sheet by sheet, and gives back what can no longer change."""

import math
from dataclasses import replace
from functools import reduce

from workbench.sensing.find.growing import LONGEST_PAUSE_S, is_short
from workbench.sensing.find.piece import LIKE_POWER, Piece
from workbench.sensing.find.search import MARGIN_FRAMES, StretchSearch
from workbench.sensing.find.simultaneous import transmissions_among

_SLOT_ALLOWANCE = 1.25  # two-slot TDMA is off for a slot and its guard times
_APART = 100.0  # a burst this much stronger than what goes on round it is another transmitter's
_LONGEST_FRAME_S, _FRAME_SLOTS = 10e-3, 24  # DECT's. GSM's is under half as long, but skips one now and then
_FEWEST_SLOTS = 6  # fewer bursts may have come together by chance
_MOST_SLOTS = 6  # in a row, of GSM's eight
_LINE_WANDER = 10.0  # a spur's level changes by up to this with the gain and with other signals


class Joiner:
    def __init__(self, search: StretchSearch, joins_calls: bool = True) -> None:
        self._search, self._stft, self._joins_calls = search, search.receiver.stft, joins_calls
        self._longest_pause = LONGEST_PAUSE_S * self._stft.rate / self._stft.hop
        self._open: list[Piece] = []
        self._last_ended: list[Piece] = []

    def add(self, pieces: list[Piece], searched_to: float = math.inf) -> list[Piece]:
        """No later piece starts before the frame `searched_to`. Return the transmissions that have ended."""
        fresh = [piece for piece in pieces if not any(_is_seen_again(line, piece) for line in self._search.lines)]
        joined = self._with_continuations(self._open + fresh)
        joined = self._with_trains(joined) if self._joins_calls else joined
        self._open = [piece for piece in joined if piece.area.stop + self._longest_pause >= searched_to]
        ended = [piece for piece in joined if piece not in self._open]
        ended += self._search.lines if searched_to == math.inf else []
        going_on = transmissions_among(self._search, self._open, []) if ended else []
        self._last_ended = transmissions_among(self._search, ended, going_on + self._last_ended)
        return self._last_ended

    def _with_continuations(self, pieces: list[Piece]) -> list[Piece]:
        """Join in order of time, and again until nothing changes, since a longer piece may bridge a longer pause."""
        while True:
            done, recent = [], list[Piece]()
            for piece in sorted(pieces, key=lambda each: each.area):
                since = piece.area.start - self._longest_pause
                done += [each for each in recent if each.area.stop < since]
                recent = [each for each in recent if each.area.stop >= since]
                if earlier := next((each for each in reversed(recent) if self._continues(each, piece)), None):
                    recent.remove(earlier)
                    piece = earlier.joined_with(piece)
                recent.append(piece)
            if len(done + recent) == len(pieces):
                return pieces
            pieces = done + recent

    def _with_trains(self, pieces: list[Piece]) -> list[Piece]:
        """Bursts of one length that keep coming back in one band, a few milliseconds apart, are one TDMA call."""
        frames_a_second, done, trains = self._stft.rate / self._stft.hop, [], list[list[Piece]]()
        for piece in sorted(pieces, key=lambda each: each.area):
            since = piece.area.start - _LONGEST_FRAME_S * frames_a_second
            done += [train for train in trains if train[-1].area.stop < since]
            trains = [train for train in trains if train[-1].area.stop >= since]
            if piece.area.width == self._stft.bins:  # radar replies come from many aircraft
                done.append([piece])
            elif train := next((train for train in trains if _is_next_slot(train, piece)), None):
                train.append(piece)
            else:
                trains.append([piece])
        result = []
        for train in done + trains:
            is_train = len(train) >= _FEWEST_SLOTS or any(each.slot for each in train)
            result += [replace(reduce(Piece.joined_with, train), slot=_slot_of(train))] if is_train else train
        return result

    def _continues(self, earlier: Piece, later: Piece) -> bool:
        one, other = earlier.area, later.area
        shared, pause = one.bins_shared_with(other), other.start - one.stop
        shorter, longer = sorted((one.length, other.length))
        are_bare = earlier.is_bare and later.is_bare
        weak, strong = sorted((earlier, later), key=lambda piece: piece.power)
        if shared < 0 or (strong.power > _APART * weak.power and 2 * weak.area.length > strong.area.length):
            return False
        if are_bare or 2 * shared >= max(one.width, other.width):
            # A message is repeated, and a slot comes round, after no longer than it lasts. A bare carrier is no
            # whole message, so the longer of two is the measure.
            are_pulses = are_bare and not (is_short(self._stft, one) or is_short(self._stft, other))
            return pause <= min(_SLOT_ALLOWANCE * (longer if are_pulses else shorter), self._longest_pause)
        # A transmitter keeps its power when it changes its spectrum: from a bare carrier to speech, or as it sweeps.
        narrow, wide = sorted((earlier, later), key=lambda piece: piece.area.width)
        if pause > 2 or wide.area.width == self._stft.bins or narrow.power > LIKE_POWER * wide.power:
            return False
        takes_over = -pause < max(0.5 * shorter, 2 * MARGIN_FRAMES + 2) and wide.power < LIKE_POWER * narrow.power
        return takes_over and (2 * shared >= narrow.area.width if -pause < MARGIN_FRAMES else shared > 0)


def _slot_of(pieces: list[Piece]) -> int:
    return min(piece.slot or piece.area.length for piece in pieces)


def _is_next_slot(train: list[Piece], piece: Piece) -> bool:
    """A call may have several slots in a row, so a burst may be a few times as long as the others."""
    last, area = train[-1].area, piece.area
    shorter, longer = sorted((_slot_of(train), _slot_of([piece])))
    is_in_step = longer < _MOST_SLOTS * shorter and area.start - last.stop < _FRAME_SLOTS * shorter
    return is_in_step and 2 * last.bins_shared_with(area) >= max(last.width, area.width)


def _is_seen_again(line: Piece, piece: Piece) -> bool:
    """A strong signal hides a steady line for a while, and so leaves it in fragments."""
    is_there = piece.is_bare and not piece.is_keyed and abs(piece.centre - line.centre) < 1.5
    return is_there and piece.power < _LINE_WANDER * line.power
