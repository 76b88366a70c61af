"""What a simulated receiver hears: transmitters, noise and its own faults."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.counting import divide_up
from workbench.errors import SettingsError
from workbench.sensing.dsp.filters import Samples, low_pass, oscillator
from workbench.synthesis.atsc import atsc_signal
from workbench.synthesis.atsc_constants import CHANNEL_WIDTH, PILOT_ABOVE_EDGE, SYMBOL_RATE
from workbench.synthesis.broadcast import broadcast_loop
from workbench.synthesis.broadcast_names import BROADCASTS
from workbench.synthesis.fading import rayleigh_gain
from workbench.synthesis.microphone import MICROPHONES, microphone_signal
from workbench.synthesis.noise import amplitude_for, white_noise
from workbench.synthesis.traffic import TRAFFIC, traffic_signal

SIGNALS = ("atsc", *BROADCASTS, *(f"mic-{model}" for model in MICROPHONES), "noise")
_AS_WRITTEN = {"snr": "SNR", "db": "dB", "hz": "Hz"}
LIMITS = {
    "snr_db": (-60, 40),
    "offset_hz": (-500e3, 500e3),
    "uncertainty_db": (0, 10),
    "fading_hz": (0, 100),
    "crystal_ppm": (-200, 200),
    "filter_hz": (0, 20e6),
}
NOISE_POWER = 0.01  # about 9 steps rms in 8 bits
_SPUR_PLACES = (-0.31, 0.047, 0.213)  # shares of the sample rate
_SPUR_AMPLITUDE, _DC_AMPLITUDE = 0.008, 0.02
_UNCERTAINTY_HOLD_S = 0.1
_LOOP_SYMBOLS = 1 << 21  # 0.19 s
_LOOP_PLACES_HZ = 25e3
_FILTER_TAPS, _NOISE_CHUNK = 513, 1 << 14
#: The signal, its offset from the scene's frequency, and its SNR. The two microphones are 60 dB apart.
_BUSY_AIR = (
    ("tdma-1", 500e3, 8.0),
    ("tdma-2", 700e3, 2.0),
    ("tdma-5", 900e3, -4.0),
    ("replies", 100e3, 22.0),
    ("mic-loud", -300e3, 26.0),
    ("mic-silent", -600e3, -34.0),
)
_BUSY_GAIN = 0.15  # turned down, as its user would, so that the strongest does not clip


@dataclass(frozen=True)
class Transmitter:
    signal: str  # one of SIGNALS, or of traffic_signal's, or "ofdm": a TV channel with no pilot
    frequency_hz: float  # of the pilot, or of where it would be; the middle of a microphone or one of BROADCASTS
    snr_db: float
    schedule: tuple[float, float] | None = None  # seconds on and then off, over and over

    def is_on_during(self, start: int, count: int, rate: float) -> NDArray[np.bool_] | bool:
        """Sample by sample, so that a burst may be shorter than a block."""
        return self.schedule is None or np.arange(start, start + count) / rate % sum(self.schedule) < self.schedule[0]


@dataclass(frozen=True, kw_only=True)
class Scene:
    signal: str = "atsc"
    frequency_hz: float
    on: bool = True
    snr_db: float = -20.0
    offset_hz: float = 0.0
    uncertainty_db: float = 0.0  # the noise power wanders this far either way
    fading_hz: float = 0.0  # the Doppler spread of Rayleigh fading
    dc_spike: bool = False
    spurs: bool = False
    crystal_ppm: float = 0.0
    neighbours: tuple[Transmitter, ...] = ()
    busy: bool = False  # with TDMA calls in adjacent channels, radar replies, and a strong and a faint microphone
    wide: bool = False  # with a carrier that fills most of the span
    filter_hz: float = 0.0  # the width of a channel filter round DC, or 0 for none

    def __post_init__(self) -> None:
        for name, (low, high) in LIMITS.items():
            if not low <= getattr(self, name) <= high:
                what, unit = (_AS_WRITTEN.get(word, word) for word in name.rsplit("_", 1))
                raise SettingsError(f"The simulator's {what} must be from {low:g} to {high:g} {unit}.")

    @property
    def transmitting(self) -> bool:
        return self.on and self.signal != "noise"


def render(scene: Scene, center_hz: float, rate: float, start: int, count: int, rng: np.random.Generator) -> Samples:
    """Return samples `start` to `start + count`. Phases follow from `start`, so blocks join up."""
    if not 0 < scene.filter_hz < rate:
        return _heard(scene, center_hz, rate, start, white_noise(count, rng, _noise_power(scene, start / rate)))
    # The filter reaches into the blocks on each side, so the noise too must follow from `start`.
    first, skip = divmod(start, _NOISE_CHUNK)
    chunks = range(first, divide_up(start + count + _FILTER_TAPS, _NOISE_CHUNK))
    noise = np.concatenate([white_noise(_NOISE_CHUNK, np.random.default_rng(chunk), 1.0) for chunk in chunks])
    noise = noise[skip:][: count + _FILTER_TAPS - 1] * _noise_power(scene, start / rate) ** 0.5
    taps = low_pass(scene.filter_hz / rate / 2, _FILTER_TAPS).astype(np.float32)
    heard, size = _heard(scene, center_hz, rate, start, noise), scipy.fft.next_fast_len(len(noise))
    return np.asarray(scipy.fft.ifft(scipy.fft.fft(heard, size) * scipy.fft.fft(taps, size))[len(taps) - 1 :][:count])


def _noise_power(scene: Scene, time_s: float) -> float:
    level_db = np.random.default_rng(int(time_s / _UNCERTAINTY_HOLD_S)).uniform(-1, 1) * scene.uncertainty_db
    return float(NOISE_POWER * 10 ** (level_db / 10))


def _heard(scene: Scene, center_hz: float, rate: float, start: int, samples: Samples) -> Samples:
    """Add the transmitters and the receiver's own lines to these samples of noise."""
    count = len(samples)
    tuned_hz = center_hz * (1 + scene.crystal_ppm * 1e-6)
    main = Transmitter(scene.signal, scene.frequency_hz + scene.offset_hz, scene.snr_db)
    on_air = [main] * scene.transmitting + [Transmitter("wide", tuned_hz, 6.0)] * scene.wide + [*scene.neighbours]
    on_air += [Transmitter(name, scene.frequency_hz + hz, snr_db) for name, hz, snr_db in _BUSY_AIR if scene.busy]
    for transmitter in on_air:
        offset_hz = transmitter.frequency_hz - tuned_hz
        signal = _unit_signal(transmitter.signal, offset_hz, rate, start, count, scene.crystal_ppm)
        if signal is not None:
            signal *= transmitter.is_on_during(start, count, rate)
            if scene.fading_hz:
                signal *= rayleigh_gain(scene.fading_hz, rate, start, count)
            samples += amplitude_for(transmitter.snr_db, rate, NOISE_POWER) * signal
    if scene.dc_spike:
        samples += _DC_AMPLITUDE
    for place in _SPUR_PLACES if scene.spurs else ():
        samples += _SPUR_AMPLITUDE * oscillator(place, start, count)
    return samples * _BUSY_GAIN if scene.busy else samples


