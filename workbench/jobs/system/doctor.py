"""Checks what the window and a dongle need."""

import platform
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from threading import Event

from workbench.bundled import VERSION
from workbench.errors import WorkbenchError
from workbench.jobs.system.qt_libraries import choose_platform, require_qt_libraries
from workbench.sources.devices.soapy import local_devices
from workbench.sources.devices.usb import UsbDevice, list_dongles
from workbench.sources.devices.usb_faults import NO_DEVICE


@dataclass(frozen=True)
class Diagnosis:
    check: str
    ok: bool
    detail: str


def examine() -> Iterator[Diagnosis]:
    yield Diagnosis("version", True, f"{VERSION} on Python {platform.python_version()}, {sys.platform}")
    try:
        require_qt_libraries(choose_platform(headless_allowed=False))
        yield Diagnosis("window", True, "There is a display, and Qt has its system libraries.")
    except WorkbenchError as error:
        yield Diagnosis("window", False, str(error))
    yield from _soapy_receivers()
    yield from _dongles()


def _soapy_receivers() -> Iterator[Diagnosis]:
    with suppress(WorkbenchError):  # SoapySDR is optional
        for address, title in local_devices():
            yield Diagnosis(address, True, title)


def _dongles() -> Iterator[Diagnosis]:
    try:
        dongles = list_dongles()
    except WorkbenchError as error:
        yield Diagnosis("driver", False, str(error))
        return
    yield Diagnosis("driver", True, "The RTL-SDR driver loads.")
    if not dongles:
        yield Diagnosis("dongle", False, NO_DEVICE)
    for dongle in dongles:
        device = UsbDevice(str(dongle.index))
        try:
            hardware = device.open(Event())
            diagnosis = Diagnosis(f"rtlsdr:{dongle.index}", True, ". ".join([hardware.name, *hardware.cautions]))
        except WorkbenchError as error:
            diagnosis = Diagnosis(f"rtlsdr:{dongle.index}", False, str(error))
        finally:
            device.close()
        yield diagnosis
