"""What a file's extension and name say about its samples."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from workbench.storage.samples.datatypes import SHORT_NAMES
from workbench.units import parse_hertz

RAW_DATATYPES = {f".{name}": datatype for name, datatype in SHORT_NAMES.items()}
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


@dataclass
class NameFacts:
    program: str | None = None  # whose form the name has
    datatype: str | None = None
    channels: int = 1
    rate: float | None = None
    center: float | None = None
    time: datetime | None = None
    time_is_local: bool = False
    is_audio: bool = False  # what a demodulator put out, so its frequency is no centre
    doubts: list[str] = field(default_factory=list)
    datatype_doubt: str | None = None


@dataclass(frozen=True)
class _Form:
    program: str
    pattern: str
    time_is_local: bool = False
    datatype: str | None = None


_YEAR, _MONTH, _DAY = r"(?P<year>\d{4})", r"(?P<month>\d\d)", r"(?P<day>\d\d)"
_HOUR, _MINUTE, _SECOND, _MILLI = r"(?P<hour>\d\d)", r"(?P<minute>\d\d)", r"(?P<second>\d\d)", r"(?P<milli>\d{3})"
_DATE, _CLOCK = _YEAR + _MONTH + _DAY, _HOUR + _MINUTE + _SECOND
_DASHED_DATE, _DASHED_CLOCK = f"{_YEAR}-{_MONTH}-{_DAY}", f"{_HOUR}-{_MINUTE}-{_SECOND}"
_CENTER, _RATE = r"(?P<center>\d{1,12})", r"(?P<rate>\d{1,12})"
_DECIMAL = r"\d{1,12}(?:[.,]\d{1,9})?"
_URH = r"\d{1,3}(?:[_.,]\d{1,3})?[kmg]?"  # it writes the decimal mark as an underscore
_EXPONENT = rf"{_DECIMAL}(?:e\+?\d{{1,2}})?"
_KIWI_AUDIO = "amn?|amw|sa[mul]|[lu]s[bn]|cwn?|n[bn]fm"
_WAVVIEWDX = rf"iq_pcm16_ch(?P<channels>[12])_cf{_CENTER}_sr{_RATE}(?!\d)"
_FORMS = (
    _Form("Gqrx", rf"gqrx_{_DATE}_{_CLOCK}_{_CENTER}_{_RATE}_fc", datatype="cf32_le"),
    _Form("Gqrx", rf"gqrx_{_DATE}_{_CLOCK}_(?P<audio>\d+)$"),
    _Form("SigDigger", rf"sigdigger_(?:{_DATE}_{_CLOCK}Z_)?{_RATE}_{_CENTER}_float32_iq", datatype="cf32_le"),
    _Form("osmocom_fft", rf"-f(?P<center>{_EXPONENT})-s(?P<rate>{_EXPONENT})(?:-t{_DATE}{_CLOCK}|(?![\w.,]))", True),
    _Form("SatDump", rf"{_DASHED_DATE}_{_DASHED_CLOCK}(?:-{_MILLI})?_{_RATE}SPS_{_CENTER}Hz"),
    _Form("URH", rf"(?:{_DATE}_{_CLOCK}-|^|-)(?P<center>{_URH})Hz-(?P<rate>{_URH})Sps", True),
    _Form(
        "SDR#, HDSDR or SDRuno",
        rf"(?:sdrsharp|hdsdr|sdruno|sdrconnect_iq)_{_DATE}_{_CLOCK}Z?_(?:.*_)?(?P<center>{_DECIMAL}[kmg]?)Hz"
        r"(?P<audio>_AF)?",
    ),
    _Form("SDR++", rf"(?:baseband|(?P<audio>audio))_{_CENTER}Hz_{_DASHED_CLOCK}_{_DAY}-{_MONTH}-{_YEAR}", True),
    _Form("SDR#", rf"^\d\d-\d\d-\d\d_{_CENTER}Hz"),
    _Form(
        "SDR Console",
        rf"{_DAY}-(?P<month>[^\W\d]{{3,4}})\.?-{_YEAR} {_CLOCK}[.,]{_MILLI} (?P<center>{_DECIMAL}[kmg]?)Hz",
        True,
    ),
    _Form("KiwiSDR", rf"^{_DATE}T{_CLOCK}Z_{_CENTER}_(?:.*_)?(?:iq|drm|(?P<audio>{_KIWI_AUDIO}|sas|qam))$"),
    _Form("WavViewDX", rf"{_WAVVIEWDX}(?:_dt{_DATE}-{_CLOCK}z|(?!_dt))", datatype="ci16_le"),
    _Form("WavViewDX", rf"{_WAVVIEWDX}(?:_dt{_DATE}-{_CLOCK})?", True, "ci16_le"),
    _Form("SDRangel", rf"{_DASHED_DATE}T{_HOUR}_{_MINUTE}_{_SECOND}_{_MILLI}"),
    _Form("PortaPack", rf"_{_DATE}T{_CLOCK}_{_CENTER}Hz", True),
)
# As rtl_433 has it, a bare k is a rate and a bare M a frequency.
_FIGURE = re.compile(
    r"(?<![a-z0-9])(?<!\d[.,])(?P<number>\d{1,12}(?:[.,]\d{1,9})*)(?P<unit>[kmg]?hz|[kmg]?sps|[km])(?![a-z0-9])",
    re.IGNORECASE,
)


def facts_in_name(path: Path) -> NameFacts:
    if re.fullmatch(r"\.\d{3}", path.suffix):  # a part of a split file
        path = path.with_suffix("")
    stem = path.stem if re.fullmatch(r"\.[a-z][\w-]*", path.suffix, re.IGNORECASE) else path.name
    facts = NameFacts()
    for form in _FORMS:
        if match := re.search(form.pattern, stem, re.IGNORECASE):
            facts = _facts_in_form(form, match.groupdict())
            break
    if facts.center is None and not facts.is_audio:
        _add_figures(stem, facts)
    _add_datatype(stem, path.suffix.lower(), facts)
    return facts


def _facts_in_form(form: _Form, parts: dict[str, str | None]) -> NameFacts:
    facts = NameFacts(form.program, form.datatype, time_is_local=form.time_is_local, is_audio=bool(parts.get("audio")))
    facts.channels = int(parts.get("channels") or 1)
    if rate := parts.get("rate"):
        facts.rate = _hertz(rate) or None
    if (center := parts.get("center")) and not facts.is_audio:
        facts.center = _hertz(center)
    if parts.get("year"):
        with suppress(ValueError, OverflowError, OSError):  # no such day, or a month in another language
            month = str(parts["month"]).lower()
            numbers = {key: int(parts.get(key) or 0) for key in ("year", "day", "hour", "minute", "second", "milli")}
            moment = datetime(
                month=int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1,
                microsecond=1000 * numbers.pop("milli"),
                tzinfo=None if form.time_is_local else UTC,
                **numbers,
            )
            facts.time = moment.astimezone(UTC)
    return facts


def _hertz(text: str) -> float:
    return parse_hertz(re.sub("[_,]", ".", text))


def _add_figures(stem: str, facts: NameFacts) -> None:
    rates, centers = set[float](), set[float]()
    for match in _FIGURE.finditer(stem):
        unit, value = match["unit"].lower(), _value_of(match)
        if value is None:
            facts.doubts.append(
                f"The name's {match[0]} could be read in two ways, so it was not used as a rate or centre."
            )
        else:
            (rates if unit == "k" or unit.endswith("sps") else centers).add(value)
    if len(rates) > 1 or len(centers) > 1:
        facts.doubts.append(
            "The file's name holds figures that could each be its rate or centre, so they were not used."
        )
    else:
        facts.rate, facts.center = next(iter(rates), None), next(iter(centers), None)


def _value_of(figure: re.Match[str]) -> float | None:
    """Return None where a comma or an underscore leaves the figure in doubt."""
    number, unit = figure["number"], figure["unit"].lower()
    before = figure.string[: figure.start()]
    has_full_unit = re.fullmatch("[kmg](hz|sps)", unit)
    if has_full_unit and re.fullmatch(r"\d{1,3}", number) and re.search(r"(?<![a-z0-9.,])\d{1,3}_$", before, re.I):
        return None  # 433_92MHz, or the second take at 92 MHz
    if re.fullmatch(r"\d{1,3}(,\d{3}){2,}|\d{1,3}(\.\d{3}){2,}", number):
        return parse_hertz(re.sub("[.,]", "", number) + unit)
    if re.fullmatch(r"\d{1,3},\d{3}", number) and unit[0] not in "mg":
        return None  # 1,024k, or one and a bit
    return _hertz(number + unit) if re.fullmatch(_DECIMAL, number) else None


def _add_datatype(stem: str, suffix: str, facts: NameFacts) -> None:
    datatype = RAW_DATATYPES.get(suffix)
    if datatype and datatype.startswith("r"):
        # SatDump's older extensions are complex, and inspectrum's and rtl_433's of the same name are real.
        as_complex = f"c{datatype[1:]}"
        if facts.program == "SatDump" or re.search(r"\dSPS_\d+Hz", stem):
            datatype = as_complex
        else:
            facts.datatype_doubt = f"Read {suffix} as real samples. If they are I and Q, the format is {as_complex}."
    tags = {SHORT_NAMES[tag] for tag in re.findall(r"(?<![a-z0-9])c(?:u8|s8|s16|s32|f32)(?![a-z0-9])", stem.lower())}
    facts.datatype = datatype or facts.datatype or (tags.pop() if len(tags) == 1 else None)
