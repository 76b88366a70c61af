"""Seeded scenes of known signals, and how well a list of boxes matches them."""

import json
from typing import NamedTuple

import numpy as np
import scipy.fft

from tests.helpers import SHARED, noise
from workbench import Settings, find, open_recording
from workbench.jobs.find.job import FindJob
from workbench.sensing.tuning.plan import make_plan
from workbench.sources.file import file_timeline
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment
from workbench.storage.samples.datatypes import sample_format

RATE = 2.048e6
KINDS = "psk", "ofdm", "fm"


class Truth(NamedTuple):
    start: int
    stop: int
    lower: float  # cycles a sample
    upper: float


def modulated(kind, count, width, rng):
    """Return a signal of power 1 around DC, `width` cycles a sample wide."""
    size = scipy.fft.next_fast_len(max(count, int(16 / width)))
    frequency = np.abs(scipy.fft.fftfreq(size))
    if kind == "psk":  # QPSK, root raised cosine; its width includes the roll-off
        roll_off, symbols = 0.35, round(size * width / 1.35)
        spectrum = scipy.fft.fft(1j ** rng.integers(4, size=symbols))
        repeated = spectrum[np.rint(scipy.fft.fftfreq(size) * size).astype(int) % symbols]
        taper = np.clip((frequency * size / symbols - (1 - roll_off) / 2) / roll_off, 0, 1)
        signal = scipy.fft.ifft(repeated * np.cos(np.pi / 2 * taper))
    elif kind == "ofdm":
        signal = scipy.fft.ifft(1j ** rng.integers(4, size=size) * (frequency <= width / 2))
    else:  # FM by a tone or by noise; its width is Carson's
        highest = width / 2 / rng.uniform(3, 6)
        if rng.random() < 0.5:
            message = np.cos(2 * np.pi * highest * np.arange(size))
        else:
            message = scipy.fft.ifft(scipy.fft.fft(rng.standard_normal(size)) * (frequency <= highest)).real
            message /= 2 * message.std()
        signal = np.exp(2j * np.pi * (width / 2 - highest) * message.cumsum())
    return signal[:count] / np.sqrt(np.mean(np.abs(signal[:count]) ** 2))


def add(samples, kind, truth, snr_db, rng):
    """Add a signal to noise of power 1, at an SNR in its own band."""
    count, width = truth.stop - truth.start, truth.upper - truth.lower
    carrier = np.exp(1j * np.pi * (truth.lower + truth.upper) * np.arange(count))
    samples[truth.start : truth.stop] += (
        modulated(kind, count, width, rng) * carrier * (width * 10 ** (snr_db / 10)) ** 0.5
    )


def scene(seed, snr_db=(0, 20), count=1 << 21, signals=10):
    """Return noise with signals that do not overlap. Widths and lengths are uniform in their logarithms."""
    rng, samples, truths = np.random.default_rng([seed, 1]), noise(count, seed), []
    while len(truths) < signals:
        width, share = np.exp(rng.uniform(np.log(0.005), np.log([0.2, 0.5])))
        for _ in range(100):
            start, lower = int(rng.uniform(0, 1 - share) * count), rng.uniform(-0.48, 0.48 - width)
            truth = Truth(start, start + int(share * count), lower, lower + width)
            if not any(overlap(truth, other) for other in truths):
                add(samples, KINDS[rng.integers(3)], truth, rng.uniform(*snr_db), rng)
                truths.append(truth)
                break
    return samples, truths


def overlap(one, other):
    """Intersection over union."""
    time = max(0, min(one.stop, other.stop) - max(one.start, other.start))
    shared = time * max(0, min(one.upper, other.upper) - max(one.lower, other.lower))
    return shared / (sum((box.stop - box.start) * (box.upper - box.lower) for box in (one, other)) - shared)


def box_of(feature, rate=RATE):
    stop = feature.sample_start + feature.sample_count
    return Truth(feature.sample_start, stop, feature.lower_offset_hz / rate, feature.upper_offset_hz / rate)


def matches(truths, features, rate=RATE):
    """Count the signals that have a box. They do not overlap, so no box can match two."""
    return sum(any(overlap(truth, box_of(feature, rate)) >= 0.5 for feature in features) for truth in truths)


