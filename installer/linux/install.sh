#!/bin/sh
# Puts Migration Studio in this user's menu, and has it open .mstudio files. The program stays in this folder.
# With --remove, takes that back.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/migration-studio.desktop
type=$data/mime/packages/migration-studio.xml
icon=$data/icons/hicolor/scalable/apps/migration-studio.svg

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$type" "$icon"
    echo "Migration Studio is out of the menu. You can now delete $here."
else
    mkdir -p "${entry%/*}" "${type%/*}" "${icon%/*}"
    cp "$here/migration-studio.xml" "$type"
    cp "$here/migration-studio.svg" "$icon"
    # A desktop entry has its own rules for quoting a path.
    quoted=$(printf '%s' "$here/migration-studio" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
    { grep -v '^Exec=' "$here/migration-studio.desktop"; printf 'Exec="%s" %%F\n' "$quoted"; } > "$entry"
    "$here/migration-studio" prepare || true
    echo "Migration Studio is now in your menu of applications."
fi
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
