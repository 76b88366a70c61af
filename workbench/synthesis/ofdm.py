"""Transmitters of random data, with each standard's symbol timing, frames and pilot grid.

DVB-T's pilots are the standard's own. Elsewhere, the places of continual pilots and the contents of
preambles are seeded stand-ins of the right number, length and power. No receiver could decode these.
"""

import math

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from workbench.sensing.dsp.filters import Samples
from workbench.sensing.identify.standards import ATSC_3, DAB, DTMB, DVB_EITHER, ISDB_T, LTE, Mode
from workbench.sensing.identify.standards import dvb_t_continual_pilots as continual_pilots

Rng = np.random.Generator

_QPSK: Samples = np.exp(1j * np.pi * np.array([0.25, 0.75, 1.25, 1.75])).astype(np.complex64)
_FRAME_S = 0.14  # DVB-T2 and ATSC 3.0 allow any, up to 250 ms and beyond
_DTMB_BODY = 3780
_DTMB_TAPS = {255: (8, 6, 5, 1), 511: (9, 8, 7, 2), 1023: (10, 3)}


def transmit(mode: Mode, seconds: float, rng: Rng) -> tuple[Samples, float]:
    """Return whole frames that last at least this long, and their sample rate. DVB-T/T2 is sent as DVB-T."""
    if mode.standard == LTE:
        return _lte(mode, math.ceil(seconds / 0.01), rng), mode.tick_rate / 4
    if mode.standard == DAB:
        return np.concatenate([_dab_frame(mode, rng) for _ in range(math.ceil(seconds / 0.096))]), mode.tick_rate
    symbols = 4 * scipy.fft.next_fast_len(math.ceil(seconds * mode.tick_rate / mode.period / 4))
    if mode.standard == DTMB:
        return _dtmb(mode, symbols, rng), mode.tick_rate
    if mode.standard == DVB_EITHER:
        carriers = 1704 * mode.lag // 2048 + 1
        return _with_pilots(mode, symbols, carriers, continual_pilots(mode.lag), 4 / 3, rng), mode.tick_rate
    if mode.standard == ISDB_T:
        carriers = 1404 * mode.lag // 2048 + 1
        return _with_pilots(mode, symbols, carriers, [carriers // 2], 4 / 3, rng), mode.tick_rate
    return _framed(mode, seconds, rng), mode.tick_rate


def _data(symbols: int, carriers: int, rng: Rng) -> Samples:
    return _QPSK.take(rng.integers(0, 4, (symbols, carriers), np.uint8))


def _symbols(grid: Samples, size: int, guard: int) -> Samples:
    """Return a row for each symbol, guard first. The grid's middle column is at 0 Hz, and its power is kept."""
    bins, half = np.zeros((len(grid), size), np.complex64), grid.shape[1] // 2
    bins[:, size - half :], bins[:, : grid.shape[1] - half] = grid[:, :half], grid[:, half:]
    useful = scipy.fft.ifft(bins, norm="forward", overwrite_x=True)
    useful /= math.sqrt(grid.shape[1])
    return np.hstack([useful[:, size - guard :], useful])


def _shift_register(taps: tuple[int, ...], count: int) -> NDArray[np.float32]:
    """Return ±1 from a register that starts as all ones."""
    bits = [1] * taps[0]
    while len(bits) < count:
        bits.append(sum(bits[-tap] for tap in taps) % 2)
    return 1 - 2 * np.array(bits[:count], np.float32)


def _with_pilots(mode: Mode, symbols: int, carriers: int, continual: list[int], boost: float, rng: Rng) -> Samples:
    """Every twelfth carrier is a scattered pilot, moving up by three each symbol."""
    grid, signs = _data(symbols, carriers, rng), _shift_register((11, 9), carriers)
    for symbol in range(4):
        grid[symbol::4, 3 * symbol :: 12] = 4 / 3 * signs[3 * symbol :: 12]
    columns = np.array(continual) + carriers // 2
    grid[:, columns] = boost * signs[columns]
    return _symbols(grid, mode.lag, mode.repeated).ravel()


def _framed(mode: Mode, seconds: float, rng: Rng) -> Samples:
    """DVB-T2 and ATSC 3.0, whose frames each open with the same preamble."""
    is_atsc = mode.standard == ATSC_3
    carriers = (6912 if is_atsc else 6816) * mode.lag // 8192 + 1
    count = 48 * mode.lag // 8192 if is_atsc else max(20, round(45 * math.sqrt(mode.lag / 8192)))
    boost = 8 / 3 if mode.lag >= 8192 else 4 * math.sqrt(2) / 3 if mode.lag == 4096 else 4 / 3
    continual = (rng.choice(carriers, count, replace=False) - carriers // 2).tolist()
    preamble = _symbols(_data(1, round(mode.preamble * (0.65 if is_atsc else 0.75)), rng), mode.preamble, 0)[0]
    least = math.ceil(_FRAME_S * mode.tick_rate / mode.period)
    # Of the lengths that would do, take the one whose largest prime factor makes the transform quickest.
    symbols = min(range(least, least + 16), key=lambda n: _largest_factor(int(n * mode.period) + mode.preamble))
    frames = range(math.ceil(seconds / _FRAME_S))
    bodies = (_with_pilots(mode, symbols, carriers, continual, boost, rng) for _ in frames)
    return np.concatenate([part for body in bodies for part in (preamble, body)])


def _largest_factor(number: int) -> int:
    factor = 2
    while factor * factor <= number:
        if number % factor:
            factor += 1
        else:
            number //= factor
    return number


def _dtmb(mode: Mode, frames: int, rng: Rng) -> Samples:
    """A PN header takes the place of the guard. PN420 and PN945 wrap round, and have twice the body's power."""
    length = int(mode.period) - _DTMB_BODY
    wraps = mode.lag < length
    cycle = mode.lag if wraps else 1023
    header = np.resize(_shift_register(_DTMB_TAPS[cycle], cycle), length) * _QPSK[0] * (math.sqrt(2) if wraps else 1)
    bodies = _symbols(_data(frames, _DTMB_BODY, rng), _DTMB_BODY, 0)
    return np.hstack([np.tile(header, (frames, 1)), bodies]).ravel()


def _dab_frame(mode: Mode, rng: Rng) -> Samples:
    grid = _data(76, 1537, rng)
    grid[0] = _data(1, 1537, np.random.default_rng(1))  # the phase reference, alike in every frame
    grid[:, 768] = 0
    return np.concatenate([np.zeros(2656, np.complex64), _symbols(grid, mode.lag, mode.repeated).ravel()])


def _lte(mode: Mode, frames: int, rng: Rng) -> Samples:
    """A fully loaded 5 MHz downlink, at a quarter of the standard's rate."""
    size, guard, slots = mode.lag // 4, mode.repeated // 4, 20 * frames
    in_slot = round(15360 / mode.period)
    grid = _data(slots * in_slot, 301, rng).reshape(frames, 20, in_slot, 301)
    for symbol, first in (0, 0), (in_slot - 3, 3):  # the reference signals, alike in every frame
        grid[:, :, symbol, first::6] = grid[0, :, symbol, first::6]
    places = np.arange(63)
    grid[:, ::10, -1, 119:182] = np.exp(-1j * np.pi * 25 * places * (places + 1) / 63)  # primary synchronisation
    grid[..., 150] = 0
    first_guard = 3840 - in_slot * size - (in_slot - 1) * guard
    rows = _symbols(grid.reshape(-1, 301), size, first_guard).reshape(slots, in_slot, -1)
    return np.hstack([rows[:, 0], rows[:, 1:, first_guard - guard :].reshape(slots, -1)]).ravel()
