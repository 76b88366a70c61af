"""Digital and analogue signals whose symbol rates are known, made without the project's code."""

from collections import Counter, defaultdict

import numpy as np
import scipy.fft
from scipy import ndimage, signal

from tests.helpers import capture, noise, tone, write_pair

FAMILIES = "psk", "qam", "fsk", "ook"
ANALOGUE = "carrier", "noise", "tone fm", "two-tone fm", "voice fm", "stereo fm", "tone am", "voice am", "chirp"


def held(symbols, per_symbol):
    """Rectangular pulses, at any number of samples to a symbol."""
    return symbols[(np.arange(int(len(symbols) * per_symbol)) / per_symbol).astype(int)]


def shaped(symbols, per_symbol, roll_off):
    """Root-raised-cosine pulses. The rate is that of the nearest whole number of samples in all."""
    size, count = round(len(symbols) * per_symbol), len(symbols)
    bins = np.rint(scipy.fft.fftfreq(size) * size).astype(int)
    taper = np.cos(np.pi / 2 * np.clip((np.abs(bins) / count - (1 - roll_off) / 2) / roll_off, 0, 1))
    return scipy.fft.ifft(scipy.fft.fft(symbols)[bins % count] * taper) * per_symbol


def psk(rng, count, per_symbol, order=4, roll_off=0.35):
    symbols = np.exp(2j * np.pi * rng.integers(order, size=count) / order)
    return shaped(symbols, per_symbol, roll_off) if roll_off else held(symbols, per_symbol)


def qam(rng, count, per_symbol, side=4, roll_off=0.35):
    levels = rng.integers(side, size=(2, count)) - (side - 1) / 2
    return shaped(levels[0] + 1j * levels[1], per_symbol, roll_off)


def fsk(rng, count, per_symbol, index=1.0, tones=2, bt=None):
    """`index` is the tones' spacing over the symbol rate, and `bt` that of a Gaussian filter."""
    swing = held(rng.integers(tones, size=count) - (tones - 1) / 2, per_symbol)
    if bt:
        swing = ndimage.gaussian_filter1d(swing, 0.1325 / bt * per_symbol)
    return np.exp(2j * np.pi * index / per_symbol * swing.cumsum())