def _unit_signal(
    signal: str, offset_hz: float, rate: float, start: int, count: int, crystal_ppm: float
) -> Samples | None:
    if signal.startswith(TRAFFIC):
        return traffic_signal(signal, offset_hz, rate, start, count) if abs(offset_hz) < rate / 2 else None
    if signal.startswith("mic-"):
        return microphone_signal(signal[4:], count, rate, offset_hz, start) if abs(offset_hz) < rate / 2 else None
    width = BROADCASTS[signal].width_hz if signal in BROADCASTS else CHANNEL_WIDTH
    lower_edge = offset_hz - (width / 2 if signal in BROADCASTS else PILOT_ABOVE_EDGE)
    if lower_edge > rate / 2 or lower_edge + width < -rate / 2:
        return None
    # Making a loop takes longer than a block lasts, so one serves for nearby offsets too.
    place = round(offset_hz / _LOOP_PLACES_HZ) * _LOOP_PLACES_HZ
    loop, loop_hz = _loop(signal, place, rate, round(crystal_ppm) if signal in BROADCASTS else 0)
    piece = loop.take(np.arange(start % len(loop), start % len(loop) + count), mode="wrap")
    return piece * oscillator((offset_hz - loop_hz) / rate, start, count)


@lru_cache(maxsize=6)
def _loop(signal: str, offset_hz: float, rate: float, crystal_ppm: int) -> tuple[NDArray[np.complex64], float]:
    """Return a block that repeats seamlessly, and the offset that it really has."""
    if signal in BROADCASTS:  # their rhythm is measured, so the crystal must pace the samples too
        loop, cycles_per_sample = broadcast_loop(BROADCASTS[signal].mode, rate * (1 + crystal_ppm * 1e-6), offset_hz)
        return loop, cycles_per_sample * rate
    count, rng = round(_LOOP_SYMBOLS * rate / SYMBOL_RATE), np.random.default_rng(0)
    offset_hz = round(offset_hz * count / rate) * rate / count
    if signal == "atsc":
        return atsc_signal(count, rate, offset_hz, rng), offset_hz
    occupied = 0.97 * CHANNEL_WIDTH
    from_middle = scipy.fft.fftfreq(count, 1 / rate) - (offset_hz - PILOT_ABOVE_EDGE + CHANNEL_WIDTH / 2)
    spectrum = white_noise(count, rng, rate / occupied) * (np.abs(from_middle) < occupied / 2)
    return scipy.fft.ifft(spectrum, norm="ortho").astype(np.complex64), offset_hz
