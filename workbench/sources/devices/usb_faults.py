"""Why a dongle did not open, and what to do about it."""

import shlex
import sys
from pathlib import Path

from workbench.bundled import RESOURCES

UDEV_RULE = RESOURCES / "60-scs-workbench-rtlsdr.rules"
NO_DEVICE = "No RTL-SDR dongle was found. Plug one in, or try another port or cable."
_DVB_MODULE = "dvb_usb_rtl28xxu"
ACCESS, _GONE, _BUSY = -3, -4, -6  # libusb's codes
_INSTALL_WINUSB = (
    'Install the WinUSB driver with Zadig: tick Options > List All Devices, choose "Bulk-In, Interface (Interface 0)" '
    "with the USB ID 0BDA 2838 or 2832, and press Replace Driver. A Windows update or another USB port may undo that."
)


def dvb_driver_loaded() -> bool:
    return Path("/sys/module", _DVB_MODULE).exists()


def explain_open_failure(code: int | None) -> str:
    if sys.platform == "win32" and code != _GONE:
        if code in (ACCESS, _BUSY):  # WinUSB lets one program in
            return f"Another program probably has the dongle open, so close that. If none has: {_INSTALL_WINUSB}"
        return f"The dongle is plugged in, but Windows has its TV driver on it, or none. {_INSTALL_WINUSB}"
    if code == ACCESS:
        if sys.platform != "linux":
            return "There is no permission to open the dongle. Close any other program that uses it."
        return (
            "There is no permission to open the dongle. Install the udev rule, then plug it in again: "
            f"sudo cp {shlex.quote(str(UDEV_RULE))} /etc/udev/rules.d/ && sudo udevadm control --reload"
        )
    if code == _BUSY:
        unload = (
            f"sudo modprobe -r {_DVB_MODULE} (to keep it off: echo blacklist {_DVB_MODULE} | "
            "sudo tee /etc/modprobe.d/rtlsdr.conf)"
        )
        if dvb_driver_loaded():
            return f"The dongle is busy: the kernel's DVB driver holds it. Unload that with: {unload}"
        maybe = f" If none does, the kernel's DVB driver may: {unload}" if sys.platform == "linux" else ""
        return f"The dongle is busy. Close any other program that uses it.{maybe}"
    if code == _GONE:
        return NO_DEVICE
    return f"The dongle did not open (USB error {code}). Plug it in again, or try another port."
