"""What to look for, given a channel plan and where the receiver is tuned."""

from functools import lru_cache

from workbench.jobs.identify.identifier import Bank
from workbench.sensing.identify.comb import Comb
from workbench.sensing.identify.standards import ATSC_1, DVB_EITHER, DVB_T, LTE, MODES, STANDARDS, Mode
from workbench.sources.channels import ChannelPlan, built_in_plans
from workbench.sources.plan_file import Channel


def bank_for(plan: ChannelPlan | None, view: tuple[float, float] | None, channel_center_hz: float | None) -> Bank:
    """`view` is the band on the dial, if known. With no plan, every standard and all of our plans are tried."""
    plans = [plan] if plan else built_in_plans()
    channels = [channel for each in plans for channel in each.channels_over(*view)] if view else []
    # Off the plan's channels, or with no dial to go by, any of its standards may be there.
    expected = (channels or plan.channels.values()) if plan else ()
    kinds = frozenset((standard, each.width_hz) for each in expected for standard in each.standards or STANDARDS)
    modes = _modes_of(kinds) if plan else MODES
    if channel_center_hz is not None:
        channels = [channel for channel in channels if abs(channel.center_hz - channel_center_hz) < 1] or [
            Channel("", channel_center_hz - width_hz / 2, width_hz) for width_hz in (6e6, 7e6, 8e6)
        ]
    combs = (
        Comb(mode, channel.center_hz + offset_hz)
        for channel in channels
        if channel.may_carry(DVB_T)
        for mode in modes
        if mode.standard == DVB_EITHER and mode.width_hz == channel.width_hz
        for offset_hz in channel.offsets_hz
    )
    with_pilots = (each for each in channels if each.may_have_pilot)
    return Bank(
        modes=modes,
        atsc=plan is None or any(standard == ATSC_1 for standard, _ in kinds),
        pilots_hz=tuple(channel.pilot_hz for channel in with_pilots),
        combs=tuple(dict.fromkeys(combs)),
    )


@lru_cache(maxsize=8)
def _modes_of(kinds: frozenset[tuple[str, float]]) -> tuple[Mode, ...]:
    """Take standards with their channel widths. LTE is always tried, as it has taken over TV channels everywhere."""
    chosen = {mode for mode in MODES if mode.standard == LTE}
    for standard, width_hz in kinds:
        own = [mode for mode in MODES if mode.belongs_to(standard)]
        chosen.update([mode for mode in own if mode.width_hz == width_hz] or own)
    return tuple(mode for mode in MODES if mode in chosen)
