# The PyInstaller recipe. build_bundle.py runs it. Its arguments are scripts for the bundle to run first.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
data = [
    (root / "recordings", "workbench/recordings"),
    (root / "resources", "workbench/resources"),
    (root / "workbench/sensing/algorithms/tail_table.json", "workbench/sensing/algorithms"),
    *collect_data_files("sigmf"),
    *collect_data_files("pyrtlsdrlib", include_py_files=True),
    *copy_metadata("scs-workbench", recursive=True),  # for the dependencies' licence texts
]
modules = [
    ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
    for path in (root / "workbench").rglob("*.py")
]
programs = {"scs-workbench": root / "workbench/__main__.py"}
if sys.platform == "win32":  # where a program either has a console or has none
    programs["scs-workbench-window"] = root / "packaging/window_launcher.py"
analysis = Analysis(
    [str(script) for script in programs.values()],
    pathex=[str(root)],
    datas=[(str(source), target) for source, target in data],
    hiddenimports=modules + collect_submodules("pyrtlsdrlib"),
    runtime_hooks=sys.argv[1:],
    excludes=["tkinter", "matplotlib", "pandas", "pytest", "hypothesis", "mypy", "PySide6.QtQml", "PySide6.QtQuick"],
)
archive, mains = PYZ(analysis.pure), {script.stem for script in programs.values()}
executables = [
    EXE(
        archive,
        [each for each in analysis.scripts if each[0] == script.stem or each[0] not in mains],
        exclude_binaries=True,
        name=name,
        console=name == "scs-workbench",
    )
    for name, script in programs.items()
]
COLLECT(*executables, analysis.binaries, analysis.datas, name="scs-workbench")
