"""Runs the real librtlsdr and the real rtl_tcp over the emulated dongle in `dongle`."""

import ctypes
import hashlib
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import ROOT, eventually

HERE = Path(__file__).parent
R828D, BLOG_V4, NO_TUNER, BLOG_V4L = 1, 2, 3, 4


def compiled(folder, compiler, sources, *flags):
    """Return a shared library, which is built only when its sources have changed. Raises OSError if it cannot be."""
    digest = hashlib.sha1(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:12]
    library = Path(folder) / f"{digest}.so"
    if not library.exists():
        draft = library.with_suffix(f".{os.getpid()}")
        code = [path for path in sources if path.suffix != ".h"]
        subprocess.run([compiler, "-O2", "-Wall", "-shared", "-fPIC", *code, "-o", draft, *flags], check=True)
        draft.replace(library)
    return library


def emulator_in(folder):
    """Return the emulator's path, or None where it cannot be built."""
    if sys.platform != "linux" or not shutil.which("gcc") or not Path("/usr/include/libusb-1.0").is_dir():
        return None
    return compiled(
        folder, "gcc", list((HERE / "dongle").glob("*.[ch]")), "-ffinite-math-only", "-fcx-limited-range", "-lm"
    )


def words(stations=None, spurs=None, **options):
    """Spell out the options of dongle.h. Stations and spurs are amplitudes by frequency."""
    spelt = [f"{name}={float(value)}" for name, value in options.items()]
    for kind, lines in {"station": stations, "spur": spurs}.items():
        if lines is not None:
            spelt += [f"{kind}=none", *(f"{kind}={hertz}:{amplitude}" for hertz, amplitude in lines.items())]
    return " ".join(spelt)


class Dongle:
    """The emulator in this process. Make it before librtlsdr is loaded, which then finds it ahead of libusb."""

    def __init__(self, path):
        self.path = path
        self._library = ctypes.CDLL(str(path), ctypes.RTLD_GLOBAL)
        self._library.dongle_get.restype = ctypes.c_double

    def reset(self, **options):
        self._library.dongle_set(f"reset {words(**options)}".encode())

    def set(self, **options):
        self._library.dongle_set(words(**options).encode())

    def __getitem__(self, name):
        return self._library.dongle_get(name.encode())

    def environment(self, **options):
        """For another process, which then has a dongle of its own."""
        return os.environ | {"LD_PRELOAD": str(self.path), "DONGLE": words(**options), "PYTHONPATH": str(ROOT)}


class RealServer:
    """The system's rtl_tcp, on loopback. `options` are its dongle's."""

    def __init__(self, dongle, *flags, **options):
        if not shutil.which("rtl_tcp"):
            pytest.skip("needs rtl_tcp, from the package rtl-sdr")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.address = f"rtl_tcp://127.0.0.1:{self.port}"
        command = ["rtl_tcp", "-a", "127.0.0.1", "-p", str(self.port), *flags]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(command, env=dongle.environment(**options), **quiet)
        # Connecting to find out would keep it busy for seconds.
        eventually(lambda: f"0100007F:{self.port:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text())

    def close(self):
        self.process.kill()
        self.process.wait()


def tags_in(data):
    """Return the places of the tags in cu8 bytes from a tagged dongle, their indices and their centres."""

    def from_sample(first):
        pairs = np.frombuffer(data, "<u4", (len(data) - 2 * first) // 8 * 2, 2 * first).reshape(-1, 2).astype(np.int64)
        return first + 4 * np.arange(len(pairs)), pairs[:, 0], pairs[:, 1]

    return max(map(from_sample, range(4)), key=lambda tags: np.count_nonzero(np.diff(tags[1][:256]) == 4))
