"""Reads a channel plan file, of version 1 or 2. docs/standards.md describes the format."""

import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from workbench.errors import RecordingError, SettingsError, WorkbenchError
from workbench.sensing.identify.standards import ATSC_1, DVB_EITHER, DVB_T, DVB_T2, STANDARDS
from workbench.storage.metadata.json_text import parse_object, read_limited
from workbench.synthesis.atsc_constants import CHANNEL_WIDTH, PILOT_ABOVE_EDGE
from workbench.units import forgotten_unit, parse_hertz

ChannelName = int | str  # a number wherever it can be one

VERSION = 2
MAX_CHANNELS, _MAX_OFFSETS, _MAX_BYTES, _HIGHEST_HZ = 2000, 16, 1 << 20, 1e12
_NARROWEST_HZ = 100.0  # less is a width in megahertz, without its unit
_PLACES = "lower_edge_hz", "center_hz"
_INHERITED = ("width_hz", "standards", "offsets_hz")
_BLOCK_KEYS = {*_INHERITED, "first", "last", "names", "lower_edge_hz", "center_hz", "step_hz", "comment"}


@dataclass(frozen=True)
class Channel:
    name: ChannelName
    lower_hz: float
    width_hz: float
    standards: tuple[str, ...] = ()  # the usual one first; empty if the plan does not say
    offsets_hz: tuple[float, ...] = (0.0,)  # where a signal's centre may lie from the channel's, the usual first

    @property
    def upper_hz(self) -> float:
        return self.lower_hz + self.width_hz

    @property
    def center_hz(self) -> float:
        return self.lower_hz + self.width_hz / 2

    @property
    def pilot_hz(self) -> float:
        """Where an ATSC 1.0 pilot would be."""
        return self.lower_hz + PILOT_ABOVE_EDGE

    @property
    def has_pilot(self) -> bool:
        """Whether it usually carries ATSC 1.0."""
        return self.standards[0] == ATSC_1 if self.standards else self.width_hz == CHANNEL_WIDTH

    @property
    def may_have_pilot(self) -> bool:
        return self.may_carry(ATSC_1) and self.width_hz == CHANNEL_WIDTH

    def may_carry(self, standard: str) -> bool:
        return standard in self.standards or not self.standards


@dataclass(frozen=True)
class PlanFile:
    name: str
    channels: list[Channel]
    usual: str
    aliases: tuple[str, ...]
    doubt: str | None


def channel_name(name: object) -> ChannelName:
    if isinstance(name, Integral) and not isinstance(name, bool):
        return int(name)
    text = str(name).strip().upper()
    return int(float(text)) if re.fullmatch(r"\+?[0-9]{1,9}(\.0*)?", text) else text


def read_plan(path: Path) -> PlanFile:
    try:
        if path.is_file() and path.stat().st_size > _MAX_BYTES:
            raise SettingsError("It is past the limit of 1 MiB.")
        return _plan_in(parse_object(read_limited(path), path.name, []), path.stem)
    except RecordingError as error:
        raise SettingsError(str(error)) from error
    except WorkbenchError as error:
        raise SettingsError(f"Cannot use the channel plan {path.name}. {error}") from error


def _plan_in(document: Mapping[str, Any], default_name: str) -> PlanFile:
    if (version := channel_name(document.get("version", VERSION))) not in (1, VERSION):
        raise SettingsError(f"Its version is {version!r}, and this release reads 1 and {VERSION}.")
    blocks = document.get("blocks")
    if not isinstance(blocks, list) or not blocks or not all(isinstance(block, dict) for block in blocks):
        raise SettingsError('It needs "blocks", a list of objects that each give a run of channels.')
    shared = {key: document[key] for key in _INHERITED if key in document}
    channels: dict[ChannelName, Channel] = {}
    for number, block in enumerate(blocks, 1):
        try:
            if version == VERSION and (unknown := sorted(block.keys() - _BLOCK_KEYS)):
                raise SettingsError(f"{unknown[0]!r} is not one of {', '.join(sorted(_BLOCK_KEYS))}.")
            for channel in _channels_in(ChainMap(block, shared)):
                if channels.setdefault(channel.name, channel) is not channel:
                    raise SettingsError(f"Channel {channel.name} is given twice.")
            if len(channels) > MAX_CHANNELS:
                raise SettingsError(f"A plan may have at most {MAX_CHANNELS} channels.")
        except SettingsError as error:
            raise SettingsError(f"In block {number}: {error}") from error
    aliases = tuple(str(document.get("aliases", "")).upper().split())
    name = str(document.get("name") or default_name)
    doubts = (forgotten_unit(str(block[key])) for block in blocks for key in _PLACES if key in block)
    doubt = next(filter(None, doubts), None)
    return PlanFile(name, list(channels.values()), str(document.get("usual") or ""), aliases, doubt)


def _channels_in(block: Mapping[str, Any]) -> list[Channel]:
    width_hz = _hertz("width_hz", block.get("width_hz"), _NARROWEST_HZ)
    step_hz = _hertz("step_hz", block.get("step_hz", width_hz))
    if ("lower_edge_hz" in block) == ("center_hz" in block):
        raise SettingsError('Give either "lower_edge_hz" or "center_hz", for the first channel.')
    if "center_hz" in block:
        lower_hz = _hertz("center_hz", block["center_hz"]) - width_hz / 2
    else:
        lower_hz = _hertz("lower_edge_hz", block["lower_edge_hz"])
    offsets = tuple(_hertz("offsets_hz", each, -width_hz) for each in _listed(block.get("offsets_hz", 0))) or (0.0,)
    if len(offsets) > _MAX_OFFSETS:
        raise SettingsError(f'"offsets_hz" may have at most {_MAX_OFFSETS} entries.')
    standards = tuple(dict.fromkeys(s for each in _listed(block.get("standards", [])) for s in _standards(each)))
    return [
        Channel(name, lower_hz + index * step_hz, width_hz, standards, offsets)
        for index, name in enumerate(_names_in(block))
    ]


def _names_in(block: Mapping[str, Any]) -> list[ChannelName]:
    if "names" in block:
        names = [channel_name(name) for name in _listed(block["names"])]
        if not names or not all(re.fullmatch(r"\w{1,16}", str(name)) for name in names):
            raise SettingsError('"names" must be a list of names of letters and digits, such as ["9A", 10].')
        return names
    first, last = channel_name(block.get("first")), channel_name(block.get("last", block.get("first")))
    if not (isinstance(first, int) and isinstance(last, int) and 0 <= first <= last):
        raise SettingsError('Give "names", or "first" and "last" as whole numbers in rising order.')
    return list(range(first, min(last, first + MAX_CHANNELS) + 1))


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _hertz(key: str, value: object, above: float = 0.0) -> float:
    hertz = parse_hertz(value) if isinstance(value, str) else value
    if isinstance(hertz, bool) or not isinstance(hertz, int | float) or not above < hertz < _HIGHEST_HZ:
        raise SettingsError(f'"{key}" must be a frequency, such as 8000000 or "8M"; got {str(value)[:40]}.')
    return float(hertz)


def _standards(name: object) -> tuple[str, ...]:
    def plain(text: object) -> str:
        return re.sub(r"\W|\.0$", "", str(text)).upper()

    known = {plain(each): (each,) for each in STANDARDS} | {plain(DVB_EITHER): (DVB_T, DVB_T2), "ATSC": (ATSC_1,)}
    if plain(name) not in known:
        raise SettingsError(f"There is no standard {name!r}. They are {', '.join(STANDARDS)}.")
    return known[plain(name)]
