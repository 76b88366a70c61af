"""The real pyrtlsdr and librtlsdr, over the emulated dongle."""

import random
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime

import pytest

from tests.helpers import eventually
from tests.stand_ins.real_driver import BLOG_V4, BLOG_V4L, NO_TUNER, R828D, tags_in
from tests.stand_ins.tagged import assert_honest, stretches_in
from workbench import open_recording
from workbench.errors import SettingsError, SourceError
from workbench.jobs.record.background_recorder import BackgroundRecorder
from workbench.jobs.record.recorder import Recorder
from workbench.sources.devices import usb_faults
from workbench.sources.devices.usb import UsbDevice
from workbench.sources.live.detour import Detour, finished
from workbench.sources.live.receiver import ReceiverSettings
from workbench.sources.live.stream import LiveStream, StreamOptions

SETTINGS = ReceiverSettings(center_hz=506e6, rate=1.024e6)
BRIEFLY = "--duration", "0.04", "--no-self-calibrate"


def opened(options=None, **keywords):
    stream = LiveStream(UsbDevice(), SETTINGS, options, **keywords)
    eventually(lambda: stream.timeline() or stream.error)
    return closing(stream)


@pytest.fixture
def stream(dongle):
    with opened() as running:
        yield running


def change(stream, **changes):
    stream.change(replace(stream.settings, **changes))
    eventually(lambda: not stream.settling)


def recording_in_background(stream, name):
    recorder = Recorder(name, {})
    recorder.keep(stream.timeline(), 0)
    return BackgroundRecorder(recorder, stream.timelines())


def test_detect_tunes_to_one_side_and_finds_the_pilot(cli, dongle):
    records = cli("detect", "rtlsdr", "--channel", "20", "--duration", "0.1", "--json").records
    assert [(r["detected"], round(r["peak_offset_hz"], -3)) for r in records] == [(True, -250e3)] * 3
    assert (dongle["bias_tee"], dongle["tuner_agc"]) == (0, 1)


def test_every_setting_reaches_the_chips_while_it_streams(stream, dongle):
    for changes in {"ppm": -30}, {"center_hz": 600e6}, {"gain_db": 30}, {"agc": True, "bias_tee": True}, {"rate": 1e6}:
        change(stream, **changes)
    assert dongle["center_hz"] == pytest.approx(600e6 * (1 + 30e-6), abs=500)
    assert [dongle[name] for name in ("tuner_agc", "digital_agc", "bias_tee")] == [0, 1, 1]
    assert (stream.error, stream.settings.gain_db, stream.lost_samples) == (None, 29.7, 0)
    assert stream.timeline().sample_rate == pytest.approx(dongle["rate"] / (1 + 30e-6), abs=0.1)
    stream.close()
    assert dongle["bias_tee"] == 0


def test_a_fixed_gain_fixes_the_if_amplifier_too(stream, dongle):
    for changes in {"gain_db": 30}, {"center_hz": 100e6}, {"rate": 2.4e6}, {"gain_db": 8}, {"ppm": 5}:
        change(stream, **changes)
        assert (dongle["tuner_agc"], dongle["if_agc"]) == (0, 0)
    change(stream, gain_db=None)
    assert (dongle["tuner_agc"], dongle["if_agc"]) == (1, 1)


def test_a_correction_that_the_chip_cannot_hold_is_refused(cli, stream, dongle):
    for ppm in 488, -488:
        change(stream, ppm=ppm)
        assert dongle["rate_ppm"] == pytest.approx(ppm, abs=0.1)
    stream.close()
    assert "within ±488 ppm" in cli("detect", "rtlsdr", "--ppm", "489").err


def test_a_setting_that_fails_is_undone_and_the_stream_goes_on(stream, dongle):
    dongle.set(unlocked_hz=900e6)
    change(stream, center_hz=900e6)
    assert "refused" in stream.refusal
    assert (stream.error, stream.timeline().segments[-1].center_hz) == (None, 506e6)
    assert dongle["center_hz"] == pytest.approx(506e6, abs=500)
    with pytest.raises(SettingsError, match="24 to 1766 MHz"):
        change(stream, center_hz=2e9)
    with pytest.raises(SettingsError, match="900,001"):
        change(stream, rate=500e3)


@pytest.mark.parametrize("control_us", [0, 1500])
def test_every_look_comes_wholly_from_its_own_tuning(dongle, control_us):
    dongle.set(tagged=True)
    with opened() as stream, Detour(stream) as detour:
        dongle.set(control_us=control_us)
        for center_hz in range(100_000_000, 900_000_000, 100_000_000):
            timeline = finished(detour.taking(center_hz, 20_000))
            places, indices, centers = tags_in(timeline.read_stored(timeline.start, 20_000).tobytes())
            assert (timeline.stop - timeline.start, len(set(indices - places))) == (20_000, 1)
            assert abs(centers - center_hz).max() < 500
        dongle.set(control_us=0)


