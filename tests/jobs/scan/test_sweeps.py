import re

import numpy as np
import pytest
from scipy import stats

from tests.helpers import slow
from tests.jobs.scan.unhurried import InstantLooks, emitters_of, sweeper_for, swept
from tests.stand_ins.air import MICROPHONES, OFDM, PILOT_ABOVE_EDGE, Air, Station, compare, random_band
from tests.stand_ins.radio import SPUR_COMB
from workbench.jobs.scan.sweeps.routes import FullRoute
from workbench.jobs.scan.target import Target
from workbench.sources.channels import channel_plan
from workbench.sources.devices.rtl_tuners import R820T, TUNERS
from workbench.sources.live.receiver import ReceiverSettings

PILOT_20 = 506e6 + PILOT_ABOVE_EDGE
PLANS = {"ATSC 3.0": ("us", "20"), "ISDB-T": ("japan", "20"), "DVB-T/T2": ("europe", "25"), "DVB-T2": ("europe", "25")}


class RecordedAir(Air):
    tunings_hz = ()

    def heard_at(self, center):
        self.tunings_hz += (center,)
        return super().heard_at(center)


def channels(text, plan="us"):
    return Target.of_channels(channel_plan(plan), text)


@pytest.mark.parametrize("seed", range(30))
def test_every_frequency_is_seen_twice(seed):
    rng = np.random.default_rng(seed)
    rate, lower = rng.choice([1.024e6, 2.048e6, 2.4e6, 10e6]), rng.uniform(60e6, 900e6)
    edges = lower + np.cumsum(10 ** rng.uniform(4.5, 7.3, 4))
    spans = [(edges[0], edges[1]), (edges[2], edges[3])]
    route = FullRoute(Target(tuple(spans)), ReceiverSettings(center_hz=0, rate=rate), TUNERS[R820T])
    grid = route.grid
    tunings = np.array(route.blocks) * grid.block_hz
    probes = np.concatenate([np.linspace(*span, 500) for span in spans])
    assert (np.abs(probes[:, None] - tunings) <= grid.usable_hz / 2).sum(axis=1).min() >= 2


@pytest.mark.slow
def test_a_wide_receiver_takes_fewer_steps_and_finds_the_same():
    stations = [Station("ATSC 1.0", PILOT_20, -17), Station("ATSC 3.0", 521e6, 12), Station("voice", 527.3e6, 6)]
    air = Air(stations)
    air.rate = 8e6
    findings, looks = swept(air, channels("18-24"))
    assert compare(stations, emitters_of(findings)) == ([], [])
    assert looks < 20


@pytest.mark.parametrize("automatic_gain", [False, True])
@pytest.mark.slow
def test_noise_stitches_flat_with_no_droop_seams_spurs_or_images(automatic_gain):
    air = Air([Station("ATSC 3.0", 503e6, 25)])
    air.automatic_gain, air.own_lines = automatic_gain, air.own_lines | SPUR_COMB
    findings, _ = swept(air, channels("19-21"))
    empty = findings.levels.dbfs[findings.levels.frequencies_hz > 506.1e6]
    assert np.ptp(empty) < 1.2
    assert [result.verdict for result in findings.channels] == ["energy", "none", "none"]
    if not automatic_gain:
        assert np.mean(empty) == pytest.approx(10 * np.log10(air.noise_power * 25e3 / air.rate), abs=0.3)


def test_a_quick_scan_takes_few_looks_and_logs_only_what_it_saw():
    stations = [Station("ATSC 1.0", PILOT_20, -17), Station("ATSC 3.0", 521e6, 12), Station("ATSC 1.0", 536.31e6, 18)]
    air, target = RecordedAir(stations), channels("18-27")
    findings, looks = swept(air, target, quick=True)
    assert compare(stations, emitters_of(findings)) == ([], [])
    assert looks < len(FullRoute(target, ReceiverSettings(center_hz=0, rate=air.rate), TUNERS[R820T]).blocks) / 3
    measured_hz = findings.levels.frequencies_hz[~np.isnan(findings.levels.dbfs)]
    for claimed_hz in measured_hz, np.ravel(findings.spans):
        assert np.abs(claimed_hz[:, None] - air.tunings_hz).min(axis=1).max() < 0.44 * air.rate
    assert len(findings.spans) == 10
    assert sum(upper - lower for lower, upper in findings.spans) < 2.1e6


@pytest.mark.slow
def test_a_quick_scan_cut_short_reports_no_channel_that_is_still_in_doubt():
    target = channels("14-20")
    air = Air([Station("ATSC 1.0", channel.pilot_hz, -15) for channel in target.channels])
    sweep, counts = sweeper_for(air, target, quick=True), set()
    for share in sweep.steps(InstantLooks(air)):
        if share is not None:
            verdicts = [result.verdict for result in sweep.findings().channels]
            counts.add(len(verdicts))
            assert set(verdicts) == {"pilot"}
    assert counts == {5}


@pytest.mark.slow
def test_a_quick_scan_finds_pilots_that_a_comb_of_spurs_hides_at_first():
    target = channels("14-22")
    stations = [Station("ATSC 1.0", each.pilot_hz + 3.3e3 * n, -17) for n, each in enumerate(target.channels)]
    air = Air(stations)
    air.own_lines |= SPUR_COMB
    assert compare(stations, emitters_of(swept(air, target, quick=True)[0])) == ([], [])


