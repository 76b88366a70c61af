"""The prefix detector. Each OFDM symbol repeats its own end, so y(t − τ) y*(t) has a pulse once a symbol.

That is γ of van de Beek, Sandell and Börjesson, "ML estimation of time and frequency offset in OFDM systems"
(IEEE Trans. Signal Processing, 1997), summed over many symbols.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.progress import Checkpoint, part_of, unwatched
from workbench.sensing.dsp.filters import Samples
from workbench.sensing.identify.cleaning import as_white_noise, is_disturbed
from workbench.sensing.identify.corroboration import GatedMatch, OpenEnds
from workbench.sensing.identify.finding import Evidence, Finding
from workbench.sensing.identify.folding import Template, clock_errors, template_for
from workbench.sensing.identify.standards import CLOCK_ERROR, Mode
from workbench.sensing.spectral.receiver import USABLE_SHARE

_LAG_STEPS = 4  # in a sample
_DELAY_ROW = 2048
_LAG_CELL = 0.4  # samples of lag that one product serves
_OTHER_LAGS = (-61, -47, -37, -23, -13, -7, 5, 11, 19, 29, 41, 53)  # in samples, from the mode's own
_MOST_CHECKED = 4
_DISTURBED_ALLOWANCE = 1.5  # costs 0.9 dB, and only beside a burst or a strong line
_TAIL_ALLOWANCE = 1.5  # what raises the level also has a longer tail than noise
_NOISE_BLOCK_S = 25e-6  # sums this long have the product's power within ±20 kHz
_FEWEST_SYMBOLS = 3
_SHORTEST_LAG = 12  # samples, and so carriers in view. A narrow signal's own symbols can match at a shorter one


@dataclass(frozen=True, eq=False)
class _Match:
    mode: Mode
    lag: float  # in samples, with the guess's clock error
    block: int  # samples summed before folding
    template: Template
    guess: int
    profile: NDArray[np.float32]  # the squared match at each place in the symbol, where noise gives 1

    @property
    def log_p(self) -> float:
        """Rice's rate of crossings (Bell Syst. Tech. J., 1945) covers every place, and a union bound the guesses."""
        peak = float(self.profile.max())
        return math.log(self.template.guesses * (1 + 2 * self.template.spread * math.sqrt(math.pi * peak))) - peak


def find_prefix(
    samples: Samples,
    rate: float,
    modes: Sequence[Mode],
    checkpoint: Checkpoint = unwatched,
    ends: OpenEnds | None = None,
) -> Finding | None:
    """Return the mode that fits best, or None if these samples are too few or too slow to show any.

    With `ends`, a match that is not corroborated counts for nothing. A mode that is known to be there needs none.
    """
    modes = sorted((mode for mode in modes if _can_show(mode, rate, len(samples))), key=_lag_s)
    if not modes:
        return None
    delayed, log_modes = _cleaned_and_delayed(samples, rate), math.log(len(modes))
    matches: list[_Match] = []
    for _, group in groupby(modes, _lag_s):
        alike, first = [*group], len(matches) / len(modes)
        matches += _matches_at_one_lag(
            delayed, rate, alike, part_of(checkpoint, first, first + len(alike) / len(modes))
        )
    best, *others = sorted(matches, key=lambda match: match.log_p)[:_MOST_CHECKED]
    if best.log_p + log_modes < 0:
        best = _against_other_lags(best, delayed, rate)
        for other in others:
            if other.log_p < best.log_p:
                best = min(best, _against_other_lags(other, delayed, rate), key=lambda match: match.log_p)
        if is_disturbed(samples):
            best = replace(best, profile=best.profile / _DISTURBED_ALLOWANCE)
        if ends and best.log_p + log_modes < 0 and not _is_corroborated(best, delayed[0], rate, ends):
            return Finding(best.mode.standard, best.mode.name, 0.0, _evidence(best))
    return Finding(best.mode.standard, best.mode.name, best.log_p + log_modes, _evidence(best))


def _lag_s(mode: Mode) -> float:
    return mode.lag / mode.tick_rate


def _can_show(mode: Mode, rate: float, count: int) -> bool:
    scale = rate / mode.tick_rate
    needed = (mode.lag + _FEWEST_SYMBOLS * mode.period) * scale + 2 * max(_OTHER_LAGS)
    return mode.lag * scale >= _SHORTEST_LAG and count >= needed


