"""Signals that are no broadcast, as receivers of many kinds would hear them. Nothing here uses the project's code."""

import re
from functools import partial

import numpy as np
from scipy import fft, ndimage
from scipy.io import wavfile

from tests.helpers import SHARED

RATES = 48e3, 250e3, 640e3, 1e6, 1.024e6, 1.92e6, 2e6, 2.048e6, 2.4e6, 3.2e6, 6.25e6, 10e6
_SIMPLE_FRACTIONS = 1 / 4, 1 / 5, 1 / 8, 1 / 10, 1 / 16, 1 / 3, 3 / 8, 1 / 20


def _between(rng, low, high):
    """Half of the time it is a round number, as engineers choose."""
    value = np.exp(rng.uniform(np.log(low), np.log(high)))
    return float(f"{value:.0e}") if rng.random() < 0.5 else value


def _held(symbols, count, samples_each):
    return symbols[(np.arange(count) / samples_each).astype(int) % len(symbols)]


def _data(rng, values, count):
    """Half of all transmitters send one short message again and again."""
    return rng.choice(values, rng.integers(2, 200) if rng.random() < 0.5 else int(count) + 2)


def tone(count, rate, rng):
    return np.ones(count)


def comb(count, rate, rng):
    """Lines at one spacing, which are in phase (a train of pulses) or not."""
    period = rate / _between(rng, 200, rate / 8)
    teeth = min(int(period / 2), rng.choice([2, 5, 30, 1000]))
    lines = np.zeros(8192, complex)
    lines[np.arange(-teeth, teeth + 1)] = np.exp(2j * np.pi * rng.random(2 * teeth + 1) * rng.integers(2))
    return _held(fft.ifft(lines), count, period / len(lines))


def keyed_carrier(count, rate, rng):
    each = rate / _between(rng, 300, min(rate / 4, 100e3))
    bits = _data(rng, [0, 1], count / each)
    coded = np.column_stack([bits, 1 - bits]).ravel() if rng.random() < 0.5 else np.append(1, bits)
    return _held(coded, count, each)


def am(count, rate, rng):
    audio = ndimage.uniform_filter1d(rng.standard_normal(count), rng.integers(1, 100))
    return 1 + rng.uniform(0.1, 1) * audio / audio.std()


def fsk(count, rate, rng):
    each = rate / _between(rng, 1e3, rate / 4)
    levels = _data(rng, [[-1, 1], [-1, -1 / 3, 1 / 3, 1]][rng.integers(2)], count / each)
    deviation = min(0.2, rng.choice([0.25, 0.5, 1, rng.uniform(0.2, 8)]) / each)
    return np.exp(2j * np.pi * deviation * np.cumsum(_held(levels, count, each)))


def gsm(count, rate, rng):
    """GMSK in slots of 156.25 bits, each with its training sequence and its own power. Idle slots are all alike."""
    each = rate / (13e6 / 48)
    slots = rng.choice([-1.0, 1.0], (int(count / each / 156) + 2, 156))
    slots[:, 61:87] = slots[0, 61:87]
    slots[rng.random(len(slots)) < rng.random()] = slots[0]
    steps = ndimage.gaussian_filter1d(_held(slots.ravel(), count, each * 156.25 / 156), 0.44 * each)
    powers = np.append(1, rng.choice([0, 0.3, 1], 7)) if rng.random() < 0.5 else np.ones(8)
    return np.exp(0.5j * np.pi * np.cumsum(steps) / each) * _held(powers, count, each * 156.25)


def psk(count, rate, rng):
    each, order = rate / _between(rng, rate / 300, rate / 1.5), rng.choice([2, 4, 8])
    samples = _held(np.exp(2j * np.pi * _data(rng, np.arange(order), count / each) / order), count, each)
    if rng.random() < 0.3:
        return samples
    return fft.ifft(fft.fft(samples) * np.clip(2 - 2.9 * np.abs(fft.fftfreq(count)) * each, 0, 1))


