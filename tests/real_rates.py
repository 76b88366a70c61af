"""Public captures whose symbol rates are known from their standards or their sources."""

from tests.helpers import SHARED
from workbench import find, open_recording

#: The sample rate, the symbol rate, and the offsets at which to look. No offset means the strongest signal.
CAPTURES = {
    "corpus/gsm_941M_4M.cf32": (4e6, 1625e3 / 6, 0),
    "corpus/gsm_941M_500k.cf32": (500e3, 1625e3 / 6),
    "corpus/p25_cqpsk_vc.cu8": (48e3, 4800),
    "corpus/dmr_capplus.cf32": (48e3, 4800),
    "corpus/sat_lucky7.cf32": (48e3, 4800),
    "corpus/sat_orbicraft.wav": (48e3, 9600),
    "corpus/zigbee_two.cf32": (10e6, 2e6, -2.5e6, 2.5e6),
    "corpus/ert_meter.cu8": (2_359_296, 32_768),
    "corpus/adsb_eifel.cs16": (2e6, 2e6),
    "other/NXDN48 IQ.wav": (48e3, 2400),
    "other/vdl2_model_16b_1050kHz.wav": (1050e3, 10_500),
    "rtl_noise/wmbus_868.95M_1600k.cu8": (1.6e6, 100e3),
    "corpus/fm_npr.cs16": (300e3, None),
    "corpus/lora_packet.cf32": (1e6, None),
    "offair/nfm_kpbenz_144.47M_280k.cu8": (280e3, None),
}


def real_symbol_rates(names=CAPTURES):
    """Yield each capture's name, whether its rates are right, and the rates."""
    for name in names:
        sample_rate, truth, *offsets = CAPTURES[name]
        boxes = [
            each
            for each in find(open_recording(SHARED / name, rate=sample_rate), measure=True)
            if each.kind == "signal"
        ]
        boxes.sort(key=lambda each: -each.sample_count * 10 ** (each.power_dbfs / 10))
        chosen = [next(each for each in boxes if each.lower_offset_hz < at < each.upper_offset_hz) for at in offsets]
        rates = [each.symbol_rate_hz for each in chosen or boxes[:1]]
        yield name, all(rate and abs(rate / truth - 1) < 0.01 if truth else rate is None for rate in rates), rates
