"""Builds dist/scs-workbench, a folder that runs without Python. First: pip install ".[bundle]"."""

import shutil
import subprocess
import sys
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
    recipe = ["--noconfirm", "--log-level", "WARN", "packaging/scs-workbench.spec"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *recipe], cwd=ROOT, check=True)
    for name in EVERYWHERE + (ON_LINUX if sys.platform == "linux" else ()):
        shutil.copy(ROOT / name, BUNDLE)
    print(f"Built {BUNDLE}")
