#!/usr/bin/env bash
# Installs the Debian packages that are missing, then builds into build/ or $TRICG_BUILD_DIR.
#
#     deploy/build.sh [EXTRA_PACKAGE...]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${TRICG_BUILD_DIR:-$root/build}
packages=(
    gcc libc6-dev meson ninja-build pkg-config
    libcjson-dev libcmocka-dev liblapacke-dev libmatio-dev libnng-dev libopenblas-dev
    libsuitesparse-dev libuv1-dev libzip-dev zlib1g-dev "$@"
)

installed=0

is_installed() {
    dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -x installed >/dev/null
}

install_missing() {
    local package missing=() as_root=()
    for package in "${packages[@]}"; do
        if ! is_installed "$package"; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} == 0)); then
        return
    fi
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    installed=1
    "${as_root[@]}" apt-get update -qq || echo "Going on with the package lists at hand." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

if command -v apt-get >/dev/null; then
    install_missing
else
    echo "There is no apt-get here. The build needs the equivalents of: ${packages[*]}" >&2
fi

if [[ ! -f $build/build.ninja ]]; then
    meson setup "$build" "$root"
elif ((installed)); then
    meson setup --reconfigure "$build" "$root" # so that it finds what is new
fi
ninja -C "$build"
