import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import SAMPLES
from workbench.errors import SettingsError
from workbench.sources.channels import built_in_plans, channel_plan, plan_for_locale

VALUES = st.none() | st.booleans() | st.integers() | st.floats() | st.text("1-9A,M é", max_size=5)
GOOD = {"width_hz": 8e6, "blocks": [{"first": 1, "last": 3, "lower_edge_hz": 470e6}]}


@pytest.mark.parametrize(
    ("plan", "channel", "megahertz"),
    [
        *(("us", *each) for each in [(2, 57), (6, 85), (13, 213), (36, 605)]),
        *(("europe", *each) for each in [(5, 177.5), (21, 474), (69, 858), ("5A", 174.928), ("11d", 222.064)]),
        *(("europe", *each) for each in [("12C", 227.36), ("13C", 234.208), ("13F", 239.2)]),
        *(("japan", *each) for each in [(13, 473.142857), (62, 767.142857)]),
        *(("brazil", *each) for each in [(7, 177.142857), (38, 617.142857), (69, 803.142857)]),
        *(("australia", *each) for each in [("9A", 205.5), ("10", 212.5), (28, 529.5), (51, 690.5)]),
        *(("china", *each) for each in [(6, 171), (24, 562), (25, 610)]),
        *(("korea", *each) for each in [(51, 695), (52, 701), (55, 762), (56, 768)]),
    ],
)
def test_signals_are_where_receivers_tune(plan, channel, megahertz):
    found = channel_plan(plan).channel(channel)
    assert found.center_hz + found.offsets_hz[0] == pytest.approx(megahertz * 1e6, abs=1)


def test_each_version_of_the_format_opens():
    old, new = (channel_plan(SAMPLES / f"channel_plan_v{version}.json") for version in (1, 2))
    assert lower_edges(old) == lower_edges(channel_plan("us"))
    assert old.channel_with_pilot_near(506.31e6, 1e3) == 20
    assert (new.name, list(new.channels)) == ("Island", [21, 22, 23, "12B", "12C"])
    assert (new.channel("12c").center_hz, new.channel("12c").standards) == (227.36e6, ("DAB",))
    assert lower_edges(channel_plan(new.key)) == lower_edges(new)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_as_editors_save_it(tmp_path, encoding):
    text = '{"name": "Köln",\r\n"width_hz": "8 MHz", "standards": "dvb-t2",\r\n'
    text += '"blocks": [{"first": "26", "last": 27.0, "center_hz": 514e6,},],}\r\n'
    (tmp_path / "my plan.txt").write_bytes(text.encode(encoding))
    plan = channel_plan(str(tmp_path / "my plan.txt"))
    assert (plan.name, plan.channel(27).center_hz, plan.channel(27).standards) == ("Köln", 522e6, ("DVB-T2",))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "version is 3"),
        ({"blocks": []}, "needs"),
        ({"width_hz": -1}, "width_hz"),
        ({"width_hz": 8}, "width_hz"),
        ({"standards": ["PAL"]}, "no standard 'PAL'"),
        ({"usual": "1-9"}, "no mine TV channel '9'"),
        ({"blocks": GOOD["blocks"] * 2}, "block 2: Channel 1 is given twice"),
        ({"blocks": [{"first": 1, "last": 999_999_999, "center_hz": 1e8}]}, "at most 2000"),
        ({"blocks": [{"first": 1, "centre": 1e8}]}, "'centre' is not one of"),
    ],
)
def test_a_bad_file_names_its_fault(tmp_path, change, cause):
    (tmp_path / "mine.json").write_text(json.dumps(GOOD | change))
    with pytest.raises(SettingsError, match=cause):
        channel_plan(tmp_path / "mine.json")


@given(
    st.sampled_from(["version", "name", "usual", "width_hz", "standards", "offsets_hz", "first", "names", "step_hz"]),
    VALUES | st.lists(VALUES, max_size=3),
)
def test_any_value_gives_a_plan_or_a_message(tmp_path, key, value):
    (tmp_path / "x.json").write_text(json.dumps(GOOD | {key: value, "blocks": [GOOD["blocks"][0] | {key: value}]}))
    try:
        assert channel_plan(tmp_path / "x.json").channels
    except SettingsError as error:
        assert "x" in str(error)  # noqa: PT017, since either outcome will do


@pytest.mark.parametrize("name", ["mars", "", "../us", "x" * 5000, "a\0b", 7])
def test_an_unknown_plan_lists_the_known(name):
    with pytest.raises(SettingsError, match="australia, brazil"):
        channel_plan(name)


def test_a_range_keeps_to_one_kind_of_channel():
    def names(plan, text):
        return [channel.name for channel in channel_plan(plan).select(text)]

    assert names("europe", "5-7, 12d-12b, 21") == [5, 6, 7, "12B", "12C", "12D", 21]
    assert names("australia", "9-10") == [9, "9A", 10]
    assert names("brazil", "36-38") == [36, 38]
    assert all(len(plan.select(plan.usual)) >= 23 for plan in built_in_plans())
    with pytest.raises(SettingsError, match="5 to 12, 21 to 69, 5A to 13F"):
        names("europe", "20")


@pytest.mark.parametrize(
    ("locale", "plan"),
    {
        **{"de_DE": "europe", "en_GB.UTF-8": "europe", "ca_ES@valencia": "europe", "pt_PT": "europe", "de": "europe"},
        **{"pt_BR": "brazil", "ja_JP": "japan", "ja": "japan", "zh-Hans-CN": "china", "ko_KR": "korea"},
        **{"zh_TW": "taiwan", "es_CO": "colombia", "es_PA": "colombia", "zh_HK": "hongkong", "es_CU": None, "es": None},
        **{"en_AU": "australia", "fr_CA": "us", "en_US": "us", "C": "us", "C.UTF-8": "us", "": "us", None: "us"},
    }.items(),
)
def test_a_locale_suggests_its_countrys_plan(locale, plan):
    assert plan_for_locale(locale) == plan


def lower_edges(plan):
    return {name: channel.lower_hz for name, channel in plan.channels.items()}


@pytest.mark.parametrize(
    ("country", "channel", "center_mhz", "width_mhz", "standard"),
    [
        ("tw", 24, 533, 6, "DVB-T"),
        ("co", 28, 557, 6, "DVB-T2"),
        ("pa", 47, 671, 6, "DVB-T"),
        ("hk", 35, 586, 8, "DTMB"),
    ],
)
def test_countries_whose_raster_and_standard_are_not_their_neighbours(
    country, channel, center_mhz, width_mhz, standard
):
    found = channel_plan(country).channel(channel)
    assert (found.center_hz, found.width_hz, standard in found.standards) == (center_mhz * 1e6, width_mhz * 1e6, True)


@pytest.mark.parametrize(
    ("locale", "flags", "words"),
    [
        ("zh_TW.UTF-8", [], "--plan taiwan"),
        ("es_CU.UTF-8", [], "No plan is known for your locale"),
        ("zh_TW.UTF-8", ["--plan", "us"], None),
        ("en_US.UTF-8", [], None),
    ],
)
def test_a_command_says_when_its_default_plan_is_not_the_locales(cli, monkeypatch, locale, flags, words):
    monkeypatch.setenv("LC_ALL", locale)
    outcome = cli("detect", "sim", "--channel", "20", "--duration", "0.04", "--no-self-calibrate", *flags)
    assert outcome.status == 0
    assert words in outcome.err if words else "plan" not in outcome.err
