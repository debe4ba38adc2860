#!/bin/sh
# Runs the Fortran hosts with conda-forge's compilers. `make validate-compilers` calls this.
# Usage: scripts/compilers.sh LIBRARY_FOLDER WORK_FOLDER [gfortran] [flang]
# FLANG_RUNTIME may name a folder that holds libflang_rt.runtime.a.
set -eu

fail() { echo "make validate-compilers: $*" >&2 && exit 1; }

[ $# -ge 2 ] || fail "usage: $0 LIBRARY_FOLDER WORK_FOLDER [gfortran] [flang]"
checkout=$(cd "$(dirname "$0")/.." && pwd)
[ -f "$1/libfloelink.so" ] || fail "$1 holds no libfloelink.so. This runs on Linux, after a build."
library=$(cd "$1" && pwd)
work=$(mkdir -p "$2" && cd "$2" && pwd)
shift 2
[ $# -gt 0 ] || set -- gfortran flang

# Usage: conda create|install FOLDER PACKAGE
conda() {
    command -v micromamba >/dev/null ||
        fail "micromamba is missing. It fetches the compilers: install it, and put it on the PATH."
    micromamba "$1" --quiet --yes --prefix "$2" --override-channels --channel conda-forge "$3"
}

# flang's runtime is a package apart. Debian's of the same major version serves as well.
flang_runtime() {
    major=$("$1/bin/flang" -dumpversion | cut -d. -f1)
    for attempt in before after; do
        found=$(find ${FLANG_RUNTIME:+"$FLANG_RUNTIME"} "$1/lib" "/usr/lib/llvm-$major" \
            -name libflang_rt.runtime.a 2>/dev/null | head -n 1)
        if [ -n "$found" ]; then dirname "$found" && return; fi
        [ $attempt = after ] || conda install "$1" "flang-rt_linux-64=$major" >&2 || true
    done
    fail "flang has no runtime library. Install Debian's libflang-$major-dev, or set" \
        "FLANG_RUNTIME to a folder that holds libflang_rt.runtime.a."
}

for name in "$@"; do
    case $name in
    gfortran) debug="-O0 -std=f2008 -fcheck=all,no-array-temps -ffpe-trap=invalid,zero,overflow" ;;
    flang) debug=-O0 ;;
    *) fail "$name is neither gfortran nor flang." ;;
    esac
    compiler=$work/$name/bin/$name
    [ -x "$compiler" ] || conda create "$work/$name" "$name"
    runtime=$work/$name/lib
    if [ "$name" = flang ]; then runtime=$(flang_runtime "$work/$name"); fi
    "$compiler" --version | head -n 1

    for flags in "$debug" -O2; do
        rm -rf "$work/run" && mkdir "$work/run" && cd "$work/run"
        cp "$checkout/tests/hosts/pack.toml" .
        # shellcheck disable=SC2086
        "$compiler" $flags -c "$checkout/fortran/floelink.f90"
        for host in tests/hosts/passing tests/hosts/strict tests/hosts/wrapper \
            examples/hosts/categories; do
            # These compilers link against a system of their own, which lacks NetCDF.
            # shellcheck disable=SC2086
            "$compiler" $flags "$checkout/$host.f90" floelink.o -L"$runtime" -L"$library" \
                -lfloelink -Wl,-rpath,"$library" -Wl,--allow-shlib-undefined 2>log &&
                timeout 300 ./a.out >log 2>&1 ||
                { cat log >&2 && fail "$host.f90 fails with $name $flags"; }
            echo "  ${flags%% *} $host.f90 passes. $(grep 'ways of passing' log || true)"
        done
    done
done