def test_retunes_and_an_unplugging_are_marked_where_they_happened(dongle, tmp_path):
    dongle.set(tagged=True)
    with opened(StreamOptions(reconnect_s=20)) as stream:
        background = recording_in_background(stream, tmp_path / "r")
        change(stream, center_hz=600e6, gain_db=20)
        dongle.set(unplugged=True)
        assert "unplugged" in eventually(lambda: stream.outage)
        dongle.set(unplugged=False)
        eventually(lambda: not (stream.outage or stream.settling))
        assert dongle["tuner_agc"] == 0
        change(stream, rate=2.048e6)
    background.wait()
    stretches, _ = stretches_in(tmp_path / "r")
    assert_honest(stretches, [])
    first, retuned, again = stretches
    assert [each.capture["core:frequency"] for each in stretches] == [506e6, 600e6, 600e6]
    assert retuned.capture["core:global_index"] == retuned.first_index - first.first_index
    outage = again.first_index - retuned.first_index - retuned.count
    assert again.capture["scs:lost_samples"] == pytest.approx(outage, abs=0.05 * SETTINGS.rate)
    assert again.capture["core:global_index"] == pytest.approx(
        again.first_index - first.first_index, abs=0.05 * SETTINGS.rate
    )
    assert_honest(*stretches_in(tmp_path / "r-2"))


@pytest.mark.parametrize("pause_s", [1, pytest.param(5, marks=pytest.mark.slow)])
def test_the_gap_that_a_stopped_process_leaves_is_marked_at_the_very_sample(dongle, tmp_path, pause_s):
    name, data = tmp_path / "r", tmp_path / "r.sigmf-data"
    command = [sys.executable, "-m", "workbench", "record", "rtlsdr", "--center", "500M", "--output", name]
    with subprocess.Popen([*command, "--duration", "1.2"], env=dongle.environment(tagged=True)) as process:
        eventually(lambda: data.exists() and data.stat().st_size)
        process.send_signal(signal.SIGSTOP)
        time.sleep(pause_s)
        process.send_signal(signal.SIGCONT)
    (before, after), _ = stretches_in(name)
    assert (process.returncode, before.hidden_gaps, after.hidden_gaps) == (0, [], [])
    lost = after.first_index - before.first_index - before.count
    assert after.capture["scs:lost_samples"] == pytest.approx(lost, abs=0.02 * 2.048e6)
    times = [datetime.fromisoformat(each.capture["core:datetime"]) for each in (before, after)]
    assert (times[1] - times[0]).total_seconds() == pytest.approx((before.count + lost) / 2.048e6, abs=0.05)


@pytest.mark.slow
def test_a_stall_is_reported_and_then_given_up_on(dongle):
    with opened(StreamOptions(reconnect_s=2.5)) as stream:
        dongle.set(stalled=True)
        assert "stalled" in eventually(lambda: stream.outage)
        assert "stalled" in str(eventually(lambda: stream.error))


def test_closing_at_any_moment_releases_the_dongle(dongle):
    for delay_s in 0, 0.002, 0.01, 0.03:
        stream = LiveStream(UsbDevice(), SETTINGS)
        time.sleep(delay_s)
        stream.close()
        assert (dongle["open"], stream.error) == (False, None)


def test_a_new_stream_waits_for_the_old_to_release_the_dongle(stream):
    with opened(after=stream) as second:
        assert second.error is None


@pytest.mark.parametrize(("selector", "index"), [("1", 1), ("SN2", 2)])
def test_choosing_by_index_or_serial_though_another_dongle_is_forbidden(cli, dongle, selector, index):
    dongle.set(count=3, denied=0)
    assert cli("detect", f"rtlsdr:{selector}", *BRIEFLY).status == 0
    assert dongle["opened"] == index
    assert "0 (serial unreadable), 1 (serial SN1)" in cli("detect", "rtlsdr:cellar").err


def test_only_a_blog_v4_reaches_short_wave(cli, dongle):
    dongle.set(model=R828D, stations={7.1e6: 0.02})
    assert "covers 24 to 1766 MHz" in cli("detect", "rtlsdr", "--frequency", "7.1M").err
    dongle.set(model=BLOG_V4)
    assert [
        r["statistic"] > 10 for r in cli("detect", "rtlsdr", "--frequency", "7.1M", *BRIEFLY, "--json").records
    ] == [True]


def test_a_blog_v4l_is_known_by_its_strings_and_told_which_driver_it_needs(cli, dongle):
    dongle.set(model=BLOG_V4L)
    (found,) = (each["detail"] for each in cli("doctor", "--json").records if each["check"] == "rtlsdr:0")
    assert ("Blog V4L" in found, "2.0.3" in found) == (True, True)
    outcome = cli("detect", "rtlsdr", *BRIEFLY, "--json")
    assert (outcome.records[0]["statistic"] > 10, "2.0.3" in outcome.err) == (True, True)
    # The driver that is installed with the app knows nothing of its upconverter.
    outcome = cli("detect", "rtlsdr", "--frequency", "7.1M", *BRIEFLY)
    assert (outcome.status, "2.0.3" in outcome.err) == (1, True), outcome


