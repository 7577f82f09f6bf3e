#!/usr/bin/env bash
# Installs the peers, builds, and runs the benchmark. For the cases and options: run.sh --help
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${TRICG_BUILD_DIR:-$root/build}

"$root/deploy/build.sh" petsc-dev python3-petsc4py python3-scipy python3-matplotlib >&2

# Debian's Python, since the modules are Debian's. No library may start threads of its own.
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 OMP_THREAD_LIMIT=1
export TRICG_BUILD_DIR=$build PYTHONPATH=$root/tests/petsc PYTHONDONTWRITEBYTECODE=1
exec /usr/bin/python3 "$root/tests/bench/main.py" "$@"
