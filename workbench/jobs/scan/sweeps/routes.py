"""Where a sweep tunes: so that every frequency is seen twice, or so that one place in each channel is seen once."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.counting import in_batches
from workbench.errors import SettingsError
from workbench.jobs.scan.sweeps.pilots import reach_hz
from workbench.jobs.scan.target import Target
from workbench.sensing.identify.standards import CLOCK_ERROR
from workbench.sensing.scan.grid import DialGrid
from workbench.sensing.scan.spans import Span, joined
from workbench.sensing.scan.stitching import Stitched
from workbench.sensing.spectral.receiver import IMAGE_REJECTION, ReceiverModel
from workbench.sensing.spectral.tunings import BLOCK
from workbench.sources.live.receiver import ReceiverSettings, Tuner
from workbench.sources.plan_file import Channel
from workbench.units import format_frequency

_MARGIN_HZ = 150e3  # shows the noise beside a signal that fills the span
_WIDEST_CHANNEL_HZ = 8e6
# Steps are alternately short and long. Were they equal, samples left over from the last tuning would put
# the same ghost in two views.
_SHORT_STEP = 0.46
_APART_BLOCKS = 3
_MOST_PADDING = 60
# A quick look's place lies below DC, so that its image comes from its own channel, and has the channel's edge in view.
_NEAREST_DC_BLOCKS, _FARTHEST_DC_BLOCKS, _EDGE_BLOCKS = 6, 21, 15
_ROTATED_OFFSETS = 4  # so that pilots are not learnt as a spur
_NOISE_SOUGHT_HZ = 7e6, 14e6, 21e6  # beyond each end of what was swept


class FullRoute:
    """It sees all of the target twice, in one leg."""

    look_s, dwells, fewest_tunings = 0.05, 45, 9  # so that a signal is in a minority of views at any one offset

    def __init__(self, target: Target, settings: ReceiverSettings, tuner: Tuner) -> None:
        _require_reach(target.spans, tuner)
        self._target, self.grid = target, DialGrid(settings.rate, self.look_s, settings.span_hz)
        grid, blocks = self.grid, list[int]()
        half, half_hz, steps = grid.half_blocks, grid.usable_hz / 2, _steps(grid)
        # Spans nearer than a view's width are swept as one.
        for lower_hz, upper_hz in joined([(low - half_hz, high + half_hz) for low, high in target.spans]):
            first = grid.block_at(lower_hz * (1 - CLOCK_ERROR) + half_hz - _MARGIN_HZ)
            stop = grid.block_at(upper_hz * (1 + CLOCK_ERROR) - half_hz + _MARGIN_HZ)
            run = [first + half - steps[0], first + half]
            while run[-2] + half < stop:
                run.append(run[-1] + steps[(len(run) + 1) % 2])
            blocks += run
        # No one station may fill all that is seen, or it would pass for the noise.
        fewest = max(self.fewest_tunings, round(_WIDEST_CHANNEL_HZ / half_hz))
        self.blocks = _padded(blocks, fewest, grid, tuner)
        self.legs = [range(len(self.blocks))]

    def searched(self, target: Target) -> tuple[Span, ...]:
        return target.spans

    def steer_clear_of_spurs(self, leg: range, receiver: ReceiverModel) -> None:
        """There is no need, since what a spur hides in one view shows in the other."""

    def covered(self, taken: int, followed_up: int) -> Target | None:
        """Return what can be reported once so many tunings are taken, and so many have had their doubts settled."""
        if taken == len(self.blocks):
            return self._target
        unseen_hz = (self.blocks[taken] - self.grid.half_blocks) * self.grid.block_hz
        return self._target.below(unseen_hz) if taken >= self.fewest_tunings else None


class QuickRoute:
    """It sees the place of each channel's pilot once, a few channels to a leg."""

    look_s, dwells, fewest_tunings = 0.03, 30, 5

    def __init__(self, target: Target, settings: ReceiverSettings, tuner: Tuner) -> None:
        _require_reach(self.searched(target), tuner)
        self._target, self._tuner, self.grid = target, tuner, DialGrid(settings.rate, self.look_s, settings.span_hz)
        grid, self._places = self.grid, list[Span]()
        self._offsets = range(_NEAREST_DC_BLOCKS, min(_FARTHEST_DC_BLOCKS, grid.half_blocks - _EDGE_BLOCKS) + 1)
        for lower_hz, upper_hz in sorted(map(_place_in, target.channels)):
            is_in_view = self._places and upper_hz + _MARGIN_HZ < self._places[-1][0] + grid.usable_hz / 2
            if not is_in_view:
                self._places.append((lower_hz, upper_hz))
        offsets = self._offsets[:: len(self._offsets) // _ROTATED_OFFSETS]
        blocks = [self._block_for(index, offsets) for index in range(len(self._places))]
        self.blocks = _padded(blocks, self.fewest_tunings, grid, tuner)
        self.legs = list(in_batches(range(len(self.blocks)), max(self.fewest_tunings, len(self.blocks) // 4)))

    def searched(self, target: Target) -> tuple[Span, ...]:
        return joined([_place_in(channel) for channel in target.channels])

    def steer_clear_of_spurs(self, leg: range, receiver: ReceiverModel) -> None:
        """A spur on a place costs a second look."""
        for index in leg:
            lower_hz, upper_hz = self._places[index]
            middles_hz = -np.array(self._offsets) * self.grid.block_hz
            is_hit = (
                np.abs(receiver.spur_offsets_hz[:, None] - middles_hz) < (upper_hz - lower_hz + self.grid.block_hz) / 2
            )
            clearest = np.argsort(is_hit.sum(axis=0), kind="stable")[:_ROTATED_OFFSETS]
            self.blocks[index] = self._block_for(index, [self._offsets[each] for each in clearest])

    def covered(self, taken: int, followed_up: int) -> Target | None:
        """One view proves nothing, so only a leg that has been followed up can be reported."""
        if followed_up == len(self.blocks):
            return self._target
        return self._target.below(self._places[followed_up][0]) if followed_up else None

    def _block_for(self, index: int, offsets: Sequence[int]) -> int:
        place = self.grid.block_at(sum(self._places[index]) / 2)
        block = place + offsets[index % len(offsets)]
        return block if self._tuner.reaches(block * self.grid.block_hz) else place - _APART_BLOCKS


Route = FullRoute | QuickRoute


def block_for_another_look(
    bins: NDArray[np.intp], spectrum: Stitched, receiver: ReceiverModel, is_free: Callable[[int], bool]
) -> int | None:
    """Return a new tuning that puts the least on these bins of the dial, in spurs and in the image of other signals."""

    def clutter_at(block: int) -> float:
        offsets = bins - block * BLOCK
        mirrored = spectrum.level.take((block - spectrum.first_block) * BLOCK - offsets, mode="clip")
        spurs = receiver.spurs.take(receiver.stft.dc_bin + offsets, mode="clip")
        return float(np.mean(mirrored / IMAGE_REJECTION + spurs))

    own, reach = int(np.median(bins)) // BLOCK, spectrum.grid.half_blocks * 2 // 3
    blocks = (block for block in range(own - reach, own + reach) if is_apart(block, [own]) and is_free(block))
    return min(blocks, key=clutter_at, default=None)


def is_apart(block: int, others: Sequence[int]) -> bool:
    """Whether a tuning would move the receiver's own faults away from where the others have them."""
    return all(abs(block - other) >= _APART_BLOCKS for other in others)


def places_to_seek_noise(spectrum: Stitched, tuner: Tuner) -> list[float]:
    lower_hz, upper_hz = spectrum.band_of()
    return [
        hertz for far_hz in _NOISE_SOUGHT_HZ for hertz in (lower_hz - far_hz, upper_hz + far_hz) if tuner.reaches(hertz)
    ]


def _place_in(channel: Channel) -> Span:
    """Where a pilot may read. In a channel of any other kind too, so that its empty edge is in view."""
    middle_hz = min(channel.pilot_hz, channel.center_hz)
    return max(channel.lower_hz, middle_hz - reach_hz(middle_hz)), min(
        channel.upper_hz, middle_hz + reach_hz(middle_hz)
    )


def _steps(grid: DialGrid) -> tuple[int, int]:
    short = round(_SHORT_STEP * 2 * grid.half_blocks)
    return short, 2 * grid.half_blocks - short


def _padded(blocks: list[int], fewest: int, grid: DialGrid, tuner: Tuner) -> list[int]:
    """Return those that the tuner reaches, rising. Too few to learn the receiver from are extended at each end."""
    steps, blocks = _steps(grid), sorted(blocks)
    for extra in range(_MOST_PADDING):
        if len(reached := sorted({block for block in blocks if tuner.reaches(block * grid.block_hz)})) >= fewest:
            return reached
        if extra % 2:
            blocks = [blocks[0] - steps[blocks[1] - blocks[0] == steps[0]], *blocks]
        else:
            blocks = [*blocks, blocks[-1] + steps[blocks[-1] - steps[0] in blocks]]
    raise SettingsError(f"The {tuner.name} cannot be tuned widely enough at this rate. Use a lower one.")


def _require_reach(spans: Sequence[Span], tuner: Tuner) -> None:
    for lower_hz, upper_hz in spans:
        if not any(low <= lower_hz and upper_hz <= high for low, high in tuner.ranges_hz):
            raise SettingsError(
                f"The {tuner.name} cannot reach all of {format_frequency(lower_hz)} to "
                f"{format_frequency(upper_hz)}. {tuner.coverage}"
            )
