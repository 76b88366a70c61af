"""Quantities as people type and read them."""

import math
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from workbench.errors import SettingsError

_QUANTITY = re.compile(r"([+-]?) ?([\d.,][\d.,' _]*?)(e[+-]?\d{1,3})? ?([a-zμ%/]*)\.?")
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]?\d(?:[.,]\d{1,12})?)")
_LOOKALIKES = str.maketrans({**dict.fromkeys("−–—‐‑‒", "-"), **dict.fromkeys("’‘`ʼ", "'"), "\u200b": None})
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{2}})*(?:{0}\d{{3}})+"  # pairs are India's way
_LONGEST = 64  # characters
_HERTZ = {
    prefix + unit: scale
    for prefixes, scale in {"": "1", "k kilo": "1e3", "m mega": "1e6", "g giga": "1e9"}.items()  # never millihertz
    for prefix in prefixes.split() or [""]
    for unit in ("", "hz", "hertz", "s/s", "sps", "sa/s", "samples/s", *(["s"] if prefix in ("k", "g") else []))
}
_SECONDS = {
    unit: scale
    for units, scale in {
        "s sec secs second seconds": "1",
        "ms msec millisecond milliseconds": "1e-3",
        "us μs usec μsec microsecond microseconds": "1e-6",
        "min mins minute minutes": "60",
        "h hr hrs hour hours": "3600",
    }.items()
    for unit in units.split()
} | {"": "1"}
_BYTES = {
    prefix + unit: str(base**power)
    for power, prefix in enumerate(["", *"kmgt"])
    for unit, base in {"": 1000, "b": 1000, "ib": 1024}.items()
}
_HIGHEST_DIAL_HZ, _HIGHEST_RATE = 1e11, 1e9
_LOWEST_LIKELY_DIAL_HZ, _LOWEST_LIKELY_RATE = 1e4, 4e3

#: For 1,024 and its unit: whether the comma parts thousands, or None if it could as well be a decimal mark.
_CommaRule = Callable[[float, str], bool | None]


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).lower().split()).removeprefix("±")


def _digits(figure: str, parts_thousands: Callable[[], bool | None]) -> str | None:
    """Return a figure with no marks but a decimal point, or None if its marks make no sense."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", figure):
        if (is_grouped := parts_thousands()) is None:
            raise SettingsError(f"could mean {figure.replace(',', '')} or {figure.replace(',', '.')}")
        return figure.replace(",", "" if is_grouped else ".")
    if re.fullmatch(r"\d+[.,]?\d*|[.,]\d+", figure):
        return figure.replace(",", ".")
    for mark in ",.' _":
        grouped = rf"({_GROUPED.format(re.escape(mark))}|\d+(?=[.,]))(?:(?!{re.escape(mark)})[.,]([\d' ]*\d))?"
        if match := re.fullmatch(grouped, figure):
            return ".".join(re.sub(r"\D", "", part) for part in match.groups(""))
    return None


def _parse(text: str, scales: dict[str, str], examples: str, comma: _CommaRule = lambda *_: None) -> float:
    match = _QUANTITY.fullmatch(_tidy(text)) if len(text) <= _LONGEST else None
    if match and match[4] in scales:
        sign, figure, exponent, unit = match.groups("")
        try:
            as_thousands = partial(comma, float(re.sub(r"\D", "", figure) or 0) * float(scales[unit]), unit)
            digits = _digits(figure, (lambda: False) if exponent else as_thousands)
        except SettingsError as doubt:
            raise SettingsError(f"{text!r} is ambiguous: it {doubt}. Write it like {examples}.") from None
        if digits and math.isfinite(value := float(Decimal(sign + digits + exponent) * Decimal(scales[unit]))):
            return value
    raise SettingsError(f"Cannot read {text[:_LONGEST]!r}. Write it like {examples}.")


def _comma_in_hertz(as_thousands: float, unit: str) -> bool | None:
    """Nobody gives hertz to three decimals, or tunes so high. But 1,090 MHz could be either."""
    if _HERTZ[unit] == "1":
        return True
    is_rate = unit.endswith("s")
    return False if as_thousands > (_HIGHEST_RATE if is_rate else _HIGHEST_DIAL_HZ) else None


def parse_hertz(text: str) -> float:
    return _parse(text, _HERTZ, "20k, 506.3M or 2.4e6", _comma_in_hertz)


def parse_seconds(text: str) -> float:
    if clock := _CLOCK.fullmatch(_tidy(text)):
        hours, minutes, seconds = (Decimal(part.replace(",", ".")) for part in clock.groups("0"))
        return float(3600 * hours + 60 * minutes + seconds)
    return _parse(text, _SECONDS, "1ms, 500us or 0.25")


def parse_probability(text: str) -> float:
    return _parse(text, {"": "1", "%": "0.01"}, "0.1, 1e-3 or 5%", lambda *_: False)


def parse_number(text: str) -> float:
    return _parse(text, {"": "1"}, "0.32")


def parse_decimal(text: str) -> float:
    """Read a table's cell, in which one comma is a decimal mark."""
    return _parse(text, {"": "1"}, "0.32", lambda *_: False)


