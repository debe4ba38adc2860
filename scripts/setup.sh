#!/bin/sh
# Installs the Debian packages that a make target lacks, or says what to install.
# Usage: scripts/setup.sh NEED...   where a need is one of the names in `package` below.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

# Prints the packages that would meet a need, or nothing if it is met.
package() {
    case $1 in
    cc) has cc || echo build-essential ;;
    netcdf) has nc-config || pkg-config --exists netcdf 2>/dev/null || echo libnetcdf-dev ;;
    pkg-config) has pkg-config || echo pkg-config ;;
    fortran) has "${FC:-gfortran}" || echo gfortran ;;
    cmake) has cmake || echo cmake ;;
    valgrind) has valgrind || echo valgrind ;;
    mpi)
        { has mpicc && has mpirun; } || echo libopenmpi-dev openmpi-bin
        [ -n "${LIBCLANG_PATH:-}" ] || ls /usr/lib*/llvm*/lib/libclang.so >/dev/null 2>&1 ||
            ls /usr/lib*/libclang.so >/dev/null 2>&1 || echo libclang-dev
        ;;
    arm)
        { has qemu-aarch64 && has aarch64-linux-gnu-gcc; } ||
            echo qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
        ;;
    python) python3 -c 'import ensurepip' 2>/dev/null || echo python3-venv ;;
    *) echo "setup.sh: unknown need $1" >&2 && exit 2 ;;
    esac
}

has cargo || { echo "Rust is missing: install it from https://rustup.rs" >&2 && exit 1; }
missing=$(for need in "$@"; do package "$need"; done | tr '\n' ' ')
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" -ne 0 ]; then
    # Without a terminal nobody can type a password.
    if [ -t 0 ]; then as_root=sudo; else as_root="sudo -n"; fi
fi
if has apt-get && { [ -z "$as_root" ] || has sudo; }; then
    echo "Installing $missing"
    $as_root apt-get update -qq || true
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing >/dev/null && exit 0
fi
echo "These packages are missing and could not be installed: $missing" >&2
echo "On Debian or Ubuntu run: sudo apt-get install $missing" >&2
echo "Elsewhere install their equivalents, or load the modules that provide them." >&2
exit 1
