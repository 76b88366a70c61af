"""What a live source must provide. LiveStream supplies the threads, the history, the clock and reconnecting."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from threading import Event
from typing import Protocol, runtime_checkable

from workbench.sources.live.receiver import RARE, ReceiverSettings, Tuner
from workbench.storage.samples.datatypes import SampleFormat, sample_format

CU8 = sample_format("cu8")


class Pace(Enum):
    CLOCKED = auto()  # it samples by its own crystal, so what has not arrived is late or lost
    MADE = auto()  # it makes each sample as it delivers it
    WAITS = auto()  # it waits for its reader, may be silent for any time, and has an end


@dataclass(frozen=True)
class Hardware:
    name: str
    tuner: Tuner
    format: SampleFormat = CU8
    pace: Pace = Pace.CLOCKED
    burst_samples: int = 0  # how many it gathers before it sends any
    flawless: bool = False  # it has no spurs or ripple to learn
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Block:
    data: bytes  # whole samples, in the hardware's format
    lost_before: int | None = 0  # samples missing just ahead of it; None if some are, but nobody counted
    signal_on: bool | None = None  # the truth, which only a simulator knows


class Device(Protocol):
    """`stream` runs on one thread and the other methods on a second. They raise SourceError.

    A device that was lost is closed and opened again.
    """

    def open(self, stopping: Event) -> Hardware:
        """`stopping` is set when this opening is no longer wanted. No wait should outlast it."""

    def configure(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> ReceiverSettings:
        """Change what differs from `current`, or all that is stated if that is None. Return what is in force."""

    def stale_samples(self, rate: float) -> int:
        """Return how many samples, taken from now on, may not yet follow the last `configure`."""

    def stream(self, deliver: Callable[[Block], None]) -> None:
        """Deliver blocks until stopping, or until there are no more."""

    def cancel(self) -> None:
        """Wake `stream`, if it cannot watch `stopping` itself. This is repeated until it has returned."""

    def close(self) -> None: ...


@runtime_checkable
class SlowToOpen(Protocol):
    """A device that may rightly take this long, as when it loads firmware."""

    opening_s: float


@dataclass(frozen=True, kw_only=True)
class DeviceKind:
    """How to make one kind of device, and how the Source menu offers it: by one of the last three fields."""

    title: str  # an & marks its menu letter
    create: Callable[[str, float], Device]  # from what follows "scheme:", and the watched frequency
    optional: bool = False  # the menu leaves it out while none is found
    discover: Callable[[], dict[str, str]] | None = None  # those plugged in now, as titles by address
    usual_host: str = ""  # the menu asks for a host and port, starting from this
    choices: dict[str, str] = field(default_factory=dict)  # a fixed list, as titles by address


def changed(wanted: ReceiverSettings, current: ReceiverSettings | None) -> set[str]:
    before, after = RARE | (current.stated() if current else {}), RARE | wanted.stated()
    return {name for name, value in after.items() if name not in before or value != before[name]}
