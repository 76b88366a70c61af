"""A HackRF, Airspy, SDRplay, Pluto, Lime, USRP or other receiver, through SoapySDR."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from threading import Event, Lock

import numpy as np
from numpy.typing import NDArray

from workbench.errors import SourceError
from workbench.sources.devices import soapy_library
from workbench.sources.devices.soapy_controls import Controls
from workbench.sources.devices.soapy_library import END_ABRUPT, OVERFLOW, TIMEOUT, Radio
from workbench.sources.live.device import Block, DeviceKind, Hardware, changed
from workbench.sources.live.receiver import ReceiverSettings
from workbench.storage.samples.datatypes import sample_format

#: Searches that stay on this computer. Any other driver is asked only when the user names it.
LOCAL_SEARCHES = (
    *(f"driver={name}" for name in ("hackrf", "airspy", "airspyhf", "sdrplay", "lime", "bladerf")),
    "driver=uhd,type=b200",
)
_DONGLES = "driver=rtlsdr"  # not listed, since they have an entry of their own
_DATATYPES = {"CU8": "cu8", "CS8": "ci8", "CS16": "ci16_le", "CF32": "cf32_le"}
_WORD_SCALE = 1 << 15
_BLOCK_S, _READ_S, _SETTLING_S = 0.02, 0.1, 0.03
_MOST_BLOCK_SAMPLES = 1 << 20
_USUAL_TRANSFER_SAMPLES = 1 << 17


class SoapyDevice:
    opening_s = 180.0  # a USRP B210 loads its FPGA for a minute or more over USB 2

    def __init__(self, arguments: str) -> None:
        self._arguments = arguments
        self._radio: Radio | None = None
        self._controls: Controls | None = None
        self._stream: int | None = None
        self._reading = Lock()
        self._stopping = Event()
        self._format, self._spare_bits = "CF32", 0
        self._rate, self._transfer_samples = 1.0, _USUAL_TRANSFER_SAMPLES

    def open(self, stopping: Event) -> Hardware:
        self._stopping, self._arguments = stopping, _with_driver(self._arguments)
        if not soapy_library.find(self._arguments):
            raise SourceError(
                f"SoapySDR found no device for {self._arguments!r}. Check that it is plugged in, and that its module "
                "is installed: SoapySDRUtil --info lists them."
            )
        self._radio = radio = Radio(self._arguments)
        native, full_scale = radio.native_format()
        self._format = native if native in _DATATYPES else "CF32"
        has_spare_bits = native == "CS16" and 1 <= full_scale < _WORD_SCALE
        self._spare_bits = int(math.log2(_WORD_SCALE / full_scale)) if has_spare_bits else 0
        self._controls = Controls(radio)
        tuner = self._controls.tuner
        return Hardware(f"{tuner.name}, through SoapySDR", tuner, sample_format(_DATATYPES[self._format]))

    def configure(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> ReceiverSettings:
        radio, controls, changes = self._radio, self._controls, changed(wanted, current)
        assert radio is not None
        assert controls is not None
        if "rate" not in changes:
            applied = controls.apply(wanted, changes)
        else:
            with self._reading:  # many modules cannot change rate in mid-stream
                self._end_stream()
                radio.set("setSampleRate", wanted.rate)
                self._rate = radio.get("getSampleRate") or wanted.rate
                # A Lime calibrates itself as its stream starts, so it must be tuned by then.
                applied = controls.apply(replace(wanted, rate=self._rate), changes)
                self._stream = radio.start_stream(self._format)
                self._transfer_samples = max(_USUAL_TRANSFER_SAMPLES, radio.call("getStreamMTU", self._stream))
        # A HackRF's bias tee drops whenever its stream stops.
        if wanted.bias_tee != controls.has_bias_on or (wanted.bias_tee and "rate" in changes):
            controls.set_bias_tee(wanted.bias_tee)
        return replace(applied, rate=self._rate)

    def stale_samples(self, rate: float) -> int:
        return self._transfer_samples + round(_SETTLING_S * rate)

    def stream(self, deliver: Callable[[Block], None]) -> None:
        size = sample_format(_DATATYPES[self._format]).sample_bytes
        buffer, has_gap = np.empty(_MOST_BLOCK_SAMPLES * size, np.uint8), False
        while not self._stopping.is_set():
            count, gap_follows = self._fill(buffer.ctypes.data, size)
            if count:
                has_gap |= not self._widen(buffer[: count * size])
                deliver(Block(buffer[: count * size].tobytes(), lost_before=None if has_gap else 0))
            has_gap = gap_follows or (has_gap and not count)

    def cancel(self) -> None:
        pass

    def close(self) -> None:
        if self._radio:
            self._end_stream()
            if self._controls and self._controls.has_bias_on:
                with suppress(SourceError):  # closing may leave power on the antenna
                    self._controls.set_bias_tee(False)
            self._radio.call("unmake")
            self._radio = self._controls = None

    def _widen(self, stored: NDArray[np.uint8]) -> bool:
        """Move a 12-bit converter's values to the top of their words, where every program expects full scale.

        A module may misstate its full scale. At the first value beyond it, return False and stop moving them.
        """
        if self._spare_bits:
            values, full_scale = stored.view(np.int16), _WORD_SCALE >> self._spare_bits
            if values.min() < -full_scale or values.max() > full_scale:
                self._spare_bits = 0
                return False
            values[:] = np.minimum(values, full_scale - 1) << self._spare_bits
        return True

    def _fill(self, address: int, sample_bytes: int) -> tuple[int, bool]:
        """Gather a block from short reads. Return its length, and whether samples were dropped after it."""
        assert self._radio is not None
        count, enough = 0, min(_BLOCK_S * self._rate, _MOST_BLOCK_SAMPLES / 2)
        while count < enough:
            with self._reading:
                result, flags = TIMEOUT, 0
                if self._stream is not None:
                    most = min(_MOST_BLOCK_SAMPLES - count, max(math.ceil(enough), self._transfer_samples // 8))
                    result, flags = self._radio.read(self._stream, address + count * sample_bytes, most, _READ_S)
            if result < 0 and result not in (TIMEOUT, OVERFLOW):
                raise SourceError(f"The SoapySDR device was unplugged or stopped working (error {result}).")
            count += max(0, result)
            if result == OVERFLOW or (result > 0 and flags & END_ABRUPT):
                return count, True
            if result <= 0:
                self._stopping.wait(0.001)  # a module may return at once
                break
        return count, False

    def _end_stream(self) -> None:
        if self._radio and self._stream is not None:
            self._radio.end_stream(self._stream)
            self._stream = None


def _with_driver(arguments: str) -> str:
    """Name the driver if the user did not, so that SoapySDR does not ask them all."""
    pairs = [[part.strip() for part in pair.partition("=")] for pair in arguments.split(",") if pair.strip()]
    if any(key == "driver" and value for key, _, value in pairs):
        return arguments
    if len(pairs) == 1 and not pairs[0][1] and pairs[0][0] != "driver":  # soapy:hackrf
        return f"driver={pairs[0][0]}"
    others = [f"{key}={value}" for key, _, value in pairs if key not in ("driver", "type")]
    for search in *LOCAL_SEARCHES, _DONGLES:
        if soapy_library.find(candidate := ",".join([search, *others])):
            return candidate
    raise SourceError(
        "SoapySDR found no receiver plugged in. For one on the network, name its driver: soapy:driver=plutosdr."
    )


def local_devices() -> Iterator[tuple[str, str]]:
    """Yield each one's address and title."""
    for search in LOCAL_SEARCHES:
        for device in soapy_library.find(search):
            serial = f",serial={device['serial']}" if device.get("serial") else ""
            yield f"soapy:{search}{serial}", device.get("label") or search.removeprefix("driver=")


KIND = DeviceKind(
    title="SoapySDR receiver",
    create=lambda arguments, _: SoapyDevice(arguments),
    optional=True,
    discover=lambda: dict(local_devices()),
)
