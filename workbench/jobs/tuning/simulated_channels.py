"""Matches the simulator's signals with channels, so that a demonstration works in any plan."""

from dataclasses import replace

from workbench.sensing.identify.standards import ATSC_1, DVB_T, LTE
from workbench.sources.channels import DEFAULT_CHANNEL, DEFAULT_PLAN, ChannelPlan, built_in_plans, channel_plan
from workbench.sources.devices.simulated_band import band_of
from workbench.sources.devices.simulator import SimulatedDevice
from workbench.sources.live.device import Device
from workbench.sources.plan_file import Channel
from workbench.synthesis.broadcast_names import BROADCASTS
from workbench.synthesis.scene import SIGNALS


def signal_for(channel: Channel) -> str:
    """Return the simulator's name for what the channel usually carries."""
    if channel.has_pilot:
        return "atsc"
    usual = channel.standards[0] if channel.standards else DVB_T
    return next((name for name, broadcast in BROADCASTS.items() if broadcast.title == usual), "dvbt")


def suits(channel: Channel | None, signal: str) -> bool:
    """Whether the band and the sliders for this channel, or for none, would show the signal."""
    if signal not in BROADCASTS:
        return channel is None or channel.has_pilot or signal == "noise"
    return channel is not None and not channel.has_pilot


def channel_for(signal: str, plan: ChannelPlan) -> Channel:
    """Return one that suits the signal: of this plan if it has one, and else of a plan that does."""
    standard = BROADCASTS[signal].title if signal in BROADCASTS else ATSC_1
    for each in plan, channel_plan(), *built_in_plans():
        channels = [*each.select(each.usual), *each.channels.values()]
        if each.key == DEFAULT_PLAN:
            channels.insert(0, each.channel(DEFAULT_CHANNEL))
        for channel in channels:
            if suits(channel, signal) and (standard == LTE or channel.may_carry(standard)):
                return channel
    raise AssertionError(f"no plan carries {standard}")


def simulated_signal(address: str) -> str | None:
    """Return the one transmitter that an address such as sim:dvbt,snr=3 asks for, if it does."""
    scheme, _, scene = address.partition(":")
    signal = scene.split(",")[0].strip() or "atsc"
    return signal if scheme == "sim" and signal in SIGNALS and signal != "noise" else None


def fill_simulated_band(device: Device, plan: ChannelPlan | None) -> None:
    """If the device is the simulator's whole band, make that this plan's."""
    if plan and isinstance(device, SimulatedDevice) and device.scene.neighbours:
        device.scene = replace(device.scene, neighbours=band_of(plan))
