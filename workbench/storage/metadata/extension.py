"""Our SigMF extension, "scs". scs.sigmf-ext.md defines its keys."""

from contextlib import suppress
from dataclasses import asdict, fields, replace
from typing import Any

from workbench.errors import SettingsError
from workbench.sensing.tuning.settings import Settings
from workbench.storage.metadata.fields import Fields

NAME, VERSION = "scs", "1.2.0"
_OLDER_VERSIONS = "1.0.0", "1.1.0"
GENERATOR = "scs-workbench"
DETECT_GENERATOR, FIND_GENERATOR = f"{GENERATOR} detect", f"{GENERATOR} find"
DETECTOR_KEY, SWAP_KEY = "scs:detector", "scs:swap_iq"
SEAL_KEY, CHANNEL_KEY, PEAK_KEY = "scs:seal", "scs:input_channel", "scs:peak_offset_hz"
SYMBOL_RATE_KEY, OCCUPIED_KEY, GROUP_KEY = "scs:symbol_rate_hz", "scs:occupied_hz", "scs:group"
MADE_BY_KEY, ACCEPTED_KEY = "scs:made_by", "scs:accepted"
PERSON, PROGRAM = "person", "program"
CONTAINER_KEY, PARTS_KEY, RATE_KEY = "scs:container", "scs:parts", "scs:sample_rate"


def declare(header: Fields, optional: bool = True) -> None:
    """Set core:extensions to a new value that names this version. The old value is left as it is."""
    declared, ours = header.get("core:extensions"), {"name": NAME, "version": VERSION, "optional": optional}
    if isinstance(declared, dict):  # the form of early versions
        header["core:extensions"] = declared if NAME in declared else declared | {NAME: "optional"}
    elif not isinstance(declared, list):
        header["core:extensions"] = [ours]
    elif any(map(is_ours, declared)):
        header["core:extensions"] = [_brought_up_to_date(entry) for entry in declared]
    else:
        header["core:extensions"] = [*declared, ours]


def is_ours(declaration: object) -> bool:
    return isinstance(declaration, dict) and declaration.get("name") == NAME


def _brought_up_to_date(declaration: Any) -> Any:
    is_older = is_ours(declaration) and declaration.get("version") in _OLDER_VERSIONS
    return declaration | {"version": VERSION} if is_older else declaration


def detector_fields(settings: Settings, hertz: float, absolute: bool) -> Fields:
    return asdict(settings) | {"frequency_hz" if absolute else "offset_hz": hertz}


def settings_in(stored: Any, base: Settings) -> Settings:
    """Return `base` with every usable stored setting applied. One bad value does not cost the others."""
    names = [field.name for field in fields(Settings) if isinstance(stored, dict) and field.name in stored]
    with suppress(SettingsError):
        return replace(base, **{name: stored[name] for name in names})
    for name in names:
        with suppress(SettingsError):
            base = replace(base, **{name: stored[name]})
    return base
