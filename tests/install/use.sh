#!/usr/bin/env bash
# What a new user does with an installation, in the current folder and with its programs on PATH.
#
#     use.sh PREFIX
set -euxo pipefail

prefix=$1
checks=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
documents=$prefix/share/doc/tricg
examples=$documents/client/examples
libraries=$(dirname "$(find "$prefix" -name libtricg.so)")
PYTHONPATH=$(dirname "$(dirname "$(find "$prefix" -name py.typed)")")
export PYTHONPATH PKG_CONFIG_PATH=$libraries/pkgconfig
trap 'tricgctl shutdown 2>/dev/null || true' EXIT

# The README's commands, word for word.
awk '/^```/ { inside = /sh$/; next } inside' "$documents/README.md" >readme.sh
bash -ex readme.sh
python3 "$checks/residual.py" flow z.mtx
grep -q '</svg>' convergence.svg

for library in tricg tricg-client; do
    header=$prefix/include/$library.h
    diff <(nm -D --defined-only "$libraries/lib$library.so.0" | cut -d' ' -f3 | sort) \
        <(tr '\n' ' ' <"$header" | grep -oP '_API [^(;#]*\b\Ktricg_\w+(?=\()' | sort)
done

for program in tricgd tricgctl; do
    man --warnings -M "$prefix/share/man" "$program" 2>warnings | grep -e --version
    test ! -s warnings
done

# shellcheck source=deploy/completion.bash
source "$prefix/share/bash-completion/completions/tricgctl"
COMP_WORDS=(tricgctl submit --rt) COMP_CWORD=2
_tricg tricgctl --rt submit
[[ ${COMPREPLY[*]} == --rtol ]]

read -r < <(exec tricgd --ready-fd 1 --exit-with-parent)
expected=$(python3 "$examples/sound.py")
read -ra flags < <(pkg-config --define-variable=prefix="$prefix" --cflags --libs tricg tricg-client)
flags+=("-Wl,-rpath,$libraries")
gcc -o wave "$examples/wave-library.c" "${flags[@]}" -lm
[[ $(./wave) == "$expected" ]]
gfortran -o wave "$prefix/include/tricg.f90" "$examples/wave.f90" "${flags[@]}"
[[ $(./wave) == "$expected" ]]
OCTAVE_PATH=$(dirname "$(find "$prefix" -name tricg_mex.mex)") \
    octave-cli --no-history "$examples/tube.m" >printed
[[ $(<printed) == "$expected" ]]

cmake -S "$checks" -B cmake -DCMAKE_PREFIX_PATH="$prefix"
cmake --build cmake
cmake/both
