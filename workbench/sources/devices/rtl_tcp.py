"""A client for rtl_tcp, the server in the rtl-sdr package. pyrtlsdr's own client speaks another protocol."""

import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from threading import Event
from urllib.parse import urlsplit

from workbench.errors import SettingsError, SourceError, os_reason
from workbench.sources.devices.rtl_tuners import BLOG_V4, CRYSTAL_HZ, NO_TUNER, R828D, TUNERS, UNLISTED
from workbench.sources.live.device import Block, DeviceKind, Hardware, changed
from workbench.sources.live.receiver import ReceiverSettings

DEFAULT_PORT = 1234
_HEADER = struct.Struct(">4sII")  # RTL0, the tuner, its number of gain steps
_RSP_HEADER = struct.Struct(">4s16xI21x")  # RSP0 and a sample format, which SDRplay's rsp_tcp -E sends next
_RSP_16_BITS = 2
_COMMAND = struct.Struct(">BI")
_CONNECT_S, GREETING_S = 3.0, 8.0  # the server may take 5 s to notice that its last client has left
_SERVER_BLOCK_SAMPLES = 1 << 17
_SMALLEST_BLOCK_BYTES = 1 << 14
_NETWORK_S, _SLOWEST_ROUND_TRIP_S = 0.06, 0.5
_CAUTIONS = {
    R828D: "The server cannot say whether this R828D is an RTL-SDR Blog V4. A V4 tunes only if the server is rtl-sdr "
    "2.0 or later (Debian 12's is not), and no other R828D tunes below 24 MHz. Check with a station that you know."
}


class Command(IntEnum):
    # Offset tuning (10) is never sent: one fork of the server switches the bias tee with it.
    FREQUENCY = 1
    RATE = 2
    MANUAL_GAIN = 3
    GAIN_TENTHS = 4
    PPM = 5
    TEST_MODE = 7
    AGC = 8
    DIRECT_SAMPLING = 9
    BIAS_TEE = 14


# Nothing is acknowledged, so each command is given time for its USB control transfers, on a slow host.
_TRANSFER_S, _FEW_TRANSFERS = 0.0025, 6
_TRANSFERS = {
    Command.FREQUENCY: 24,
    Command.RATE: 48,
    Command.MANUAL_GAIN: 12,
    Command.GAIN_TENTHS: 12,
    Command.PPM: 30,
    Command.DIRECT_SAMPLING: 110,
}


