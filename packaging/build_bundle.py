"""Builds dist/scs-workbench, a folder that runs without Python, and on Windows a zip of it.

First: pip install ".[bundle]"
"""

import argparse
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUNDLE = ROOT / "dist" / "scs-workbench"
EVERYWHERE = "LICENSE", "docs/licences.md"
ON_LINUX = (
    "packaging/install-desktop.sh",
    "packaging/scs-workbench.desktop",
    "packaging/scs-workbench-mime.xml",
    "resources/scs-workbench.svg",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runtime-hook", nargs="*", default=[], help="scripts for the bundle to run first")
    hooks = parser.parse_args().runtime_hook
    recipe = ["--noconfirm", "--log-level", "WARN", "packaging/scs-workbench.spec", "--", *hooks]
    subprocess.run([sys.executable, "-m", "PyInstaller", *recipe], cwd=ROOT, check=True)
    for name in EVERYWHERE + (ON_LINUX if sys.platform == "linux" else ()):
        shutil.copy(ROOT / name, BUNDLE)
    print(f"Built {BUNDLE}")
    if sys.platform == "win32":
        name = f"{BUNDLE}-{version('scs-workbench')}-windows"
        print(f"Built {shutil.make_archive(name, 'zip', BUNDLE.parent, BUNDLE.name)}")
