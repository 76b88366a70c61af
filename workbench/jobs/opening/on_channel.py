"""Turns a request for a plan's channel into the band and the settings that suit it."""

from dataclasses import replace

from workbench.errors import SettingsError
from workbench.jobs.opening.request import OpenRequest
from workbench.jobs.tuning.channel_band import band_within, settings_for
from workbench.jobs.tuning.simulated_channels import channel_for, simulated_signal
from workbench.jobs.tuning.starting_point import ANY_LENGTH
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.tuning.settings import Settings
from workbench.sensing.tuning.span import span_of
from workbench.sources.channels import DEFAULT_PLAN, ChannelPlan
from workbench.sources.devices.registry import is_live
from workbench.sources.live.receiver import DEFAULT_RATE
from workbench.sources.plan_file import Channel
from workbench.sources.timeline import Timeline
from workbench.storage.metadata.captures import Segment


def on_channel(request: OpenRequest, timeline: Timeline | None = None) -> OpenRequest:
    """Give a file's timeline, or none for a live source. Settings that the user gave stay as they are.

    With a plan but nothing to watch, the channel is the one in view, or else the plan's first usual one.
    """
    rate, center_hz, length = request.overrides.rate or DEFAULT_RATE, request.overrides.center, ANY_LENGTH
    span = span_of(rate, is_complex=True)
    if timeline:
        segment = _longest_segment(timeline, request.watch.channel if request.watch else None)
        rate, span, center_hz, length = timeline.sample_rate, timeline.span, segment.center_hz, segment.length
        if not center_hz:
            return request
    channel = request.watch.channel if request.watch else _channel_in_view(request, center_hz, span)
    if channel is None:
        return request
    watch = WatchedFrequency.of(channel)
    if channel.has_pilot:
        return replace(request, watch=watch)
    settings = settings_for(channel, Settings(**request.given), rate, request.given, length)
    if center_hz:
        try:
            settings, watch = band_within(channel, settings, center_hz, span, request.given)
        except SettingsError:
            if request.watch:
                raise
            return request
    return replace(
        request, watch=watch, given={**request.given, "ts": settings.ts, "nd": settings.nd, "bf": settings.bf}
    )


def _longest_segment(timeline: Timeline, channel: Channel | None) -> Segment:
    """Prefer those that are tuned to the channel."""

    def is_on_it(center_hz: float | None) -> bool:
        return bool(channel and center_hz and abs(center_hz - channel.center_hz) < channel.width_hz / 2)

    return max(timeline.segments, key=lambda segment: (is_on_it(segment.center_hz), segment.length))


def _channel_in_view(request: OpenRequest, center_hz: float | None, span: tuple[float, float]) -> Channel | None:
    if (plan := request.plan) is None or plan.key == DEFAULT_PLAN:
        return None  # the search for a pilot or a line does better
    if not center_hz:
        return plan.select(plan.usual)[0]
    low, high = center_hz + span[0], center_hz + span[1]
    in_view = (c for c in plan.channels_over(low, high) if not c.has_pilot or low < c.pilot_hz < high)
    return next(in_view, None)


def in_plan(request: OpenRequest, plan: ChannelPlan) -> OpenRequest:
    """Start a live source in this plan, and the simulator on a channel that shows its signal. A file is left alone."""
    if not is_live(request.source):
        return request
    signal = simulated_signal(str(request.source))
    if signal and not (request.watch or request.overrides.center):
        request = replace(request, watch=WatchedFrequency.of(channel_for(signal, plan)))
    return replace(request, plan=plan)
