"""A band of whole stations and microphones, heard through a troubled receiver. It uses none of the project's code."""

import time
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from tests.stand_ins.radio import NOISE_POWER, Radio

LOOP_S = 0.512  # by the receiver's clock
PILOT_ABOVE_EDGE = 309_440.6
#: The standard's sample rate, FFT size, guard and occupied width. These are its least and most telling modes.
OFDM = {
    "ATSC 3.0": (6.912e6, [(8192, 1024), (32768, 192), (16384, 1536)], 5.83e6),
    "ISDB-T": (512e6 / 63, [(8192, 1024), (2048, 64)], 5.57e6),
    "DVB-T/T2": (64e6 / 7, [(8192, 2048), (2048, 64)], 7.61e6),
    "DVB-T2": (64e6 / 7, [(32768, 256), (16384, 2432)], 7.61e6),
}
MICROPHONES = {"silent": (32e3, 5e3), "soft": (3.9e3, 15e3), "loud": (13.4e3, 32.6e3), "voice": (5e3, 40e3)}


@dataclass(frozen=True)
class Station:
    kind: str  # "ATSC 1.0", "carrier", or a key of OFDM or MICROPHONES
    hertz: float  # the pilot, or else the middle
    snr_db: float  # over 6 MHz for ATSC 1.0, and else in its own band
    mode: int = 0
    echo_s: float = 0.0

    @property
    def standard(self):
        return None if self.kind in MICROPHONES else self.kind

    @property
    def width_hz(self):
        if self.kind == "carrier":
            return 1e3
        if self.kind in MICROPHONES:
            return 2 * sum(MICROPHONES[self.kind])  # Carson's rule
        return OFDM[self.kind][2] if self.kind in OFDM else 6e6


@dataclass(frozen=True)
class Packet:
    """Noise between two edges, or a carrier if it has no width, that is on for a while in some of the looks."""

    hertz: float
    width_hz: float
    snr_db: float  # while on, in its own band or else in 1 kHz
    duration_s: float
    starts_s: tuple[float, ...] = (0.012,)  # after the receiver has settled
    looks: tuple[int, ...] | None = (0,)  # counted among those that have all of it well in view; None for every look

    def bins(self, count, rate, noise_power, rng):
        times = np.arange(count) / rate
        is_on = np.any([(start <= times) & (times < start + self.duration_s) for start in self.starts_s], axis=0)
        bins = rng.standard_normal(2 * count).view(complex) * (
            np.abs(fft.fftfreq(count, 1 / rate)) <= self.width_hz / 2
        )
        signal = fft.ifft(bins) * is_on
        power = 10 ** (self.snr_db / 10) * noise_power * (self.width_hz or 1e3) / rate
        signal *= np.sqrt(power / np.mean(np.abs(signal[is_on]) ** 2))
        return fft.fftshift(fft.fft(signal.astype(np.complex64), norm="forward"))