def _cleaned_and_delayed(samples: Samples, rate: float) -> list[Samples]:
    """Return y, delayed by each quarter of a sample."""
    cleaned = as_white_noise(samples, rate, USABLE_SHARE)
    # Short transforms are far quicker, and spoil only a few samples at the end of each.
    rows = scipy.fft.fft(np.pad(cleaned, (0, -len(cleaned) % _DELAY_ROW)).reshape(-1, _DELAY_ROW), overwrite_x=True)
    step = np.exp(-2j * np.pi * scipy.fft.fftfreq(_DELAY_ROW) / _LAG_STEPS).astype(np.complex64)
    later = (scipy.fft.ifft(rows * step**quarter, overwrite_x=True).ravel() for quarter in range(1, _LAG_STEPS))
    return [cleaned, *later]


def _matches_at_one_lag(
    delayed: list[Samples], rate: float, modes: list[Mode], checkpoint: Checkpoint
) -> Iterator[_Match]:
    lag = _lag_s(modes[0]) * rate
    block = max(1, int(min(mode.repeated / mode.tick_rate for mode in modes) * rate / 3))
    errors = clock_errors(math.ceil(2 * CLOCK_ERROR * lag / _LAG_CELL))
    blocks = (len(delayed[0]) - math.ceil(lag * (1 + CLOCK_ERROR)) - max(_OTHER_LAGS) - 1) // block
    sums = []
    for error in errors:
        sums.append(_running_product(delayed, lag * (1 + error), block, blocks, rate))
        checkpoint(0, len(modes))
    for done, mode in enumerate(modes):
        checkpoint(done, len(modes))
        template = template_for(mode, rate / block, blocks, len(sums))
        guess, profile = template.best_profile(sums)
        yield _Match(mode, lag * (1 + errors[guess * len(errors) // template.guesses]), block, template, guess, profile)


def _against_other_lags(match: _Match, delayed: list[Samples], rate: float) -> _Match:
    """A prefix shows at one lag alone. Keyed carriers and beating lines put a rhythm in the product at every lag."""
    lag, template = _lag_s(match.mode) * rate, match.template
    lags = [lag + offset for offset in _OTHER_LAGS if lag + offset >= _SHORTEST_LAG]
    levels = [template.level(_running_product(delayed, each, match.block, template.blocks, rate)) for each in lags]
    level = max(1.0, float(np.mean(sorted(levels)[1:-1])))  # an echo may lie at one of them
    return replace(match, profile=match.profile / level**_TAIL_ALLOWANCE)


def _is_corroborated(match: _Match, cleaned: Samples, rate: float, ends: OpenEnds) -> bool:
    mode, duty = match.mode, match.mode.repeated / match.mode.period
    phases = np.arange(match.template.blocks * match.block, dtype=float) * (mode.tick_rate / rate / mode.period)
    phases -= match.template.middles(match.guess, match.profile).take(phases.astype(int), mode="clip") - duty / 2
    gated = GatedMatch(cleaned, match.lag, phases, duty)
    is_rhythmic = gated.is_a_pulse(float(match.profile.max())) and gated.has_many_symbols()
    return is_rhythmic and gated.has_one_lag() and gated.is_wide(USABLE_SHARE * rate, ends)


def _running_product(delayed: list[Samples], lag: float, block: int, blocks: int, rate: float) -> Samples:
    """Return the running sum of the lag product less its mean, scaled so that noise gives the whole a power of 1."""
    whole, quarter = divmod(round(lag * _LAG_STEPS), _LAG_STEPS)
    count = blocks * block
    now, earlier = delayed[0][whole : whole + count], delayed[quarter][:count]
    products = np.vecdot(now.reshape(blocks, block), earlier.reshape(blocks, block))
    products -= products.mean()  # any steady line gives a mean, so it is no evidence
    running = np.zeros(blocks + 1, np.complex64)
    np.cumsum(products, out=running[1:])
    stride = max(math.ceil(8 / block), round(_NOISE_BLOCK_S * rate / block))
    steps = np.diff(running[::stride], append=running[-1])
    running *= 1 / math.sqrt(max(float(np.vdot(steps, steps).real), 1e-20))
    return running


def _evidence(match: _Match) -> Evidence:
    places = len(match.profile)
    microseconds = (np.arange(places) - places // 2) / places * match.mode.period / match.mode.tick_rate * 1e6
    centred = np.roll(np.sqrt(match.profile), places // 2 - int(match.profile.argmax()))
    return Evidence.of("The lag product, folded over one symbol", "Time (µs)", "Times the noise", microseconds, centred)
