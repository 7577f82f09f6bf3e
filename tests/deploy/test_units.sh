#!/usr/bin/env bash
# systemd accepts both units without a word, and rates the system's as well confined.
#
#     test_units.sh SYSTEM_UNIT USER_UNIT TRICGD
set -euo pipefail

command -v systemd-analyze >/dev/null || exit 77
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# verify MANAGER UNIT: the program is not installed, so the unit is pointed at the built one.
verify() {
    mkdir "$scratch/$1"
    ln -sf "$daemon" "$scratch/tricgd"
    sed -E "s|^ExecStart=[^ ]+|ExecStart=$scratch/tricgd|" "$2" >"$scratch/$1/tricgd.service"
    XDG_RUNTIME_DIR=$scratch systemd-analyze "--$1" --man=no verify "$scratch/$1/tricgd.service" \
        2>&1 | tee "$scratch/said"
    if grep -q tricgd "$scratch/said"; then
        exit 1
    fi
}

daemon=$3
verify system "$1"
verify user "$2"
systemd-analyze security --offline=true --threshold=20 "$scratch/system/tricgd.service" | tail -n 1