@lru_cache(maxsize=24)
def spectrum_of(kind, mode, seconds):
    """Return bins of 1 / seconds with a total power of 1, lowest first, and the one that `hertz` refers to."""
    rng = np.random.default_rng(0)
    if kind == "carrier":
        count, bins = 1, np.ones(1)
    elif kind == "ATSC 1.0":
        symbol_rate = 4.5e6 / 286 * 684
        count = round(symbol_rate * seconds)
        both_sides = fft.fftshift(fft.fft((2 * rng.integers(0, 8, count) - 7 + 1.25).astype(np.float32)))
        from_middle = np.abs((np.arange(count) - count // 2) / seconds - symbol_rate / 4)
        slope = np.clip((from_middle - symbol_rate / 4) / PILOT_ABOVE_EDGE, -1, 1)
        bins = both_sides * np.cos(np.pi / 4 * (1 + slope))
        bins[count // 2] = 0
        bins[count // 2] = np.linalg.norm(bins) * 1.25 / 21**0.5
    elif kind in OFDM:
        rate, modes, width_hz = OFDM[kind]
        (size, guard), count = modes[mode], round(rate * seconds)
        carriers = np.exp(0.5j * np.pi * rng.integers(0, 4, (count // (size + guard) + 1, size))).astype(np.complex64)
        carriers[:, ::71] = 4 / 3  # continual pilots
        symbols = fft.ifft(carriers * (np.abs(fft.fftfreq(size, 1 / rate)) < width_hz / 2))
        bins = fft.fftshift(fft.fft(np.hstack([symbols[:, -guard:], symbols]).ravel()[:count]))
        bins *= np.abs(np.arange(count) - count // 2) / seconds < width_hz / 2 + 50e3
    else:
        (tone_hz, deviation_hz), count = MICROPHONES[kind], 1 << 18
        if kind == "voice":
            audio = fft.irfft(fft.rfft(rng.standard_normal(count)) * (np.arange(count // 2 + 1) < tone_hz * seconds))
            audio = (audio - audio.mean()) / audio.std() / 2.5
        else:
            audio = np.cos(2 * np.pi * round(tone_hz * seconds) * np.arange(count) / count)
        bins = fft.fftshift(fft.fft(np.exp(2j * np.pi * deviation_hz * seconds / count * np.cumsum(audio))))
    return (bins / np.linalg.norm(bins)).astype(np.complex64), count // 2


@lru_cache(maxsize=4)
def drooping_gains(count, droop_db):
    return 10 ** (np.linspace(-1, 1, count, dtype=np.float32) ** 2 * np.float32(-droop_db / 20))


class Air(Radio):
    """By default it has 60 ppm of error, DC, spurs, an I/Q image, stale samples and a droop of 12 dB."""

    def __init__(self, stations=(), seed=0, packets=()):
        super().__init__()
        self.packets, self._looks_at = list(packets), Counter()
        self.stations, self.crystal_ppm, self.stale_s, self.keeps_what_it_sent = list(stations), 60, 0.15, False
        self.own_lines = {0: 0.05, -281_000: 0.03, 433_700: 0.01, 702_300: 0.005, -655_100: 0.02}
        self.wandering_spurs = 1  # at each tuning, somewhere else
        self.image_db, self.droop_db, self.gain_slope_db_per_hz = -25.0, 12.0, 0.0
        self.noise_power, self.automatic_gain = NOISE_POWER / 10, False
        self._rng, self._loop = np.random.default_rng(seed), (None, b"", 0)

    def warm_up(self):
        for station in self.stations:
            spectrum_of(station.kind, station.mode, self._seconds)
        return self

    @property
    def _seconds(self):
        return LOOP_S / (1 + (self.crystal_ppm - self.ppm) * 1e-6)

    def heard_at(self, center):
        """Return one loop of samples, with fresh noise."""
        count, seconds, rng = round(LOOP_S * self.rate), self._seconds, self._rng
        density = self.noise_power / count
        bins = rng.standard_normal(2 * count, np.float32).view(np.complex64) * np.float32((density / 2) ** 0.5)
        for station in self.stations:
            own, reference = spectrum_of(station.kind, station.mode, seconds)
            start = round(station.hertz * seconds - center * LOOP_S) + count // 2 - reference
            first, stop = max(0, start), min(count, start + len(own))
            if first < stop:
                part = own[first - start : stop - start]
                part = part * np.float32((10 ** (station.snr_db / 10) * density * station.width_hz * seconds) ** 0.5)
                if station.echo_s:
                    turns = (np.arange(first - start, stop - start) - reference) / seconds * station.echo_s
                    part *= (1 + 0.5 * np.exp(-2j * np.pi * turns + 1j)) / 1.25**0.5
                bins[first:stop] += part
        for packet in self.packets:
            offset_hz = packet.hertz * seconds / LOOP_S - center
            is_in_view = abs(offset_hz) + packet.width_hz / 2 < 0.42 * self.rate
            if packet.looks is None or (is_in_view and self._looks_at[packet] in packet.looks):
                sent = packet.bins(count, self.rate, self.noise_power, rng)
                shift = round(offset_hz * LOOP_S)
                if abs(shift) < count:
                    bins[max(0, shift) : count + min(0, shift)] += sent[max(0, -shift) : count - max(0, shift)]
            self._looks_at[packet] += is_in_view
        bins *= drooping_gains(count, self.droop_db)
        wandering = {rng.uniform(-0.45, 0.45) * self.rate: 0.02 for _ in range(self.wandering_spurs)}
        for offset, level in (self.own_lines | wandering).items():
            if abs(offset) < self.rate / 2:
                bins[count // 2 + round(offset * LOOP_S)] += level * (self.noise_power / NOISE_POWER) ** 0.5
        samples = fft.ifft(fft.ifftshift(bins), norm="forward", overwrite_x=True)
        samples += np.float32(10 ** (self.image_db / 20)) * samples.conj()
        if self.automatic_gain:
            return samples * np.float32(0.15 / samples.std())
        return samples * np.float32(10 ** (self.gain_slope_db_per_hz * (center - 500e6) / 20))

    def next_bytes(self, count):
        self._due = (self._due or time.monotonic()) + count / self.rate
        time.sleep(max(0, self._due - time.monotonic()))
        while len(self._tunings) > 1 and self._tunings[1][0] <= self._position:
            self._tunings.popleft()
        if self._loop[0] != (tuning := (self._tunings[0], self.rate)):
            values = self.heard_at(self._tunings[0][1]).view(np.float32)
            self._loop = tuning, np.clip(np.rint(values * 128 + 127.5), 0, 255).astype(np.uint8), self._position
        _, data, began = self._loop
        start = 2 * (self._position - began) % len(data)
        self._position += count
        return data.take(np.arange(start, start + 2 * count), mode="wrap").tobytes()


def random_band(rng, lower_edges, width_hz=6e6, kinds=("ATSC 1.0", "ATSC 3.0")):
    """Fill about half of the channels: with stations at the weakest promised and a few strong, and microphones."""
    stations = []
    for lower_hz in lower_edges:
        draw, kind = rng.random(), kinds[rng.integers(len(kinds))]
        is_strong = draw < 0.08
        if draw < 0.35:
            echo_s = rng.uniform(0.3e-6, 3e-6) if is_strong else 0.0
            if kind == "ATSC 1.0":
                hertz = lower_hz + PILOT_ABOVE_EDGE + rng.choice([0, 3e3, -10e3, 10e3, 28.6e3])
                stations.append(Station(kind, hertz, 18 if is_strong else -17, 0, echo_s))
            else:
                mode = int(rng.integers(len(OFDM[kind][1])))
                stations.append(Station(kind, lower_hz + width_hz / 2, 18 if is_strong else -5, mode, echo_s))
        if 0.28 < draw < 0.6:
            hertz = lower_hz + rng.uniform(600e3 if draw < 0.35 else 50e3, width_hz - 50e3)
            stations.append(Station(str(rng.choice(list(MICROPHONES))), hertz, 30 if draw > 0.55 else 6))
    return stations


def compare(stations, emitters, ppm=60):
    """Return the stations that were missed or wrongly named, and the emitters, as JSON has them, that are none."""
    left, missed = list(emitters), []
    for station in stations:
        hertz = station.hertz * (1 - ppm * 1e-6)
        reach = 1e3 if station.kind == "ATSC 1.0" else 15e3 if station.standard is None else 1e6
        same = [e for e in left if abs(e["peak_hz"] - hertz) < reach and e["standard"] == station.standard]
        if same:
            left = [e for e in left if e != same[0]]
        else:
            missed.append(station)
    return missed, left
