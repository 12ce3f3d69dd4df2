#!/usr/bin/env bash
# Installs the Debian packages whose programs the tests drive, where they are missing.
set -euo pipefail

# program=package
needed=(git=git jq=jq mosquitto=mosquitto python3=python3 dbus-daemon=dbus-daemon age=age tmux=tmux openssl=openssl chromium=chromium uhubctl=uhubctl zsh=zsh fish=fish)

missing=()
for entry in "${needed[@]}"; do
  PATH="$PATH:/usr/sbin" command -v "${entry%%=*}" >/dev/null || missing+=("${entry#*=}")
done
[ ${#missing[@]} -eq 0 ] && exit 0

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
