"""Rulers on which no two pairs of marks are equally far apart. Carriers on such marks miss one another's products.

They are Ruzsa's (Acta Arithmetica 65, 1993): for a prime p with a primitive root g, the p − 1 marks p·i + (p − 1)·gⁱ
modulo p(p − 1). Any shift of them is one too, and so is any multiple that is prime to the modulus.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy.fft
from numpy.typing import NDArray

_LARGEST_PRIME = 150  # more marks than anyone has transmitters, and longer rulers are slow to shift
_LONGEST = 2.0  # times the room: a ruler's densest part can beat a shorter ruler


def rulers_within(room: NDArray[np.bool_], closest: int, rng: np.random.Generator) -> Iterator[NDArray[np.int64]]:
    """Yield rulers without end, each shifted to put the most marks where there is room and `closest` apart."""
    primes = [p for p in range(5, _LARGEST_PRIME) if all(p % factor for factor in range(2, math.isqrt(p) + 1))]
    suited = [p for p in primes if 0.8 * len(room) <= p * (p - 1) <= _LONGEST * len(room)]
    suited = suited or (primes[:1] if len(room) < primes[-1] else primes[-1:])
    rulers = {p * (p - 1): _marks_of(p) for p in suited}
    rooms = {modulus: scipy.fft.rfft(room[:modulus].astype(float), modulus) for modulus in rulers}
    while True:
        for modulus, plain in rulers.items():
            if math.gcd(multiple := int(rng.integers(1, modulus)), modulus) == 1:
                marks = np.sort(plain * multiple % modulus)
                marks, ruler = marks[np.diff(marks, prepend=marks[-1] - modulus) >= closest], np.zeros(modulus)
                ruler[marks] = 1
                fitting = np.rint(scipy.fft.irfft(rooms[modulus] * scipy.fft.rfft(ruler).conj(), modulus))
                marks = np.sort((marks + int(fitting.argmax())) % modulus)
                marks = marks[marks < len(room)]
                yield marks[room[marks]]


def without_even_threes(marks: NDArray[np.int64], least: int) -> NDArray[np.int64]:
    """Drop marks, the worst first, until none lies within `least` of 2a − b. A ruler only keeps them 1 away."""
    lower, middle = np.triu_indices(len(marks), 1)
    products = 2 * marks[middle] - marks[lower]
    upper = np.searchsorted(marks, products - least + 1).clip(max=len(marks) - 1)
    threes = np.column_stack([lower, middle, upper])[np.abs(marks[upper] - products) < least]
    is_kept = np.ones(len(marks), bool)
    while len(threes):
        is_kept[worst := np.bincount(threes.ravel()).argmax()] = False
        threes = threes[(threes != worst).all(axis=1)]
    return marks[is_kept]


def _marks_of(prime: int) -> NDArray[np.int64]:
    every = ([pow(root, power, prime) for power in range(1, prime)] for root in range(2, prime))
    powers = np.array(next(each for each in every if len(set(each)) == prime - 1), np.int64)
    return np.asarray((prime * np.arange(1, prime) + (prime - 1) * powers) % (prime * (prime - 1)), np.int64)
