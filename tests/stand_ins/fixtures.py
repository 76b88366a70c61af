"""Receivers for tests. No test reaches a real dongle, or a SoapySDR module other than those named here."""

import ctypes
import shutil
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from tests.stand_ins.radio import PILOT_20
from tests.stand_ins.real_driver import HERE, Dongle, RealServer, compiled, emulator_in
from tests.stand_ins.relay import Relay
from tests.stand_ins.server import RtlTcpServer


def builds_folder():
    (folder := HERE.parents[1] / ".pytest_cache" / "stand_ins").mkdir(parents=True, exist_ok=True)
    return folder


def soapy_module_in(folder):
    """Return the test module's path, or None where it cannot be built."""
    if not shutil.which("g++") or not Path("/usr/include/SoapySDR").is_dir():
        return None
    return compiled(
        folder,
        "g++",
        list((HERE / "soapy").iterdir()),
        "-std=c++17",
        "-Wno-overloaded-virtual",
        "-fcx-limited-range",
        "-lSoapySDR",
    )


@pytest.fixture(scope="session", autouse=True)
def emulator():
    """It is there, with no dongle plugged in, before anything can load a driver."""
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as empty:
        patch.setenv("SOAPY_SDR_ROOT", empty)  # some installed modules search the network
        patch.setenv("SOAPY_SDR_PLUGIN_PATH", empty)
        if dongle := (path := emulator_in(builds_folder())) and Dongle(path):
            dongle.reset(count=0)
        yield dongle


@pytest.fixture
def dongle(emulator):
    """One dongle under the real librtlsdr, which hears channel 20's pilot."""
    if not emulator:
        pytest.skip("needs Linux, gcc and libusb-1.0-0-dev, to build the emulated dongle")
    emulator.reset(stations={PILOT_20: 0.01})
    yield emulator
    left_open = emulator["open"]
    emulator.reset(count=0)
    assert not left_open


@pytest.fixture
def rtl_tcp(dongle):
    """Starts the real server with its flags and its dongle's options. With `bytes_per_s`, it is behind a Relay."""
    with ExitStack() as stack:

        def start(*flags, bytes_per_s=None, **options):
            server = stack.enter_context(closing(RealServer(dongle, *flags, **options)))
            return stack.enter_context(closing(Relay(server.port, bytes_per_s))) if bytes_per_s else server

        yield start


@pytest.fixture
def server():
    """A scripted rtl_tcp server, for what the real one cannot be made to do."""
    with RtlTcpServer() as running:
        yield running


@pytest.fixture
def soapy_log(tmp_path_factory, monkeypatch):
    """Loads the test module into the real SoapySDR library. Returns a function that lists what it was asked to do."""
    if (module := soapy_module_in(builds_folder())) is None:
        pytest.skip("needs g++ and libsoapysdr-dev")
    ctypes.CDLL("libSoapySDR.so.0.8").SoapySDR_loadModule(bytes(module))
    (log := tmp_path_factory.mktemp("soapy") / "log").touch()
    monkeypatch.setenv("SOAPY_TEST_LOG", str(log))
    yield lambda: log.read_text().splitlines()
    ctypes.CDLL("libSoapySDR.so.0.8").SoapySDR_unloadModule(bytes(module))
