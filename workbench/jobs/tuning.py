"""Tunes a live receiver to one side of the watched band, so that its DC spike is never in it."""

from workbench.errors import SettingsError
from workbench.jobs.request import OpenRequest
from workbench.jobs.watch import Watch
from workbench.sensing.band import FLAT_SHARE
from workbench.sources.address import device_at
from workbench.sources.channels import channel_plan
from workbench.sources.live import LiveStream
from workbench.sources.receiver import DEFAULT_RATE, ReceiverSettings

DEFAULT_CHANNEL = 20
_USUAL_OFFSET_HZ = 250e3


def side_offset(rate: float, bf: float) -> float:
    """Return where to put the band. Below the centre, so that a TV channel's data fills the span."""
    return -round(max(min(_USUAL_OFFSET_HZ, rate / 4), min(1.25 * bf, rate / 4 + bf / 8)))


def is_well_placed(offset_hz: float, rate: float, bf: float) -> bool:
    return 1.2 * bf + 0.02 * rate <= abs(offset_hz) <= FLAT_SHARE * rate / 2 - bf


def start_stream(request: OpenRequest, bf: float, after: LiveStream | None = None) -> tuple[LiveStream, Watch]:
    """Start a live source without waiting for it, and return it with the band to watch."""
    assert request.source is not None
    if request.overrides.datatype not in (None, "cu8"):
        raise SettingsError("A live source always gives cu8. Leave out --format.")
    rate, center, watch = request.overrides.rate or DEFAULT_RATE, request.overrides.center, request.watch
    side, plan = side_offset(rate, bf), channel_plan()
    if center is None:
        frequency = watch.hertz if watch and watch.absolute else plan.pilot_hz(DEFAULT_CHANNEL)
        center = round(frequency - (watch.hertz if watch and not watch.absolute else side))
    if watch is None:
        pilots = (plan.pilot_hz(c) for c in plan.lower_edges if is_well_placed(plan.pilot_hz(c) - center, rate, bf))
        watch = Watch(next(pilots, center + side), absolute=True)
    settings = ReceiverSettings(center_hz=center, rate=rate, **request.receiver)
    device = device_at(request.source, center + watch.offset_from(center))
    return LiveStream(device, settings, skip_s=request.start_s, duration_s=request.duration_s, after=after), watch
