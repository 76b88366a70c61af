"""An rtl_tcp server on loopback that splits its stream at odd lengths, and stalls or hangs up when told."""

import random
import select
import socket
import struct
import sys
import threading
import time
from contextlib import suppress

from tests.stand_ins.radio import Radio

# Under Wine each call on a socket goes through another process, so many small pieces could not keep up.
_LENGTHS = (30_001, 999_999, 999_999) if sys.platform == "win32" else (1, 333, 4097, 20_001)


class RtlTcpServer:
    def __init__(self):
        self.radio = Radio()
        self.greeting = b"RTL0" + struct.pack(">II", 5, 29)
        self.commands = []
        self.stalled = self.hang_up = self._closing = False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"rtl_tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        self._thread = threading.Thread(target=self._accept, name="stand-in", daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing = True
        self._thread.join()
        self._listener.close()

    def _accept(self):
        while not self._closing:
            if select.select([self._listener], [], [], 0.02)[0]:
                with self._listener.accept()[0] as client, suppress(OSError):
                    client.settimeout(5)
                    self._serve(client)
                self.hang_up = False

    def _serve(self, client):
        lengths, received = random.Random(0), b""
        self.radio.restart()
        client.sendall(self.greeting[:5])
        client.sendall(self.greeting[5:])
        while not (self._closing or self.hang_up):
            if select.select([client], [], [], 0)[0]:
                if not (more := client.recv(4096)):
                    return
                received += more
            while len(received) >= 5:
                self._obey(*struct.unpack(">Bi", received[:5]))
                received = received[5:]
            if self.stalled:
                time.sleep(0.01)
                self.radio.restart()
                continue
            data = self.radio.next_bytes(self.radio.next_count())
            while data:
                length = lengths.choice(_LENGTHS)
                client.sendall(data[:length])
                data = data[length:]

    def _obey(self, code, value):
        self.commands.append((code, value))
        if code == 1:
            self.radio.tune(value)
        elif code == 2:
            self.radio.rate = value
        elif code == 5:
            self.radio.ppm = value
