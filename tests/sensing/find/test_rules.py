"""Each reason to split, to join or to drop, on air that needs it."""

import numpy as np
import pytest

from tests.helpers import noise, tone
from tests.scenes import Truth, box_of, matches, modulated, overlap, signals_among
from tests.sensing.find.air import COUNT, RATE, assert_one_box, during, found, keying, shaped, with_signals
from workbench.sensing.find import search


def assert_boxes(samples, *truths, **options):
    features = found(samples, **options)
    assert matches(truths, features, RATE) == len(features) == len(truths), features


def alone(kind, truth, snr_db, seed=0):
    return with_signals((kind, truth, snr_db), seed=seed) - noise(COUNT, seed)


def pulses(length, period, start=100_000, stop=300_000):
    return during(start, stop) & ((np.arange(COUNT) - start) % period < length)


@pytest.mark.parametrize("amplitude", [0.5, 3])
def test_a_carrier_keyed_on_dc_for_half_of_the_time_is_no_offset(amplitude):
    assert_one_box(found(noise(COUNT) + amplitude * keying(100_000, 400_000, 500)), 100_000, 400_000, 0)


@pytest.mark.parametrize(("start", "stop", "boxes"), [(90_000, 180_000, 1), (150_000, 400_000, 2)])
def test_a_faint_piece_beside_a_burst_at_much_the_same_times_is_its_sidelobe(start, stop, boxes):
    burst, lobe = ("psk", Truth(100_000, 200_000, 0.1, 0.15), 12), ("psk", Truth(start, stop, 0.19, 0.2), 0)
    assert len(found(with_signals(burst, lobe))) == boxes


def test_a_brief_bursts_faint_lobe_may_lie_far_off():
    burst, lobe = ("psk", Truth(100_000, 130_000, 0.1, 0.15), 20), ("psk", Truth(96_000, 124_000, -0.3, -0.29), 3)
    assert len(found(with_signals(burst, lobe))) == 1