def test_a_dongles_filter_is_set_and_its_width_recorded(cli, dongle, tmp_path):
    outcome = cli("detect", "rtlsdr", "--if-bandwidth", "700k", *BRIEFLY, "--json")
    assert [record["statistic"] > 10 for record in outcome.records] == [True]
    cli("record", "rtlsdr", "--if-bandwidth", "700k", *BRIEFLY, "--output", tmp_path / "r")
    assert open_recording(tmp_path / "r").captures[0].receiver["if_bandwidth_hz"] == pytest.approx(700e3, rel=0.2)


def test_an_upconverter_brings_short_wave_to_any_dongle(cli, dongle, tmp_path):
    dongle.set(stations={132.1e6: 0.02})
    through = "rtlsdr", "--frequency", "7.1M", "--converter-offset", "125M", *BRIEFLY
    assert [record["statistic"] > 10 for record in cli("detect", *through, "--json").records] == [True]
    cli("record", *through, "--output", tmp_path / "r")
    (capture,) = open_recording(tmp_path / "r").captures
    assert (capture.center_hz, capture.receiver["converter_offset_hz"]) == (7.35e6, 125e6)
    refused = cli("detect", "rtlsdr", "--converter-offset", "-9750M").err
    assert "Through the converter it covers 9774 to 11516 MHz" in refused


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"count": 0}, "Plug one in"),
        ({"denied": 0}, "/etc/udev/rules.d"),
        ({"busy": True}, "modprobe -r dvb_usb_rtl28xxu"),
        ({"model": NO_TUNER}, "no tuner"),
    ],
)
def test_each_fault_has_its_remedy_in_the_commands_and_doctor(cli, dongle, fault, words):
    dongle.set(**fault)
    for outcome in cli("detect", "rtlsdr"), cli("scan", "rtlsdr"):
        assert (outcome.status, outcome.err.count("\n"), words in outcome.err) == (1, 1, True)
    assert any(words in finding["detail"] and not finding["ok"] for finding in cli("doctor", "--json").records)


def test_the_remedies_for_windows_and_for_a_driver_that_does_not_load(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "rtlsdr", None)
    assert "pip install --force-reinstall" in cli("detect", "rtlsdr").err
    monkeypatch.setattr(usb_faults, "sys", type(sys)("sys"))
    usb_faults.sys.platform = "win32"
    assert all("Zadig" in usb_faults.explain_open_failure(code) for code in (-12, -5, -1))


def test_doctor_explains_winusb_for_a_dongle_that_is_there_but_does_not_open(cli, dongle, monkeypatch):
    monkeypatch.setattr(usb_faults, "sys", type(sys)("sys"))
    usb_faults.sys.platform = "win32"
    dongle.set(denied=0)
    (finding,) = (each for each in cli("doctor", "--json").records if each["check"] == "rtlsdr:0")
    assert (finding["ok"], "WinUSB" in finding["detail"], "Interface 0" in finding["detail"]) == (False, True, True)


def test_doctor_passes_a_good_dongle_and_the_udev_rule_ships(cli, dongle):
    assert cli("doctor", "--json").records[-1]["ok"]
    assert all(product in usb_faults.UDEV_RULE.read_text() for product in ('"2832"', '"2838"'))


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (10, 15))])
def test_no_order_of_changes_looks_and_faults_puts_a_sample_in_the_wrong_place(dongle, tmp_path, seed):
    rng = random.Random(seed)
    dongle.set(tagged=True, unlocked_hz=900e6)

    def look():
        with Detour(stream) as detour, suppress(SourceError):
            timeline = finished(detour.taking(center_hz := rng.randrange(1, 10) * 100e6, 5000))
            assert abs(tags_in(timeline.read_stored(timeline.start, 5000).tobytes())[2] - center_hz).max() < 500

    def replug():
        dongle.set(unplugged=True)
        time.sleep(0.02)
        dongle.set(unplugged=False)

    def ask(**changes):
        stream.change(replace(stream.settings, **changes))

    actions = {
        lambda: ask(center_hz=rng.randrange(1, 10) * 100e6): 10,
        lambda: ask(gain_db=rng.choice([None, 10, 40])): 4,
        lambda: ask(rate=rng.choice([1.024e6, 2.4e6])): 2,
        look: 4,
        replug: 0.5,
    }
    with opened(StreamOptions(reconnect_s=20)) as stream:
        background = recording_in_background(stream, tmp_path / "r")
        for action in rng.choices(list(actions), list(actions.values()), k=30):
            action()
            time.sleep(rng.choice([0, 0.002, 0.1]))
        change(stream, center_hz=123e6)
    background.wait()
    assert (stream.error, background.error) == (None, None)
    for path in background.recorder.paths:
        assert_honest(*stretches_in(path.with_suffix("")))
