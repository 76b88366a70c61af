"""The longest stretch of spectrogram that is looked at as a whole, over the receiver's floor."""

import numpy as np

from workbench.counting import in_batches
from workbench.progress import Checkpoint
from workbench.sensing.find.seeds import Rectangle
from workbench.sensing.spectral.gain import floor_in_time, roughness
from workbench.sensing.spectral.levels import runs_of
from workbench.sensing.spectral.receiver import ReceiverModel, overloaded
from workbench.sensing.spectral.stft import Values
from workbench.sensing.spectral.stretch import Stretch, spectrogram

BLOCK_SAMPLES = 1 << 17  # read and transformed at a time


class Sheet:
    """Signals are taken out of it one at a time. Rows count from its first frame.

    Attributes:
        heard: every cell over the floor's shape, which never changes.
        left: the same over the gain, the faint lines and the skirts of what has been taken, so that noise is 1.
        free: 1, or 0 where a cell is taken or silent. Such cells speak neither for a signal nor against it.
    """

    def __init__(
        self, stretch: Stretch, receiver: ReceiverModel, lines: Values, frames: range, checkpoint: Checkpoint
    ) -> None:
        """`lines` is the height over the floor of what is always there and already known."""
        stft, flatten = receiver.stft, (1 / receiver.floor).astype(np.float32)
        self.stretch, self.receiver, self.stft, self.first = stretch, receiver, stft, frames.start
        self.heard = np.empty((len(frames), stft.bins), np.float32)
        self.valid, self.overloaded = np.empty((2, len(frames)), bool)
        for batch in in_batches(frames, BLOCK_SAMPLES // stft.hop):
            checkpoint(batch.start - frames.start, len(frames))
            samples = stretch.read(batch.start * stft.hop, stft.samples_in(len(batch)))
            rows = slice(batch.start - frames.start, batch.stop - frames.start)
            cells, self.valid[rows] = spectrogram(stft, samples, receiver.dc, receiver.unit)
            np.multiply(cells, flatten, out=self.heard[rows])
            struck = overloaded(samples.reshape(-1, stft.hop), receiver.rail)
            self.overloaded[rows] = struck[:-1] | struck[1:]
        gains = floor_in_time(stft, self.heard[:, receiver.passband], self.valid)
        self.slow_gain, self.gain = np.maximum(gains, receiver.least_gain)
        self.roughness = roughness(stft, self.heard[:, receiver.passband], self.valid)
        self.left = self.heard * (1 / self.gain).astype(np.float32)[:, None]
        for run in runs_of(lines > 0):  # never under the cells beside it, or it would notch a wider signal
            beside = self.left[:, [max(0, run.start - 1), min(stft.bins - 1, run.stop)]].mean(axis=1, keepdims=True)
            cells = self.left[:, run]
            np.maximum(cells / (1 + lines[run]).astype(np.float32), np.minimum(cells, beside), out=cells)
        self.free = np.repeat(self.valid.astype(np.float32)[:, None], stft.bins, axis=1)

    def level(self, area: Rectangle) -> tuple[float, float]:
        """Return the mean and the number of the free cells."""
        total, count = (float(np.einsum("fk->", each[area.rows, area.band])) for each in (self.left, self.free))
        return total / max(count, 1), count

    def spectrum(self, area: Rectangle) -> tuple[Values, Values]:
        """Return the sum and the number of the free cells in each bin."""
        sums, counts = (np.einsum("fk->k", each[area.rows, area.band]).astype(float) for each in (self.left, self.free))
        return sums, counts

    def envelope(self, area: Rectangle) -> tuple[Values, Values]:
        """Return the sum and the number of the free cells in each frame."""
        sums, counts = (np.einsum("fk->f", each[area.rows, area.band]).astype(float) for each in (self.left, self.free))
        return sums, counts

    def heard_envelope(self, area: Rectangle) -> Values:
        return np.asarray(np.einsum("fk->f", self.heard[area.rows, area.band]) / area.width, np.float64)

    def take(self, area: Rectangle) -> None:
        self.left[area.rows, area.band] = self.free[area.rows, area.band] = 0
