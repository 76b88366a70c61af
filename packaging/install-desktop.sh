#!/usr/bin/env bash
# Adds the menu entry, the icon and the SigMF file types for this user.
# Usage: install-desktop.sh [PATH to scs-workbench]. In a bundle, the program beside it is used.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}

program=${1:-$here/scs-workbench}
[ -x "$program" ] || program=$(command -v scs-workbench) || { echo "Give the path of scs-workbench." >&2; exit 1; }
program=$(cd "$(dirname "$program")" && pwd)/$(basename "$program")
case $program in *[\"\`\$\\%]*) echo "A desktop entry cannot hold the path $program." >&2; exit 1 ;; esac
icon=$here/scs-workbench.svg
[ -f "$icon" ] || icon=$here/../resources/scs-workbench.svg

mkdir -p "$share/applications" "$share/mime/packages" "$share/icons/hicolor/scalable/apps"
{ grep -v '^Exec=' "$here/scs-workbench.desktop"; echo "Exec=\"$program\" %f"; } >"$share/applications/scs-workbench.desktop"
cp "$here/scs-workbench-mime.xml" "$share/mime/packages/"
cp "$icon" "$share/icons/hicolor/scalable/apps/"
if command -v update-mime-database >/dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$share/applications"; fi
echo "Installed the desktop entry for $program."
