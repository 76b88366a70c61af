"""Learns how loud a live receiver's noise is, at tunings so far away that the watched channel is out of the span."""

import numpy as np

from workbench.sensing.spectral.floor import rank_share
from workbench.sensing.spectral.receiver import usable_band
from workbench.sensing.spectral.stft import Stft
from workbench.sources.live.detour import Detour, Steps
from workbench.sources.live.stream import LiveStream

_SHIFTS_HZ = (9.1e6, -9.1e6, 17.3e6)  # past an 8 MHz channel, in three others that are seldom all in use
_BINS, _FRAMES = 256, 160  # enough to know it to 1%


def can_visit(stream: LiveStream, choice: bool | None) -> bool:
    """`choice` is that for self-calibration. A receiver with no flaws to learn still has a noise level."""
    return choice is not False and stream.hardware is not None and bool(stream.hardware.tuner.ranges_hz)


def noise_elsewhere(stream: LiveStream, detour: Detour) -> Steps[float | None]:
    """Give the noise's power for each hertz at the quietest of them, or None if there is only silence."""
    hardware = yield from detour.connecting()
    stft, levels = Stft(stream.settings.rate, hardware.format.is_complex, _BINS, overlaps=False), []
    for shift_hz in _SHIFTS_HZ:
        if hardware.tuner.reaches(center_hz := stream.settings.center_hz + shift_hz):
            timeline = yield from detour.taking(center_hz, _BINS * _FRAMES)
            low, high = usable_band(-stream.settings.span_hz / 2, stream.settings.span_hz / 2)
            power = stft.mean(timeline.read(timeline.start, _BINS * _FRAMES))
            levels.append(float(np.median(power[(stft.offsets_hz > low) & (stft.offsets_hz < high)])))
    heard = [level / rank_share(_FRAMES) / stft.bin_hz for level in levels if level > 0]
    return min(heard, default=None)
