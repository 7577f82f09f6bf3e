#!/usr/bin/env bash
# Builds the fuzzers with clang and runs each for a while. An input that fails is left in
# build-fuzz/work, where the fuzzer takes it as an argument to run it again.
#
#     tests/fuzz/run.sh [SECONDS]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$root/build-fuzz
seconds=${1:-60}

if [[ ! -f $build/build.ninja ]]; then
    CC=clang meson setup "$build" "$root" -Dfuzz=true -Dbuildtype=debugoptimized -Db_lundef=false \
        -Db_sanitize=address,undefined \
        -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all' >/dev/null
fi
mkdir -p "$build/work"
cd "$build/work"

seed_frame() {
    local matrix='{"layout":"%s","base":0,"index_bytes":4,"rows":1,"cols":1,"entries":1}'
    local one='\0\0\0\0\0\0\360\77' zero='\0\0\0\0\0\0\0\0' offsets='\0\0\0\0\1\0\0\0'
    # shellcheck disable=SC2059
    printf '{"op":"load","name":"s","options":{"deflate":2},"A":'"$matrix"',"M":'"$matrix"'}\n'"$offsets$zero$one$zero$zero$one" \
        csr triplets >frame/load
    printf '{"op":"solve","name":"s","options":{"rtol":1e-3,"method":"tricg","stream":"a"}}\n' \
        >frame/solve
    printf 'TRCG\1\0\0\0\15\0\0\0\0\0\0\0{"op":"ping"}' >frame/ping
}

seed_state() {
    local system
    for system in "$root"/tests/service/fixtures/*/*.system; do
        cp "$system" state/
        if [[ -f ${system%.system}.subspace ]]; then
            cat "${system%.system}.subspace" >>"state/$(basename "$system")"
        fi
    done
}

seed_files() {
    (cd files && /usr/bin/python3 "$root/tests/fuzz/seed_files.py")
}

for name in frame state files; do
    ninja -C "$build" "tests/fuzz/fuzz-$name" >build.log || { cat build.log; exit 1; }
    mkdir -p "$name"
    "seed_$name"
    OPENBLAS_NUM_THREADS=1 OMP_THREAD_LIMIT=1 "$build/tests/fuzz/fuzz-$name" "$name" \
        -max_total_time="$seconds" -timeout=20 -malloc_limit_mb=256 >"$name.log" 2>&1 ||
        { tail -n 60 "$name.log"; exit 1; }
    echo "$name: $(tail -n 1 "$name.log")"
done
