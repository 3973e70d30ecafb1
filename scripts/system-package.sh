#!/bin/sh
# Installs a system package where that needs no prompt; otherwise prints the line to run.
# Usage: system-package.sh pango|chromium
set -eu

case "$1:$(for manager in apt-get dnf apk pacman zypper brew; do
    command -v "$manager" >/dev/null && echo "$manager" && break
done)" in
    pango:apt-get) line="apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0" ;;
    pango:brew) line="brew install pango" ;;
    chromium:brew) line="brew install --cask google-chrome" ;;
    *:apt-get) line="apt-get install -y $1" ;;
    *:dnf) line="dnf install -y $1" ;;
    *:apk) line="apk add $1" ;;
    *:pacman) line="pacman -S --noconfirm $1" ;;
    *:zypper) line="zypper install -y $1" ;;
    *) echo "Install $1 with this system's package manager, then try again." >&2; exit 1 ;;
esac

case "$line" in brew*) as_root="" ;; *) [ "$(id -u)" = 0 ] && as_root="" || as_root="sudo -n" ;; esac
case "$line" in apt-get*) $as_root apt-get update -qq >/dev/null 2>&1 || true ;; esac
echo "Installing $1 ..." >&2
if ! $as_root env DEBIAN_FRONTEND=noninteractive $line >/dev/null 2>&1 </dev/null; then
    echo "Could not install $1. Run this, then try again: ${as_root:+sudo }$line" >&2
    exit 1
fi
