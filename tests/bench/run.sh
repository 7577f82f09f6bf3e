#!/usr/bin/env bash
# Installs the peers, builds, and runs the benchmark. For the cases and options: run.sh --help
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${TRICG_BUILD_DIR:-$root/build}

"$root/deploy/build.sh" petsc-dev python3-petsc4py python3-scipy python3-matplotlib \
    python3-dolfinx python3-mpi4py python3-cvxopt libmumps-dev libmumps-ptscotch-dev libmetis5 >&2

# Debian's Python, since the modules are Debian's. No library may start threads of its own.
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 OMP_THREAD_LIMIT=1 SCOTCH_PTHREAD_NUMBER=1
export TRICG_BUILD_DIR=$build PYTHONDONTWRITEBYTECODE=1
export PYTHONPATH=$root/tests/petsc:$root/client/examples/tutorial
exec /usr/bin/python3 "$root/tests/bench/main.py" "$@"
