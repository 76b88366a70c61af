"""The steady lines in a window that are not the receiver's own."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft

from workbench.sensing.identify.cleaning import Span, floor_of
from workbench.sensing.spectral.levels import decibels
from workbench.sensing.spectral.lines import SpectralLine, rare_height, steady_lines
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import Stft, Values

_FRAME_S = 0.008  # a station's pilot stays within a bin of such a frame
_SKIRT_HZ = 3e3  # nearer lines are one line's skirts, and so is anything this near DC
_CRYSTAL_HZ, _HARMONIC_REACH_HZ = 28.8e6, 1e3  # a dongle hears its own harmonics
_NEIGHBOURHOOD_HZ, _MOST_HIGH_BINS = 300e3, 10  # a line takes about three bins


@dataclass(frozen=True)
class Carrier:
    offset_hz: float
    strength_hz: float  # the width of noise that has as much power
    log_p: float  # of such a line anywhere in noise
    stands_alone: bool  # unlike the peak of a modulated signal, or one tooth of a comb


class CarrierSearch:
    """Its floor is all that is smooth, since a pilot stands on its own station's data as much as on the noise."""

    def __init__(self, span: Span, tuned_hz: float | None) -> None:
        size = 2 * min(len(span.samples) // 2, scipy.fft.next_fast_len(max(128, round(_FRAME_S * span.rate / 2))))
        stft = Stft(span.rate, span.is_complex, size, overlaps=False)
        self._power, self._looks = stft.mean(span.samples), stft.looks(stft.frames_in(len(span.samples)))
        is_own = np.abs(stft.offsets_hz) <= max(_SKIRT_HZ, 3 * stft.bin_hz)
        if tuned_hz:
            is_own |= (tuned_hz + stft.offsets_hz + _HARMONIC_REACH_HZ) % _CRYSTAL_HZ < 2 * _HARMONIC_REACH_HZ
        floor = floor_of(self._power, stft.bin_hz, self._looks)
        self.receiver = ReceiverModel(stft, floor, spurs=np.maximum(self._power - floor, 0) * is_own)

    def carriers(self, band: tuple[float, float], log_pfa: float) -> list[Carrier]:
        """Return those within these offsets that noise is less likely than this to give, strongest first."""
        receiver, stft = self.receiver, self.receiver.stft
        in_band = (stft.offsets_hz >= band[0]) & (stft.offsets_hz <= band[1])
        heights, bins = (self._power - receiver.spurs) / receiver.floor * in_band, max(1, int(in_band.sum()))
        skirt, neighbourhood = math.ceil(_SKIRT_HZ / stft.bin_hz), round(_NEIGHBOURHOOD_HZ / stft.bin_hz)

        def carrier_of(line: SpectralLine) -> Carrier:
            skirts, near = (
                heights[max(0, line.peak_bin - reach) : line.peak_bin + reach + 1] for reach in (skirt, neighbourhood)
            )
            is_narrow = line.strength > (skirts - 1).sum() / 2
            stands_alone = bool(is_narrow and np.count_nonzero(near > 1 + (line.height - 1) / 4) <= _MOST_HIGH_BINS)
            log_p = line.log_p + math.log(bins)
            return Carrier(stft.offset_hz(line.place), line.strength * stft.bin_hz, log_p, stands_alone)

        least_height = rare_height(self._looks, math.exp(log_pfa) / bins)
        return list(map(carrier_of, steady_lines(heights, self._looks, least_height, skirt)))

    def around(self, carrier: Carrier, reach_hz: float) -> tuple[Values, Values]:
        """Return offsets from the carrier, and the power at each in decibels over the median."""
        offsets = self.receiver.stft.offsets_hz - carrier.offset_hz
        levels = decibels(self._power[np.abs(offsets) <= reach_hz]).astype(float)
        return offsets[np.abs(offsets) <= reach_hz], levels - np.median(levels)
