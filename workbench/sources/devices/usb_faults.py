"""Why a dongle did not open, and what to do about it."""

import shlex
import sys
from pathlib import Path

from workbench.bundled import RESOURCES

UDEV_RULE = RESOURCES / "60-scs-workbench-rtlsdr.rules"
NO_DEVICE = "No RTL-SDR dongle was found. Plug one in, or try another port or cable."
_DVB_MODULE = "dvb_usb_rtl28xxu"
ACCESS, _GONE, _NOT_FOUND, _BUSY, _NOT_SUPPORTED = -3, -4, -5, -6, -12  # libusb's codes


def dvb_driver_loaded() -> bool:
    return Path("/sys/module", _DVB_MODULE).exists()


def explain_open_failure(code: int | None) -> str:
    windows = sys.platform == "win32"
    if windows and code in (ACCESS, _NOT_FOUND, _NOT_SUPPORTED):
        return (
            "Windows has no WinUSB driver on the dongle. Install WinUSB on its interface 0 with Zadig, "
            "and close any other program that uses it."
        )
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
