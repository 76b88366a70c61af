import numpy as np
import pytest
from scipy import stats

from tests.helpers import noise, shared, slow
from tests.jobs.scan.unhurried import emitters_of, swept
from tests.stand_ins.air import PILOT_ABOVE_EDGE, Air, Packet, Station, compare
from workbench.jobs.scan.sweeps.bursts import bursts_in
from workbench.jobs.scan.target import Target
from workbench.sources.channels import channel_plan

RANGE, CHANNELS = Target.of_range("506M-511M"), Target.of_channels(channel_plan("us"), "20-21")
AS_READ = 1 - 60e-6


def brief_in(findings):
    return [each for each in findings.emitters if each.is_brief]


def assert_measured(emitter, packet):
    width_hz = emitter.upper_hz - emitter.lower_hz
    assert emitter.peak_hz == pytest.approx(packet.hertz * AS_READ, abs=max(10e3, 0.15 * packet.width_hz))
    assert emitter.snr_db == pytest.approx(packet.snr_db + 10 * np.log10((packet.width_hz or 1e3) / width_hz), abs=1.5)
    assert 0.7 * packet.width_hz < width_hz < 1.3 * packet.width_hz + 50e3 + 4 / packet.duration_s


class TroubledAir(Air):
    """Each look suffers one fault, in a way of its own."""

    def __init__(self, fault, stations, seed):
        super().__init__(stations, seed)
        self._fault, self._last_center = getattr(self, fault), 507.1e6
        self.own_lines[120_000] = 0.3

    def heard_at(self, center):
        samples = super().heard_at(center)
        self._fault(samples, int(self._rng.uniform(0, 0.03) * self.rate))
        self._last_center = center
        return samples

    def stale_samples(self, samples, at):
        samples[:at] = super().heard_at(self._last_center)[:at]

    def impulses(self, samples, at):
        for start in range(at % 9000, 600_000, self._rng.choice([9000, 70_000])):
            count = self._rng.integers(1, 16)
            shape = self._rng.standard_normal(2 * count).view(complex) if count % 2 else 1
            samples[start : start + count] += shape * 10 ** self._rng.uniform(-1.3, 0.3)

    def crackle(self, samples, at):
        """As a real dongle hears beside a switching power supply: a spark every 100 µs or so."""
        starts = self._rng.integers(0, len(samples) - 8, len(samples) // 200)
        sparks = self._rng.standard_normal((len(starts), 12)).view(complex) * 3 * self.noise_power**0.5
        samples[starts[:, None] + np.arange(6)] += sparks

    def gain_steps(self, samples, at):
        stop = self._rng.choice([len(samples), at + 400, at + 10_000])
        samples[at:stop] *= 10 ** (self._rng.uniform(-10, 10) / 20)

    def lost_samples(self, samples, at):
        samples[at:] = np.roll(samples[at:], -12_345)

    def a_flickering_spur(self, samples, at):
        samples[at + 500 : at + 4500] += 0.05 * np.exp(0.9j * np.arange(4000))


@pytest.mark.parametrize(
    ("width_hz", "snr_db", "duration_s"),
    [
        (100e3, 15, 300e-6),
        (0, 40, 500e-6),
        (60e3, 15, 0.2),
        slow(500e3, 12, 100e-6),
        slow(200e3, 40, 200e-6),
        slow(1e6, 20, 1e-3),
        slow(12e3, 15, 5e-3),
        slow(200e3, 4, 10e-3),
        slow(12e3, 20, 30e-3),
    ],
)
def test_a_burst_in_one_look_is_reported_once_and_measured(width_hz, snr_db, duration_s):
    packet = Packet(508.43e6, width_hz, snr_db, duration_s, (0.012 if duration_s < 0.05 else 0.0,))
    (emitter,) = swept(Air(packets=[packet]), RANGE)[0].emitters
    assert_measured(emitter, packet)
    assert emitter.duration_s == pytest.approx(min(duration_s, 0.05), rel=0.3, abs=50e-6)


@pytest.mark.slow
def test_bursts_that_every_look_catches_are_brief_and_not_a_steady_signal():
    packet = Packet(508.43e6, 80e3, 25, 400e-6, tuple(np.arange(0.002, 0.3, 0.007)), looks=None)
    (emitter,) = swept(Air(packets=[packet]), RANGE)[0].emitters
    assert_measured(emitter, packet)


@pytest.mark.slow
@pytest.mark.parametrize(("quick", "automatic_gain"), [(True, False), (False, False), (False, True)])
def test_bursts_are_told_apart_at_one_moment_and_on_top_of_a_station(quick, automatic_gain):
    packets = [Packet(hertz, 100e3, snr_db, 400e-6) for hertz, snr_db in [(506.6e6, 18), (507e6, 22), (512.9e6, 30)]]
    station = Station("ATSC 3.0", 515e6, 10)
    air = Air([station], packets=packets)
    air.automatic_gain = automatic_gain
    findings, _ = swept(air, CHANNELS, quick)
    assert [each.standard for each in findings.emitters] == [None, None, None, "ATSC 3.0"]
    for emitter, packet in zip(brief_in(findings), packets, strict=True):
        assert_measured(emitter, packet)
    assert findings.channels[0].verdict == "energy"


FAULTS = "stale_samples", "impulses", "crackle", "gain_steps", "lost_samples", "a_flickering_spur"
BUSY = [
    Station("ATSC 3.0", 503e6, 30),
    Station("voice", 507.2e6, 35),
    Station("silent", 509.3e6, 25),
    Station("carrier", 510.4e6, 50),
    Station("ATSC 1.0", 512e6 + PILOT_ABOVE_EDGE, 20),
]


@pytest.mark.slow
@pytest.mark.parametrize("quick", [True, False])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_receivers_faults_make_no_burst(fault, quick):
    assert brief_in(swept(TroubledAir(fault, BUSY, 0), CHANNELS, quick)[0]) == []


@pytest.mark.slow
def test_steady_signals_that_swing_make_no_burst():
    findings, _ = swept(Air(BUSY[1:3]), RANGE)
    assert compare(BUSY[1:3], emitters_of(findings)) == ([], [])


@pytest.mark.slow
def test_noise_gives_bursts_no_more_often_than_asked():
    alarms = sum(bool(bursts_in(noise(30_720, seed), 1.024e6, 0.02)) for seed in range(200))
    assert alarms <= stats.binom.ppf(0.999, 200, 0.02)


def test_of_a_real_dongles_crackle_and_two_packets_only_the_packets_are_bursts():
    stored = np.fromfile(shared("rtl_noise/wmbus_868.95M_1600k.cu8"), np.uint8)
    looks = ((stored.astype(np.float32) - 127.5) / 128).view(np.complex64)[:1_040_000].reshape(13, -1)
    assert [index for index, look in enumerate(looks) for _ in bursts_in(look, 1.6e6, 1e-5)] == [4, 9]


def test_a_radar_reply_that_fills_the_span_is_a_burst():
    samples, chips = noise(102_400), np.repeat(np.random.default_rng(0).integers(2, size=120), 2) == np.arange(240) % 2
    samples[30_000:30_240] += 10 * chips * np.exp(0.3j * np.arange(240))
    (burst,) = bursts_in(samples, 2.048e6, 1e-4)
    assert burst.duration_s == pytest.approx(117e-6, rel=0.2)