def other_ofdm(count, rate, rng):
    """Wi-Fi's sizes and pilots, or others like them, at some multiple of the receiver's rate."""
    size, share = rng.choice([64, 128, 256]), rng.choice([4, 8])
    each = rng.choice([1, 1, 2, rng.uniform(1, 8)]) * 1.013
    carriers = np.exp(0.5j * np.pi * rng.integers(4, size=(int(count / each / size) + 2, size)))
    carriers[:, round(0.41 * size) : -round(0.41 * size)] = 0
    carriers[:, [7, 21, -7, -21]], carriers[:: rng.integers(5, 50)] = 1, carriers[0]
    symbols = fft.ifft(carriers)
    return _held(np.hstack([symbols[:, -size // share :], symbols]).ravel(), count, each)


def chirps(count, rate, rng):
    width = min(rng.choice([125e3, 250e3, 500e3]), rate / 2) / rate
    each = 2 ** rng.integers(6, 11) / width
    sweep = (np.arange(count) / each + _held(_data(rng, np.arange(64) / 64, count / each), count, each)) % 1
    return np.exp(2j * np.pi * width * np.cumsum(sweep - 0.5))


IMPOSTORS = {each.__name__: each for each in (tone, comb, keyed_carrier, am, fsk, gsm, psk, other_ofdm, chirps)}


def heard(kind, seed, most_samples=1 << 19, rates=RATES):
    """Return samples and their rate. It may come in bursts, have any level or no noise, be rounded, and clip."""
    rng = np.random.default_rng([seed, list(IMPOSTORS).index(kind)])
    rate = float(rng.choice([each for each in rates if each > 500e3 or kind != "gsm"]))
    count = min(most_samples, round(rate * rng.choice([0.03, 0.1, 0.25])))
    samples = IMPOSTORS[kind](count, rate, rng).astype(complex)
    samples /= np.sqrt(np.mean(np.abs(samples) ** 2))
    if rng.random() < 0.4:
        period = rate * _between(rng, 1e-3, 0.2)
        samples *= (np.arange(count) / period) % 1 < rng.uniform(0.05, 0.7)
    offset = rng.choice(_SIMPLE_FRACTIONS) * rng.choice([-1, 1]) if rng.random() < 0.5 else rng.uniform(-0.4, 0.4)
    samples *= np.exp(2j * np.pi * (offset * np.arange(count) + rng.random()))
    if rng.random() < 0.8:
        samples += 10 ** rng.uniform(-3, 0.7) * rng.standard_normal(2 * count).view(complex) / np.sqrt(2)
    if rng.random() < 0.5:
        values = samples.view(float) * 128 * 10 ** rng.uniform(-1, 1) / max(1, samples.std())
        samples = ((np.clip(np.floor(values), -128, 127) + 0.5) / 128).view(complex)
    return samples.astype(np.complex64), rate


def real_captures():
    """Yield each of other people's captures: its name, a function that reads it, its rate and its centre."""
    for row in (line.split("\t") for line in (SHARED / "MANIFEST.tsv").read_text().splitlines()):
        if row[0].startswith(("corpus/", "bursts/", "other/", "rtl_noise/", "offair/")):
            rate, center = (re.search(r"\d{5,}", text) for text in row[6:8])
            read = partial(_read, SHARED / row[0], row[5].lower())
            yield row[0], read, float(rate[0]) if rate else 1e6, center and float(center[0])


def _read(path, datatype):
    if datatype.startswith("wav"):
        return wavfile.read(path)[1].astype(np.float32).ravel().view(np.complex64)
    kind = {"cu8": "u1", "cs8": "i1", "ci8": "i1", "cs16": "<i2", "ci16_le": "<i2"}.get(datatype, "<f4")
    return (np.fromfile(path, kind).astype(np.float32) - 127.5 * (kind == "u1")).view(np.complex64)


def windows_of(samples, rate):
    length = round(rate / 4)
    return [samples[start : start + length] for start in range(0, max(1, len(samples) - length + 1), length)]
