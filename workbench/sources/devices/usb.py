"""A dongle on USB, through pyrtlsdr."""

import ctypes
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from workbench.errors import SourceError
from workbench.sources.devices.rtl_tuners import (
    BLOG_MODELS,
    NO_TUNER,
    R82XX_FILTERS_HZ,
    R820T,
    R828D,
    TUNERS,
    UNLISTED,
    V4L_CAUTION,
)
from workbench.sources.devices.usb_faults import ACCESS, NO_DEVICE, explain_open_failure
from workbench.sources.live.clock import SampleClock
from workbench.sources.live.device import Block, DeviceKind, Hardware, changed
from workbench.sources.live.receiver import ReceiverSettings

_BLOCK_BYTES = 1 << 16  # the driver wants a multiple of 16384
_BLOCK_SAMPLES = _BLOCK_BYTES // 2
_BLOCKS_IN_FLIGHT = 32
_IF_GAIN_AUTOMATIC, _IF_GAIN_FIXED = 0, 10008  # the second is the step that osmocom's driver uses


@dataclass(frozen=True)
class Dongle:
    index: int
    name: str
    serial: str | None  # unreadable without permission
    blog_model: str | None = None  # such as V4, if it is one of RTL-SDR Blog's


def load_driver() -> Any:
    """Import pyrtlsdr, which loads the C library at once and so may fail on any machine."""
    try:
        import rtlsdr
    except (ImportError, AttributeError, OSError) as error:  # AttributeError: a librtlsdr that lacks a symbol
        raise SourceError(
            f"The RTL-SDR driver did not load ({error}). Reinstall it with: pip install --force-reinstall "
            "pyrtlsdr pyrtlsdrlib. On macOS, also: brew install libusb."
        ) from error
    if rtlsdr.RtlSdr is None:
        raise SourceError("The RTL-SDR driver is switched off. Unset RTLSDR_CLIENT_MODE.")
    return rtlsdr


def list_dongles() -> list[Dongle]:
    library = load_driver().librtlsdr
    return [_describe(library, index) for index in range(library.rtlsdr_get_device_count())]


def _describe(library: Any, index: int) -> Dongle:
    """Ask each dongle by itself, so that one that cannot be read hides no other."""
    name = (library.rtlsdr_get_device_name(index) or b"RTL-SDR").decode(errors="replace")
    buffers = [(ctypes.c_ubyte * 256)() for _ in range(3)]
    if library.rtlsdr_get_device_usb_strings(index, *buffers) != 0:
        return Dongle(index, name, None)
    maker, product, serial = (bytes(each).partition(b"\0")[0].decode(errors="replace") for each in buffers)
    return Dongle(index, name, serial, product.removeprefix("Blog ") if maker == "RTLSDRBlog" else None)


class Overflows:
    """Places the gaps that a late reader causes. The samples carry no loss flag.

    The dongle fills the driver's buffers in turn, and drops samples only while all are full. So if they are all full
    when one is handed back, the gap lies just before that buffer's next use. Unless the reader was held up between our
    return and the driver's taking the last buffer back: then it lies a block earlier. So that block is dropped too.
    """

    def __init__(self, rate: float) -> None:
        self._clock = SampleClock(rate)
        self._gaps = deque([0] * _BLOCKS_IN_FLIGHT)

    def lost_before_next(self) -> int | None:
        """Return None if the next block is to be dropped."""
        lost = self._gaps.popleft()
        if self._gaps[0]:
            self._gaps[0] += lost + _BLOCK_SAMPLES
            return None
        return lost

    def hand_back(self, count: int, rate: float, now: float) -> None:
        self._clock.set_rate(rate, now)
        lost = max(0, round(self._clock.count(count, now)) - (_BLOCKS_IN_FLIGHT - 1) * _BLOCK_SAMPLES)
        self._clock.count(lost, now)
        self._gaps.append(lost)


