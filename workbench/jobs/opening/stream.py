"""Starts a live source."""

from dataclasses import replace

from workbench.errors import SettingsError
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.tuning.receiver_placement import is_well_placed, side_offset
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sources.channels import DEFAULT_CHANNEL, channel_plan
from workbench.sources.devices.pipe import PipeDevice, is_pipe
from workbench.sources.devices.registry import device_at
from workbench.sources.live.receiver import DEFAULT_RATE, DEFAULTS, ReceiverSettings
from workbench.sources.live.stream import LiveStream, StreamOptions
from workbench.storage.samples.datatypes import SampleFormat, sample_format


def start_stream(
    request: OpenRequest, bf: float, options: StreamOptions, after: LiveStream | None = None
) -> tuple[LiveStream, WatchedFrequency | None]:
    """Start a live source without waiting for it. Return it with the band to watch, which a pipe may leave open."""
    assert request.source is not None
    options, overrides = replace(options, skip_s=request.start_s, duration_s=request.duration_s), request.overrides
    if is_pipe(request.source):
        rate, stored_as = _pipe_details(request)
        device = PipeDevice(request.source, stored_as, bool(overrides.swap_iq))
        settings = ReceiverSettings(center_hz=overrides.center or 0.0, rate=rate)
        return LiveStream(device, settings, replace(options, held=False), after), request.watch

    if overrides.datatype not in (None, "cu8"):
        raise SettingsError("A receiver gives its own kind of samples. Leave out --format.")
    rate, center, watch = overrides.rate or DEFAULT_RATE, overrides.center, request.watch
    span_hz = min(rate, request.receiver.get("if_bandwidth_hz") or rate)
    side, plan = side_offset(span_hz, bf), channel_plan()
    if center is None:
        frequency = watch.hertz if watch and watch.absolute else plan.channel(DEFAULT_CHANNEL).pilot_hz
        center = round(frequency - (watch.hertz if watch and not watch.absolute else side))
    if watch is None:
        pilots = (c.pilot_hz for c in plan.channels.values() if is_well_placed(c.pilot_hz - center, span_hz, bf))
        watch = WatchedFrequency(next(pilots, center + side), absolute=True)
    chosen = {**request.receiver, **({"rate": rate} if overrides.rate else {})}
    settings = ReceiverSettings(center_hz=center, **chosen, unasked=frozenset(DEFAULTS.keys() - chosen.keys()))
    at_input_hz = center + watch.offset_from(center) + settings.converter_offset_hz
    return LiveStream(device_at(request.source, at_input_hz), settings, options, after), watch


def _pipe_details(request: OpenRequest) -> tuple[float, SampleFormat]:
    if request.overrides.rate is None:
        raise SettingsError("A pipe does not state its sample rate. Give --rate, and --format unless it is cu8.")
    if request.overrides.channel:
        raise SettingsError("A pipe has one channel. Leave out --input-channel.")
    return request.overrides.rate, sample_format(request.overrides.datatype or "cu8")
