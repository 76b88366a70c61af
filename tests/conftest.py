import json
import os

import pytest
from hypothesis import HealthCheck, settings

from tests.helpers import capture, noise, write_pair
from tests.stand_ins.fixtures import dongle, emulator, rtl_tcp, server, soapy_log  # noqa: F401
from workbench import open_recording
from workbench.cli.main import main
from workbench.errors import WorkbenchError
from workbench.jobs.system.process import tuned_for_blocks
from workbench.jobs.system.qt_libraries import require_qt_libraries

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests that compute for long")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.hookimpl(tryfirst=True)
def pytest_configure():
    try:
        require_qt_libraries(os.environ["QT_QPA_PLATFORM"])
    except WorkbenchError as error:
        raise pytest.UsageError(str(error)) from None


@pytest.fixture(scope="session", autouse=True)
def tuned_as_the_command_is():
    with tuned_for_blocks():
        yield


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep tests away from the user's own settings, logs and recordings."""
    home = tmp_path_factory.mktemp("home")
    for name in "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME":
        monkeypatch.setenv(name, str(home / name))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    return home


class Outcome:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def records(self):
        assert self.status == 0, self.err
        return [json.loads(line, parse_constant=pytest.fail) for line in self.out.splitlines()]


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def awkward(tmp_path):
    """A recording with core:offset, a retune, and annotations that are odd in several ways."""
    entries = [
        capture(1_000_500, sample_count=10, freq_lower_edge=100.01e6, freq_upper_edge=100.02e6) | {"their:key": [1]},
        capture(1_000_600),
        capture(1_000_900, sample_count=400),
        {"core:sample_start": "soon"},
    ]
    captures = [capture(1_000_000, 100e6, datetime="2020-01-01T00:00:00Z"), capture(1_001_000, 200e6)]
    return open_recording(write_pair(tmp_path / "x", noise(2000), 1e3, captures, entries, offset=1_000_000))
