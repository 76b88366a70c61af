"""The system's SoapySDR library, through its C interface. Its own Python binding cannot be installed with pip."""

import ctypes
from collections.abc import Callable
from contextlib import suppress
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_long, c_longlong, c_size_t, c_void_p
from functools import cache
from typing import Any, TypeVar

from workbench.errors import SourceError

TIMEOUT, OVERFLOW = -1, -4  # what a read returns in place of a count
END_ABRUPT = 1 << 3  # a read's flag: samples were dropped after these
_ABI, _RECEIVE, _LOG_ERRORS = "0.8", 1, 3
LIBRARY_NAMES = (
    *(f"libSoapySDR.so.{_ABI}{revision}" for revision in ("", "-4", "-3", "-2", "-1")),  # built from source, it has one
    *("/opt/homebrew/lib/libSoapySDR.dylib", "libSoapySDR.dylib", "SoapySDR.dll"),
)

Item = TypeVar("Item")


class Range(ctypes.Structure):
    _fields_ = (("minimum", c_double), ("maximum", c_double), ("step", c_double))


class _Keywords(ctypes.Structure):
    _fields_ = (("size", c_size_t), ("keys", POINTER(c_char_p)), ("values", POINTER(c_char_p)))


class _SettingInfo(ctypes.Structure):
    _fields_ = (
        *((name, c_char_p) for name in ("key", "value", "name", "description", "units")),
        ("type", c_int),
        ("range", Range),
        ("option_count", c_size_t),
        ("options", c_void_p),
        ("option_names", c_void_p),
    )


_CHANNEL, _LENGTH = (c_void_p, c_int, c_size_t), POINTER(c_size_t)
#: What each SoapySDRDevice_ function returns, and then what it takes.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "lastError": (c_char_p,),
    "enumerateStrArgs": (POINTER(_Keywords), c_char_p, _LENGTH),
    "makeStrArgs": (c_void_p, c_char_p),
    "unmake": (c_int, c_void_p),
    "getHardwareKey": (c_void_p, c_void_p),
    "getSettingInfo": (POINTER(_SettingInfo), c_void_p, _LENGTH),
    "writeSetting": (c_int, c_void_p, c_char_p, c_char_p),
    "getNativeStreamFormat": (c_void_p, *_CHANNEL, POINTER(c_double)),
    "getFrequencyRange": (POINTER(Range), *_CHANNEL, _LENGTH),
    "setFrequency": (c_int, *_CHANNEL, c_double, c_void_p),
    "getFrequency": (c_double, *_CHANNEL),
    "getSampleRateRange": (POINTER(Range), *_CHANNEL, _LENGTH),
    "listSampleRates": (POINTER(c_double), *_CHANNEL, _LENGTH),
    "setSampleRate": (c_int, *_CHANNEL, c_double),
    "getSampleRate": (c_double, *_CHANNEL),
    "getGainRange": (Range, *_CHANNEL),
    "setGain": (c_int, *_CHANNEL, c_double),
    "listGains": (POINTER(c_char_p), *_CHANNEL, _LENGTH),
    "getGainElementRange": (Range, *_CHANNEL, c_char_p),
    "setGainElement": (c_int, *_CHANNEL, c_char_p, c_double),
    "getGainElement": (c_double, *_CHANNEL, c_char_p),
    "listAntennas": (POINTER(c_char_p), *_CHANNEL, _LENGTH),
    "setAntenna": (c_int, *_CHANNEL, c_char_p),
    "getAntenna": (c_void_p, *_CHANNEL),
    "getBandwidthRange": (POINTER(Range), *_CHANNEL, _LENGTH),
    "setBandwidth": (c_int, *_CHANNEL, c_double),
    "getBandwidth": (c_double, *_CHANNEL),
    "hasGainMode": (c_bool, *_CHANNEL),
    "setGainMode": (c_int, *_CHANNEL, c_bool),
    "setupStream": (c_void_p, c_void_p, c_int, c_char_p, c_void_p, c_size_t, c_void_p),
    "getStreamMTU": (c_size_t, c_void_p, c_void_p),
    "activateStream": (c_int, c_void_p, c_void_p, c_int, c_longlong, c_size_t),
    "deactivateStream": (c_int, c_void_p, c_void_p, c_int, c_longlong),
    "closeStream": (c_int, c_void_p, c_void_p),
    "readStream": (c_int, c_void_p, c_void_p, POINTER(c_void_p), c_size_t, POINTER(c_int), POINTER(c_longlong), c_long),
}


@cache
def load_library() -> ctypes.CDLL:
    library = _find_library()
    library.SoapySDR_getABIVersion.restype = c_char_p
    if not (abi := _text(library.SoapySDR_getABIVersion())).startswith(_ABI):
        raise SourceError(f"SoapySDR {_ABI} is needed, and this system has {abi}.")
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, f"SoapySDRDevice_{name}")
        function.restype, function.argtypes = result, arguments
    library.SoapySDR_setLogLevel(_LOG_ERRORS)
    return library


