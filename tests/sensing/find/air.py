"""Small pieces of air for the finder's tests, made without the project's code."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import noise, stored
from tests.scenes import add, found_in, timeline_of
from workbench.storage.samples.datatypes import sample_format

RATE, COUNT = 1e6, 1 << 19


def found(samples, rate=RATE, clipped_as=None):
    """With a datatype, the samples are first clipped at full scale and stored as that."""
    timeline = timeline_of(samples.astype(np.complex64), rate)
    if clipped_as:
        values = np.clip(samples.astype(np.complex64).view(np.float32), -1, 127 / 128).view(np.complex64)
        rows = np.frombuffer(stored(values, clipped_as), np.uint8).reshape(len(values), -1)
        timeline = replace(
            timeline, format=sample_format(clipped_as), read_stored=lambda start, count: rows[start:][:count].ravel()
        )
    return found_in(timeline)


def with_signals(*signals, count=COUNT, seed=0):
    samples, rng = noise(count, seed), np.random.default_rng(seed)
    for kind, truth, snr_db in signals:
        add(samples, kind, truth, snr_db, rng)
    return samples


def during(start, stop, count=COUNT):
    return (start <= np.arange(count)) & (np.arange(count) < stop)


def keying(start, stop, symbol, seed=0):
    """Random bits that begin and end with a 1, and are never 0 for long."""
    bits = np.random.default_rng(seed).integers(2, size=(stop - start) // symbol)
    bits[::4] = bits[-1] = 1
    return np.pad(np.repeat(bits, symbol), (start, COUNT - start - len(bits) * symbol))


def shaped(samples, gain_of_frequency):
    return np.fft.ifft(np.fft.fft(samples) * gain_of_frequency(np.fft.fftfreq(len(samples))))


def sloping(samples):
    return shaped(samples, lambda f: 10 ** ((8 * f + 0.5 * np.sin(18 * f) - 10 * (2 * f) ** 8) / 20))


def filtered(samples, width, order=40, middle=0.0):
    """Through a Butterworth channel filter, whose stop band ends 80 dB down."""
    return shaped(samples, lambda f: 1e-4 + (1 + np.abs(2 * (f - middle) / width) ** (2 * order)) ** -0.5)


def assert_one_box(features, start, stop, *hertz):
    assert len(features) == 1, features
    (box,) = features
    assert (box.sample_start, box.sample_start + box.sample_count) == pytest.approx((start, stop), abs=4000)
    assert all(box.lower_offset_hz <= each <= box.upper_offset_hz for each in hertz), box