def timeline_of(samples, rate=RATE, segments=None):
    samples = np.ascontiguousarray(samples)
    names = {"complex64": "cf32_le", "complex128": "cf64_le", "float32": "rf32_le", "float64": "rf64_le"}
    return Timeline(
        object(),
        rate,
        sample_format(names[samples.dtype.name]),
        segments or [Segment(0, len(samples), None)],
        lambda start, count: samples[start : start + count].view(np.uint8),
    )


def plan_for(rate, pfa=0.01, reference=None):
    """The default settings, or at a low rate the like of them."""
    return make_plan(Settings(pfa=pfa, ts=max(1e-3, 256 / rate), bf=min(20e3, rate / 12)), rate, reference)


def searched(source, rate=RATE, pfa=0.01, threads=1):
    """Search an array or a timeline, and return the job."""
    timeline = source if isinstance(source, Timeline) else timeline_of(source, rate)
    job = FindJob(timeline, plan_for(timeline.sample_rate, pfa), threads)
    job.run()
    return job


def found_in(source, rate=RATE, pfa=0.01, threads=1):
    return searched(source, rate, pfa, threads).features


def signals_among(features):
    return [each for each in features if each.kind == "signal"]


def corpus_score(truth, features):
    """Return how many of a real capture's labelled signals have a box, and how many boxes are not narrow and steady.

    A keyed carrier's width is a matter of taste, so every band is widened to 8% of the span before they are compared.
    """
    rate, count = truth["rate"], truth["rate"] * truth["seconds"]

    def along(box):
        return Truth(box.start, box.stop, 0, 1)

    def across(box):
        spare = max(0, 0.08 - (box.upper - box.lower)) / 2
        return Truth(0, 1, box.lower - spare, box.upper + spare)

    boxes = [box_of(each, rate) for each in features]
    counted = sum(box.stop - box.start < 0.9 * count or box.upper - box.lower > 0.03 for box in boxes)
    for start, stop, lower, upper in truth["signals"]:
        signal = Truth(start * rate, stop * rate, lower / rate, upper / rate)
        fitting = [
            b for b in boxes if overlap(along(signal), along(b)) >= 0.6 and overlap(across(signal), across(b)) >= 0.5
        ]
        boxes = [box for box in boxes if box not in fitting[:1]]
    return len(features) - len(boxes), counted


def corpus_captures():
    """Yield each labelled capture's name, whether its boxes are right, and its score."""
    for truth in map(json.loads, (SHARED / "corpus" / "TRUTH.jsonl").read_text().splitlines()):
        boxed, counted = corpus_score(
            truth, find(open_recording(SHARED / "corpus" / truth["name"], rate=truth["rate"]))
        )
        is_right = boxed == len(truth["signals"]) and counted <= truth["most"]
        yield truth["name"], is_right, f"{boxed} of {len(truth['signals'])} signals, {counted} boxes"


def first_packets():
    """Yield each real capture's name, its first packet's listed offset, and the boxes that share that packet.

    Those are all that overlap its first 15 ms within 15 kHz of its strongest line, but for lines there long before.
    """
    for line in (SHARED / "bursts" / "PACKETS.tsv").read_text().splitlines()[1:]:
        name, start_s, offset_hz, _ = line.split("\t")
        timeline = file_timeline(open_recording(SHARED / "bursts" / name))
        rate = timeline.sample_rate
        start, slack = int(float(start_s) * rate), int(0.015 * rate)
        strongest = scipy.fft.fftfreq(slack, 1 / rate)[np.abs(scipy.fft.fft(timeline.read(start, slack))).argmax()]
        packet = Truth(start, start + slack, (strongest - 15e3) / rate, (strongest + 15e3) / rate)
        boxes = [
            each
            for each in found_in(timeline)
            if overlap(packet, box_of(each, rate)) and not (each.sample_start < start - slack and each.snr_db < 15)
        ]
        yield Packet(name, start, slack, float(offset_hz), strongest, boxes)


class Packet(NamedTuple):
    name: str
    start: int
    slack: int
    listed_hz: float
    strongest_hz: float
    boxes: list

    def has_one_box_over(self, hertz, within_hz=0):
        """It may begin a little sooner, since rtl_433 leaves out the lone pulse that opens some transmissions."""
        if len(self.boxes) != 1:
            return False
        (box,) = self.boxes
        is_on_time = -2 * self.slack <= box.sample_start - self.start <= self.slack
        return is_on_time and box.lower_offset_hz - within_hz <= hertz <= box.upper_offset_hz + within_hz
