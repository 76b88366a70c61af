#!/usr/bin/env bash
# Checks the Windows side under Debian's Wine, with Windows CPython and the Windows wheels. Needs micromamba.
# Usage: wine.sh [tests] [window] [exchange] [bundle]     With none, all four
#        wine.sh run ARGUMENTS                            Runs a Windows program, such as python.exe, in the copy
# It works on a copy of this tree in $WINE_FOLDER, by default build/wine, and sets that up only once.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${WINE_FOLDER:-$root/build/wine}
tree=$folder/scs-workbench

# For Wine 8 alone, which lacks functions that later releases of these import.
pins=(PySide6-Essentials==6.8.3 rpds-py==0.18.1)
# pip reads a wheel's markers as on Linux, so what only Windows needs is named here.
windows_only=(colorama tzdata pefile pywin32-ctypes)

as_windows() { echo "Z:${1//\//\\}"; }

export WINEPREFIX=$folder/prefix WINEDEBUG=-all
export WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b"  # no prompts for Mono or Gecko, and Microsoft's own C runtime
python_folders="$(as_windows "$folder/python");$(as_windows "$folder/python/Library/bin")"

# Python needs pipes for its standard streams, and Wine passes on a QT_ variable only under the prefix WINE.
run() {
    true | env -u PYTHONPATH -u PYTHONDONTWRITEBYTECODE -u PIP_CERT WINEPATH="$python_folders" \
        WINEQT_QPA_PLATFORM="${platform:-offscreen}" WINEQT_QPA_FONTDIR="$(as_windows /usr/share/fonts/truetype/dejavu)" \
        PIP_NO_INDEX=1 PIP_COMPILE=0 PIP_FIND_LINKS="$(as_windows "$folder/wheels")" \
        ${platform:+xvfb-run -a -s "-screen 0 1366x768x24"} /usr/lib/wine/wine64 "$@" 2>&1 | cat
}

set_up() {
    "$root/packaging/apt-install.sh" wine wine64 xvfb xauth fonts-dejavu-core
    command -v micromamba >/dev/null || { echo "micromamba is needed, to fetch Windows CPython." >&2; exit 1; }
    mkdir -p "$tree"
    if [ ! -e "$folder/python/python.exe" ]; then
        micromamba create --quiet --yes --prefix "$folder/python" --platform win-64 --channel conda-forge python=3.11
    fi
    if [ ! -e "$WINEPREFIX/system.reg" ]; then
        run wineboot --init >/dev/null
        run winecfg -v win10
    fi
    if ! cmp --quiet "$root/pyproject.toml" "$tree/pyproject.toml"; then
        python3 -m venv "$folder/tools"
        "$folder/tools/bin/pip" download --quiet --quiet --dest "$folder/wheels" --platform win_amd64 \
            --python-version 3.11 --only-binary=:all: "$root[dev,bundle]" editables "${pins[@]}" "${windows_only[@]}"
    fi
    rm -rf "$tree"/{workbench,tests,resources}
    (cd "$root" && git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT -) | tar -xC "$tree"
    cp "$root/packaging/wine_start.py" "$folder/python/Lib/sitecustomize.py"
}

# Wine's desktop belongs to the first display that it saw, so each check starts it afresh.
stop_wine() { /usr/lib/wine/wineserver --kill || true; /usr/lib/wine/wineserver --wait; }

require_picture() {
    test "$(wc -c <"$1")" -gt 100000  # an empty window compresses to far less
    echo "ok: $1"
}

tests() {
    local command=(run python.exe 'packaging\bootstrap.py' test --quiet --color=no)
    rm -rf .pytest_cache
    # Wine's sockets are slow, so a test that must keep up with a stream can fall behind while another runs.
    "${command[@]}" || "${command[@]}" --last-failed --last-failed-no-failures=all --numprocesses=0
}

window() {
    rm -f window.png
    platform=windows run python.exe 'packaging\bootstrap.py' run --screenshot window.png
    require_picture window.png
}

exchange() {
    on_linux() { (cd "$root" && .venv/bin/python -m tests.exchange "$1" "$folder/exchange/$2"); }
    on_windows() { run '.venv\Scripts\python.exe' -m tests.exchange "$1" "$(as_windows "$folder/exchange/$2")"; }
    rm -rf "$folder/exchange"
    on_windows make from-windows
    on_linux check from-windows
    on_linux make from-linux
    on_windows check from-linux
}

bundle() {
    run '.venv\Scripts\python.exe' -m pip install --quiet pyinstaller
    run '.venv\Scripts\python.exe' 'packaging\build_bundle.py' --runtime-hook 'packaging\wine_start.py'
    rm -rf "$folder/unzipped"
    python3 -m zipfile --extract dist/scs-workbench-*-windows.zip "$folder/unzipped"
    cd "$folder/unzipped/scs-workbench"
    cp _internal/ucrtbase.dll .  # or Wine loads its own, which lacks functions that NumPy calls
    local python_folders=""  # so that it cannot lean on the Python that built it
    run scs-workbench.exe record sim:atsc --duration 0.5 --output pilot >/dev/null
    test "$(run scs-workbench.exe detect 'pil*.sigmf-meta' --json | grep -c '"detected": true')" = 16
    { run scs-workbench.exe doctor --json || true; } | grep -F '"check": "driver", "ok": true'
    stop_wine
    platform=windows run scs-workbench-window.exe --screenshot bundled.png
    require_picture bundled.png
}

set_up
cd "$tree"
trap stop_wine EXIT
if [ "${1:-}" = run ]; then
    "$@"
else
    for check in ${@:-tests window exchange bundle}; do
        echo "Under Wine: $check"
        stop_wine
        cd "$tree"
        "$check"
    done
fi
