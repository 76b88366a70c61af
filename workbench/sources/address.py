"""Reads the names of live sources: rtlsdr[:INDEX or SERIAL], rtl_tcp://HOST[:PORT] and sim[:SCENE]."""

import re
from urllib.parse import urlsplit

from workbench.errors import SettingsError
from workbench.sources.device import Device
from workbench.sources.rtl_tcp import DEFAULT_PORT, RtlTcpDevice
from workbench.sources.simulator import SimulatedDevice, parse_scene
from workbench.sources.usb import UsbDevice


def is_live(source: str | None) -> bool:
    """A file with such a name is reached as ./sim."""
    return bool(source and re.match(r"(rtlsdr|sim|rtl_tcp)(:|$)", source))


def device_at(source: str, watched_hz: float) -> Device:
    """Return the device, not yet opened. A simulator puts its transmitter at `watched_hz`."""
    kind, _, rest = source.partition(":")
    if kind == "rtlsdr":
        return UsbDevice(rest)
    if kind == "sim":
        return SimulatedDevice(parse_scene(rest, watched_hz))
    try:
        address = urlsplit(f"//{rest.removeprefix('//')}")
        if address.hostname and address.port != 0 and address.path in ("", "/"):
            return RtlTcpDevice(address.hostname, address.port or DEFAULT_PORT)
    except ValueError:
        pass
    raise SettingsError(f"Cannot read {source!r}. Write it like rtl_tcp://127.0.0.1:1234.")
