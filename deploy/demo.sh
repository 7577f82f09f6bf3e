#!/usr/bin/env bash
# Builds tricg and steps unsteady Stokes flow through a private daemon.
#
#     deploy/demo.sh [CELLS [STEPS]]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${TRICG_BUILD_DIR:-$root/build}
"$root/deploy/build.sh"

# Not under TMPDIR, which may be too long for a socket's path.
folder=$(mktemp -d /tmp/tricg-demo.XXXXXX)
export TRICG_URL=ipc://$folder/socket
"$build/daemon/tricgd" --exit-with-parent 2>"$folder/log" &
daemon=$!

clean_up() {
    kill "$daemon" 2>/dev/null || true
    wait "$daemon" || true
    rm -rf "$folder"
}
trap clean_up EXIT

attempts=0
until "$build/client/ctl/tricgctl" ping >/dev/null 2>&1; do
    if ! kill -0 "$daemon" 2>/dev/null || ((++attempts > 300)); then
        echo "tricgd did not start:" >&2
        cat "$folder/log" >&2
        exit 1
    fi
    sleep 0.1
done

echo
"$build/client/examples/stokes-flow" "$@"
