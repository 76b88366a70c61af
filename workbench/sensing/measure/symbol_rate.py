"""A signal's symbol rate, or None. A line proposes a rate, and the symbols at that rate must then look like data."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from workbench.sensing.measure.band import Band, occupied_edges
from workbench.sensing.measure.clock_lines import lines_in_samples, lines_in_series
from workbench.sensing.measure.series import Series, series_of

Keying = Literal["amplitude", "frequency", "phase"]  # phase takes in QAM

_FEWEST_SYMBOLS = 24
_HIGHEST_RATE, _LOWEST_RATE = 1.7, 1 / 200  # box widths: a weak GMSK signal's box, and a loud keyed carrier's
_MAIN_SHARE = 0.6  # of the power. For PSK and QAM it lies in 0.6 symbol rates, and for GMSK in 0.4
_PHASE_RATES = 1.1, 3.2  # times that width
_FREQUENCY_RATES = 1 / 40, 5.0  # beyond these it is a sweep, or a carrier with faint sidebands
_LOWEST_AMPLITUDE_RATE = 1 / 8  # a cheap transmitter drifts, but a far wider signal is only sent in bursts
_LEAST_NOVELTY, _LEAST_PHASE_NOVELTY = 0.35, 0.5  # a tone in noise has less, and so has a carrier with sidebands
_MOST_CLOSURE, _MOST_PHASE_CLOSURE = 0.6, 0.52  # four levels or 64-QAM give 0.4 at 15 dB; speech, and OFDM, about 1
_MOST_RIPPLE = 0.35  # the variance of FSK's power over its squared mean, with noise 6 dB down
_MOST_RIPPLE_OF_PSK = 0.6  # with square pulses, which dip at each jump once they are filtered
_LEAST_FIT = {"amplitude": 0.6, "frequency": 0.25}  # four tones cross their middle at many instants
_MOST_KURTOSIS = 2.7  # of FSK's frequency; four shaped tones give 2.3. PSK's jumps, and speech, give 3 or more
_DIPS = -1.5  # the skewness of a steady envelope with dips. A carrier that is on for 80% of the time has this much
_ANALOGUE_NOVELTY = 0.65  # stereo FM's frequency has 0.5, and PSK's over 0.9
_JUMPS = 3.5  # the kurtosis of square PSK's frequency. Stereo FM's has lines too, and about 3
_SHAPED = 0.15  # the least ripple of shaped PSK
_STEADIER = 2.5  # times: shaped QPSK has 3.5, and FSK about 1
_CHANCE_FIT = 2.5  # over the root of the number of edges: a few random ones fit some grid
_SURE_FIT = 0.7
_AS_GOOD = 0.8  # of the best fit. A line code's bit rate reaches 0.5
_MOST_CHIPS, _MOST_HARMONIC = 4, 16  # in a line code's bit, and of a rate that shows as a line


class Clock(NamedTuple):
    rate_hz: float  # of the shortest element: a line code's chips, not its bits
    keying: Keying


class _LevelRate(NamedTuple):
    rate: float
    keying: Keying
    fit: float


def symbol_clock(band: Band) -> Clock | None:
    width, edges = band.width_hz / band.bin_hz, occupied_edges([band], _MAIN_SHARE)
    if edges is None or _HIGHEST_RATE * width <= _FEWEST_SYMBOLS:
        return None
    main = (edges[1] - edges[0]) / band.bin_hz
    samples, amplitude, frequency, ripple = series_of(band, sum(edges) / 2)

    def between(lowest: float, highest: float) -> tuple[float, float]:
        return max(lowest * main, _FEWEST_SYMBOLS, _LOWEST_RATE * width), min(highest * main, _HIGHEST_RATE * width)

    rates, swings = between(_LOWEST_AMPLITUDE_RATE, np.inf), list[float]()
    ripples = list(lines_in_series(amplitude.spectrum, *rates))
    levels = _rate_of_levels(amplitude, "amplitude", ripples, *rates)
    if levels and ripple < _MOST_RIPPLE and amplitude.moment(levels.rate, 3) < _DIPS:
        levels = None
    if levels is None and ripple < _MOST_RIPPLE_OF_PSK:
        swings = list(lines_in_series(frequency.spectrum, *(rates := between(*_FREQUENCY_RATES))))
        levels = _rate_of_levels(frequency, "frequency", swings, *rates) if ripple < _MOST_RIPPLE else None
    if levels and levels.keying == "frequency" and _is_psk(levels.rate, samples, frequency, ripple):
        levels = levels._replace(keying="phase")
    lowest, highest = between(*_PHASE_RATES)
    lines = list(lines_in_samples(band, lowest, highest))
    if levels is None or levels.keying == "phase":  # square pulses may show only a harmonic, or only their jumps
        jumps = [line for line in lines + swings if frequency.moment(line, 4) > _JUMPS]
        lines += [line / each for line in jumps for each in (1, 2, 3) if lowest < line / each < highest]
        lines += [line for line in ripples if lowest < line < highest and ripple > _SHAPED]
    phases = _rate_of_phases(samples, frequency, lines)
    if levels and levels.keying == "phase" and not phases and levels.fit < _SURE_FIT:
        return None
    if levels and (phases is None or _outranks(levels, phases)):
        return Clock(float(levels.rate * band.bin_hz), levels.keying)
    return Clock(float(phases * band.bin_hz), "phase") if phases else None


def _is_psk(rate: float, samples: Series, frequency: Series, ripple: float) -> bool:
    """Its frequency has edges too. But that is spiky, or its power ripples and then steadies at each symbol."""
    return frequency.moment(rate, 4) > _MOST_KURTOSIS or ripple > max(_SHAPED, _STEADIER * samples.closure(rate))


def _outranks(levels: _LevelRate, phases: float) -> bool:
    """FSK's tones beat at a multiple of its rate, and so do the dips between PSK's symbols."""
    ratio = max(levels.rate, phases) / min(levels.rate, phases)
    if abs(ratio - round(ratio)) > 0.02:  # one is a repeating pattern's, which seldom lines up the edges
        return levels.fit > _SURE_FIT or ratio < 2
    return levels.rate < phases if round(ratio) > 1 else levels.fit > _SURE_FIT


def _rate_of_levels(
    series: Series, keying: Keying, lines: Iterable[float], lowest: float, highest: float
) -> _LevelRate | None:
    """A line may be a harmonic, or a line code's bit rate. The rate is the lowest whose grid the edges fit."""

    def is_data(rate: float) -> bool:
        return series.novelty(rate) > _LEAST_NOVELTY and series.closure(rate) < _MOST_CLOSURE

    def fundamental(line: float) -> float | None:
        """A harmonic's eye is open, but its values repeat."""
        parts = [line / each for each in range(1, _MOST_CHIPS + 1) if line / each >= lowest]
        return next(filter(is_data, parts), None) if series.closure(line) < _MOST_CLOSURE else None

    if not (rates := list(filter(None, map(fundamental, lines)))):
        return None
    edges = series.edges(max(rates))
    # Tones that switch with a jump in phase also fit their beat, at which the values repeat.
    rate = max(rates, key=lambda each: edges.fit(each) * series.novelty(each))
    tried = {chips * rate: series.edges(chips * rate) for chips in range(2, min(_MOST_CHIPS, int(highest / rate)) + 1)}
    if tried:
        chip_rate, finer = max(tried.items(), key=lambda each: each[1].fit(each[0]))
        if finer.fit(chip_rate) > max(_LEAST_FIT["amplitude"], 1.2 * finer.fit(rate)):
            rate, edges = chip_rate, finer
    good_fit = _AS_GOOD * edges.fit(rate)
    rate /= max(each for each in range(1, _MOST_HARMONIC + 1) if edges.fit(rate / each) >= good_fit)
    least_fit = max(_LEAST_FIT[keying], _CHANCE_FIT / np.sqrt(max(1, len(edges.times))))
    is_right = rate >= lowest and edges.fit(rate) > least_fit and is_data(rate)
    return _LevelRate(rate, keying, edges.fit(rate)) if is_right else None


def _rate_of_phases(samples: Series, frequency: Series, lines: Iterable[float]) -> float | None:
    """A sweep's samples look random, though its frequency does not. Idle patterns make lines, but open no eye."""
    closures = {
        rate: samples.closure(rate)
        for rate in lines
        if samples.novelty(rate) > _LEAST_PHASE_NOVELTY
        and frequency.novelty(rate) > (_LEAST_NOVELTY if frequency.closure(rate) < _MOST_CLOSURE else _ANALOGUE_NOVELTY)
    }
    most = min(_MOST_PHASE_CLOSURE, min(closures.values(), default=0) + 0.05)
    return min((rate for rate, closure in closures.items() if closure < most), default=None)
