import datetime
import time
from pathlib import Path

import pytest

from workbench.storage.opening.file_names import facts_in_name

UTC, BERLIN = "2020-01-02 03:04:05+00:00", "2020-01-02 02:04:05+00:00"
if not hasattr(time, "tzset"):  # Windows, where the zone stays the computer's own
    BERLIN = str(datetime.datetime(2020, 1, 2, 3, 4, 5).astimezone(datetime.UTC))


@pytest.fixture(autouse=True)
def in_berlin(monkeypatch):
    if not hasattr(time, "tzset"):
        yield
        return
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize(
    ("name", "datatype", "rate", "center", "when"),
    [
        ("RTL-SDR-20200102_030405-433_92MHz-2_4MSps.complex16s", "ci8", 2.4e6, 433.92e6, BERLIN),
        ("HackRF-20200102_030405-2_45GHz-250KSps-1_75MHz.complex", "cf32_le", 250e3, 2.45e9, BERLIN),
        ("HackRF-20200102512-433,920MHz-2MSps_door.cs8", "ci8", 2e6, 433.92e6, None),
        ("433_92MHz-2_4MSps.complex16u", "cu8", 2.4e6, 433.92e6, None),
        ("gqrx_20200102_030405_134000000_8000000_fc.raw", "cf32_le", 8e6, 134e6, UTC),
        ("gqrx_20200102_030405_134000000.wav", None, None, None, UTC),
        ("SDRSharp_20200102_030405Z_145800kHz_IQ.wav", None, None, 145.8e6, UTC),
        ("SDRSharp_20200102_030405Z_137102578Hz_AF.wav", None, None, None, UTC),
        ("08-18-24_15100000Hz.wav", None, None, 15.1e6, None),
        ("baseband_137100000Hz_03-04-05_02-01-2020.wav", None, None, 137.1e6, BERLIN),
        ("audio_137100000Hz_03-04-05_02-01-2020.wav", None, None, None, BERLIN),
        ("rec0_2020-01-02T03_04_05_000.wav", None, None, None, UTC),
        ("02-Jan-2020 030405.000 162.550MHz.wav", None, None, 162.55e6, BERLIN),
        ("02-Jan-2020 030405,000 7,100MHz 000.wav", None, None, 7.1e6, BERLIN),
        ("02-Okt-2020 030405.000 7.100MHz.wav", None, None, 7.1e6, None),
        ("SDRuno_20200102_030405Z_129535kHz.wav", None, None, 129.535e6, UTC),
        ("HDSDR_20200102_030405Z_RDXC_CW_14045kHz_RF.wav", None, None, 14.045e6, UTC),
        ("2020-01-02_03-04-05_2400000SPS_137100000Hz.s16", "ci16_le", 2.4e6, 137.1e6, UTC),
        ("2020-01-02_03-04-05-000_2400000SPS_137100000Hz.f32", "cf32_le", 2.4e6, 137.1e6, UTC),
        ("sigdigger_20200102_030405Z_2400000_137100000_float32_iq.raw", "cf32_le", 2.4e6, 137.1e6, UTC),
        ("sigdigger_250000_137100000_float32_iq.raw", "cf32_le", 250e3, 137.1e6, None),
        ("20200102T030405Z_10000000_iq.wav", None, None, 10e6, UTC),
        ("20200102T030405Z_10000000_site_usb.wav", None, None, None, UTC),
        ("name-f2.411200e+09-s5.000000e+06-t20200102030405.cfile", "cf32_le", 5e6, 2.4112e9, BERLIN),
        ("name-f4,339200e+08-s2,500000e+05-t20200102030405.cfile", "cf32_le", 250e3, 433.92e6, BERLIN),
        ("g001_433,92M_250k.cu8", "cu8", 250e3, 433.92e6, None),
        ("g001_433.92M_250k.cu8.002", "cu8", 250e3, 433.92e6, None),
        ("door_cs16_868M_1,024Msps.bin", "ci16_le", 1.024e6, 868e6, None),
        ("x_1,024,000sps.sc16", "ci16_le", 1.024e6, None, None),
        ("envelope_250k.s16", "ri16_le", 250e3, None, None),
    ],
)
def test_what_a_name_says(name, datatype, rate, center, when):
    facts = facts_in_name(Path(name))
    assert (facts.datatype, facts.rate, facts.center, facts.time and str(facts.time)) == (datatype, rate, center, when)


@pytest.mark.parametrize("name", ["x_1,024k.cu8", "take_433_92MHz.cu8", "x_2_4MSps.cu8", "a_433.92M_2.4M.cu8"])
def test_a_figure_with_two_readings_is_doubted_and_not_used(name):
    facts = facts_in_name(Path(name))
    assert (facts.rate, facts.center, len(facts.doubts)) == (None, None, 1)
