"""The samples of a make-believe dongle, made without the project's code."""

import time
from collections import deque

import numpy as np

NOISE_POWER = 0.01
PILOT_20 = 506_309_440.6
#: By offset. One lies just where a pilot is first put, and they stand from 6 to 24 dB over the noise in 1 kHz.
SPUR_COMB = {-250e3 + 30e3 * n: 0.0044 * 2 ** (n % 4) for n in range(-25, 42)}


def pilot_amplitude(snr_db):
    """The pilot has 6.9% of a station's power, and the SNR is over 6 MHz. This is at 2.048 MS/s."""
    return (0.069 * 10 ** (snr_db / 10) * NOISE_POWER * 6e6 / 2.048e6) ** 0.5


class Radio:
    def __init__(self):
        self.center, self.rate, self.ppm = 100e6, 2.048e6, 0
        self.lines = {PILOT_20: 0.01}  # amplitudes by true frequency
        self.own_lines = {}  # amplitudes by offset: the DC spike and spurs
        self.blankets = {}  # the power, over the noise's, of signals that fill (lower, upper)
        self.crystal_ppm = 0
        self.stale_s = 0.0  # how long a retune takes to reach the samples
        self.keeps_what_it_sent, self.sent = True, bytearray()
        self._tunings, self._position, self._due = deque([(0, self.center)]), 0, 0.0
        self._rng = np.random.default_rng(0)

    def restart(self):
        """Take samples from now on, as a server does for each client."""
        self._due = 0.0

    def tune(self, center):
        self.center = center
        self._tunings.append((self._position + self.stale_s * self.rate, center))

    def next_count(self):
        """Return 10 ms of samples, or more when behind, as it is while a busy window holds the interpreter's lock."""
        count = self.rate * min(0.25, time.monotonic() - self._due) if self._due else 0
        if len(self._tunings) > 1:
            count = min(count, self._tunings[1][0] - self._position)
        return round(max(count, self.rate / 100))

    def next_bytes(self, count):
        """Wait until `count` more samples are due, and return them."""
        self._due = (self._due or time.monotonic()) + count / self.rate
        time.sleep(max(0, self._due - time.monotonic()))
        while len(self._tunings) > 1 and self._tunings[1][0] <= self._position:
            self._tunings.popleft()
        tuned = self._tunings[0][1] * (1 + (self.crystal_ppm - self.ppm) * 1e-6)
        power = NOISE_POWER * (1 + sum(extra for (low, high), extra in self.blankets.items() if low < tuned < high))
        samples = (self._rng.standard_normal(2 * count, np.float32) * (power / 2) ** 0.5).view(np.complex64)
        heard = {hertz - tuned: level for hertz, level in self.lines.items() if abs(hertz - tuned) < self.rate / 2}
        for offset, level in (heard | self.own_lines).items():
            cycles = offset / self.rate * self._position % 1 + offset / self.rate * np.arange(count)
            angle = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
            samples += level * (np.cos(angle) + 1j * np.sin(angle))
        self._position += count
        data = np.clip(np.rint(samples.view(np.float32) * 128 + 127.5), 0, 255).astype(np.uint8).tobytes()
        if self.keeps_what_it_sent:
            self.sent += data
        return data


def troubled_band(radio):
    """Give the radio 60 ppm of error, DC, spurs, slow retunes and a TV band. Return the pilots by channel."""
    radio.crystal_ppm, radio.stale_s, radio.keeps_what_it_sent = 60, 0.15, False
    radio.own_lines = {0: 0.05, -281_000: 0.03}  # the spur lies just where a pilot would first be seen
    offsets_and_snrs = {14: (0, -18), 19: (28_600, -18), 20: (0, 10), 30: (-10_000, -18), 33: (0, -12), 36: (0, -18)}
    stations = {
        channel: 470_309_440.6 + 6e6 * (channel - 14) + offset for channel, (offset, _) in offsets_and_snrs.items()
    }
    radio.lines = {stations[channel]: pilot_amplitude(snr) for channel, (_, snr) in offsets_and_snrs.items()}
    radio.lines[18 * 28.8e6 * (1 + 60e-6)] = 0.02  # the crystal's own harmonic
    radio.blankets = {(536e6, 542e6): 4.0}
    return stations