def parse_decibels(text: str) -> float:
    return _parse(text, {"": "1", "db": "1", "dbfs": "1", "dbm": "1"}, "-21 or 29.7dB", lambda *_: False)


def parse_bytes(text: str) -> float:
    return _parse(text, _BYTES, "500M or 20GB")


def parse_count(text: str) -> int:
    value = _parse(text, {"": "1"}, "30", lambda *_: True)
    if not value.is_integer():
        raise SettingsError(f"{text!r} is not a whole number.")
    return int(value)


def has_unit(text: str) -> bool:
    return bool(re.search(r"[a-zμ%]\.?$", _tidy(text)))


def items_of(text: str) -> list[str]:
    """Split a list at its semicolons; or at commas that follow a unit or precede a space; or at every comma."""
    marks = next((each for each in (";", r"(?<=[^\W\d]),|,(?=\s)") if re.search(each, text)), ",")
    return [item.strip() for item in re.split(marks, text) if item.strip()]


def parse_ranges(text: str) -> list[tuple[float, float]]:
    """Read ranges of frequencies, such as "430M-440M, 520-526 MHz". A last unit covers both ends."""
    between, ranges = r"(?<![\d.]e)-|\bto\b|\.\.+|:", []
    tidy = _tidy(text)
    for item in items_of(tidy) if len(re.findall(between, tidy)) > 1 else [tidy]:
        if len(ends := [end.strip() for end in re.split(between, item)]) != 2 or not all(ends):
            raise SettingsError(f"Cannot read the range {text!r}. Write it like 430M-440M.")
        unit = "" if has_unit(ends[0]) or "e" in ends[0] else re.split(r"[\d. ]", ends[1])[-1]
        try:
            first, last = parse_hertz(ends[0] + unit), parse_hertz(ends[1])
        except SettingsError as error:
            raise SettingsError(f"Cannot read the range {text!r}. {error}") from None
        if first > _HIGHEST_DIAL_HZ and unit:  # 520000000-526M
            first = parse_hertz(ends[0])
        ranges.append((min(first, last), max(first, last)))
    if not ranges:
        raise SettingsError(f"Cannot read the range {text!r}. Write it like 430M-440M.")
    return ranges


def forgotten_unit(text: str, is_rate: bool = False) -> str | None:
    """Say so if a rate or a place on the dial is so low that its unit was probably left out."""
    value, show = parse_hertz(text), format_rate if is_rate else format_frequency
    if has_unit(text) or not 0 < value < (_LOWEST_LIKELY_RATE if is_rate else _LOWEST_LIKELY_DIAL_HZ):
        return None
    prefix, scale = ("k", 1e3) if is_rate and value >= 100 else ("M", 1e6)
    understood = f"{value:.12g} {'S/s' if is_rate else 'Hz'}"
    return f"{text.strip()} was understood as {understood}. For {show(value * scale)}, write {value:.12g}{prefix}."


def _format(value: float, units: dict[str, float], digits: int) -> str:
    value = float(f"{value:.{digits}g}")
    unit = next((unit for unit, scale in units.items() if abs(value) >= scale), list(units)[-1])
    return f"{value / units[unit]:.12g} {unit}"


def format_hertz(value: float, digits: int = 4) -> str:
    return _format(value, {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1}, digits)


def format_frequency(value: float) -> str:
    """Return a position on the dial, to the hertz."""
    return format_hertz(round(value), digits=12)


def format_offset(value: float) -> str:
    return f"{'+' if value >= 0 else ''}{format_frequency(value)}"


def format_rate(value: float) -> str:
    return _format(value, {"GS/s": 1e9, "MS/s": 1e6, "kS/s": 1e3, "S/s": 1}, 7)


def format_symbol_rate(value: float) -> str:
    return _format(value, {"MBd": 1e6, "kBd": 1e3, "Bd": 1}, 5)


def format_seconds(value: float, digits: int = 4) -> str:
    return _format(value, {"s": 1, "ms": 1e-3, "µs": 1e-6}, digits) if value else "0 s"


def format_bytes(value: float) -> str:
    return _format(value, {"TB": 1e12, "GB": 1e9, "MB": 1e6, "kB": 1e3, "B": 1}, 3)


def format_probability(value: float) -> str:
    return f"{value:.3g}" if value >= 1e-3 else f"{value:.1e}".replace(".0e", "e").replace("e-0", "e-")


def round_significant(value: float, digits: int, direction: int) -> float:
    """Round up (direction 1) or down (-1), so that a suggested limit still works when typed back."""
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    steps = math.ceil(value / step - 1e-9) if direction > 0 else math.floor(value / step + 1e-9)
    return float(f"{steps * step:.{digits}g}")
