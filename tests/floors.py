"""Noise with the shapes that receivers give it, and signals to put on it. Nothing here uses the project's code."""

import re

import numpy as np

from tests.helpers import noise, shared, tone
from tests.pilots import OFFSET, PILOT_SHARE, RATE

#: Each floor in decibels, against the distance from the band's centre in widths of the band.
FLOORS = {
    "flat": lambda u: 0 * u,
    "1 dB slope": lambda u: -u.clip(-1, 1),
    "5 dB slope": lambda u: -5 * u.clip(-1, 1),
    "rising 5 dB": lambda u: 5 * u.clip(-1, 1),
    "20 dB slope": lambda u: -20 * u.clip(-1, 1),
    "knee": lambda u: -5 * (u + 0.5).clip(0, 2) ** 2,
    "dome": lambda u: -8 * u.clip(-1, 1) ** 2,
    "ripple": lambda u: 0.5 * np.sin(13 * u),
    "brick wall": lambda u: -60.0 * (u > 0.35),
    "notch": lambda u: -20.0 * (np.abs(u - 0.35) < 0.03),
}


def on_floor(samples, name):
    places = (np.fft.fftfreq(len(samples), 1 / RATE) - OFFSET) / 40e3
    return np.fft.ifft(np.fft.fft(samples) * 10 ** (FLOORS[name](places) / 20)).astype(np.complex64)


def band_of_noise(count, lowest_hz, highest_hz, snr_db, seed, rate=RATE):
    """Its SNR is in its own width, against noise of power 1 across the rate."""
    hertz = np.fft.fftfreq(count, 1 / rate)
    spectrum = noise(count, seed) * ((hertz >= lowest_hz) & (hertz < highest_hz)) * 10 ** (snr_db / 20)
    return np.fft.ifft(spectrum, norm="ortho").astype(np.complex64)


def keyed_packets(count, starts_s, offset_hz, amplitude, seconds=0.04):
    """A remote control: pulses of 0.4 ms, every 1.6 ms."""
    times = np.arange(count) / RATE
    is_on = sum((times >= start) & (times < start + seconds) & ((times - start) % 1.6e-3 < 4e-4) for start in starts_s)
    return (is_on * tone(count, offset_hz / RATE, amplitude)).astype(np.complex64)


def first_packets():
    """Yield the path of each real remote control, and its first packet's time and offset."""
    for line in shared("bursts/PACKETS.tsv").read_text().splitlines()[1:]:
        name, time_s, offset_hz, _ = line.split("\t")
        yield shared(f"bursts/{name}"), float(time_s), float(offset_hz)


def dongle_noise():
    """Yield the samples and the rate of each real stretch of noise, and bands that cover it, DC included."""
    for row in (line.split("\t") for line in shared("MANIFEST.tsv").read_text().splitlines()):
        if row[0].startswith("rtl_noise"):
            start, stop = map(int, re.search(r"samples (\d+)-(\d+)", row[9]).groups())
            rate = float(re.match(r"\d+|", row[6])[0] or 2.048e6)
            values = (np.fromfile(shared(row[0]), np.uint8)[2 * start : 2 * stop] - np.float32(127.5)) / 128
            steps = int((rate / 2 - 20e3) / 41e3)
            if stop - start > 0.05 * rate:  # one is shorter than a decision
                yield values.view(np.complex64), rate, 41e3 * np.arange(-steps, steps + 1)


def with_pilot_from_halfway(samples, rate, offset_hz, snr_db=-20):
    """Its SNR is against the noise within 20 kHz of it."""
    power = np.mean(np.abs(np.fft.fft(samples[: len(samples) // 256 * 256].reshape(-1, 256))) ** 2, axis=0)
    density = np.median(power[np.abs(np.fft.fftfreq(256, 1 / rate) - offset_hz) < 20e3]) / 256 / rate
    pilot = tone(len(samples), offset_hz / rate, np.sqrt(PILOT_SHARE * 10 ** (snr_db / 10) * 6e6 * density))
    return samples + pilot * (np.arange(len(samples)) >= len(samples) // 2)
