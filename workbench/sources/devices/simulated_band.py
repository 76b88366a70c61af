"""The simulator's scene "band": a plan's usual channels, with stations and microphones that come and go, and bursts."""

from workbench.sensing.identify.standards import ATSC_3, DVB_T, LTE
from workbench.sources.channels import ChannelPlan
from workbench.sources.plan_file import Channel
from workbench.synthesis.broadcast_names import BROADCASTS
from workbench.synthesis.scene import Transmitter

#: By place among the usual channels: the pilot's offset, and the SNR as ATSC 1.0 and as OFDM.
_STATIONS = {1: (0.0, 8.0, 12.0), 6: (3e3, -17.0, -3.0), 13: (28.6e3, -10.0, 3.0), 19: (-10e3, -3.0, 8.0)}
_UNNAMED_PLACE, _PART_TIME_PLACE = 10, 21
#: By place: the model, how far into the channel, the SNR in 6 MHz, and for how long it is on and then off.
_MICROPHONES = {
    3: ("mic-soft", 0.4, -5.0, (70.0, 50.0)),
    8: ("mic-loud", 0.7, 0.0, None),
    16: ("mic-silent", 0.85, -8.0, (40.0, 110.0)),
}
#: A sender of bursts shares a microphone's channel. Its period suits no look, so only some sweeps catch it.
_BURSTS_PLACE, _BURSTS_SHARE, _BURSTS_SNR_DB, _BURSTS_SCHEDULE = 16, 0.15, 0.0, (400e-6, 0.113)


def band_of(plan: ChannelPlan) -> tuple[Transmitter, ...]:
    band = []
    for place, channel in enumerate(plan.select(plan.usual)):
        pilot_hz = channel.pilot_hz
        if place in _STATIONS:
            offset_hz, atsc_db, ofdm_db = _STATIONS[place]
            if channel.has_pilot:
                band.append(Transmitter("atsc", pilot_hz + offset_hz, atsc_db))
            else:
                band.append(Transmitter(_ofdm_in(channel, 0), channel.center_hz, ofdm_db))
        elif place == _UNNAMED_PLACE:
            band.append(Transmitter("ofdm", pilot_hz, 6.0))
        elif place == _PART_TIME_PLACE:
            band.append(Transmitter(_ofdm_in(channel, -1), channel.center_hz, 5.0, (150.0, 90.0)))
        elif place in _MICROPHONES:
            model, share, snr_db, schedule = _MICROPHONES[place]
            band.append(Transmitter(model, channel.lower_hz + share * channel.width_hz, snr_db, schedule))
        if place == _BURSTS_PLACE:
            hertz = channel.lower_hz + _BURSTS_SHARE * channel.width_hz
            band.append(Transmitter("mic-loud", hertz, _BURSTS_SNR_DB, _BURSTS_SCHEDULE))
    return tuple(band)


def _ofdm_in(channel: Channel, which: int) -> str:
    """Return the simulator's name for the first or the last OFDM standard that the channel carries."""
    by_title = {
        broadcast.title: name for name, broadcast in BROADCASTS.items() if broadcast.width_hz <= channel.width_hz
    }
    usual = [title for title in channel.standards or (DVB_T, ATSC_3) if title in by_title]
    return by_title[usual[which]] if usual else by_title.get(LTE, "mic-loud")  # whatever fits
