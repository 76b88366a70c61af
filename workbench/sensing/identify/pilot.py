"""Tells an ATSC 1.0 pilot (ATSC A/53 Part 2) from a spur, by the signal that must lie round it."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.sensing.detect.theory import PILOT_SHARE, SNR_BANDWIDTH
from workbench.sensing.identify.carriers import Carrier, CarrierSearch
from workbench.sensing.identify.cleaning import Span
from workbench.sensing.identify.finding import Evidence, Finding
from workbench.sensing.identify.standards import ATSC_1, CLOCK_ERROR
from workbench.sensing.identify.vestige import DATA_WIDTH_HZ, VESTIGE_HZ, Mirror, mirror_of, sync_log_p
from workbench.sensing.spectral.receiver import ReceiverModel, usable_band

CONFIRMED, PILOT_ONLY = "8-VSB, 6 MHz", "8-VSB, 6 MHz, by its pilot alone"
_CANDIDATES = 3
_TWINS_WITHIN = 4.0  # in strength, which allows for a passband's slope
_SURE_MIRROR = 3.0  # times the noise's rms, which a spur passes once in 8,000
_DEEPEST_DIP = 4.0  # of the data, under its level at the pilot
_STATION_OFFSET_HZ = 35e3  # a survey, which can retune to rule out a spur, allows more
_WEAKEST_ALONE_HZ = 10 ** (-28 / 10) * SNR_BANDWIDTH * PILOT_SHARE  # −28 dB. Fainter lines are nearly always spurs
_STRONGEST_ALONE_HZ = 100 * _WEAKEST_ALONE_HZ  # a pilot above −8 dB can be confirmed


def find_pilot(
    span: Span, band: tuple[float, float], tuned_hz: float | None, pilots_hz: Sequence[float], log_pfa: float
) -> Finding | None:
    """Look within `band`, as offsets. `pilots_hz` are the places on the dial where a pilot may be."""
    spectrum = CarrierSearch(span, tuned_hz)
    lines = spectrum.carriers(band, log_pfa)
    lone = [line for line in (lines[:1] if span.clips else lines) if line.stands_alone]  # clipping makes harmonics
    expected = [line for line in lone if tuned_hz and _is_expected(tuned_hz + line.offset_hz, pilots_hz)]
    candidates = list(dict.fromkeys([*lone[:_CANDIDATES], *expected[:_CANDIDATES]]))
    found = []
    for line in candidates:
        mirror = mirror_of(span, line)
        if mirror is None or mirror.lacks_data or not _has_wide_data(line, spectrum.receiver, band):
            continue
        log_p = math.log(2 * len(candidates)) + min(mirror.log_p(line == lines[0]), sync_log_p(span, line))
        if log_p < log_pfa:
            if not _has_twin(span, line, mirror, lines):
                found.append((False, max(log_p, line.log_p), line))
        elif line in expected and _could_be_alone(line, lines, mirror):
            found.append((True, line.log_p, line))
    if not found:
        return None
    alone, log_p, line = min(found, key=lambda each: each[:2])
    offsets, decibels = spectrum.around(line, 2 * VESTIGE_HZ)
    evidence = Evidence.of("The spectrum round the pilot", "From the pilot (kHz)", "dB", offsets / 1e3, decibels)
    return Finding(ATSC_1, PILOT_ONLY if alone else CONFIRMED, log_p, evidence)


def _has_twin(span: Span, line: Carrier, mirror: Mirror, lines: Sequence[Carrier]) -> bool:
    """FSK of a whole-number index has two equal lines, each with mirrored sides. No two pilots are so near."""
    twins = (
        mirror_of(span, other)
        for other in lines[: _CANDIDATES + 1]
        if 2 * _STATION_OFFSET_HZ < abs(other.offset_hz - line.offset_hz) < DATA_WIDTH_HZ
        if 1 / _TWINS_WITHIN < other.strength_hz / line.strength_hz < _TWINS_WITHIN
    )
    return any(twin and abs(twin.measured) > max(_SURE_MIRROR, abs(mirror.measured) / 4) for twin in twins)


def _has_wide_data(line: Carrier, receiver: ReceiverModel, band: tuple[float, float]) -> bool:
    """The data go on level for 5.4 MHz to one side, unless that is out of view. Other signals' skirts fall away."""
    offsets, (lowest_hz, highest_hz) = receiver.stft.offsets_hz, usable_band(*band)
    beyond = (offsets - line.offset_hz) * ((offsets > lowest_hz) & (offsets < highest_hz))
    sides = (receiver.floor[(side * beyond > VESTIGE_HZ) & (side * beyond < DATA_WIDTH_HZ)] for side in (1, -1))
    at_the_line = receiver.floor[int(receiver.stft.place_of(line.offset_hz))]
    return any(not len(side) or _DEEPEST_DIP * np.median(side) > at_the_line for side in sides)


def _is_expected(frequency_hz: float, pilots_hz: Sequence[float]) -> bool:
    reach_hz = _STATION_OFFSET_HZ + CLOCK_ERROR * frequency_hz
    return any(abs(frequency_hz - pilot_hz) <= reach_hz for pilot_hz in pilots_hz)


def _could_be_alone(line: Carrier, lines: list[Carrier], mirror: Mirror) -> bool:
    """Too weak to confirm, so it must be the only such line, and nothing may speak against it."""
    rivals = (other for other in lines if other != line and abs(other.offset_hz - line.offset_hz) < DATA_WIDTH_HZ)
    if not _WEAKEST_ALONE_HZ <= line.strength_hz <= _STRONGEST_ALONE_HZ:
        return False
    if any(other.strength_hz > line.strength_hz / 5 for other in rivals):
        return False
    return mirror.step_fits() and 0.8 * mirror.expected - 1.8 < mirror.measured.real < 2 * mirror.expected + 3
