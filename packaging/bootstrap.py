"""Sets up a checkout in .venv, then runs the window or the tests. Needs only Python 3.11 or later.

python3 packaging/bootstrap.py run [ARGUMENTS for scs-workbench]
python3 packaging/bootstrap.py test [ARGUMENTS for pytest]
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
NEEDED_PYTHON = (3, 11)
ON_EVERY_CORE = "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"


def create_environment() -> None:
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]):
        shutil.rmtree(ENVIRONMENT, ignore_errors=True)
        version = ".".join(map(str, sys.version_info[:2]))
        sys.exit(f"Cannot create {ENVIRONMENT}. On Debian or Ubuntu: sudo apt-get install python{version}-venv")


def install(extras: str) -> None:
    """Install unless this was already done for this pyproject.toml in this place."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:16]
    if any((ENVIRONMENT / f"installed-{digest}{done}").exists() for done in (extras, "[dev]")) and PYTHON.exists():
        return
    if not PYTHON.exists():
        create_environment()
    print(f"Installing into {ENVIRONMENT}; this takes a minute, once.", file=sys.stderr)
    if subprocess.call([str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The install failed; pip's message is above.")
    (ENVIRONMENT / f"installed-{digest}{extras}").touch()


def main() -> int:
    if sys.version_info < NEEDED_PYTHON:
        sys.exit(f"scs-workbench needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    action, arguments = sys.argv[1:2], sys.argv[2:]
    if action == ["run"]:
        install("")
        return subprocess.call([str(PYTHON), "-m", "workbench", *arguments])
    if action == ["test"]:
        install("[dev]")
        # Many tests start the command, which would compile itself each time where Python may write no byte code.
        subprocess.call([str(PYTHON), "-m", "compileall", "-q", "workbench"], cwd=ROOT)
        return subprocess.call([str(PYTHON), "-m", "pytest", *ON_EVERY_CORE, *arguments], cwd=ROOT)
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
