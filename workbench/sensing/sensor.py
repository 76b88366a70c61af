"""One detector on one band: the front end, the method and the noise reference, put together."""

from functools import lru_cache

from workbench.sensing import impulses
from workbench.sensing.dwells import Dwells
from workbench.sensing.filters import Read
from workbench.sensing.floor import learn_floor
from workbench.sensing.frontend import FrontEnd, Notches
from workbench.sensing.methods.registry import METHODS
from workbench.sensing.plan import Plan


class Sensor:
    def __init__(self, plan: Plan, offset_hz: float, is_complex: bool) -> None:
        kind = METHODS[plan.settings.detector]
        self.plan, self.offset_hz = plan, offset_hz
        self.floor = learn_floor(plan.reference, plan, offset_hz) if plan.reference and kind.takes_floor else None
        self.method = kind(plan, is_complex, self.floor)
        self.threshold = self.method.threshold()
        self.front_end = FrontEnd(
            plan, offset_hz, self.floor.notches if self.floor else Notches(), kind.lags, kind.needs_samples
        )
        #: Source samples beyond each end of a dwell that affect it.
        self.reach = self.front_end.reach + (impulses.CELL if self.floor else 0)

    def prepared(self, read: Read) -> Read:
        return impulses.blanked(read) if self.floor else read

    def dwells(self, read: Read, first: int, count: int) -> Dwells:
        return self.front_end.dwells(self.prepared(read), first, count)


sensor_for = lru_cache(maxsize=16)(Sensor)
