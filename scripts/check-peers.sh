#!/usr/bin/env bash
# Runs the checks that other people's programs judge. It installs those from PyPI into .venv.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -d .venv ] || python3 -m venv .venv
.venv/bin/pip install --quiet meshtastic==2.7.11 platformio==6.2.0 esptool==5.7.0 adafruit-nrfutil==0.5.3.post16
PATH="$PWD/.venv/bin:$PATH" bun test ./test/peers/*.check.ts "$@"
