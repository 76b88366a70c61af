"""Where to tune, so that every frequency is seen twice."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from workbench.errors import SettingsError
from workbench.jobs.scan.target import Span, joined
from workbench.sensing.identify.standards import CLOCK_ERROR
from workbench.sensing.scan.grid import BLOCK, Grid
from workbench.sensing.scan.narrow import Peak
from workbench.sensing.scan.passband import FEWEST_VIEWS, Passband
from workbench.sensing.scan.stitching import IMAGE_BELOW, Stitched
from workbench.sources.live.receiver import Tuner
from workbench.units import format_frequency

_MARGIN_HZ = 150e3  # shows the noise beside a signal that fills the span
# Steps are alternately short and long. Were they equal, samples left over from the last tuning would put
# the same ghost in two views.
_SHORT_STEP = 0.46
_APART_BLOCKS = 3


def margin_hz(hertz: float) -> float:
    return _MARGIN_HZ + CLOCK_ERROR * hertz


def sweep_blocks(spans: Sequence[Span], grid: Grid, tuner: Tuner) -> list[int]:
    """Return the blocks to tune to, rising. Raises SettingsError if the tuner cannot cover the spans."""
    for lower_hz, upper_hz in spans:
        if not any(low <= lower_hz and upper_hz <= high for low, high in tuner.ranges_hz):
            covered = " and ".join(f"{low / 1e6:g} to {high / 1e6:g}" for low, high in tuner.ranges_hz)
            raise SettingsError(
                f"The {tuner.name} cannot reach all of {format_frequency(lower_hz)} to "
                f"{format_frequency(upper_hz)}. It covers {covered} MHz."
            )
    half, blocks = grid.half_blocks, list[int]()
    steps = round(_SHORT_STEP * 2 * half), 2 * half - round(_SHORT_STEP * 2 * half)
    reach_hz = grid.usable_hz / 2  # spans nearer than a view's width are swept as one
    for lower_hz, upper_hz in joined([(low - reach_hz, high + reach_hz) for low, high in spans]):
        first = grid.block_at(lower_hz + reach_hz - margin_hz(lower_hz))
        stop = grid.block_at(upper_hz - reach_hz + margin_hz(upper_hz))
        run = [first + half - steps[0], first + half]
        while run[-2] + half < stop:
            run.append(run[-1] + steps[(len(run) + 1) % 2])
        blocks += run

    def reachable() -> list[int]:
        return sorted({block for block in blocks if tuner.reaches(block * grid.block_hz)})

    for extra in range(4 * FEWEST_VIEWS):  # a short span is extended at each end in turn, to learn the passband
        if len(reachable()) >= FEWEST_VIEWS:
            return reachable()
        blocks = [*blocks, blocks[-2] + 2 * half] if extra % 2 else [blocks[1] - 2 * half, *blocks]
    raise SettingsError(f"The {tuner.name} cannot be tuned widely enough at this rate. Use a lower one.")


def block_for_another_look(
    peak: Peak, spectrum: Stitched, passband: Passband, used: Sequence[int], tuner: Tuner
) -> int | None:
    """Return a new tuning that puts the least on the peak, in spurs and in the image of other signals."""
    grid = spectrum.grid
    width, place = round((peak.upper_hz - peak.lower_hz) / grid.bin_hz) + 5, round(peak.center_hz / grid.bin_hz)
    lines_near = ndimage.maximum_filter1d(passband.lines, width)

    def clutter_at(block: int) -> float:
        mirror = max(0, (2 * block - spectrum.first_block) * BLOCK - place - width)
        image = float(spectrum.level[mirror : mirror + 2 * width].max(initial=0)) / IMAGE_BELOW
        return image + float(lines_near[place - (block - grid.half_blocks) * BLOCK])

    own, reach = place // BLOCK, grid.half_blocks * 2 // 3
    free = (
        block
        for block in range(own - reach, own + reach)
        if np.abs(np.subtract([*used, own], block)).min() >= _APART_BLOCKS and tuner.reaches(block * grid.block_hz)
    )
    return min(free, key=clutter_at, default=None)
