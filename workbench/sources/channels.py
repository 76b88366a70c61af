"""Channel plans, which are data: ours in resources/channel_plans, or a user's own file."""

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from workbench.bundled import RESOURCES
from workbench.errors import SettingsError
from workbench.sources.plan_file import Channel, ChannelName, channel_name, read_plan

DEFAULT_PLAN, DEFAULT_CHANNEL = "us", 20
_FOLDER = RESOURCES / "channel_plans"


@dataclass(frozen=True, eq=False)
class ChannelPlan:
    key: str  # what `channel_plan` takes to give this plan again: its short name, or its file's path
    name: str
    channels: dict[ChannelName, Channel]  # in the file's order
    usual: str  # the channels worth scanning, as `select` reads them
    aliases: tuple[str, ...] = ()  # other names for it, such as the codes of the countries that use it
    doubt: str | None = None  # of a figure in its file that seems to lack its unit

    def channel(self, name: ChannelName) -> Channel:
        """Take a number, or a name such as "9A" in either case."""
        if (found := self.channels.get(channel_name(name))) is None:
            raise SettingsError(f"There is no {self.name} TV channel {name!r}. Channels run from {self._listing()}.")
        return found

    def select(self, text: str) -> list[Channel]:
        """Read a list such as "7-13,20" or "5A-12D". A range keeps to the kind of channel at its ends."""
        chosen: list[Channel] = []
        for part in text.replace("–", "-").split(","):
            if not (match := re.fullmatch(r"\s*(\w+)\s*(?:-\s*(\w+)\s*)?", part)):
                raise SettingsError(f"Cannot read the channels {text!r}. Write them like 14-36 or 7-13,20.")
            ends = self.channel(match[1]), self.channel(match[2] or match[1])
            low, high = sorted(end.center_hz for end in ends)
            kinds = {end.standards for end in ends}
            between = (each for each in self.channels.values() if low <= each.center_hz <= high)
            chosen += [each for each in between if each.standards in kinds] if match[2] else ends
        return list(dict.fromkeys(chosen))

    def channels_over(self, lower_hz: float, upper_hz: float) -> list[Channel]:
        """Return those that reach into this band, with the one that covers most of it first."""
        reaching = [each for each in self.channels.values() if each.lower_hz <= upper_hz and lower_hz <= each.upper_hz]
        return sorted(reaching, key=lambda each: max(lower_hz, each.lower_hz) - min(upper_hz, each.upper_hz))

    def channel_with_pilot_near(self, frequency_hz: float, tolerance_hz: float) -> ChannelName | None:
        near = (each for each in self.channels.values() if abs(each.pilot_hz - frequency_hz) <= tolerance_hz)
        return next((each.name for each in near if each.has_pilot), None)

    def _listing(self) -> str:
        runs: list[list[ChannelName]] = []
        for name in self.channels:
            last = runs[-1][-1] if runs else None
            follows = last == name - 1 if isinstance(name, int) else isinstance(last, str)
            if follows:
                runs[-1].append(name)
            else:
                runs.append([name])
        return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:12])


def plan_names() -> list[str]:
    return list(_built_in_names())


@cache
def _built_in_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.json")))


def built_in_plans() -> list[ChannelPlan]:
    return [_built_in(name) for name in plan_names()]


def channel_plan(name: str | os.PathLike[str] = DEFAULT_PLAN) -> ChannelPlan:
    """Take one of `plan_names()`, a country's code such as "de", or the path of a plan file."""
    if isinstance(name, str):
        if name.lower() in plan_names():
            return _built_in(name.lower())
        if not os.path.isfile(name) and (plan := _known_as(name)):  # noqa: PTH113, which raises on a long name
            return plan
    if not isinstance(name, str | os.PathLike) or not os.path.exists(path := os.path.expanduser(name)):  # noqa: PTH110, PTH111
        raise SettingsError(f"There is no channel plan {str(name)!r}. Give {', '.join(plan_names())} or a plan file.")
    return _from_file(str(Path(path).absolute()), Path(path))


def plan_for_locale(locale_name: str | None) -> str | None:
    """Return the plan for a locale such as "de_DE.UTF-8" or "zh-Hans-CN", or None if the user must be asked.

    With no locale at all, it is the default.
    """
    language, *others = re.split(r"[_-]", re.split(r"[.@]", locale_name or "")[0])
    if language in ("", "C", "POSIX"):
        return DEFAULT_PLAN
    countries = [part for part in others if len(part) == 2] or [_HOMELANDS.get(language.lower(), "")]
    plan = _known_as(countries[0])
    return plan.key if plan else None


# For a locale that names no country.
_HOMELANDS = {"ja": "JP", "ko": "KR", "zh": "CN", "sv": "SE", "da": "DK", "cs": "CZ", "el": "GR", "uk": "UA"} | {
    language: language for language in ("de", "fr", "it", "nl", "pl", "fi", "hu", "ro", "ru", "tr")
}


def _known_as(alias: str) -> ChannelPlan | None:
    return next((plan for plan in built_in_plans() if alias.upper() in plan.aliases), None)


@cache
def _built_in(name: str) -> ChannelPlan:
    return _from_file(name, _FOLDER / f"{name}.json")


def _from_file(key: str, path: Path) -> ChannelPlan:
    contents = read_plan(path)
    channels = {channel.name: channel for channel in contents.channels}
    usual = contents.usual or ",".join(map(str, channels))
    plan = ChannelPlan(key, contents.name, channels, usual, contents.aliases, contents.doubt)
    if contents.usual:
        plan.select(contents.usual)  # a mistake is refused now, not in the middle of a scan
    return plan