class TestTime:
    def test_short_pulses_with_long_gaps_are_one_message(self):
        assert_one_box(found(noise(COUNT) + pulses(400, 4000) * tone(COUNT, 0.2, 3)), 100_000, 296_400, 200e3)

    @pytest.mark.parametrize(("pause", "boxes"), [(30_000, 1), (45_000, 3)])
    def test_a_message_repeated_within_about_its_own_length_is_one_box(self, pause, boxes):
        starts = range(50_000, 50_000 + 3 * (30_000 + pause), 30_000 + pause)
        assert len(found(with_signals(*[("psk", Truth(at, at + 30_000, 0.1, 0.15), 15) for at in starts]))) == boxes

    def test_no_pause_over_50_ms_is_bridged(self):
        truths = Truth(20_000, 200_000, 0.1, 0.15), Truth(260_000, 500_000, 0.1, 0.15)
        assert_boxes(with_signals(*[("psk", truth, 15) for truth in truths]), *truths)

    def test_a_short_burst_after_a_long_one_has_its_own_box(self):
        truths = Truth(20_000, 200_000, 0.1, 0.15), Truth(220_000, 228_000, 0.1, 0.15)
        assert_boxes(with_signals(*[("psk", truth, 15) for truth in truths]), *truths)

    @pytest.mark.parametrize(("slots", "boxes"), [(3, 3), (30, 1)])
    def test_a_slot_that_keeps_coming_back_is_one_call(self, slots, boxes):
        call = alone("psk", Truth(0, COUNT, 0.1, 0.3), 20) * pulses(577, 4615, stop=100_000 + slots * 4615)
        assert len(found(noise(COUNT) + call)) == boxes

    def test_packets_of_all_lengths_are_no_call(self):
        lengths = [600, 4500] * 4
        starts = 50_000 + np.cumsum([0, *lengths[:-1]]) + 7000 * np.arange(8)
        truths = [Truth(start, start + length, 0.1, 0.3) for start, length in zip(starts, lengths, strict=True)]
        assert_boxes(with_signals(*[("ofdm", truth, 20) for truth in truths]), *truths)

    def test_a_carrier_and_the_data_that_follow_it_are_one_box(self):
        samples = with_signals(("ofdm", Truth(200_000, 300_000, 0.1, 0.3), 10))
        assert_one_box(
            found(samples + during(100_000, 200_000) * tone(COUNT, 0.2, 1.4)), 100_000, 300_000, 110e3, 290e3
        )

    def test_a_tone_in_place_of_a_carriers_data_belongs_to_it(self):
        truth, is_tone = Truth(50_000, 450_000, 0.1, 0.3), during(200_000, 201_500)
        assert_boxes(noise(COUNT) + alone("ofdm", truth, 20) * ~is_tone + is_tone * tone(COUNT, 0.25, 4.5), truth)

    def test_a_sweep_through_several_sheets_is_one_box(self, monkeypatch):
        monkeypatch.setattr(search, "SHEET_SAMPLES", 1 << 17)
        time = np.arange(COUNT)
        assert_one_box(
            found(noise(COUNT) + np.exp(2j * np.pi * (0.05 + 0.15 * time / COUNT) * time)), 0, COUNT, 55e3, 345e3
        )

    def test_bursts_far_over_a_steady_signal_in_their_band_have_their_own_boxes(self):
        truths = Truth(0, COUNT, 0.1, 0.2), Truth(100_000, 150_000, 0.11, 0.19), Truth(300_000, 350_000, 0.11, 0.19)
        assert_boxes(with_signals(*zip(["ofdm"] * 3, truths, [6, 35, 35], strict=True)), *truths)

    @pytest.mark.parametrize(("length", "amplitude"), [(40, 8), (90, 8), (60, 2.5)])
    def test_a_burst_of_microseconds_is_timed_to_its_samples(self, length, amplitude):
        samples = noise(COUNT)
        samples[200_000 : 200_000 + length] += amplitude * modulated("psk", length, 0.6, np.random.default_rng(0))
        (feature,) = found(samples)
        assert (feature.sample_start, feature.sample_count) == pytest.approx((200_000, length), abs=6)

    @pytest.mark.parametrize("amplitude", [2.2, 12])
    def test_radar_replies_have_a_box_each_across_the_span(self, amplitude):
        chips = np.repeat(np.random.default_rng(0).integers(2, size=COUNT // 2), 2) == np.arange(COUNT) % 2
        replies = pulses(128, 3000, stop=160_000) * chips * tone(COUNT, 0.04, amplitude)
        features = found(noise(COUNT) + replies, 2e6)
        assert [each.sample_start for each in features] == pytest.approx(range(100_000, 160_000, 3000), abs=200)
        assert np.median([each.upper_offset_hz - each.lower_offset_hz for each in features]) > 1.5e6

    @pytest.mark.slow
    def test_short_bursts_at_one_moment_are_no_radar_reply(self):
        for seed in range(12):
            on = during(20_000, 20_600, 102_400)
            bands = [
                shaped(noise(102_400, 3 * seed + 1 + k), lambda f, k=k: np.abs(f - 0.16 * k) < 0.025)
                for k in (1, 2, -1)
            ]
            features = found(noise(102_400, seed + 50) + 6 * on * sum(bands), 2.048e6)
            assert max(each.upper_offset_hz - each.lower_offset_hz for each in features) < 400e3


class TestFrequency:
    def test_neighbours_that_overlap_in_time_are_parted_at_the_valley(self):
        truths = [Truth(100_000 + 30_000 * k, 150_000 + 30_000 * k, 0.05 * k, 0.05 * k + 0.053) for k in range(1, 5)]
        assert_boxes(with_signals(*[("psk", truth, 25) for truth in truths]), *truths)

    @pytest.mark.parametrize("truth", [Truth(0, COUNT, 0.1, 0.4), Truth(100_000, 200_000, 0.1, 0.4)])
    def test_an_echos_ripples_do_not_part_a_signal(self, truth):
        echoed = shaped(alone("ofdm", truth, 25), lambda f: 1 + 0.5 * np.exp(2j * np.pi * 25 * f))
        assert_boxes(noise(COUNT) + echoed, truth)

    @pytest.mark.parametrize(("gap", "boxes"), [(0.02, 1), (0.08, 2)])
    def test_humps_that_switch_together_are_one_if_they_are_close(self, gap, boxes):
        truths = Truth(100_000, 200_000, 0.05, 0.1), Truth(100_000, 200_000, 0.1 + gap, 0.15 + gap)
        assert len(found(with_signals(*[("ofdm", truth, 15) for truth in truths]))) == boxes

    @pytest.mark.parametrize(("places", "boxes"), [((0.1, 0.3), 2), ((0.1, 0.2, 0.3, 0.4), 1)])
    def test_a_comb_that_switches_together_is_one_box(self, places, boxes):
        teeth = sum(tone(COUNT, place, 0.5) for place in places)
        assert len(found(noise(COUNT) + during(100_000, 200_000) * teeth)) == boxes

    def test_steady_carriers_close_together_are_lines_of_their_own(self):
        features = found(noise(COUNT) + sum(tone(COUNT, place, 0.5) for place in (0.1, 0.127, 0.161)))
        assert [each.kind for each in features] == ["line"] * 3

    def test_the_sidelobes_of_square_pulses_belong_to_their_carrier(self):
        symbols = np.repeat(1j ** np.random.default_rng(0).integers(4, size=COUNT // 16), 16)
        assert_one_box(found(noise(COUNT) + symbols * tone(COUNT, 0.1, 2)), 0, COUNT, 50e3, 150e3)

    def test_speech_on_fm_is_one_box(self):
        voice = shaped(noise(COUNT, 1), lambda f: np.abs(f) < 0.003).real
        loudness = np.repeat(np.random.default_rng(0).choice([0, 0, 0.3, 1], 32), COUNT // 32)
        swing = 0.05 * loudness * voice / voice.std()
        assert_one_box(found(noise(COUNT) + 4 * np.exp(2j * np.pi * np.cumsum(0.2 + swing))), 0, COUNT, 150e3, 250e3)

    @pytest.mark.slow
    @pytest.mark.parametrize(("is_swing", "boxes"), [(True, 1), (False, 2)])
    def test_a_hump_beside_fm_is_its_swing_if_that_keeps_the_envelope_constant(self, is_swing, boxes):
        voice = shaped(noise(COUNT, 1), lambda f: np.abs(f) < 0.003).real
        is_loud = during(200_000, 260_000) * (np.arange(COUNT) % 2000 < 300)
        swing = 0.03 * voice / voice.std() - is_swing * 0.13 * is_loud
        other = (not is_swing) * alone("fm", Truth(200_000, 260_000, 0.06, 0.08), 9, seed=1)
        assert len(found(noise(COUNT) + np.exp(2j * np.pi * np.cumsum(0.2 + swing)) + other)) == boxes


class TestByProducts:
    SOURCE = Truth(100_000, 400_000, 0.1, 0.15)

    def test_a_harmonic_follows_its_sources_keying(self):
        bits = keying(0, COUNT, 1024)
        features = signals_among(found(noise(COUNT) + bits * (tone(COUNT, 0.1, 3) + tone(COUNT, -0.3, 0.8))))
        assert_one_box(features, 0, COUNT, 100e3)

    @pytest.mark.parametrize(("weaker_db", "boxes"), [(12, 2), (26, 1)])
    def test_what_switches_with_a_far_stronger_signal_is_its_by_product(self, weaker_db, boxes):
        other = self.SOURCE._replace(lower=-0.35, upper=-0.3)
        assert len(found(with_signals(("psk", self.SOURCE, 35), ("psk", other, 35 - weaker_db)))) == boxes

    @pytest.mark.parametrize(("place", "boxes"), [(-0.2, 1), (0, 1), (-0.3, 2)])
    def test_a_weaker_carrier_that_switches_with_one_is_the_receivers_at_its_mirror_or_on_dc(self, place, boxes):
        carriers = tone(COUNT, 0.2, 3) + tone(COUNT, place, 1)
        assert len(found(noise(COUNT) + during(100_000, 300_000) * carriers)) == boxes

    def test_a_weak_neighbour_where_an_image_would_be_keeps_its_box(self):
        truths = Truth(0, COUNT, 0.1, 0.15), Truth(0, COUNT, -0.15, -0.1)
        assert_boxes(with_signals(("psk", truths[0], 35), ("psk", truths[1], 10)), *truths)

    def test_what_lies_beside_a_burst_before_and_after_it_is_not_its_skirt(self):
        hump = "ofdm", Truth(0, COUNT, 0.05, 0.35), 0
        features = found(with_signals(hump) + during(200_000, 204_000) * tone(COUNT, 0.1, 2))
        (burst,) = [each for each in features if each.sample_count < 5000]
        assert burst.upper_offset_hz - burst.lower_offset_hz < 30e3

    @pytest.mark.slow
    @pytest.mark.parametrize("datatype", ["cu8", "cf32_le"])
    def test_an_overloaded_receivers_harmonics_are_far_stronger(self, datatype):
        carrier = alone("fm", self.SOURCE._replace(lower=0.06, upper=0.08), 30)
        features = found(0.02 * noise(COUNT) + carrier, clipped_as=datatype)
        assert_one_box(features, 100_000, 400_000, 70e3)
        assert features[0].upper_offset_hz - features[0].lower_offset_hz < 30e3

    def test_a_steady_overload_cannot_make_a_burst(self):
        burst = Truth(200_000, 240_000, -0.4, -0.35)
        features = found(0.02 * with_signals(("psk", burst, 15)) + tone(COUNT, 0.07, 0.8), clipped_as="cu8")
        assert matches([burst], features, RATE) == len(signals_among(features)) == 1

    def test_nothing_faint_is_believed_during_an_overload(self):
        carrier = during(100_000, 400_000) * tone(COUNT, 0.07, 0.8)
        blip = during(200_000, 240_000) * tone(COUNT, -0.31, 0.02)
        assert_one_box(found(0.02 * noise(COUNT) + carrier + blip, clipped_as="cu8"), 100_000, 400_000, 70e3)

    @pytest.mark.parametrize(("stop", "boxes"), [(150_000, 1), (450_000, 2)])
    def test_what_lies_within_a_brief_burst_far_stronger_is_its_by_product(self, stop, boxes):
        weak = "ofdm", Truth(115_000, 135_000, -0.35, -0.3), 10
        assert len(found(with_signals(("psk", self.SOURCE._replace(stop=stop), 55), weak))) == boxes

    @pytest.mark.parametrize(("lower", "snr_db", "boxes"), [(0.215, 1, 1), (0.26, 1, 2), (0.21, 22, 2)])
    def test_a_slight_hump_just_beside_a_signal_is_its_leakage(self, lower, snr_db, boxes):
        source, beside = Truth(50_000, 450_000, 0.1, 0.2), Truth(200_000, 260_000, lower, lower + 0.03)
        assert len(found(with_signals(("ofdm", source, 28), ("ofdm", beside, snr_db)))) == boxes

    def test_a_signal_60_db_under_another_has_its_own_box(self):
        truths = Truth(50_000, 450_000, 0.1, 0.15), Truth(200_000, 300_000, -0.35, -0.3)
        features = found(with_signals(("psk", truths[0], 70), ("psk", truths[1], 10)))
        assert matches(truths, features, RATE) == len(features) == 2
        assert [each.snr_db for each in features] == pytest.approx([70.6, 10.6], abs=1)


class TestLines:
    @pytest.mark.parametrize("amplitude", [0.05, 0.3, 30])
    def test_a_steady_carrier_is_a_line(self, amplitude):
        (line,) = found(noise(COUNT) + tone(COUNT, 0.2137, amplitude))
        assert (line.kind, line.sample_count, line.peak_offset_hz) == ("line", COUNT, pytest.approx(213.7e3, abs=300))
        assert line.power_dbfs == pytest.approx(20 * np.log10(amplitude), abs=0.7)
        assert line.upper_offset_hz - line.lower_offset_hz < 6e3

    @pytest.mark.parametrize("share", [0.4, 0.7, 0.87])
    def test_a_carrier_that_comes_on_is_a_signal(self, share):
        start = round((1 - share) * COUNT)
        features = found(noise(COUNT) + during(start, COUNT) * tone(COUNT, 0.2137, 0.2))
        assert_one_box(features, start, COUNT, 213.7e3)
        assert features[0].kind == "signal"

    def test_a_narrow_steady_signal_with_modulation_is_no_line(self):
        (feature,) = found(with_signals(("psk", Truth(0, COUNT, 0.2, 0.216), 25)))
        assert feature.kind == "signal"

    @pytest.mark.parametrize("amplitude", [0.1, 0.5])
    def test_a_spur_that_packets_hide_is_still_one_line(self, amplitude):
        packets = [Truth(start, start + 60_000, -0.3, -0.25) for start in (100_000, 300_000)]
        is_quiet = ~(during(100_000, 160_000) | during(300_000, 360_000))
        features = found(
            with_signals(*[("psk", each, 40) for each in packets]) + is_quiet * tone(COUNT, 0.2, amplitude)
        )
        assert matches(packets, features, RATE) == len(signals_among(features)) == len(features) - 1 == 2

    def test_a_spur_does_not_notch_a_signal_that_lies_on_it(self):
        truth = Truth(200_000, 300_000, 0.17, 0.23)
        (feature,) = signals_among(found(with_signals(("ofdm", truth, 3)) + tone(COUNT, 0.2, 0.18)))
        assert overlap(truth, box_of(feature, RATE)) > 0.9