def ook(rng, count, per_symbol, code="nrz", ramp=0.0):
    """`count` and `per_symbol` are of the shortest element, whatever the code."""
    words = {"nrz": ([0], [1]), "manchester": ([0, 1], [1, 0]), "pwm": ([1, 0, 0, 0], [1, 1, 1, 0])}[code]
    chips = np.array(words, float)[rng.integers(2, size=count // len(words[0]))].ravel()
    chips[0] = 1
    level = held(chips, per_symbol)
    return (ndimage.gaussian_filter1d(level, ramp * per_symbol) if ramp else level).astype(complex)


def any_of(family, rng, count, per_symbol):
    """Return one of a family's usual forms."""
    if family == "psk":
        return psk(rng, count, per_symbol, rng.choice([2, 4, 8]), rng.choice([0, 0.2, 0.25, 0.35, 0.5]))
    if family == "qam":
        return qam(rng, count, per_symbol, rng.choice([4, 8]), rng.choice([0.2, 0.25, 0.35, 0.5]))
    if family == "fsk":
        index, bt = rng.choice([0.5, 0.7, 1, 2, 4]), rng.choice([0, 0, 0.5, 1])
        return fsk(rng, count, per_symbol, index, 4 if index <= 1 and rng.random() < 0.3 else 2, bt)
    return ook(rng, count, per_symbol, rng.choice(["nrz", "nrz", "manchester", "pwm"]), rng.choice([0, 0.1]))


def analogue(kind, rng, count, width):
    """Return a signal with no symbols, about `width` cycles a sample wide."""
    times = np.arange(count)

    def band(highest):
        values = scipy.fft.irfft(
            scipy.fft.rfft(rng.standard_normal(count)) * (times[: count // 2 + 1] < highest * count)
        )
        return np.resize(values / values.std(), count)

    def sine(cycles):
        return np.cos(2 * np.pi * cycles * times + rng.uniform(0, 7))

    def fm(swing):
        return np.exp(2j * np.pi * swing.cumsum())

    index = np.exp(rng.uniform(np.log(0.15), np.log(8)))
    pitch = width / 2 / (1 + index)
    pilot = 2 * np.pi * width / 10 * times
    makers = {
        "carrier": lambda: np.ones(count, complex),
        "noise": lambda: band(width / 2) + 1j * band(width / 2),
        "tone fm": lambda: fm(index * pitch * sine(pitch)),
        "two-tone fm": lambda: fm(index * pitch * (sine(pitch) + sine(pitch * rng.uniform(0.2, 0.9))) / 2),
        "voice fm": lambda: fm(index * pitch * (band(pitch) / 2 + 0.15 * sine(pitch / 25))),
        "stereo fm": lambda: fm(
            width * (0.1 * band(width / 13) + 0.05 * band(width / 13) * np.sin(2 * pilot) + 0.035 * np.sin(pilot))
        ),
        "tone am": lambda: 1 + rng.uniform(0.3, 1) * sine(width / 2) + 0j,
        "voice am": lambda: 1 + 0.3 * band(width / 2) + 0j,
        "chirp": lambda: fm(width / 2 * signal.sawtooth(2 * np.pi * width / rng.uniform(20, 200) * times)),
    }
    return makers[kind]()


def width_of(samples, share=0.99):
    """Return the cycles a sample that hold this share of the power."""
    totals = np.cumsum(np.abs(scipy.fft.fftshift(scipy.fft.fft(samples))) ** 2)
    low, high = np.searchsorted(totals / totals[-1], [(1 - share) / 2, (1 + share) / 2])
    return (high - low + 1) / len(samples)


def in_noise(burst, seed, snr_db, band, offset=0.0):
    """Return it in the middle half of noise of power 1, with this SNR in a band of that many cycles a sample."""
    samples, start = noise(2 * len(burst), seed), len(burst) // 2
    gain = np.sqrt(10 ** (snr_db / 10) * band / np.mean(np.abs(burst) ** 2))
    samples[start : start + len(burst)] += gain * burst * np.exp(2j * np.pi * offset * np.arange(len(burst)))
    return samples


def keyed_burst(family, seed, snr_db=15, counts=(200, 1500)):
    """Return samples and their symbols to a sample. The SNR is in the band that holds 90% of the power, or in the
    symbol rate if that is wider: a rectangular pulse's 99% band is twenty times as wide, and would flatter."""
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    count, per_symbol = int(np.exp(rng.uniform(*np.log(counts)))), np.exp(rng.uniform(np.log(12), np.log(120)))
    burst = any_of(family, rng, count, per_symbol)
    band = max(width_of(burst, 0.9), 1 / per_symbol)
    return in_noise(burst, seed, snr_db, band, rng.uniform(-0.2, 0.2)), 1 / per_symbol


def analogue_burst(kind, seed):
    rng = np.random.default_rng([seed, 10 + ANALOGUE.index(kind)])
    width, count = rng.uniform(0.02, 0.15), int(2 ** rng.uniform(14, 17.5))
    return in_noise(analogue(kind, rng, count, width), seed, rng.uniform(10, 40), width, rng.uniform(-0.2, 0.2))


FOLDER_RATE, FOLDER_CENTER = 500e3, 433.92e6
#: Each differs from the first, or from the one before it, in one trait alone. The offset, seconds and maker of each.
TRANSMITTERS = {
    "fsk": (-120e3, 0.02, lambda rng, count: fsk(rng, count // 50, 50, 2)),
    "fsk, slower": (-120e3, 0.02, lambda rng, count: fsk(rng, count // 80, 80, 3.5)),
    "fsk, elsewhere": (140e3, 0.02, lambda rng, count: fsk(rng, count // 50, 50, 2)),
    "psk": (30e3, 0.02, lambda rng, count: psk(rng, count // 40, 40)),
    "ook": (30e3, 0.02, lambda rng, count: ook(rng, count // 40, 40, "manchester", 0.1)),
}


def night_of_captures(folder, seed, files=20):
    """Write recordings of three bursts each, at 15 to 30 dB. Return each one's kinds, starts and stops, by its path.

    A burst is up to 4 kHz off its kind's frequency, and up to 20% off its length.
    """
    rng, truth, slot = np.random.default_rng(seed), {}, 48_000
    for number in range(files):
        samples, bursts = noise(3 * slot, int(rng.integers(1 << 30))), []
        for place, kind in enumerate(map(str, rng.choice(list(TRANSMITTERS), 3))):
            offset_hz, seconds, make = TRANSMITTERS[kind]
            burst = make(rng, int(seconds * rng.uniform(0.8, 1.2) * FOLDER_RATE))
            gain = np.sqrt(10 ** rng.uniform(1.5, 3) * max(width_of(burst, 0.9), 1 / 40) / np.mean(np.abs(burst) ** 2))
            start = place * slot + int(rng.integers(4000, 9000))
            shift = tone(len(burst), (offset_hz + rng.uniform(-4e3, 4e3)) / FOLDER_RATE)
            samples[start : start + len(burst)] += gain * burst * shift
            bursts.append((kind, start, start + len(burst)))
        meta = write_pair(folder / f"night-{number:02}", 0.01 * samples, FOLDER_RATE, [capture(0, FOLDER_CENTER)])
        truth[str(meta)] = bursts
    return truth


def grouping_score(truth, records):
    """Return the share of the boxes whose group is mostly of their own kind, and the number of groups."""
    members = defaultdict(Counter)
    for record in records:
        middle = record["sample_start"] + record["sample_count"] / 2
        kinds = [kind for kind, start, stop in truth[record["file"]] if start <= middle < stop]
        members[record["group"]][kinds[0] if kinds else None] += 1
    right = sum(max(count for kind, count in [*each.items(), ("", 0)] if kind is not None) for each in members.values())
    return right / len(records), len(members)