class RtlTcpDevice:
    def __init__(self, host: str, port: int) -> None:
        self._address = host, port
        self._name = f"rtl_tcp at {f'[{host}]' if ':' in host else host}:{port}"
        self._socket: socket.socket | None = None
        self._buffer = memoryview(bytearray(1 << 20))  # a new one for each read is slow on Windows
        self._stopping = Event()
        self._bias_tee = self._uses_tuner = False
        self._round_trip_s = self._busy_until = 0.0

    def open(self, stopping: Event) -> Hardware:
        self._stopping, self._bias_tee, self._uses_tuner, began = stopping, False, False, time.perf_counter()
        try:
            self._socket = socket.create_connection(self._address, _CONNECT_S)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except (OSError, UnicodeError) as error:
            reason = os_reason(error) if isinstance(error, OSError) else "that is not a host name"
            raise SourceError(
                f"Cannot reach {self._name}: {reason}. Start it there with: rtl_tcp -a ADDRESS -p {self._address[1]}"
            ) from error
        self._socket.settimeout(0.1)
        connected = time.perf_counter()
        number = self._greeting()
        greeted = time.perf_counter()  # a long wait for this was the server's doing, not the network's
        self._round_trip_s = (greeted if greeted - connected < _SLOWEST_ROUND_TRIP_S else connected) - began
        if number == 0:
            raise SourceError(NO_TUNER)
        tuner = replace(BLOG_V4 if number == R828D else TUNERS.get(number, UNLISTED), remembers=True)
        return Hardware(
            f"RTL-SDR, {tuner.name}, through rtl_tcp",
            tuner,
            burst_samples=_SERVER_BLOCK_SAMPLES,
            cautions=(_CAUTIONS[number],) if number in _CAUTIONS else (),
        )

    def configure(self, wanted: ReceiverSettings, current: ReceiverSettings | None) -> ReceiverSettings:
        changes = changed(wanted, current)
        commands: list[tuple[Command, float]] = [(Command.RATE, int(wanted.rate))] if "rate" in changes else []
        if current is None:
            commands.append((Command.TEST_MODE, 0))
        # The last client may have bypassed the tuner. Undoing that restarts it, which would cost the server its gain.
        if "gain_db" in wanted.stated() and wanted.center_hz > CRYSTAL_HZ and not self._uses_tuner:
            commands += [(Command.DIRECT_SAMPLING, 0), (Command.RATE, int(wanted.rate))]
            changes, self._uses_tuner = changes | {"center_hz", "gain_db"}, True
        gain: list[tuple[Command, float]] = [(Command.MANUAL_GAIN, wanted.gain_db is not None)]
        if wanted.gain_db is not None:
            gain.append((Command.GAIN_TENTHS, 10 * wanted.gain_db))
        by_setting: dict[str, list[tuple[Command, float]]] = {
            "ppm": [(Command.PPM, wanted.ppm)],
            "center_hz": [(Command.FREQUENCY, wanted.center_hz)],
            "gain_db": gain,
            "agc": [(Command.AGC, wanted.agc)],
            "bias_tee": [(Command.BIAS_TEE, wanted.bias_tee)],
        }
        self._bias_tee = wanted.bias_tee
        self._send(commands + [command for name in by_setting if name in changes for command in by_setting[name]])
        return wanted

    def stale_samples(self, rate: float) -> int:
        waiting_s = max(0.0, self._busy_until - time.perf_counter()) + _NETWORK_S + self._round_trip_s
        return _SERVER_BLOCK_SAMPLES + round(waiting_s * rate)

    def stream(self, deliver: Callable[[Block], None]) -> None:
        pending, is_first, ended = bytearray(), True, False
        while not (self._stopping.is_set() or ended):
            received = self._receive(len(self._buffer))
            ended = received == b""
            pending += received or b""
            if is_first and len(pending) >= _RSP_HEADER.size:
                is_first = False
                self._drop_second_header(pending)
            # TCP may split anywhere, so half a sample waits for its other half.
            if not is_first and (whole := len(pending) & ~1) >= (_SMALLEST_BLOCK_BYTES if received else 2):
                deliver(Block(bytes(pending[:whole])))
                del pending[:whole]
        if ended:
            raise SourceError(f"{self._name} closed the connection.")

    def cancel(self) -> None:
        pass

    def close(self) -> None:
        if self._socket is not None:
            if self._bias_tee:
                with suppress(SourceError):  # the server would leave power on the antenna
                    self._send([(Command.BIAS_TEE, False)])
            self._socket.close()
            self._socket = None

    def _greeting(self) -> int:
        """Return the tuner's number."""
        header, deadline = b"", time.perf_counter() + GREETING_S
        while len(header) < _HEADER.size and (more := self._receive(_HEADER.size - len(header))) != b"":
            header += more or b""
            if self._stopping.is_set() or time.perf_counter() > deadline:
                raise SourceError(f"{self._name} does not answer. It serves one client at a time: close the other.")
        if len(header) < _HEADER.size or not header.startswith(b"RTL0"):
            raise SourceError(f"The server did not greet as rtl_tcp does. Check the port of {self._name}.")
        return int(_HEADER.unpack(header)[1])

    def _drop_second_header(self, pending: bytearray) -> None:
        magic, sample_format = _RSP_HEADER.unpack_from(pending)
        if magic == b"RSP0":
            if sample_format == _RSP_16_BITS:
                raise SettingsError(f"{self._name} sends 16-bit samples. Start it with 8-bit ones, or use SoapySDR.")
            del pending[: _RSP_HEADER.size]

    def _receive(self, most: int) -> bytes | None:
        """Return None if nothing came for a while, and no bytes if nothing ever will."""
        assert self._socket is not None
        try:
            return bytes(self._buffer[: self._socket.recv_into(self._buffer, most)])
        except OSError as error:
            return None if isinstance(error, TimeoutError) else b""

    def _send(self, commands: list[tuple[Command, float]]) -> None:
        assert self._socket is not None
        try:
            self._socket.sendall(b"".join(_COMMAND.pack(code, round(value) & 0xFFFFFFFF) for code, value in commands))
        except OSError as error:
            raise SourceError(f"{self._name} closed the connection.") from error
        transfers = sum(_TRANSFERS.get(code, _FEW_TRANSFERS) for code, _ in commands)
        self._busy_until = max(self._busy_until, time.perf_counter()) + transfers * _TRANSFER_S


def _device_at(place: str, watched_hz: float) -> RtlTcpDevice:
    with suppress(ValueError):
        address = urlsplit(f"//{place.removeprefix('//')}")
        if address.hostname and address.port != 0 and address.path in ("", "/"):
            return RtlTcpDevice(address.hostname, address.port or DEFAULT_PORT)
    raise SettingsError(f"Cannot read {'rtl_tcp:' + place!r}. Write it like rtl_tcp://127.0.0.1:1234.")


KIND = DeviceKind(title="rtl_&tcp server", create=_device_at, usual_host=f"127.0.0.1:{DEFAULT_PORT}")
