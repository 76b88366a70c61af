#!/usr/bin/env bash
# Installs the named Debian packages, unless they are there already or this is another system.
set -euo pipefail
if command -v apt-get >/dev/null && ! dpkg -s "$@" >/dev/null 2>&1; then
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
fi