class UsbDevice:
    def __init__(self, selector: str = "") -> None:
        self._selector = selector
        self._sdr: Any = None
        self._ppm = self._tuner_number = 0
        self._rate = 1.0
        self._cautions: tuple[str, ...] = ()
        self._stopping = Event()

    def open(self, stopping: Event) -> Hardware:
        self._stopping, self._ppm, dongles = stopping, 0, list_dongles()
        dongle = self._choose(dongles)
        if dongle.serial and len(dongle.serial) > 2 and [each.serial for each in dongles].count(dongle.serial) == 1:
            self._selector = dongle.serial  # after a replug its index may be another's

        class Sdr(load_driver().RtlSdr):  # type: ignore[misc]
            """pyrtlsdr closes the device when a call fails, which hangs while a read is running."""

            DEFAULT_ASYNC_BUF_NUMBER = _BLOCKS_IN_FLIGHT

            def close(self) -> None:
                pass

            def release(self) -> None:
                # A failure part-way through opening leaves a handle without setting the flag.
                self.device_opened = bool(getattr(self, "dev_p", None))
                super().close()

        self._sdr = Sdr.__new__(Sdr)
        try:
            self._sdr.open(dongle.index)
            self._tuner_number = self._sdr.get_tuner_type()
        except OSError as error:
            has_no_tuner = self._sdr.device_opened and self._sdr.get_tuner_type() == 0
            raise SourceError(NO_TUNER if has_no_tuner else explain_open_failure(error.errno)) from error
        if self._tuner_number == 0:
            raise SourceError(NO_TUNER)
        tuner = BLOG_MODELS.get(dongle.blog_model) or TUNERS.get(self._tuner_number, UNLISTED)
        tuner = replace(tuner, gains_db=tuple(self._sdr.valid_gains_db) or tuner.gains_db)
        if self._tuner_number in (R820T, R828D):
            tuner = replace(tuner, bandwidths_hz=R82XX_FILTERS_HZ)
        serial = f", serial {dongle.serial}" if dongle.serial else ""
        model = f"RTL-SDR Blog {dongle.blog_model}" if dongle.blog_model in BLOG_MODELS else "RTL-SDR"
        self._cautions = (V4L_CAUTION,) if dongle.blog_model == "V4L" else ()
        name = f"{dongle.name} ({model}, {tuner.name}{serial})"
        return Hardware(name, tuner, burst_samples=_BLOCK_SAMPLES, cautions=self._cautions)

    def configure(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> ReceiverSettings:
        changes, sdr = changed(wanted, current), self._sdr
        try:
            if wanted.ppm != self._ppm:  # the driver fails if given the value that it has
                sdr.set_freq_correction(int(wanted.ppm))
                self._ppm = wanted.ppm
            if "rate" in changes:
                sdr.set_sample_rate(wanted.rate)
                self._rate = wanted.rate
            if "if_bandwidth_hz" in changes:
                sdr.set_bandwidth(wanted.if_bandwidth_hz or 0)  # 0 has it follow the rate
            if "center_hz" in changes:
                sdr.set_center_freq(wanted.center_hz)
            if "gain_db" in changes:
                sdr.set_gain("auto" if wanted.gain_db is None else wanted.gain_db)
                self._set_if_gain(_IF_GAIN_AUTOMATIC if wanted.gain_db is None else _IF_GAIN_FIXED)
            if "agc" in changes:
                sdr.set_agc_mode(wanted.agc)
            if "bias_tee" in changes:
                sdr.set_bias_tee(wanted.bias_tee)
        except OSError as error:
            what = getattr(error, "msg", "") or str(error)
            refusal = f"The dongle refused a setting: {what} (USB error {error.errno})."
            raise SourceError(" ".join([refusal, *self._cautions])) from error
        return replace(wanted, read_back={"if_bandwidth_hz": float(sdr.bandwidth)} if wanted.if_bandwidth_hz else {})

    def stale_samples(self, rate: float) -> int:
        # The tuner's settling, and a block in case the clock has seen none arrive promptly.
        return _BLOCK_SAMPLES + round(0.01 * rate)

    def stream(self, deliver: Callable[[Block], None]) -> None:
        overflows = Overflows(self._rate)

        def receive(buffer: Any, _: object) -> None:
            data = bytes(buffer)  # the driver reuses its buffer
            if (lost := overflows.lost_before_next()) is not None:
                deliver(Block(data[: len(data) & ~1], lost))
            overflows.hand_back(len(data) // 2, self._rate, time.perf_counter())

        with suppress(OSError):  # an unplugged dongle may return any code, or none
            self._sdr.read_bytes_async(receive, _BLOCK_BYTES)
        if not self._stopping.is_set():
            raise SourceError("The dongle was unplugged or stopped working.")

    def cancel(self) -> None:
        with suppress(OSError):  # it fails before the read has started and after it has ended
            self._sdr.cancel_read_async()

    def close(self) -> None:
        sdr, self._sdr = self._sdr, None
        if sdr is not None:
            if sdr.device_opened:
                with suppress(OSError):  # closing would leave power on the antenna
                    sdr.set_bias_tee(False)
            sdr.release()

    def _set_if_gain(self, mode: int) -> None:
        """The bundled driver leaves this amplifier automatic at a fixed gain. Others do not, and lack this call."""
        set_mode = getattr(load_driver().librtlsdr, "rtlsdr_set_tuner_if_mode", None)
        if set_mode and self._tuner_number in (R820T, R828D) and (code := set_mode(self._sdr.dev_p, mode)) < 0:
            raise OSError(code, "could not set the IF gain")

    def _choose(self, dongles: list[Dongle]) -> Dongle:
        if not dongles:
            raise SourceError(NO_DEVICE)
        # A serial such as 00000001 also reads as a number, so an index is one with no leading zeros.
        matches = [dongle for dongle in dongles if self._selector in ("", str(dongle.index))]
        matches += [dongle for dongle in dongles if dongle.serial == self._selector]
        if matches:
            return matches[0]
        if all(dongle.serial is None for dongle in dongles) and len(self._selector) > 2:
            raise SourceError(explain_open_failure(ACCESS))
        found = ", ".join(f"{dongle.index} (serial {dongle.serial or 'unreadable'})" for dongle in dongles)
        raise SourceError(f"No dongle has the index or serial {self._selector!r}. Plugged in: {found}.")


def _titles() -> dict[str, str]:
    return {f"rtlsdr:{each.index}": f"Dongle {each.index}: {each.name} {each.serial or ''}" for each in list_dongles()}


KIND = DeviceKind(title="USB dongle", create=lambda selector, _: UsbDevice(selector), discover=_titles)