@pytest.mark.slow
def test_a_quick_scan_is_not_fooled_by_a_droop_but_sees_a_real_edge():
    air = Air([Station("ATSC 3.0", 485e6, 8)])
    air.automatic_gain = True  # so that only the edge can tell
    findings, _ = swept(air, channels("14-18"), quick=True)
    assert [result.verdict for result in findings.channels] == ["none", "none", "energy", "none", "none"]


@pytest.mark.parametrize(("mode", "snr_db"), [(0, 12), slow(1, 25), slow(2, 3)])
def test_a_quick_scan_takes_no_steady_carrier_of_an_ofdm_station_for_a_pilot(mode, snr_db):
    carrier = Station("carrier", PILOT_20 + 20e3, snr_db + 10)
    findings, _ = swept(Air([Station("ATSC 3.0", 509e6, snr_db, mode), carrier]), channels("20"), quick=True)
    assert (findings.channels[0].verdict, findings.channels[0].standard) == ("energy", "ATSC 3.0")


def test_a_quick_scan_keeps_a_weak_pilot_that_has_an_ofdm_neighbours_image_on_it():
    air = Air([Station("ATSC 3.0", 503e6, 30), Station("ATSC 1.0", PILOT_20, -17)])
    assert swept(air, channels("20"), quick=True)[0].channels[0].standard == "ATSC 1.0"


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "snr_db"), [("DVB-T2", 12), ("ISDB-T", 3), ("DVB-T/T2", 20)])
def test_a_quick_scan_measures_an_ofdm_station_with_no_empty_channel_beside_it(kind, snr_db):
    target = channels(*PLANS[kind][::-1])
    findings, _ = swept(Air([Station(kind, target.channels[0].center_hz, snr_db)]), target, quick=True)
    assert findings.emitters[0].snr_db == pytest.approx(snr_db, abs=2)


@pytest.mark.slow
def test_a_microphone_at_a_pilots_place_is_no_station():
    stations = [Station(kind, PILOT_20 + 6e6 * place, 6) for place, kind in enumerate(MICROPHONES)]
    findings, _ = swept(Air(stations), channels("20-23"))
    assert compare(stations, emitters_of(findings)) == ([], [])
    assert {result.verdict for result in findings.channels} == {"energy"}


@pytest.mark.slow
def test_microphones_at_the_very_edges_stay_in_their_channels():
    stations = [Station("soft", 506.02e6, 6), Station("ATSC 1.0", PILOT_20, -10), Station("soft", 512.02e6, 6)]
    findings, _ = swept(Air(stations), channels("20-21"))
    assert [[each.standard for each in result.emitters] for result in findings.channels] == [[None, "ATSC 1.0"], [None]]


@pytest.mark.slow
def test_the_weakest_are_found_right_beside_a_strong_station():
    stations = [Station("ATSC 3.0", 503e6, 25), Station("ATSC 1.0", PILOT_20, -17), Station("soft", 506.7e6, 6)]
    stations.append(Station("voice", 499.7e6, 6))
    assert compare(stations, emitters_of(swept(Air(stations), channels("18-20"))[0])) == ([], [])


@pytest.mark.slow
def test_a_range_names_stations_with_no_plan_and_measures_them():
    stations = [Station("ATSC 1.0", 431.3e6, 5), Station("DVB-T2", 442e6, -3, 1), Station("voice", 437.2e6, 15)]
    findings, _ = swept(Air(stations), Target.of_range("430M-447M"))
    assert compare(stations, emitters_of(findings)) == ([], [])
    assert [each.snr_db for each in findings.emitters] == pytest.approx([5, 15, -3], abs=1.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "mode", "quick"),
    [(kind, mode, quick) for kind in OFDM for mode in range(len(OFDM[kind][1])) for quick in (False, True)],
)
def test_ofdm_is_named_at_the_stated_limit(kind, mode, quick):
    target = channels(*PLANS[kind][::-1])
    stated = float(re.search(r"OFDM at (\S+) dB", swept(Air(), target, quick)[0].limit)[1])
    station = Station(kind, target.channels[0].center_hz, stated, mode)
    assert swept(Air([station]), target, quick)[0].channels[0].standard == kind


@pytest.mark.slow
@pytest.mark.parametrize(("what", "quick"), [("ATSC 1.0", False), ("ATSC 1.0", True), ("a microphone", False)])
def test_none_states_a_limit_that_holds_nine_times_in_ten(what, quick):
    target, rng, found = channels("20-21"), np.random.default_rng(0), 0
    stated = float(re.search(rf"{what} at (\S+) dB", swept(Air(), target, quick)[0].limit)[1])
    for seed in range(20):
        places = PILOT_20 + rng.uniform(-10e3, 10e3), rng.uniform(507e6, 511e6)
        station = Station(what, places[0], stated) if what == "ATSC 1.0" else Station("voice", places[1], stated)
        found += swept(Air([station], seed), target, quick)[0].channels[0].verdict != "none"
    assert found >= stats.binom.ppf(0.01, 20, 0.9)


@pytest.mark.slow
@pytest.mark.parametrize("quick", [False, True])
def test_random_bands_are_found_whole_and_seldom_added_to(quick):
    target, inventing, sweeps = channels("18-22"), 0, 20
    for seed in range(500, 500 + sweeps):
        stations = random_band(np.random.default_rng(seed), [channel.lower_hz for channel in target.channels])
        missed, invented = compare(stations, emitters_of(swept(Air(stations, seed), target, quick)[0]))
        assert not [station for station in missed if station.standard or not quick]
        inventing += bool(invented)
    assert inventing <= 1
