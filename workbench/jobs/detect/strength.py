"""How strong a signal in the watched band is against the receiver's own noise, which the band alone cannot show."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from workbench.jobs.base.tiles import TileCache
from workbench.jobs.detect.segment import SegmentCutter
from workbench.jobs.detect.span_spectrum import SAME_LEVEL, WIDEST_HUMP, SpanSpectrum, span_pieces
from workbench.sensing.detect.line import BandLine
from workbench.sensing.detect.theory import PILOT_SHARE
from workbench.sensing.noise.learning import receiver_in
from workbench.sensing.spectral.levels import occupied, runs_of
from workbench.sensing.spectral.receiver import usable_band
from workbench.sensing.spectral.stft import Mask, Stft, Values
from workbench.synthesis.atsc_constants import CHANNEL_WIDTH, SYMBOL_RATE

_WINDOW, _LOBE_BINS = "Blackman-Harris", 4  # its skirts lie 92 dB down, under the noise beside any signal
_FEWEST_BINS, _MOST_BINS = 256, 2048
_SAMPLES, _SAMPLES_FOR_A_LINE = 1 << 19, 1 << 16  # read for a spectrum
_DEEP_FILTER = 300.0  # a hump round DC with edges 25 dB deep may be a channel filter, however narrow
_RIPPLE = 2.0  # a passband, or the noise at another tuning, may differ by 3 dB with no signal
_ROLL_OFF_DB = 3.0  # the SNR of a passband whose usable ends are 5 dB down
_STEADY = 1.3  # a broadcast holds its level to about 1 dB, and a wandering gain does not
_VALLEY = 4.0  # a dip of 6 dB parts two signals, where one signal's own fading is shallower or narrower
_SKIRT = 1e-3  # of a signal's top
_DATA_DENSITY = (1 - PILOT_SHARE) / PILOT_SHARE / SYMBOL_RATE  # at an ATSC pilot of power 1, on the roll-off
_FAINT_DATA = 0.03  # of the floor, which then needs no mending
_PILOT_FADE = 1.5  # how far a pilot may stray from its share of the power
_BESIDE_PILOT_HZ = CHANNEL_WIDTH / 12  # reaches past the channel's edge


@dataclass(frozen=True)
class Spread:
    """A signal that is wider than a line. Its SNR is its power over the noise between its edges, as the finder's is."""

    lower_hz: float
    upper_hz: float
    snr_db: float
    halfway: float  # in decibels between the noise and the signal: a power for each hertz of the band
    is_cut_off: bool  # by the span's end, so the signal is wider still
    is_plain: bool  # more than ripple or a wandering gain would give
    may_be_filtered_noise: bool

    @property
    def width_hz(self) -> float:
        return self.upper_hz - self.lower_hz


