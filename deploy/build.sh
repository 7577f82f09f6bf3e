#!/usr/bin/env bash
# Installs the Debian packages that are missing, then builds into build/ or $TRICG_BUILD_DIR.
#
#     deploy/build.sh [EXTRA_PACKAGE...]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${TRICG_BUILD_DIR:-$root/build}

"$root/deploy/dependencies.sh" "$@"
if [[ ! -f $build/build.ninja ]]; then
    meson setup "$build" "$root"
elif [[ /var/lib/dpkg/status -nt $build/build.ninja ]]; then
    meson setup --reconfigure "$build" "$root" # so that it finds optional packages that are new
fi
ninja -C "$build"
