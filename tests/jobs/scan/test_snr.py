import numpy as np
import pytest

from tests.jobs.scan.unhurried import swept
from tests.stand_ins.air import PILOT_ABOVE_EDGE, Air, Packet, Station
from workbench.jobs.scan.target import Target
from workbench.sources.channels import channel_plan

CHANNEL_20 = Target.of_channels(channel_plan("us"), "20")
MIDDLES = {"ATSC 1.0": 506e6 + PILOT_ABOVE_EDGE, "ATSC 3.0": 509e6}


def assert_true_in_its_own_band(emitter, snr_db, width_hz):
    stated_hz = emitter.upper_hz - emitter.lower_hz
    assert emitter.snr_db == pytest.approx(snr_db + 10 * np.log10(width_hz / stated_hz), abs=1.5)


@pytest.mark.slow
@pytest.mark.parametrize("kind", MIDDLES)
@pytest.mark.parametrize(
    ("snr_db", "neighbours", "quick"),
    [(40, 0, True), (25, 2, True), (-10, 0, True), (-10, 2, False), (40, 2, False)],
)
def test_a_broadcasts_snr_is_true_even_if_stations_fill_all_that_is_swept(kind, snr_db, neighbours, quick):
    stations = [Station(kind, MIDDLES[kind] + 6e6 * step, snr_db) for step in range(-neighbours, neighbours + 1)]
    (emitter,) = swept(Air(stations), CHANNEL_20, quick)[0].emitters
    assert_true_in_its_own_band(emitter, snr_db, stations[0].width_hz)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [20, -4])
def test_a_range_inside_one_station_is_measured_against_the_noise_beyond_it(snr_db):
    air = Air([Station("DVB-T/T2", 506e6, snr_db)])
    air.rate = 1.024e6
    (emitter,) = swept(air, Target.of_range("505.5M-506.5M"))[0].emitters
    assert emitter.snr_db == pytest.approx(snr_db, abs=1.5)


@pytest.mark.slow
def test_an_echo_that_lifts_the_pilot_does_not_lift_the_snr():
    (emitter,) = swept(Air([Station("ATSC 1.0", MIDDLES["ATSC 1.0"], 15, 0, 1e-6)]), CHANNEL_20)[0].emitters
    assert emitter.snr_db == pytest.approx(15, abs=0.7)


@pytest.mark.slow
def test_a_microphone_on_a_station_is_measured_against_the_receivers_noise():
    stations = [Station("ATSC 3.0", 509e6, 12), Station("voice", 510e6, 30)]
    microphone = swept(Air(stations), CHANNEL_20)[0].emitters[1]
    assert_true_in_its_own_band(microphone, 30, stations[1].width_hz)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("width_hz", "snr_db"), [(300e3, 20), (20e3, 0), (200e3, 40), (330e3, 8), (450e3, 40), (1e6, 5)]
)
def test_a_steady_signal_of_any_width_is_one_emitter_with_its_true_snr(width_hz, snr_db):
    signal = Packet(508.43e6, width_hz, snr_db, 1.0, (0.0,), None)
    (emitter,) = swept(Air(packets=[signal]), Target.of_range("507M-510M"))[0].emitters
    assert not emitter.is_brief
    assert_true_in_its_own_band(emitter, snr_db, width_hz)
