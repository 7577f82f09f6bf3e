#!/usr/bin/env bash
# Builds tricg and runs its tests. With a folder that holds sqd/, suitesparse/, simulations/ and
# programs/, it also solves the systems in there.
#
#     tests/run.sh [DATA_FOLDER]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${TRICG_BUILD_DIR:-$root/build}

if (($# > 1)) || { (($# == 1)) && [[ ! -d $1 ]]; }; then
    echo "usage: $0 [DATA_FOLDER], where the folder must exist" >&2
    exit 2
fi
if (($# == 1)); then
    TRICG_TEST_DATA=$(realpath -- "$1")
    export TRICG_TEST_DATA
elif [[ -z ${TRICG_TEST_DATA:-} ]]; then
    echo "No data folder given: the suite of public systems will be skipped."
fi

"$root/deploy/build.sh" gfortran python3-scipy

log=$build/meson-logs/testlog.json
rm -f "$log"
status=0
meson test -C "$build" --no-rebuild --no-suite tutorial --print-errorlogs || status=$?

# The log has a line for each test program.
passed=$(grep -c '"result": "OK"' "$log" || true)
failed=$(grep -Evc '"result": "(OK|SKIP)"' "$log" || true)
echo "${passed:-0} passed, ${failed:-0} failed"
exit "$status"
