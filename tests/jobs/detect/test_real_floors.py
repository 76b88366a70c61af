"""With no reference, presence stands on the floor as it is, and on what the band did earlier."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.floors import FLOORS, band_of_noise, first_packets, keyed_packets, on_floor
from tests.helpers import noise, slow, tone, write_pair
from tests.pilots import OFFSET, RATE, pilot_in_noise
from workbench import Detector, Settings, detect, events, from_samples, open_recording

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
COUNT = 512_000
TIMES = np.arange(COUNT) / RATE
SPUR = tone(COUNT, (OFFSET - 9.3e3) / RATE, 0.5)


def found_in(samples, **changes):
    return list(events(from_samples(samples.astype(np.complex64), RATE), Settings(**changes), offset=OFFSET))


def spans(found):
    return [(each.time_s, each.time_s + each.duration_s, each.steady) for each in found]


def near(*expected, within=0.005):
    return [
        (pytest.approx(start, abs=within), pytest.approx(stop, abs=within), steady) for start, stop, steady in expected
    ]


@pytest.mark.slow
@pytest.mark.parametrize("floor", FLOORS)
def test_no_floor_gives_an_event_and_a_pilot_on_it_gives_one(floor):
    assert [found_in(on_floor(noise(COUNT, seed), floor)) for seed in range(3)] == [[], [], []]
    (late,) = found_in(on_floor(pilot_in_noise(2, [(1, 2, -20)], 3, error_hz=-2.3e3), floor))
    assert spans([late]) == near((1, 2, False), within=0.02)
    assert (late.snr_db, late.peak_offset_hz) == (pytest.approx(-20, abs=1.5), pytest.approx(OFFSET - 2.3e3, abs=300))
    assert spans(found_in(on_floor(pilot_in_noise(2, [(0, 2, -20)], 4), floor))) == near((0, 2, True), within=0.03)


@pytest.mark.parametrize(
    "changes",
    [{"detector": "multiscale"}, {"hop": 7}, {"nd": 4}, {"ts": 16e-3, "nd": 8}, slow({"detector": "cav"})],
    ids=str,
)
@pytest.mark.parametrize("floor", ["5 dB slope", "brick wall"])
def test_nor_does_a_floor_with_other_settings(floor, changes):
    assert found_in(on_floor(noise(COUNT, 5), floor), **changes) == []


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"nd": 2}, {"bf": 5e3, "nd": 6}, {"bf": 2e3}], ids=str)
@pytest.mark.parametrize("amplitude", [3, 300])
def test_a_carrier_anywhere_in_the_band_is_no_slope(changes, amplitude):
    for offset_hz in OFFSET + Settings(**changes).bf * np.linspace(-0.97, 0.97, 9):
        (event,) = found_in(noise(COUNT // 4) + tone(COUNT // 4, offset_hz / RATE, amplitude), **changes)
        assert spans([event]) == near((0, 0.5, True), within=0.03)
        assert event.peak_offset_hz == pytest.approx(offset_hz, abs=1200)


def test_the_decisions_still_read_a_slope_as_the_paper_does():
    decisions = list(detect(from_samples(on_floor(noise(COUNT), "5 dB slope"), RATE), offset=OFFSET))
    assert {(each.detected, each.present) for each in decisions} == {(True, False)}


def test_a_signal_that_is_no_line_is_not_taken_for_the_floor():
    voice = band_of_noise(COUNT, OFFSET - 6e3, OFFSET + 6e3, 3, seed=1)
    assert spans(found_in(on_floor(noise(COUNT) + voice, "5 dB slope"))) == near((0, 2, True), within=0.03)
    faint = band_of_noise(COUNT, OFFSET - 12e3, OFFSET + 12e3, -3, seed=1) * (TIMES > 0.5)
    assert spans(found_in(noise(COUNT) + faint)) == near((0.5, 2, False), within=0.04)
    edge = band_of_noise(COUNT, OFFSET, OFFSET + 50e3, 15, seed=1) * (TIMES > 0.3)  # it outlasts the memory
    assert spans(found_in(on_floor(noise(COUNT) + edge, "1 dB slope"))) == near((0.3, 2, False), within=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_packets_over_a_spur_are_events_of_their_own(seed):
    rng = np.random.default_rng(seed)
    first, offset_hz = rng.uniform(0.1, 0.4), OFFSET + rng.uniform(-5e3, 15e3)
    packets = keyed_packets(COUNT, [first, first + 0.7], offset_hz, 10 ** rng.uniform(0.5, 1.5))
    found = found_in(on_floor(noise(COUNT, seed) + SPUR + packets, "5 dB slope"))
    wanted = [(start, start + 0.04, False) for start in (first, first + 0.7)]
    assert [each for each in spans(found) if not each[2]] == near(*wanted)
    assert [each.steady for each in found] == [True, False, True, False, True]
    assert [each.peak_offset_hz for each in found[:2]] == pytest.approx([OFFSET - 9.3e3, offset_hz], abs=1e3)
    assert all(one.sample_start + one.sample_count <= other.sample_start for one, other in pairwise(found))


def test_a_packet_too_short_for_t_is_an_event():
    blip = tone(COUNT, OFFSET / RATE, 5) * (np.abs(TIMES - 0.7005) < 0.0005)
    assert spans(found_in(noise(COUNT) + blip)) == near((0.7, 0.701, False))


def test_a_spur_too_weak_to_show_at_once_is_still_called_steady():
    for seed in range(6):
        assert found_in(pilot_in_noise(2, [(0, 2, -26.5)], seed))[0].steady


def test_noise_that_held_the_score_up_before_a_pilot_is_cut_off():
    assert spans(found_in(pilot_in_noise(2.048, [(1.006, 2.048, -20)], 210, 2.5e3))) == near(
        (1.006, 2.04, False), within=0.02
    )


def test_a_receivers_spoilt_first_samples_do_not_make_a_spur_come_on():
    assert spans(found_in(noise(COUNT) + SPUR * (TIMES > 0.004))) == near((0, 2, True), within=0.03)
    assert spans(found_in(noise(COUNT) + SPUR * (TIMES > 0.02)))[0][::2] == (pytest.approx(0.02, abs=0.002), False)


def turning(hertz):
    return np.exp(2j * np.pi * np.cumsum(hertz) / RATE)


NO_NEW_SIGNAL = {
    "a fading line": lambda: SPUR * np.where(TIMES < 0.8, 0.4, 1),
    "a spur that jumps": lambda: 0.5 * turning(OFFSET + 7e3 * (TIMES > 0.8)),
    "a spur that wanders": lambda: 0.5 * turning(OFFSET + 1200 * np.sin(3 * TIMES)),
    "impulses": lambda: SPUR + 100 * noise(COUNT, 9) * ((TIMES > 0.5) & (TIMES % 0.1 < 0.001)),
}


@pytest.mark.parametrize("name", NO_NEW_SIGNAL)
def test_a_steady_line_stays_one_event_through(name):
    assert spans(found_in(noise(COUNT) + NO_NEW_SIGNAL[name]())) == near((0, 2, True), within=0.03)


def test_a_spur_that_a_flat_signal_uncovers_has_not_risen():
    found = found_in(noise(COUNT) + SPUR / 2 + 3 * noise(COUNT, 9) * (TIMES < 0.8))
    assert spans(found) == near((0, 2, True), within=0.03)


def test_a_change_of_gain_or_a_silence_is_no_event():
    sloping = on_floor(noise(COUNT), "5 dB slope")
    assert found_in(sloping * np.where(TIMES > 0.8, 10, 1)) == found_in(sloping * (TIMES > 0.8)) == []


@pytest.mark.slow
@settings(max_examples=8)
@given(st.lists(st.integers(1, 150_000), max_size=6), st.sampled_from([None, 7]))
def test_blocks_change_nothing_and_the_detector_agrees_with_detect(cuts, hop):
    samples = on_floor(noise(COUNT) + keyed_packets(COUNT, [0.3, 1.2], OFFSET, 3), "5 dB slope")
    detector = Detector(RATE, OFFSET, Settings(hop=hop))
    pieces = [each for block in np.split(samples, np.cumsum(cuts)) for each in detector.feed(block)] + detector.finish()
    whole = [each.present for each in detect(from_samples(samples, RATE), Settings(hop=hop), offset=OFFSET)]
    assert ([each.present for each in pieces], np.count_nonzero(np.diff(whole))) == (whole, 4)


def test_the_trigger_keeps_the_pilot_and_not_the_slope(cli, tmp_path):
    meta = write_pair(tmp_path / "x", on_floor(pilot_in_noise(4, [(2, 3, -20)], 1), "5 dB slope"), RATE)
    flags = "--offset", OFFSET, "--on-detection", "--pre-roll", "0.2", "--post-roll", "0.2", "--json"
    (kept,) = cli("record", meta, "--output", tmp_path / "a", *flags).records
    assert open_recording(kept["path"]).sample_count / RATE == pytest.approx(1.4, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("error_hz", [0, -7e3, 7e3])
def test_real_remote_controls_are_timed(error_hz):
    for path, time_s, offset_hz in first_packets():
        starts = [each.time_s for each in events(path, offset=offset_hz + error_hz) if not each.steady]
        assert starts[0] == pytest.approx(time_s, abs=0.035), path.name
