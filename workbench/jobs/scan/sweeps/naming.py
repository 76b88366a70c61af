"""Names the OFDM broadcasts in a sweep: from its own short looks if they agree, and else from a longer one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from workbench.jobs.identify.bank import bank_for
from workbench.jobs.identify.identifier import name_signal
from workbench.jobs.identify.window import MOST_SAMPLES, NARROWEST_BOX_HZ, window_samples
from workbench.jobs.scan.looks import Taken
from workbench.jobs.scan.target import Target
from workbench.sensing.identify.cleaning import Span as Cutter
from workbench.sensing.identify.cleaning import power_of
from workbench.sensing.identify.standards import DVB_T
from workbench.sensing.scan.narrow import Peak
from workbench.sensing.scan.spans import Span, joined
from workbench.sensing.spectral.receiver import USABLE_SHARE, may_be_image

_PIECE_HZ = 1.8e6
_INSET_HZ = 200e3  # keeps a strong neighbour out, whatever the crystal's error
_HINT_PFA = 0.01


@dataclass(frozen=True)
class Trial:
    """What `identify` made of one piece of one look."""

    lower_hz: float
    upper_hz: float
    tuned_hz: float
    standard: str | None
    mode: str | None
    p_value: float

    @property
    def middle_hz(self) -> float:
        return (self.lower_hz + self.upper_hz) / 2


class Namer:
    def __init__(self, target: Target, rate: float, span_hz: float) -> None:
        self._target, self._rate, self._usable_hz = target, rate, USABLE_SHARE * span_hz
        self._piece_hz = min(_PIECE_HZ, self._usable_hz)
        self._trials: list[Trial] = []
        self.long_look_samples = min(window_samples(rate), MOST_SAMPLES)

    def add(self, taken: Taken) -> None:
        """Try each piece of a look that lies within one channel, and cannot hold a stronger one's image."""
        cutter = Cutter(taken.samples, self._rate)
        bands = [_inset((each.lower_hz, each.upper_hz)) for each in self._target.channels] or self._target.spans
        for band in (band for band in bands if band[1] - band[0] >= NARROWEST_BOX_HZ):
            lower_hz, upper_hz = self._part_in_view(band, taken)
            if upper_hz - lower_hz >= min(self._piece_hz, band[1] - band[0]) / 2:
                count = max(1, round((upper_hz - lower_hz) / _PIECE_HZ))
                for piece in pairwise(np.linspace(lower_hz, upper_hz, count + 1).tolist()):
                    if not _may_hold_image(cutter, piece, taken.tuned_hz):
                        self._trials.append(self._try(cutter, piece, taken.tuned_hz, _HINT_PFA))

    def hinted_bands(self) -> tuple[Span, ...]:
        return joined([(trial.lower_hz, trial.upper_hz) for trial in self._trials if trial.standard])

    def has_hint(self, band: Span) -> bool:
        return any(trial.standard for trial in self._within(band))

    def agreed_name(self, band: Span, pfa: float) -> str | None:
        """Two tunings must show one mode at different frequencies, which no image or microphone can fake."""
        trials = self._within(band)
        most_p = math.sqrt(pfa / max(1, math.comb(len(trials), 2)))
        good = sorted((each for each in trials if each.standard and each.p_value < most_p), key=lambda t: t.p_value)
        for one, other in combinations(good, 2):
            is_apart = one.upper_hz <= other.lower_hz or other.upper_hz <= one.lower_hz
            if one.mode == other.mode and one.tuned_hz != other.tuned_hz and is_apart:
                is_told_apart = any(each.standard == DVB_T and each.mode == one.mode for each in good)
                return DVB_T if is_told_apart else one.standard
        return None

    def piece_for_long_look(self, band: Span, seen_hz: float, avoiding: Sequence[Peak]) -> Span:
        """Look where the hint was best, but away from narrow signals, whose tones can pass for a rhythm."""
        hints = sorted(self._within(band), key=lambda trial: trial.p_value)
        middles_hz = [trial.middle_hz for trial in hints if trial.standard] + [seen_hz]
        pieces = [self._piece_near(hertz, band) for hertz in [*middles_hz, *(trial.middle_hz for trial in hints)]]
        return min(pieces, key=lambda each: any(each[0] < peak.center_hz < each[1] for peak in avoiding))

    def _piece_near(self, hertz: float, band: Span) -> Span:
        """A look tuned to its middle has no images in it but its own."""
        lower_hz, upper_hz = _inset(band)
        width_hz = min(self._piece_hz, upper_hz - lower_hz)
        start_hz = min(max(hertz - width_hz / 2, lower_hz), upper_hz - width_hz)
        return start_hz, start_hz + width_hz

    def name_in(self, taken: Taken, piece: Span, pfa: float) -> Trial:
        return self._try(Cutter(taken.samples, self._rate), piece, taken.tuned_hz, pfa)

    def _part_in_view(self, band: Span, taken: Taken) -> Span:
        half_hz = self._usable_hz / 2
        return max(band[0], taken.tuned_hz - half_hz), min(band[1], taken.tuned_hz + half_hz)

    def _within(self, band: Span) -> list[Trial]:
        return [trial for trial in self._trials if band[0] <= trial.middle_hz <= band[1]]

    def _try(self, cutter: Cutter, piece: Span, tuned_hz: float, pfa: float) -> Trial:
        samples, rate, offset_hz = cutter.cut(sum(piece) / 2 - tuned_hz, (piece[1] - piece[0]) / USABLE_SHARE)
        bank = replace(bank_for(self._target.plan, piece, None), atsc=False)
        named = name_signal(samples, rate, bank, pfa, tuned_hz + offset_hz, None)
        return Trial(*piece, tuned_hz, named.standard, named.mode, named.p_value)


def _inset(band: Span) -> Span:
    inset_hz = min(_INSET_HZ, (band[1] - band[0]) / 8)
    return band[0] + inset_hz, band[1] - inset_hz


def _may_hold_image(cutter: Cutter, piece: Span, tuned_hz: float) -> bool:
    offset_hz, width_hz = sum(piece) / 2 - tuned_hz, piece[1] - piece[0]
    own, mirrored = (float(power_of(cutter.cut(side * offset_hz, width_hz)[0]).mean()) for side in (1, -1))
    return bool(may_be_image(own, mirrored))
