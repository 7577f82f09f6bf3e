#!/usr/bin/env bash
# Installs tricg in each way that the manual offers, into a scratch folder, and uses each result.
# The packages are made of the working tree, and the rest of the last commit.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(cd "$here/../.." && pwd)
"$root/deploy/dependencies.sh" cmake g++ gfortran git man-db octave-dev python3-pip \
    python3-scipy python3-setuptools python3-wheel

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
cd "$scratch"
unset TRICG_URL TRICG_CLIENT_LIBRARY TRICGD PYTHONPATH OCTAVE_PATH

# Keeps a command's output for when it fails.
quietly() {
    "$@" >"$scratch/log" 2>&1 || { tail -n 40 "$scratch/log" && false; }
}

# use PREFIX: in an empty folder, and not as root.
use() {
    local home as_user=()
    home=$(mktemp -d -p "$scratch")
    cp -R "$here" "$home/.checks"
    if ((EUID == 0)); then
        chown -R nobody "$home"
        as_user=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
    fi
    quietly "${as_user[@]}" env -C "$home" HOME="$home" XDG_RUNTIME_DIR="$home" TMPDIR="$home" \
        PATH="$1/bin:/usr/bin:/bin" .checks/use.sh "$1"
}

echo "From Debian packages"
quietly "$root/deploy/package.sh" packages
quietly apt-get install --simulate ./packages/*.deb
for package in packages/*.deb; do
    dpkg-deb --extract "$package" unpacked
done
test -f unpacked/lib/systemd/system/tricgd.service
gateway=$(find unpacked -name tricg_mex.mex -printf '/%P')
octave-cli --no-history --eval 'disp(path)' | tr : '\n' | grep -Fx "${gateway%/*}" >/dev/null
LD_LIBRARY_PATH=$(dirname "$scratch"/unpacked/usr/lib/*/libtricg.so.0) use "$scratch/unpacked/usr"

echo "From a git URL, with meson install"
quietly git clone "file://$root" source
quietly meson setup source/build source --prefix "$scratch/prefix" -Dtests=disabled
quietly meson install -C source/build
rm -rf source
use "$scratch/prefix"

echo "From a git URL, with pip"
quietly /usr/bin/python3 -m pip install --no-index --no-deps --no-build-isolation --target site \
    "git+file://$root#subdirectory=client/python"
test -f site/tricg/py.typed
examples=$scratch/prefix/share/doc/tricg/client/examples
PATH=$scratch/prefix/bin:$PATH PYTHONPATH=site quietly /usr/bin/python3 "$examples/sound.py"

echo "The client alone, and as a subproject, where pkg-config knows of no BLAS or libuv"
mkdir -p known simulation/subprojects
cp "$(pkg-config --variable=pcfiledir libcjson)/libcjson.pc" known
export PKG_CONFIG_LIBDIR=$scratch/known
quietly git clone "file://$root" simulation/subprojects/tricg
quietly meson setup alone simulation/subprojects/tricg --prefix "$scratch/small" -Dsolver=disabled
quietly meson install -C alone
if ldd "$(find small -name libtricg-client.so)" | grep -E 'blas|cholmod|umfpack'; then
    exit 1
fi
OCTAVE_PATH=$(dirname "$(find "$scratch/small" -name tricg_mex.mex)") \
    TRICGD=$scratch/prefix/bin/tricgd quietly octave-cli --no-history "$examples/tube.m"
cp "$examples"/wave{.h,-client.c} simulation
cat >simulation/meson.build <<'END'
project('simulation', 'c')
executable('wave', 'wave-client.c', link_args: '-lm',
  dependencies: dependency('tricg-client', fallback: 'tricg'))
END
quietly meson setup simulation/build simulation
quietly ninja -C simulation/build
export TRICG_URL=ipc://$scratch/socket
read -r < <(exec prefix/bin/tricgd --ready-fd 1 --exit-with-parent --log-level error)
simulation/build/wave
prefix/bin/tricgctl shutdown
