#!/usr/bin/env bash
# Builds Debian packages of this checkout into a folder, by default build-packages/. Installs what
# that needs. The PETSc plug-in and the Octave layer each get one if petsc-dev or octave-dev is
# installed.
#
#     deploy/package.sh [FOLDER]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
folder=$(realpath -m -- "${1:-$root/build-packages}")
version=$(sed -nE "s/^  version: '(.*)',$/\1/p" "$root/meson.build")

"$root/deploy/dependencies.sh" build-essential debhelper dh-python python3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/tricg" "$folder"
cd "$root"
cp -R README.md meson.build meson_options.txt client daemon deploy docs lib petsc proto tests \
    deploy/debian "$scratch/tricg"

cd "$scratch/tricg"
cat >debian/changelog <<END
tricg ($version) unstable; urgency=medium

  * Built from a checkout.

 -- ${DEBFULLNAME:-Local build} <${DEBEMAIL:-root@localhost}>  $(date -R)
END
profiles=()
pkg-config --exists PETSc || profiles+=(pkg.tricg.nopetsc)
pkg-config --exists 'octave >= 7' 'octave < 10' || profiles+=(pkg.tricg.nooctave)
DEB_BUILD_PROFILES=${profiles[*]} dpkg-buildpackage --build=binary --no-sign
mv ../*.deb "$folder"
echo "Install them with: sudo apt-get install $folder/*.deb"
