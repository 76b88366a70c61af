"""What an ATSC 1.0 signal has round its pilot, and a spur has not: the vestige and the segment sync of A/53 Part 2."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.detect.theory import PILOT_SHARE
from workbench.sensing.dsp.filters import Samples, oscillator
from workbench.sensing.identify.carriers import Carrier
from workbench.sensing.identify.cleaning import LINE_LIMIT, Span, as_white_noise, floor_of, limited, power_of
from workbench.sensing.identify.standards import (
    CLOCK_ERROR,
    VSB_ROLL_OFF,
    VSB_SEGMENT_SYMBOLS,
    VSB_SEGMENT_SYNC,
    VSB_SYMBOL_RATE,
)
from workbench.sensing.spectral.lines import rare_height
from workbench.sensing.tuning.span import span_of

DATA_WIDTH_HZ = VSB_SYMBOL_RATE / 2
DATA_PER_PILOT = (1 - PILOT_SHARE) / PILOT_SHARE / DATA_WIDTH_HZ  # its power in each hertz
VESTIGE_HZ = VSB_ROLL_OFF * VSB_SYMBOL_RATE / 4
_SKIRT_HZ, _LEAST_ROOM_HZ = 20e3, 150e3
_BLOCK_S = 2e-3
_LEAST_SHARE = 0.25  # of the mirror image that the pilot's strength implies; echoes take some


@dataclass(frozen=True)
class Mirror:
    """Each is in units of the noise's rms."""

    measured: complex
    expected: float
    is_one_sided: bool  # more power on one side of the line than the other, if the line is strong enough to need it


def mirror_of(span: Span, line: Carrier) -> Mirror | None:
    """The symbols are real, so the vestige below the pilot is the conjugate of what lies above it."""
    lowest_hz, highest_hz = span_of(span.rate, span.is_complex)
    room_hz = min(VESTIGE_HZ, line.offset_hz - lowest_hz, highest_hz - line.offset_hz)
    if room_hz < _LEAST_ROOM_HZ:
        return None
    samples, rate, middle_hz = span.cut(line.offset_hz, 2 * room_hz)
    size = 2 * (min(len(samples), scipy.fft.next_fast_len(round(_BLOCK_S * rate))) // 2)
    samples = samples * oscillator((middle_hz - line.offset_hz) / rate, 0, len(samples))
    spectra = scipy.fft.fft(samples[: len(samples) // size * size].reshape(-1, size), norm="forward")
    bin_hz, pilots = rate / size, spectra[:, 0].copy()
    spectra *= np.exp(-1j * np.angle(pilots))[:, None]

    bins = np.arange(math.ceil(_SKIRT_HZ / bin_hz), int(room_hz / bin_hz) - 1)
    if len(bins) < 32:
        return None
    (above, above_floor), (below, below_floor) = (_whitened(spectra[:, side], bin_hz) for side in (bins, -bins))
    pilot_power = max(0.0, float(power_of(pilots).mean() - math.sqrt(above_floor[0] * below_floor[0])))
    density = pilot_power * DATA_PER_PILOT * bin_hz
    angle = np.pi / 2 * bins * bin_hz / VESTIGE_HZ
    shape = np.cos(angle) / 2 / np.sqrt(above_floor.astype(float) * below_floor)
    products = above * below * shape
    # A click is its own mirror image, and only the same sum taken over time shows how few terms it has.
    in_time = scipy.fft.ifft(above * shape, norm="ortho") * scipy.fft.fft(below, norm="ortho")
    noise = math.sqrt(max(float(power_of(products).sum()), float(power_of(in_time).sum()), 1e-300))
    # Amplitude modulation is mirrored too, but is as strong on one side as the other.
    step, expected_step = abs(float(np.mean(above_floor - below_floor))), density * float(np.sin(angle).mean())
    level = float(np.mean(above_floor + below_floor)) / 2
    correlation = abs(products.sum()) / (len(spectra) * shape.sum())
    is_faint = expected_step < 0.05 * level and correlation < 0.06  # a passband ripples by as much
    is_one_sided = is_faint or step > max(_LEAST_SHARE * expected_step, 0.3 * correlation * level)
    return Mirror(complex(products.sum()) / noise, density * len(spectra) * float(shape @ shape) / noise, is_one_sided)


def _whitened(spectra: Samples, bin_hz: float) -> tuple[Samples, NDArray[np.float32]]:
    """Return the spectra over their floor, and that floor. Lines are left out, as spurs mirror each other."""
    count, mean = len(spectra), power_of(spectra).mean(axis=0)
    floor = floor_of(mean, bin_hz, count)
    is_clear = mean < floor * rare_height(count, 1e-3)
    return limited(spectra / np.sqrt(floor), LINE_LIMIT) * is_clear, floor


def mirror_log_p(mirror: Mirror | None) -> float:
    if mirror is None or not mirror.is_one_sided or abs(mirror.measured) < _LEAST_SHARE * mirror.expected:
        return 0.0
    return -(abs(mirror.measured) ** 2)


def sync_log_p(span: Span, line: Carrier) -> float:
    """Each segment opens with the same four symbols. They show only when most of the channel is in view."""
    width_hz = min(DATA_WIDTH_HZ, span.rate / 2 - line.offset_hz)
    if width_hz < DATA_WIDTH_HZ / 2:
        return 0.0
    samples, rate, middle_hz = span.cut(line.offset_hz + width_hz / 2, width_hz + 2 * _SKIRT_HZ)
    size, segment_hz = scipy.fft.next_fast_len(2 * len(samples)), VSB_SYMBOL_RATE / VSB_SEGMENT_SYMBOLS
    bin_hz = rate / size
    if bin_hz > segment_hz / 16:
        return 0.0
    near = round((line.offset_hz - middle_hz) / bin_hz) + np.arange(-64, 65)
    pilot_bin = near[power_of(scipy.fft.fft(samples, size).take(near, mode="wrap")).argmax()]
    harmonics = np.arange(1, int(width_hz / segment_hz))
    template = scipy.fft.fft(VSB_SEGMENT_SYNC, VSB_SEGMENT_SYMBOLS)[harmonics]
    errors = np.arange(-CLOCK_ERROR, CLOCK_ERROR, bin_hz / width_hz)
    exact = pilot_bin + np.outer(1 + errors, harmonics * segment_hz) / bin_hz
    bins = np.rint(exact).astype(np.int64)
    # A line between two bins is turned by an angle that follows from the window's middle.
    lines = scipy.fft.fft(as_white_noise(samples, rate), size).take(bins, mode="wrap")
    lines = lines * np.exp(1j * np.pi * (bins - exact) * len(samples) / size)
    weighted = (lines * template.conj() / np.linalg.norm(template)).astype(np.complex64)
    profiles = power_of(scipy.fft.ifft(weighted, 1024, norm="forward"))
    return math.log(profiles.size) - float(profiles.max() / max(1e-20, profiles.mean()))
