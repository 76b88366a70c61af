"""A command loads only the libraries that it needs."""

import subprocess
import sys

from workbench.bundled import FIRST_DEMO
from workbench.cli.parsing import COMMANDS

RUN_THEM = """
import contextlib, sys
from workbench.cli.main import main
for arguments in {runs!r}:
    with contextlib.suppress(SystemExit):
        assert main(arguments) == 0
print(*sys.modules, file=sys.stderr)
"""


def modules_after(*runs):
    code = RUN_THEM.format(runs=runs)
    return subprocess.run(
        [sys.executable, "-X", "utf8", "-c", code], capture_output=True, encoding="utf-8", check=True
    ).stderr.split()


def test_help_and_info_need_no_scipy():
    loaded = modules_after(["--help"], ["--version"], ["info", str(FIRST_DEMO)], *([c, "--help"] for c in COMMANDS))
    assert "numpy" in loaded
    assert not {"scipy", "PySide6"} & set(loaded)


def test_commands_need_no_qt():
    loaded = modules_after(["detect", str(FIRST_DEMO)], ["evaluate", "--snr", "-20", "--trials", "5"])
    assert "scipy" in loaded
    assert "PySide6" not in loaded


def test_the_api_needs_no_qt():
    code = "import sys; from workbench import *; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
