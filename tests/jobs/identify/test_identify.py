import numpy as np
import pytest

import workbench
from tests.broadcasts import RATE, REFERENCES, center_of, in_noise, received
from tests.helpers import ROOT, SAMPLES, assert_rate, capture, noise, stored, write_pair
from workbench.jobs.identify.window import identify_box, identify_stretch, window_at
from workbench.sources.channels import channel_plan
from workbench.sources.file import file_timeline
from workbench.synthesis.broadcast import broadcast_loop
from workbench.synthesis.broadcast_names import BROADCASTS

DEMO = ROOT / "recordings" / "dvbt_multiplex.sigmf-meta"


def test_the_command_prints_a_line_for_each_window(cli):
    outcome = cli("identify", DEMO, "--json")
    rows = [(each["sample_start"], each["sample_count"], each["standard"]) for each in outcome.records]
    assert (rows, outcome.err) == ([(0, 51200, None), (51200, 51200, "DVB-T/T2"), (102400, 51200, "DVB-T/T2")], "")
    assert [each["p_value"] < 0.01 and each["mode"] for each in outcome.records][:2] == [False, "8K, guard 1/4, 8 MHz"]
    assert "Nothing named in any of 3 window(s)" in cli("identify", DEMO, "--plan", "japan").out
    (short,) = cli("identify", DEMO, "--start", 0.5, "--duration", 0.1, "--json").records
    assert (short["sample_start"], short["sample_count"], short["standard"]) == (102400, 20480, "DVB-T/T2")


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        (["--plan", "mars"], 2, "no channel plan"),
        (["--plan", "europe", "--channel", "14"], 2, "no Region 1 TV channel"),
        (["--pfa", "2"], 2, "P_FA"),
        (["--plan", "europe", "--channel", "12C"], 1, "outside the source"),
    ],
)
def test_bad_requests_are_refused(cli, flags, status, cause):
    outcome = cli("identify", DEMO, *flags)
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err


def test_no_window_spans_a_retune_and_silence_is_reported(tmp_path):
    samples = np.concatenate([noise(30_000), np.zeros(10_000, np.complex64)])
    recording = workbench.open_recording(
        write_pair(tmp_path / "x", samples, 1e5, [capture(0, 1e8), capture(30_000, 2e8)])
    )
    with pytest.warns(workbench.WorkbenchWarning, match="not judged|cannot show") as caught:
        rows = [(each.sample_start, each.sample_count, each.problem) for each in workbench.identify(recording)]
    assert rows == [(0, 25_000, None), (30_000, 10_000, "silence")]
    assert "not judged" in str(caught[-1].message)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scene", "flags", "standard"),
    [
        ("dab", "--plan europe --channel 12c", "DAB"),
        ("dtmb", "--plan china", "DTMB"),
        ("dvbt,ppm=80", "--plan au --channel 9A", None),  # 8 MHz modes are not Australia's
        ("dvbt,ppm=80", "--plan europe --channel 30", "DVB-T"),
    ],
)
def test_a_live_source_is_named(cli, scene, flags, standard):
    (named,) = cli("identify", f"sim:{scene},dc,snr=-3", *flags.split(), "--duration", 0.1, "--json").records
    assert named["standard"] == standard


def test_a_timeline_is_named_at_any_sample():
    timeline = file_timeline(workbench.open_recording(DEMO))
    assert [window_at(timeline, sample).start for sample in (-5, 51_199, 51_200, 10**9)] == [0, 0, 51_200, 102_400]
    assert [identify_stretch(timeline, window_at(timeline, sample)).standard for sample in (100, 60_000)] == [
        None,
        "DVB-T/T2",
    ]


def test_each_box_gets_its_own_name_beside_a_far_stronger_one(tmp_path):
    dab, lte = (
        broadcast_loop(BROADCASTS[name].mode, 10e6, hertz, 0.03)[0] for name, hertz in (("dab", -3e6), ("lte", 2e6))
    )
    samples = noise(300_000) + 0.4 * dab[:300_000] + 100 * lte[:300_000]
    timeline = file_timeline(workbench.open_recording(write_pair(tmp_path / "x", samples, 10e6)))
    boxes = (-3.8e6, -2.2e6), (-0.2e6, 4.2e6), (-4.9e6, -4.2e6), (1e6, 1.01e6)
    named = [identify_box(timeline, range(300_000), *box, plan=channel_plan("europe")).standard for box in boxes]
    assert named == ["DAB", "LTE", None, None]


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES)
def test_scs_sees_other_peoples_transmitters_on_their_channel(tmp_path, name):
    plan = {"isdbt": "japan", "atsc3": tmp_path / "plan.json"}.get(name[:5], "europe")
    (tmp_path / "plan.json").write_text(
        '{"width_hz": 6e6, "standards": "ATSC 3.0", "blocks": [{"first": 24, "center_hz": 533e6}]}'
    )
    samples = in_noise(received(name, 60), -5, 0.25, np.random.default_rng(0))
    recording = workbench.open_recording(write_pair(tmp_path / "x", samples, RATE, [capture(0, center_of(name))]))
    with pytest.warns(workbench.WorkbenchWarning, match="noise reference"):
        (decision,) = workbench.detect(recording, workbench.Settings(pfa=0.001), plan=plan)
    assert decision.detected


def test_a_channels_band_misses_dc_and_keeps_its_false_alarm_rate(cli, tmp_path):
    meta = write_pair(tmp_path / "x", noise(4_000_000) + 1, 128e3, [capture(0, 522e6)])
    decisions = cli("detect", meta, "--plan", "europe", "--channel", 27, "--json").records
    assert_rate(sum(each["detected"] for each in decisions), len(decisions), 0.1)


@pytest.mark.slow
def test_flags_win_over_a_channels_settings(cli):
    live = "detect", "sim:dvbt,dc", "--plan", SAMPLES / "channel_plan_v2.json", "--channel", 22, "--duration", 0.25
    usual = cli(*live)
    assert "K 5120, bins of 62.5 Hz, 240 ms" in usual.out
    assert "DC" not in usual.err
    assert "K 400, bins of 250 Hz, 60 ms" in cli(*live, "--ts", "4ms", "--bf", "100k").out
    assert (
        "K 50, bins of 100 Hz, 40 ms"
        in cli("detect", DEMO, "--plan", "de", "--channel", 27, "--nd", 4, "--bf", "5k").out
    )


@pytest.mark.parametrize(("gain", "warnings"), [(0.1, 0), (2, 1)])
def test_clipping_is_warned_of_once(cli, tmp_path, gain, warnings):
    samples = np.clip(gain * noise(150_000).view(np.float32), -1, 0.992).view(np.complex64)
    meta = write_pair(tmp_path / "x", stored(samples, "cu8"), 200e3, datatype="cu8")
    assert cli("identify", meta, "--plan", "japan").err.count("The input clips") == warnings
    if warnings:
        with pytest.warns(workbench.WorkbenchWarning, match="The input clips"):
            list(workbench.identify(meta, plan="japan"))
