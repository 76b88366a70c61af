"""The scan for seeds, against every rectangle summed by itself."""

import numpy as np
import pytest

from workbench.sensing.find import seeds as scanning


@pytest.mark.parametrize("seed", range(6))
def test_the_seeds_are_all_the_rectangles_that_reach_the_score(seed):
    rng = np.random.default_rng(seed)
    frames, bins = int(rng.integers(20, 90)), int(rng.choice([32, 64]))
    cells = rng.exponential(size=(frames, bins)).astype(np.float32)
    cells[rng.integers(frames - 10) :, rng.integers(bins - 10) :] *= 1.6
    sides = 2, 4, 8, 16, 32, 64
    expected = [
        [start, start + length, low, low + width]
        for length in sides
        for width in sides
        for start in range(0, frames - length + 1, length // 2)
        for low in range(0, bins - width + 1, width // 2)
        if (level := cells[start : start + length, low : low + width].mean(dtype=float))
        > scanning.least_level(width / bins)
        and scanning.score(level, length * width) > 3
    ]
    found, is_complete = scanning.seeds(cells, 3)
    assert expected
    assert (sorted(found.tolist()), is_complete) == (sorted(expected), True)
