"""Where an ATSC 1.0 pilot may be, the paper's detector there, and what its strength says of the station."""

import math

import numpy as np

from workbench.jobs.scan.looks import Taken
from workbench.sensing.detect.theory import PILOT_SHARE, SNR_BANDWIDTH
from workbench.sensing.find.lines.dwells import Values, dwell_periodograms
from workbench.sensing.find.lines.search import Hit, Search
from workbench.sensing.identify.standards import ATSC_1, CLOCK_ERROR
from workbench.sensing.tuning.plan import Plan, make_plan
from workbench.sensing.tuning.settings import Settings
from workbench.sources.live.stream import LiveStream
from workbench.storage.scan.sweep import Emitter
from workbench.synthesis.atsc_constants import CHANNEL_WIDTH, PILOT_ABOVE_EDGE

SAME_LINE_HZ = 1500.0
_SETTINGS = Settings(nd=45)
_STATION_OFFSET_HZ = 45e3
_STATISTIC_POINTS = 41


def pilot_plan(rate: float) -> Plan:
    return make_plan(_SETTINGS, rate)


def reach_hz(nominal_hz: float) -> float:
    """Return how far from its nominal place a pilot may read."""
    return _STATION_OFFSET_HZ + CLOCK_ERROR * nominal_hz


def search_for_pilot(taken: Taken, plan: Plan, nominal_hz: float, pfa: float) -> tuple[list[Hit], Values, Values]:
    """Run SCS on the bands round a pilot's place. Return its lines, T across that place, and the mean periodogram."""
    power = dwell_periodograms(taken.samples[: plan.window_samples], plan.dwell_samples)
    power += 1e-30  # a stuck stream has none
    place_hz, reach = nominal_hz - taken.tuned_hz, reach_hz(nominal_hz)
    search, level = Search(plan, True, (place_hz - reach, place_hz + reach)), power.mean(axis=0)
    search.prepare(level, pfa / search.band_count)
    hits, by_band = search.judge(search.sums(power))
    offsets_hz = np.linspace(place_hz - reach, place_hz + reach, _STATISTIC_POINTS).tolist()
    return hits, np.array([by_band[search.bands_over(hertz, hertz)].max(initial=0) for hertz in offsets_hz]), level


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
    return abs(math.remainder(hertz, crystal_hz)) < SAME_LINE_HZ
