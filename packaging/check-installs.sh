#!/usr/bin/env bash
# Installs the committed tree outside the checkout in each supported way, and smoke-tests each.
# Usage: check-installs.sh [installers] [oldest] [bundle]     With none, all three. Needs git and xvfb-run.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
smoke() { "$root/packaging/smoke-test.sh" "$1"; }

python3 -m venv tools
tools/bin/pip install --quiet uv pipx
uv=$scratch/tools/bin/uv
git clone --quiet "$root" tree
$uv build --quiet --wheel --out-dir . tree
wheel=$(echo "$scratch"/*.whl)

installers() {
    local number=0
    for source in "$wheel" "git+file://$root"; do
        mkdir $((++number)) && cd $number
        python3 -m venv pip && pip/bin/pip install --quiet "$source" && smoke pip/bin/scs-workbench
        PIPX_HOME=$PWD/pipx PIPX_BIN_DIR=$PWD/pipx/bin PIPX_MAN_DIR=$PWD/pipx/man ../tools/bin/pipx install --quiet "$source"
        smoke pipx/bin/scs-workbench
        UV_TOOL_DIR=$PWD/uv UV_TOOL_BIN_DIR=$PWD/uv-bin $uv tool install --quiet "$source"
        smoke uv-bin/scs-workbench
        cd .. && rm -rf $number
    done
}

oldest() {
    $uv venv --quiet --python python3 oldest
    $uv pip install --quiet --python oldest --resolution lowest-direct --editable tree
    $uv pip freeze --quiet --python oldest --exclude-editable >kept.txt  # or pandas would bring a newer NumPy
    $uv pip install --quiet --python oldest --constraint kept.txt pytest pytest-qt pytest-timeout pytest-xdist hypothesis hatchling pandas
    $uv pip list --quiet --python oldest | grep -iE 'numpy|scipy|pyside|pyqtgraph|rtlsdr|sigmf|threadpool'
    smoke oldest/bin/scs-workbench
    (cd tree && ../oldest/bin/python -m pytest --quiet --numprocesses=2)
}

bundle() {
    $uv venv --quiet --python python3 builder
    $uv pip install --quiet --python builder "./tree[bundle]"
    builder/bin/python tree/packaging/build_bundle.py
    mv tree/dist/scs-workbench bundled
    rm -rf builder
    smoke bundled/scs-workbench
}

for check in ${@:-installers oldest bundle}; do "$check"; done
