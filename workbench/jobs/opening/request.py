"""Everything that a user can say about a source when opening it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sources.channels import ChannelPlan
from workbench.storage.opening.overrides import Overrides

if TYPE_CHECKING:
    from workbench.jobs.noise.calibration import Calibration

RECONNECT_S = 10.0


@dataclass(frozen=True)
class OpenRequest:
    source: str | None = None  # None is the demo
    overrides: Overrides = field(default_factory=Overrides)
    start_s: float = 0.0
    duration_s: float | None = None
    watch: WatchedFrequency | None = None
    given: Mapping[str, Any] = field(default_factory=dict)  # settings that must stay as they are
    receiver: Mapping[str, Any] = field(default_factory=dict)  # ReceiverSettings other than rate and centre
    noise_ref: "Path | Calibration | None" = None
    plan: ChannelPlan | None = None  # None unless the user chose one
    self_calibrate: bool | None = None  # None does so unless the user fixed the centre or gave a reference
    reconnect_s: float | None = None  # None is RECONNECT_S for a command, and for ever in the window
    mends: bool = False  # the datatype is one that the window suggested

    @property
    def self_calibration_choice(self) -> bool | None:
        """Whether a live receiver should visit other tunings. None leaves it to the kind of receiver."""
        if self.noise_ref or (self.self_calibrate is None and self.overrides.center is not None):
            return False
        return self.self_calibrate
