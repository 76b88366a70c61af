"""What a data set is to hold. It is apart from the job so that --help needs no SciPy."""

from dataclasses import dataclass
from numbers import Integral, Real

from workbench.errors import SettingsError

KINDS = "yolo", "coco", "npz"
TILE_SIZES = tuple(1 << power for power in range(5, 12))
_LONGEST_EXAMPLE, _LONGEST_TILE_S = 1 << 22, 3600


@dataclass(frozen=True, kw_only=True)
class Choices:
    kind: str
    validation: float = 0.2  # the share of the recordings
    seed: int = 0
    labels: tuple[str, ...] = ()  # the only ones to take; empty for all
    accepted_only: bool = False  # leave out what a program boxed and nobody has accepted
    per_box: int = 16  # so that one long signal does not outnumber all the rest
    size: int = 512  # pixels on each side of a tile
    tile_time: float | None = None  # seconds; None gives each row as many samples as the FFT has
    empty_tiles: int = 0  # from each recording
    length: int = 1024  # samples in an I/Q example
    min_rate: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise SettingsError(f"A data set must be yolo, coco or npz; got {self.kind!r}.")
        if not (isinstance(self.validation, Real) and 0 <= self.validation < 1):
            raise SettingsError("The share for validation must be from 0 to under 1, such as 0.2 or 20%.")
        if not (isinstance(self.size, Integral) and self.size in TILE_SIZES):
            raise SettingsError(f"A tile's size must be a power of two from {TILE_SIZES[0]} to {TILE_SIZES[-1]}.")
        if self.tile_time is not None and not (
            isinstance(self.tile_time, Real) and 0 < self.tile_time <= _LONGEST_TILE_S
        ):
            raise SettingsError("A tile's time must be more than 0, and an hour at most.")
        if not (isinstance(self.min_rate, Real) and 0 <= self.min_rate < 1e12):
            raise SettingsError("The lowest rate must be a rate, or 0.")
        if not all(isinstance(label, str) for label in self.labels):
            raise SettingsError("Each label must be text.")
        _require_count("The seed", self.seed, 0, (1 << 63) - 1)
        _require_count("The number of examples for each box", self.per_box, 1, 10**9)
        _require_count("The number of empty tiles", self.empty_tiles, 0, 10**9)
        _require_count("An example's length", self.length, 1, _LONGEST_EXAMPLE)

    @property
    def in_use(self) -> dict[str, object]:
        """Those that bear on this kind, as plain values."""
        shared = {"validation": float(self.validation), "seed": int(self.seed), "labels": list(self.labels)}
        shared |= {"accepted_only": bool(self.accepted_only), "per_box": int(self.per_box)}
        if self.kind == "npz":
            return shared | {"length": int(self.length), "min_rate": float(self.min_rate)}
        tile_time = self.tile_time and float(self.tile_time)
        return shared | {"size": int(self.size), "tile_time": tile_time, "empty_tiles": int(self.empty_tiles)}


def _require_count(name: str, value: int, lowest: int, highest: int) -> None:
    if not (isinstance(value, Integral) and lowest <= value <= highest):
        raise SettingsError(f"{name} must be a whole number from {lowest} to {highest:,}; got {value!r}.")
