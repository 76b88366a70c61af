"""Where an ATSC 1.0 pilot may be, the paper's detector there, and what its strength says of the station."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.jobs.scan.looks import Taken
from workbench.sensing.detect.theory import PILOT_SHARE, SNR_BANDWIDTH
from workbench.sensing.dsp.filters import read_from
from workbench.sensing.identify.standards import ATSC_1, CLOCK_ERROR
from workbench.sensing.spectral.receiver import ReceiverModel
from workbench.sensing.spectral.stft import Values
from workbench.sensing.steps import FrontEnd, window_statistics
from workbench.sensing.tuning.plan import Plan
from workbench.sources.live.stream import LiveStream
from workbench.storage.scan.sweep import Emitter
from workbench.synthesis.atsc_constants import CHANNEL_WIDTH, PILOT_ABOVE_EDGE

_SAME_LINE_HZ = 1500.0
_STATION_OFFSET_HZ = 45e3
_FILTER_REACH = 1.5  # times B_f: the front end's filter passes nothing farther from the band's middle


class BandStatistics(NamedTuple):
    """The paper's T in each of the bands, overlapping by half, that cover the places where a pilot may read."""

    offsets_hz: Values
    values: Values


def reach_hz(nominal_hz: float) -> float:
    """Return how far from its nominal place a pilot may read."""
    return _STATION_OFFSET_HZ + CLOCK_ERROR * nominal_hz


def statistics_near_pilot(taken: Taken, plan: Plan, nominal_hz: float) -> BandStatistics:
    samples, step_hz = taken.samples[: plan.window_samples], plan.settings.bf
    read, reach = read_from(samples - samples.mean()), round(reach_hz(nominal_hz) / step_hz)
    offsets_hz, values = nominal_hz - taken.tuned_hz + np.arange(-reach, reach + 1) * step_hz, []
    for offset_hz in offsets_hz.tolist():
        dwells = FrontEnd(plan, offset_hz, keep_samples=False).dwells(read, 0, plan.dwells)
        values.append(window_statistics(dwells.power, dwells.fault, plan.dwells, plan.dwells).statistic[0])
    return BandStatistics(offsets_hz, np.nan_to_num(values))  # a stuck stream has none


def highest_statistic(views: Sequence[BandStatistics], receiver: ReceiverModel) -> float | None:
    """A spur raises T at one tuning only. So each band's lowest view counts, and in a lone view no band with a spur."""
    if len(views) != 1:
        return float(np.min([view.values for view in views], axis=0).max()) if views else None
    offsets_hz, values = views[0]
    reach_hz = _FILTER_REACH * (offsets_hz[1] - offsets_hz[0])
    is_clear = (np.abs(offsets_hz[:, None] - receiver.spur_offsets_hz) > reach_hz).all(axis=1)
    return float(values[is_clear].max(initial=values.min()))


def station_snr_db(line_hz: float) -> float:
    """Take a pilot's strength as the width of noise that has as much power."""
    return 10 * math.log10(line_hz / PILOT_SHARE / SNR_BANDWIDTH)


def station_at(pilot_hz: float, line_hz: float) -> Emitter:
    lower_hz, snr_db = pilot_hz - PILOT_ABOVE_EDGE, station_snr_db(line_hz)
    return Emitter(
        lower_hz=lower_hz, upper_hz=lower_hz + CHANNEL_WIDTH, peak_hz=pilot_hz, snr_db=snr_db, standard=ATSC_1
    )


def is_crystal_harmonic(stream: LiveStream, hertz: float) -> bool:
    if stream.hardware is None or stream.hardware.tuner.crystal_hz is None:
        return False
    # The tuner counts from the same crystal, so its harmonics read true whatever its error.
    crystal_hz = stream.hardware.tuner.crystal_hz * (1 + stream.settings.ppm * 1e-6)
    return abs(math.remainder(hertz + stream.settings.converter_offset_hz, crystal_hz)) < _SAME_LINE_HZ
