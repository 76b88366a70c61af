"""Made-up sweeps of US channels 14 to 36, for the log and its reports."""

from datetime import UTC, datetime, timedelta

import numpy as np

from workbench.storage.scan.log_writer import LogWriter
from workbench.storage.scan.sweep import ChannelReading, Emitter, Levels, Setup, Sweep

BEGAN = datetime(2026, 3, 1, 12, tzinfo=UTC)
STATIONS = {15: "ATSC 1.0", 20: "ATSC 1.0", 21: "ATSC 3.0", 27: "ATSC 1.0", 33: "ATSC 1.0"}
MICROPHONES = {17: 490.125e6, 24: 533.6e6, 30: 569.25e6}
SETUP = Setup(receiver="RTL-SDR", sample_rate=2.4e6, gain_db=29.7, ppm=0, plan="US", quick=False, pfa=0.01)


def microphone_is_on(number, channel):
    """Each is on for one stretch in four, and the stretches' length depends on the channel."""
    return number // (channel - 16) ** 2 % 4 == 1


def made_up_sweep(number, setup=SETUP, channels=range(14, 37), names=None):
    rng, lowest, highest = (
        np.random.default_rng(number),
        470e6 + 6e6 * (channels[0] - 14),
        476e6 + 6e6 * (channels[-1] - 14),
    )
    hertz = np.arange(lowest, highest, 25e3)
    dbfs = (-50 + rng.normal(0, 0.3, len(hertz))).astype(np.float32)
    emitters, readings = [], []
    for channel in channels:
        lower, standard, found = 470e6 + 6e6 * (channel - 14), STATIONS.get(channel), None
        if standard:
            found = Emitter(
                lower_hz=lower, upper_hz=lower + 6e6, peak_hz=lower + 309e3, snr_db=channel - 10.0, standard=standard
            )
        elif channel in MICROPHONES and microphone_is_on(number, channel):
            middle, half = MICROPHONES[channel] + rng.uniform(-3e3, 3e3), rng.uniform(15e3, 60e3)
            found = Emitter(lower_hz=middle - half, upper_hz=middle + half, peak_hz=middle, snr_db=20.0, standard=None)
        if found:
            emitters.append(found)
            dbfs[(hertz >= found.lower_hz) & (hertz < found.upper_hz)] += found.snr_db
        readings.append(
            ChannelReading(
                name=(names or {}).get(channel, str(channel)),
                lower_hz=lower,
                upper_hz=lower + 6e6,
                verdict="pilot" if standard == "ATSC 1.0" else "energy" if found else "none",
                standard=standard,
                level_dbfs=-64.0 + (channel - 10 if standard else channel / 100),
                limit="ATSC at -20 dB",
            )
        )
    first = round(lowest / 25e3)
    return Sweep(
        setup=setup,
        time=BEGAN + timedelta(minutes=number),
        seconds=30.0,
        spans=((lowest, highest),),
        levels=Levels(first, dbfs),
        threshold=Levels(first, np.full(len(hertz), -48.5, np.float32)),
        channels=tuple(readings),
        emitters=tuple(emitters),
    )


def sweeps_in(log):
    return log.connection.execute("SELECT coalesce(max(id), 0) FROM sweeps").fetchone()[0]


def write_log(path, count, **changes):
    with LogWriter(path) as log:
        for number in range(earlier := sweeps_in(log), earlier + count):
            log.append(made_up_sweep(number, **changes))
    return path
