"""The standards that can be named, and the timing of each of their modes.

ATSC A/53 and A/322; ETSI EN 300 744 (DVB-T), EN 302 755 (T2) and EN 300 401 (DAB); ARIB STD-B31 (ISDB-T);
GB 20600 (DTMB); 3GPP TS 36.211 (LTE).
"""

from dataclasses import dataclass, replace
from fractions import Fraction

ATSC_1, ATSC_3, DVB_T, DVB_T2, DVB_EITHER = "ATSC 1.0", "ATSC 3.0", "DVB-T", "DVB-T2", "DVB-T/T2"
ISDB_T, DTMB, DAB, LTE = "ISDB-T", "DTMB", "DAB", "LTE"
STANDARDS = (ATSC_1, ATSC_3, DVB_T, DVB_T2, ISDB_T, DTMB, DAB, LTE)

CLOCK_ERROR = 100e-6  # either way
VSB_SYMBOL_RATE = 4.5e6 / 286 * 684
VSB_ROLL_OFF = 0.115
VSB_SEGMENT_SYMBOLS = 832
VSB_SEGMENT_SYNC = (5, -5, -5, 5)

# 2K's continual pilots. 8K repeats the pattern four times.
_DVB_T_PATTERN = (
    *(0, 48, 54, 87, 141, 156, 192, 201, 255, 279, 282, 333, 432, 450, 483, 525, 531, 618, 636, 714, 759, 765),
    *(780, 804, 873, 888, 918, 939, 942, 969, 984, 1050, 1101, 1107, 1110, 1137, 1140, 1146, 1206, 1269, 1323),
    *(1377, 1491, 1683),
)
_DVB_T_PATTERN_CARRIERS = 1704
_COMMON_GUARDS = ("1/32", "1/16", "1/8", "1/4")
_DVB_GUARDS = {
    1: ("1/16", "1/8", "1/4"),
    2: _COMMON_GUARDS,
    4: _COMMON_GUARDS,
    8: (*_COMMON_GUARDS, "1/128", "19/256", "19/128"),
    16: (*_COMMON_GUARDS, "1/128", "19/256", "19/128"),
    32: ("1/32", "1/16", "1/8", "1/128", "19/256", "19/128"),
}
_DVB_RATES = {8e6: 64e6 / 7, 7e6: 8e6, 6e6: 48e6 / 7, 5e6: 40e6 / 7, 10e6: 80e6 / 7, 1.7e6: 131e6 / 71}
_ATSC_3_GUARDS = (192, 384, 512, 768, 1024, 1536, 2048, 2432, 3072, 3648, 4096, 4864)


@dataclass(frozen=True)
class Mode:
    """A stretch of `repeated` ticks comes again `lag` ticks later, once in each `period`."""

    standard: str
    name: str
    width_hz: float | None  # of the channel; None where the timing is the same at any width
    tick_rate: float  # the standard's own sample rate
    lag: int
    repeated: int
    period: float
    preamble: int = 0  # ticks by which the start of a frame puts the rhythm back

    def belongs_to(self, standard: str) -> bool:
        return self.standard == standard or (self.standard == DVB_EITHER and standard in (DVB_T, DVB_T2))


def dvb_t_continual_pilots(fft_size: int) -> list[int]:
    """Return their carriers, counted from the middle one."""
    last = _DVB_T_PATTERN_CARRIERS * fft_size // 2048
    starts = range(0, last, _DVB_T_PATTERN_CARRIERS)
    return [start + carrier - last // 2 for start in starts for carrier in _DVB_T_PATTERN] + [last // 2]


def _ofdm(standard: str, width_hz: float, tick_rate: float, kilo: int, guard: str, preamble: int = 0) -> Mode:
    size = 1024 * kilo
    ticks = int(Fraction(guard) * size) if "/" in guard else int(guard)
    name = f"{kilo}K, guard {guard}, {width_hz / 1e6:g} MHz"
    return Mode(standard, name, width_hz, tick_rate, size, ticks, size + ticks, preamble)


def _dvb_modes() -> list[Mode]:
    by_timing: dict[tuple[float, str], Mode] = {}
    for width_hz, tick_rate in _DVB_RATES.items():
        for kilo, guards in _DVB_GUARDS.items():
            for guard in guards:
                in_both = 6e6 <= width_hz <= 8e6 and kilo in (2, 8) and guard in _COMMON_GUARDS
                mode = _ofdm(DVB_EITHER if in_both else DVB_T2, width_hz, tick_rate, kilo, guard, preamble=2048)
                timing = (round(tick_rate / kilo), guard)
                if twin := by_timing.get(timing):  # twice the FFT in twice the width looks the same
                    mode = replace(twin, name=f"{twin.name} or {kilo}K, {width_hz / 1e6:g} MHz")
                by_timing[timing] = mode
    return list(by_timing.values())


MODES = (
    *_dvb_modes(),
    *(_ofdm(ISDB_T, 6e6, 512e6 / 63, kilo, guard) for kilo in (2, 4, 8) for guard in _COMMON_GUARDS),
    *(
        _ofdm(ATSC_3, 6e6, 6.912e6, kilo, str(guard), preamble=13824)  # the bootstrap's 2 ms
        for kilo in (8, 16, 32)
        for guard in _ATSC_3_GUARDS
        if guard <= 256 * kilo
    ),
    Mode(DTMB, "PN420, 8 MHz", 8e6, 7.56e6, 255, 165, 4200),
    Mode(DTMB, "PN595, 8 MHz", 8e6, 7.56e6, 4375, 595, 4375),
    Mode(DTMB, "PN945, 8 MHz", 8e6, 7.56e6, 511, 434, 4725),
    # These two have symbols of uneven length, so the period is their mean.
    Mode(DAB, "mode I", None, 2.048e6, 2048, 504, 196608 / 77),
    Mode(LTE, "15 kHz, normal prefix", None, 30.72e6, 2048, 144, 15360 / 7),
    Mode(LTE, "15 kHz, extended prefix", None, 30.72e6, 2048, 512, 2560),
)
