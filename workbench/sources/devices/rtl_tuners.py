"""What an RTL-SDR can do, with each of the tuners that dongles have."""

from workbench.sources.live.receiver import Ranges, Tuner

CRYSTAL_HZ = 28_800_000
MAX_PPM = 488  # the chip's rate correction wraps round beyond this
R820T, R828D = 5, 6
NO_TUNER = "The dongle has no tuner that the driver knows, so it cannot be tuned. Plug it in again, or try another."
_RATES = (250e3, 1.024e6, 1.4e6, 1.8e6, 2.048e6, 2.4e6, 2.56e6, 3.2e6)
_R82XX_GAINS = (
    "0 9 14 27 37 77 87 125 144 157 166 197 207 229 254 280 297 328 338 364 372 386 402 421 434 439 445 480 496"
)
_FC0013_GAINS = "-99 -73 -65 -63 -60 -58 -54 58 61 63 65 67 68 70 71 179 181 182 184 186 188 191 197"


def _divided_rate(rate: float) -> float:
    return (CRYSTAL_HZ << 22) / ((CRYSTAL_HZ << 22) // int(rate) & ~3)


def _tuner(name: str, ranges_mhz: Ranges, gain_tenths: str) -> Tuner:
    return Tuner(
        name=f"{name} tuner",
        ranges_hz=tuple((low * 1e6, high * 1e6) for low, high in ranges_mhz),
        rate_ranges=((225_001, 300_000), (900_001, 3_200_000)),
        rates=tuple(map(_divided_rate, _RATES)),
        gains_db=tuple(int(step) / 10 for step in gain_tenths.split()),
        controls=frozenset({"gain_db", "agc", "ppm", "bias_tee"}),
        max_ppm=MAX_PPM,
        exact_rate=_divided_rate,
        lossless_rate=2.4e6,
        crystal_hz=CRYSTAL_HZ,
    )


#: By librtlsdr's numbers.
TUNERS = {
    1: _tuner("E4000", ((52, 1100), (1250, 2200)), "-10 15 40 65 90 115 140 165 190 215 240 290 340 420"),
    2: _tuner("FC0012", ((22, 948.6),), "-99 -40 71 179 192"),
    3: _tuner("FC0013", ((22, 1100),), _FC0013_GAINS),
    4: _tuner("FC2580", ((146, 308), (438, 924)), "0"),
    R820T: _tuner("R820T", ((24, 1766),), _R82XX_GAINS),
    R828D: _tuner("R828D", ((24, 1766),), _R82XX_GAINS),
}
#: An R828D behind an upconverter, which a driver that knows it uses below 28.8 MHz.
BLOG_V4 = _tuner("R828D", ((0.5, 1766),), _R82XX_GAINS)
#: By the dongle's own strings. The V4L has an upconverter too, and its R828S passes for an R820T.
BLOG_MODELS: dict[str | None, Tuner] = {"V4": BLOG_V4, "V4L": _tuner("R828S", ((0.5, 1766),), _R82XX_GAINS)}
V4L_CAUTION = (
    "A V4L needs the driver of rtl-sdr 2.0.3 or later. An older one does not set its input switch, so it may hear "
    "little. If so, install that driver, and use the dongle through its rtl_tcp or soapy:rtlsdr."
)
R82XX_FILTERS_HZ = ((290e3, 8e6),)
#: Some forks of the driver number more tuners.
UNLISTED = _tuner("unlisted", ((0.5, 2200),), _R82XX_GAINS)