def _find_library() -> ctypes.CDLL:
    for name in LIBRARY_NAMES:
        with suppress(OSError):
            return ctypes.CDLL(name, winmode=0)  # on Windows, look along PATH
    raise SourceError(
        "SoapySDR is not installed. Install it with your receiver's module, such as: "
        "sudo apt install --no-install-recommends soapysdr-module-hackrf"
    )


def _text(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


def find(arguments: str) -> list[dict[str, str]]:
    """Without a driver among the arguments, this asks every module, and some of them search the network."""
    library, length = load_library(), c_size_t()
    found = library.SoapySDRDevice_enumerateStrArgs(arguments.encode(errors="replace"), byref(length))
    devices = [
        {_text(each.keys[index]): _text(each.values[index]) for index in range(each.size)}
        for each in found[: length.value]
    ]
    library.SoapySDRKwargsList_clear(found, length)
    return devices


class Radio:
    """An open device's first receiving channel. Methods take the C functions' names, and raise SourceError."""

    def __init__(self, arguments: str) -> None:
        self._library = load_library()
        self._handle = self._library.SoapySDRDevice_makeStrArgs(arguments.encode(errors="replace"))
        if not self._handle:
            raise self._failure("did not open")

    def call(self, name: str, *arguments: Any) -> Any:
        return getattr(self._library, f"SoapySDRDevice_{name}")(self._handle, *arguments)

    def get(self, name: str, *arguments: Any) -> Any:
        return self.call(name, _RECEIVE, 0, *arguments)

    def set(self, name: str, *arguments: Any) -> None:
        if self.get(name, *arguments) != 0:
            raise self._failure("refused a setting")

    def ranges(self, name: str) -> tuple[tuple[float, float], ...]:
        return tuple(self._items(name, lambda each: (each.minimum, each.maximum)))

    def listed_rates(self) -> list[float]:
        return self._items("listSampleRates", float)

    def names(self, function: str) -> tuple[str, ...]:
        length = c_size_t()
        array = self.get(function, byref(length))
        names = tuple(map(_text, array[: length.value]))
        self._library.SoapySDRStrings_clear(byref(array), length)
        return names

    def antenna(self) -> str:
        return self._owned_text(self.get("getAntenna"))

    def hardware_key(self) -> str:
        return self._owned_text(self.call("getHardwareKey"))

    def native_format(self) -> tuple[str, float]:
        """Return its name, and the value that is full scale."""
        full_scale = c_double()
        return self._owned_text(self.get("getNativeStreamFormat", byref(full_scale))), full_scale.value

    def setting_keys(self) -> list[str]:
        length = c_size_t()
        settings = self.call("getSettingInfo", byref(length))
        keys = [_text(each.key) for each in settings[: length.value]]
        self._library.SoapySDRArgInfoList_clear(settings, length)
        return keys

    def switch(self, key: str, on: bool) -> None:
        if self.call("writeSetting", key.encode(), b"true" if on else b"false") != 0:
            raise self._failure("refused a setting")

    def start_stream(self, sample_format: str) -> int:
        stream: int = self.call("setupStream", _RECEIVE, sample_format.encode(), None, 0, None)
        if not stream:
            raise self._failure("cannot stream")
        if self.call("activateStream", stream, 0, 0, 0) != 0:
            failure = self._failure("cannot stream")
            self.call("closeStream", stream)
            raise failure
        return stream

    def read(self, stream: int, address: int, most: int, timeout_s: float) -> tuple[int, int]:
        """Return the count of samples, or a negative code, and the flags."""
        flags, buffer = c_int(), c_void_p(address)
        result = self.call(
            "readStream", stream, byref(buffer), most, byref(flags), byref(c_longlong()), round(1e6 * timeout_s)
        )
        return result, flags.value

    def end_stream(self, stream: int) -> None:
        self.call("deactivateStream", stream, 0, 0)
        self.call("closeStream", stream)

    def _items(self, name: str, convert: Callable[[Any], Item]) -> list[Item]:
        length = c_size_t()
        array = self.get(name, byref(length))
        items = [convert(each) for each in array[: length.value]]
        self._library.SoapySDR_free(array)
        return items

    def _owned_text(self, address: int | None) -> str:
        text = _text(c_char_p(address).value)
        self._library.SoapySDR_free(c_void_p(address))
        return text

    def _failure(self, what: str) -> SourceError:
        reason = _text(self._library.SoapySDRDevice_lastError()).strip().rstrip(".")
        return SourceError(f"The SoapySDR device {what}{': ' if reason else ''}{reason}.")
