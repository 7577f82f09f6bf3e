#!/usr/bin/env bash
# Installs those Debian packages that are missing, of the build's and of any that are named.
#
#     deploy/dependencies.sh [EXTRA_PACKAGE...]
set -euo pipefail

packages=(
    gcc libc6-dev meson ninja-build pkg-config
    libcjson-dev libcmocka-dev liblapacke-dev libmatio-dev libnng-dev libopenblas-dev
    libsuitesparse-dev libuv1-dev libzip-dev zlib1g-dev "$@"
)

if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get here. The build needs the equivalents of: ${packages[*]}" >&2
    exit 0
fi

missing=()
for package in "${packages[@]}"; do
    if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null |
        grep -x installed >/dev/null; then
        missing+=("$package")
    fi
done
if ((${#missing[@]} == 0)); then
    exit 0
fi

as_root=()
if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
        echo "As root, run: apt-get install ${missing[*]}" >&2
        exit 1
    fi
    as_root=(sudo)
fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq || echo "Going on with the package lists at hand." >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
