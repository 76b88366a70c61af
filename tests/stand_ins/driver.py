"""A stand-in for librtlsdr with the real one's quirks. What would hang or crash is noted in `violations`."""

import ctypes
import threading
import time

from tests.stand_ins.radio import Radio

GAINS = [0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 364, 402, 445, 496]


class _Library:
    def __init__(self, driver):
        self._driver = driver

    def __getattr__(self, symbol):
        driver, name = self._driver, symbol.removeprefix("rtlsdr_")
        if name in driver.missing_symbols:
            raise AttributeError(f"undefined symbol: {symbol}")

        def function(*arguments):
            if arguments and isinstance(arguments[0], ctypes.c_void_p) and name != "open":
                if not driver.is_open:
                    driver.violations.append(f"{name} on a freed device")
                    return -1
                if name.startswith("set_"):
                    if threading.current_thread() is driver.reader:
                        return -6
                    if driver.unplugged is not None:
                        return -4
                    driver.values[name[4:]] = arguments[1]
            return getattr(driver, name, lambda *_: 0)(*arguments)

        setattr(self, symbol, function)
        return function


class StandInDriver:
    def __init__(self):
        self.radio = Radio()
        self.serials = ["00000001"]
        self.missing_symbols, self.no_lock_at = set(), set()
        self.open_result, self.opened_index, self.is_open = 0, None, False
        self.unplugged = None  # what the read then returns: any code, even 0
        self.stalled, self.read_delay_s = False, 0.0
        self.values, self.violations = {}, []
        self.reader, self.reads, self._cancelled = None, 0, False

    def library(self):
        return _Library(self)

    def get_device_count(self):
        return len(self.serials)

    def get_device_name(self, index):
        return b"Generic RTL2832U OEM"

    def get_device_usb_strings(self, index, maker, product, serial):
        serial[: len(self.serials[index])] = self.serials[index].encode()
        return -3 if self.open_result == -3 else 0

    def open(self, handle, index):
        if result := self.open_result or (-6 if self.is_open else 0):
            return result
        handle.value, self.is_open, self.opened_index, self.radio.ppm = 1, True, index, 0
        return 0

    def close(self, handle):
        if self.reader:
            self.violations.append("close during a read, which hangs")
        self.is_open = False

    def get_tuner_type(self, handle):
        return 5

    def get_tuner_gains(self, handle, buffer):
        buffer[: len(GAINS)] = GAINS
        return len(GAINS)

    def set_freq_correction(self, handle, ppm):
        if not isinstance(ppm, int):
            raise ctypes.ArgumentError("wrong type")
        if ppm == self.radio.ppm:
            return -2
        self.radio.ppm = ppm
        return 0

    def get_freq_correction(self, handle):
        return self.radio.ppm

    def set_center_freq(self, handle, hertz):
        if hertz in self.no_lock_at:
            return -1
        self.radio.tune(hertz)
        return 0

    def set_sample_rate(self, handle, rate):
        if not (225_000 < rate <= 300_000 or 900_000 < rate <= 3_200_000):
            return -22
        self.radio.rate = rate
        return 0

    def read_async(self, handle, callback, context, buffer_count, length):
        time.sleep(self.read_delay_s)
        length = 262_144 if length % 512 else length
        buffer = (ctypes.c_ubyte * length)()
        self.reader, self._cancelled, self.reads = threading.current_thread(), False, self.reads + 1
        while not self._cancelled and self.unplugged is None:
            if self.stalled:
                time.sleep(0.01)
                continue
            ctypes.memmove(buffer, self.radio.next_bytes(length // 2), length)
            callback(buffer, length, context)
            ctypes.memset(buffer, 0, length)  # it is recycled
        self.reader = None
        return self.unplugged or 0

    def cancel_async(self, handle):
        self._cancelled = self.reader is not None
        return 0 if self.reader else -2
