"""What an ATSC 1.0 signal has round its pilot, and a spur has not: the vestige and the segment sync of A/53 Part 2."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.detect.theory import PILOT_SHARE
from workbench.sensing.dsp.filters import Samples, oscillator
from workbench.sensing.identify.carriers import Carrier
from workbench.sensing.identify.cleaning import (
    LINE_LIMIT,
    Span,
    as_white_noise,
    equal_parts,
    floor_of,
    limited,
    power_of,
)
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
_LEAST_ON_SHARE = 0.35  # of the window; a station may come on within it, and a keyed carrier's bursts are shorter
_RIPPLE = 0.05  # of the level: a passband differs by as much on the two sides of a line
_MOST_LIFT, _DEEPEST_FADE = 4.0, 16.0  # by which an echo 3 dB down can move a pilot against its vestige
_LEAST_STEP, _MOST_STEP = 0.3, 10.0  # times the correlation; it is 1.5 with no echo
_LOOSE_FIT_ALLOWANCE = 4.0  # bounds as wide as those let more in, so they need twice the evidence


@dataclass(frozen=True)
class Mirror:
    """Two independent features of a vestige, each beside what the line's strength would make it."""

    measured: complex  # the product of the line's two sides, over the noise's rms
    expected: float
    step: float  # in the power from one side to the other, over their mean
    expected_step: float
    correlation: float  # of the two sides

    @property
    def lacks_data(self) -> bool:
        """Whether the line is too strong for what lies beside it, whatever the echoes."""
        return self.step + _RIPPLE < self.expected_step / _MOST_LIFT

    def step_fits(self, ripple: float = _RIPPLE) -> bool:
        """Amplitude modulation is mirrored too, but is as strong on one side as the other."""
        is_one_sided = self.correlation < _RIPPLE or self.step > _LEAST_STEP * self.correlation
        return is_one_sided and abs(self.step - self.expected_step) < max(self.expected_step / 2, ripple)

    def log_p(self, is_strongest: bool) -> float:
        """A lesser line may be a stronger one's sideband, so it is allowed neither ripple nor echoes."""
        if self.expected / 2 < self.measured.real < 2 * self.expected + 2 and self.step_fits(_RIPPLE * is_strongest):
            return -(self.measured.real**2)
        is_vestige = max(_LEAST_STEP * self.correlation, _RIPPLE) < self.step < _MOST_STEP * self.correlation
        is_its_pilot = not self.lacks_data and self.step < _DEEPEST_FADE * self.expected_step
        has_echoes = is_vestige and is_its_pilot and abs(self.measured) > self.expected / _DEEPEST_FADE
        return -(abs(self.measured) ** 2) / _LOOSE_FIT_ALLOWANCE * (is_strongest and has_echoes)


def mirror_of(span: Span, line: Carrier) -> Mirror | None:
    """The symbols are real, so the vestige below the pilot is the conjugate of what lies above it.

    Return None for a line that comes in bursts, or has no room beside it.
    """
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
    if len(bins) < 32 or equal_parts(power_of(pilots).astype(float)) < _LEAST_ON_SHARE * len(pilots):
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
    level, total = float(np.mean(above_floor + below_floor)) / 2, complex(products.sum())
    steps = abs(float(np.mean(above_floor - below_floor))) / level, density * float(np.sin(angle).mean()) / level
    expected, correlation = density * len(spectra) * float(shape @ shape), abs(total) / (len(spectra) * shape.sum())
    return Mirror(total / noise, expected / noise, *steps, correlation)


def _whitened(spectra: Samples, bin_hz: float) -> tuple[Samples, NDArray[np.float32]]:
    """Return the spectra over their floor, and that floor. Lines are left out, as spurs mirror each other."""
    count, mean = len(spectra), power_of(spectra).mean(axis=0)
    floor = floor_of(mean, bin_hz, count)
    is_clear = mean < floor * rare_height(count, 1e-3)
    return limited(spectra / np.sqrt(floor), LINE_LIMIT) * is_clear, floor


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
