"""Follows a stream from look to look, and gives one box for each signal that was not there before."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.sensing.find.feature import Feature
from workbench.sensing.find.piece import LIKE_POWER
from workbench.sensing.record.background import Background
from workbench.sensing.record.look import SearchedLook, power_of, stop_of

LOOK_BACK_S = 0.25  # longer than the pauses of speech and keying, so that what goes on is in the background
STEADY_AFTER_S = 600.0  # longer than a call or a satellite's pass. A signal that lasts longer has come to stay
_CREPT_IN, _CREPT_SNR_DB = 10.0, 3.0  # more than a steady signal's slow fading, and than the floor's own drift
_SLACK_FRAMES, _SLACK_BINS = 4, 3  # two looks place one edge this far apart
_SKIRTS = 0.5  # of a box's width, on each side


@dataclass(eq=False)
class _NewSignal:
    box: Feature
    background: Background
    began: int  # its box begins later if it has been cut
    longest_part: int  # samples, in any one look


class NewSignals:
    """For one tuning. Looks come in order, and each overlaps the last by `overlap` samples or more."""

    def __init__(self, rate: float, overlap: int) -> None:
        self._rate, self._overlap = rate, overlap
        self._open: list[_NewSignal] = []
        self._ended: list[_NewSignal] = []  # lately
        self._last: SearchedLook | None = None  # with some parts from before it
        self._at_start: Background | None = None  # with what has come to stay since

    @property
    def boxes(self) -> list[Feature]:
        """Those that have not been taken, as far as they have been seen."""
        return [each.box for each in self._open if each.box.sample_count]

    @property
    def is_following(self) -> bool:
        return bool(self._open)

    def add(self, look: SearchedLook, judged: range) -> None:
        """Earlier looks have dealt with what ends before `judged`, and the next has a better view of what follows."""
        is_first = self._last is None or self._last.stft != look.stft
        if is_first:
            self._open, self._ended = [each for each in self._open if each.box.sample_count], []
            self._at_start = Background.of(look.levels, look)
        is_overlapped = not is_first and self._last is not None and self._last.samples.stop > judged.start
        self._last = look = look if is_first else self._with_the_past(look)
        seen_to = judged.start + (self._overlap // 4 if is_overlapped else 0)
        for feature in sorted(look.features, key=lambda each: each.sample_start):
            if earlier := next((each for each in self._open if self._continues(each, feature, look)), None):
                self._extend(earlier, feature)
            elif stop_of(feature) > seen_to and feature.sample_start < judged.stop + self._overlap // 2:
                self._consider(feature, look, judged.start, is_old=is_overlapped and feature.sample_start < seen_to)

    def take_ended(self, settled: int) -> list[Feature]:
        """Return those that the next look, which starts at `settled`, cannot add to."""
        staying = [each for each in self._open if stop_of(each.box) - each.began > STEADY_AFTER_S * self._rate]
        ended = [each for each in self._open if stop_of(each.box) < settled - self._overlap // 4]
        self._open = [each for each in self._open if each not in staying and each not in ended]
        since = settled - LOOK_BACK_S * self._rate - self._overlap
        self._ended = [each for each in self._ended + ended if stop_of(each.box) > since]
        for arrival in staying:
            self._count_as_steady(arrival.box)
        boxes = (_between(each.box, 0, settled) for each in dict.fromkeys(ended + staying))
        return [box for box in boxes if box.sample_count]

    def cut(self, stop: int, resume: int) -> list[Feature]:
        """Return every box as far as `stop`. A signal that is still on at `resume` gets another from there."""
        boxes = [_between(each.box, 0, stop) for each in self._open]
        self._open = [each for each in self._open if stop_of(each.box) >= stop - self._overlap // 4]
        for arrival in self._open:
            start = max(resume, arrival.box.sample_start)
            arrival.box = replace(arrival.box, sample_start=start, sample_count=max(0, stop_of(arrival.box) - start))
            arrival.longest_part = arrival.box.sample_count
        return [box for box in boxes if box.sample_count]

    def _with_the_past(self, look: SearchedLook) -> SearchedLook:
        """After a gap, what was heard before it is the best guide to what is new."""
        assert self._last is not None
        earlier = np.flatnonzero(self._last.part_starts < look.samples.start)[-self._parts_back(look) :]
        starts = np.concatenate([self._last.part_starts[earlier], look.part_starts])
        return replace(look, part_starts=starts, levels=np.concatenate([self._last.levels[earlier], look.levels]))

    def _parts_back(self, look: SearchedLook) -> int:
        return max(1, round(LOOK_BACK_S * self._rate / look.part_samples))

    def _consider(self, feature: Feature, look: SearchedLook, earliest: int, is_old: bool) -> None:
        """The last look had a good view of an old one's start, and passed it over."""
        background = None if is_old else self._background_of(feature, look)
        if not (background and background.is_outdone_by(feature, look, LIKE_POWER)):
            background = self._at_start if self._has_crept_in(feature, look) else None
        if background:
            box = replace(_between(feature, earliest, stop_of(feature)), kind="signal")
            self._open.append(_NewSignal(box, background, box.sample_start, box.sample_count))

    def _background_of(self, feature: Feature, look: SearchedLook) -> Background | None:
        """Return None if nothing was heard before it. What has arrived lately is left out, so a repeat is new too."""
        before = int(np.searchsorted(look.part_starts, feature.sample_start - look.part_samples, "right"))
        if not before:
            return None
        background = Background.of(look.levels[:before][-self._parts_back(look) :], look)
        for arrival in self._ended + self._open:
            is_recent = stop_of(arrival.box) > feature.sample_start - LOOK_BACK_S * self._rate - look.part_samples
            if is_recent and len(arrival.background.heights) == look.stft.bins:
                band = look.band_of(arrival.box, _SKIRTS)
                if background.heights[band].sum() > arrival.background.heights[band].sum():
                    background = background.with_band(band, arrival.background.heights)
        return background

    def _has_crept_in(self, feature: Feature, look: SearchedLook) -> bool:
        """A signal that rises slowly is never much more than it was just before."""
        is_throughout = feature.kind == "signal" and feature.sample_count > 0.9 * len(look.samples)
        if not (is_throughout and feature.snr_db >= _CREPT_SNR_DB and self._at_start):
            return False
        return self._at_start.is_outdone_by(feature, look, _CREPT_IN)

    def _count_as_steady(self, box: Feature) -> None:
        if self._at_start and self._last:
            now = Background.of(self._last.levels, self._last).heights
            band = self._last.band_of(box, _SKIRTS)
            self._at_start = self._at_start.with_band(band, np.maximum(now, self._at_start.heights))

    def _continues(self, arrival: _NewSignal, feature: Feature, look: SearchedLook) -> bool:
        box, slack = arrival.box, _SLACK_FRAMES * look.stft.hop
        if stop_of(box) + slack < look.samples.start or len(arrival.background.heights) != look.stft.bins:
            return False
        if feature.sample_start > stop_of(box) + slack or box.sample_start > stop_of(feature) + slack:
            return False
        shared = min(box.upper_offset_hz, feature.upper_offset_hz) - max(box.lower_offset_hz, feature.lower_offset_hz)
        shared += _SLACK_BINS * look.stft.bin_hz
        weak, strong = sorted(map(power_of, (box, feature)))
        is_alike = 2 * shared >= max(_width(box), _width(feature)) or (shared > 0 and strong < LIKE_POWER * weak)
        return is_alike and arrival.background.is_outdone_by(feature, look, LIKE_POWER)

    def _extend(self, arrival: _NewSignal, feature: Feature) -> None:
        """The longest part says what it is. A brief one's edges are unsure, so they do not widen the box."""
        old, start, stop = arrival.box, arrival.box.sample_start, max(stop_of(arrival.box), stop_of(feature))
        main = feature if feature.sample_count > arrival.longest_part else old
        parts = [each for each in (old, feature) if each is main or each.sample_count > self._overlap * 1.5]
        arrival.longest_part = max(arrival.longest_part, feature.sample_count)
        arrival.box = replace(
            main,
            sample_start=start,
            sample_count=stop - start,
            lower_offset_hz=min(each.lower_offset_hz for each in parts),
            upper_offset_hz=max(each.upper_offset_hz for each in parts),
            standard=old.standard or feature.standard,
            kind="signal",
        )


def _width(box: Feature) -> float:
    return box.upper_offset_hz - box.lower_offset_hz


def _between(box: Feature, start: int, stop: int) -> Feature:
    start, stop = max(start, box.sample_start), min(stop, stop_of(box))
    return replace(box, sample_start=start, sample_count=max(0, stop - start))