class NoiseGauge:
    """The noise is the lowest of: the span beside the signal, its quietest time, a reference, and other tunings."""

    def __init__(self, cutter: SegmentCutter, cache: TileCache, noise_elsewhere: float | None = None) -> None:
        self._timeline, self._segment, self._plan = cutter.timeline, cutter.segment, cutter.plan
        self._offset_hz, self._cache, self._elsewhere = cutter.pipeline.offset_hz, cache, noise_elsewhere
        size = (
            1 << min(max(_FEWEST_BINS, self._plan.dwell_samples), _MOST_BINS * self._plan.decimation).bit_length() - 1
        )
        self._stft = Stft(self._plan.source_rate, self._timeline.format.is_complex, size, _WINDOW, overlaps=False)
        low, high = usable_band(*self._timeline.span)
        self._band = self._near(self._offset_hz, self._plan.settings.bf)
        self._usable = self._near((low + high) / 2, (high - low) / 2) | self._band

    def line_over_noise(self, line: BandLine, samples: range) -> BandLine:
        """Return the line with the receiver's noise as its floor. A strong one's own signal had raised that."""
        data = line.density * line.bin_width * _DATA_DENSITY
        if data < _FAINT_DATA * line.floor or (now := self._spectrum(samples, _SAMPLES_FOR_A_LINE)) is None:
            return line
        line_hz = self._offset_hz + line.offset_hz
        at_line = np.abs(self._stft.offsets_hz - line_hz).argmin()
        local = noise = float(now.level[at_line])
        if self._quiet and self._quiet.level[at_line] < local / _STEADY:
            noise = float(self._quiet.level[at_line])
        if data > _PILOT_FADE * local:  # so it is no ATSC pilot, and a lower level nearby may be a stop band
            return replace(line, floor=noise)
        beside = now.level[self._near(line_hz, _BESIDE_PILOT_HZ) & self._usable]
        lowest = min([float(np.quantile(beside, 0.05)), *(float(each[at_line]) for each in self._known)])
        noise = min(noise, max(lowest, local - _PILOT_FADE * data))
        return replace(line, floor=noise, floor_holds_signal=data > local / 2 and noise > local - data / _PILOT_FADE)

    def spread_within(self, samples: range, earlier: range = range(0)) -> Spread | None:
        """Return what the band lies in or holds, if it is wider than a line. Lines of an `earlier` time are not it."""
        if (now := self._spectrum(samples)) is None:
            return None
        noise, is_known = self._noise_under(now)
        power, before = now.mean, self._spectrum(earlier, _SAMPLES_FOR_A_LINE)
        if before:
            was_line = ndimage.maximum_filter1d(before.mean > _RIPPLE * before.level, 3)
            power = np.where(was_line, np.maximum(now.level, power - _RIPPLE * before.mean), power)
        spread = self._spread(now, power, noise, is_known)
        if is_known or (spread and spread.is_plain):
            return spread
        # With no quieter time or tuning, only the span's ends show that a plateau is there.
        lowest = now.raised(np.full_like(noise, np.quantile(now.level[self._usable], 0.03)))
        plateau = self._spread(now, now.level, lowest, is_known=False)
        is_wide = plateau and plateau.width_hz > WIDEST_HUMP * self._stft.bins * self._stft.bin_hz
        if plateau is None or not is_wide or np.median((now.ground / lowest)[self._band]) < SAME_LEVEL:
            return spread
        return replace(plateau, is_plain=plateau.snr_db > _ROLL_OFF_DB, may_be_filtered_noise=True)

    def _noise_under(self, now: SpanSpectrum) -> tuple[Values, bool]:
        """Return it, and whether it was heard at another time or tuning."""
        quiet, band = self._quiet, self._band
        if quiet and (now.mean / quiet.mean)[band].mean() > _RIPPLE < np.median((quiet.level / quiet.ground)[band]):
            return quiet.level, True  # the signal came onto a channel filter's noise
        lowest = min(self._known, key=lambda each: np.median(each[band]), default=now.ground)
        is_known = bool(np.median((now.ground / lowest)[band]) > SAME_LEVEL)
        return lowest if is_known else now.ground, is_known

    def _spread(self, now: SpanSpectrum, power: Values, noise: Values, is_known: bool) -> Spread | None:
        stft, power = self._stft, power.copy()
        if stft.is_complex and not self._band[stft.dc_bin]:  # the receiver's own spike
            spike = slice(stft.dc_bin - _LOBE_BINS, stft.dc_bin + _LOBE_BINS + 1)
            power[spike] = now.level[spike]
        excess = np.where(self._usable, power - noise, 0)
        if (run := self._run_over_noise(excess / noise, now.looks)) is None:
            return None
        low, high = (run.start + place for place in occupied(excess[run].clip(0)))
        body = slice(int(low), math.ceil(high))
        snr = float(excess[run].sum() / noise[body].mean() / (high - low))
        if snr <= 0 or high - low < 2 * _LOBE_BINS:
            return None
        in_time = np.median(now.pieces.power[:, body], axis=1)
        may_be_gain = high - low > 0.9 * self._usable.sum()
        is_steady = not may_be_gain or np.quantile(in_time, 0.9) < _STEADY * np.quantile(in_time, 0.1)
        is_centred = abs((low + high) / 2 - stft.dc_bin) < 0.15 * (high - low)
        beyond = np.clip([run.start - _LOBE_BINS, run.stop + _LOBE_BINS], 0, stft.bins - 1)
        return Spread(
            stft.offset_hz(low),
            stft.offset_hz(high),
            10 * math.log10(snr),
            halfway=math.sqrt(noise[self._band].mean() * now.mean[self._band].mean()),
            is_cut_off=not self._usable[beyond].all(),
            is_plain=bool(is_steady and np.median((now.level / noise)[body]) > _RIPPLE),
            may_be_filtered_noise=not is_known and is_centred and snr > _DEEP_FILTER,
        )

    def _run_over_noise(self, excess: Values, looks: float) -> slice | None:
        """Return the bins of the signal that gives the band most. Gaps are bridged, for FM's sidebands."""
        band, widest_gap = self._band, min(int(self._band.sum()) // 2, len(excess) // 16)
        width = widest_gap // 4 | 1
        smooth = ndimage.uniform_filter1d(excess, width)
        is_over = smooth > max(4 / math.sqrt(looks * max(1, width / 2)), _SKIRT * smooth[band].max())
        if (height := np.median(excess[band])) > SAME_LEVEL - 1:  # a faint wide signal shows only over many bins
            is_over |= ndimage.median_filter(smooth, len(excess) // 16 | 1) > height / 2
        runs = [run for run in runs_of(is_over, joined_within=widest_gap) if band[run].any()]
        if not runs:
            return None
        run = max(runs, key=lambda each: excess[each][band[each]].sum())
        outline = 1 + ndimage.uniform_filter1d(excess, 2 * widest_gap + 1)[run]
        top = int(np.where(band[run], outline, 0).argmax())
        return slice(
            run.start + top + 1 - _until_a_valley(outline[top::-1]), run.start + top + _until_a_valley(outline[top:])
        )

    @cached_property
    def _known(self) -> list[Values]:
        known, reference = [self._quiet.ground] if self._quiet else [], self._plan.reference
        if reference and not reference.own_share and len(reference.samples) >= 8 * self._stft.size:
            known.append(receiver_in(reference, self._stft.size).floor / self._stft.bin_hz)
        return known + ([np.full(self._stft.bins, self._elsewhere)] if self._elsewhere else [])

    @cached_property
    def _quiet(self) -> SpanSpectrum | None:
        start, stop, second = self._segment.start, self._segment.stop, math.ceil(self._plan.source_rate)
        if self._segment.growing and stop - start > second:  # so that it is not worked out at every frame
            stop -= (stop - start) % second
        if self._timeline.start > start:
            start = self._timeline.start + -self._timeline.start % second
        whole = self._spectrum(range(start, stop))
        return whole and whole.at_its_quietest(self._usable)

    def _spectrum(self, samples: range, budget: int = _SAMPLES) -> SpanSpectrum | None:
        timeline, segment = self._timeline, self._segment
        held = range(max(samples.start, segment.start, timeline.start), min(samples.stop, segment.stop))
        if (pieces := self._cache.get(key := (timeline.identity, self._stft, held, budget))) is None:
            pieces = self._cache.put(key, span_pieces(timeline, self._stft, held, budget))
        return SpanSpectrum(pieces) if len(pieces) else None

    def _near(self, offset_hz: float, reach_hz: float) -> Mask:
        return np.abs(self._stft.offsets_hz - offset_hz) <= max(reach_hz, self._stft.bin_hz)


def _until_a_valley(outline: Values) -> int:
    """Return how far a signal reaches along its outline, before a neighbour rises."""
    lowest = np.minimum.accumulate(outline)
    beyond = np.flatnonzero(np.minimum(outline, outline[0]) > _VALLEY * lowest)
    return int(outline[: beyond[0]].argmin()) + 1 if len(beyond) else len(outline)
