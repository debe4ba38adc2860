#!/bin/sh
# Installs what cargo has built. `make install` calls this.
# Usage: scripts/install.sh BUILD_FOLDER
# It reads PREFIX, DESTDIR, MPI, CC, FC, FFLAGS and NETCDF_LIBS from the environment.
set -eu

fail() { echo "make install: $*" >&2 && exit 1; }

checkout=$(cd "$(dirname "$0")/.." && pwd)
built=$1
[ -f "$built/floelink" ] || fail "$built holds no build. Run it without BUILD=no."
prefix=${PREFIX:-/usr/local}
case $prefix in
"~" | "~/"*) prefix=$HOME${prefix#"~"} ;;
/*) ;;
*) prefix=$PWD/$prefix ;;
esac
prefix=${prefix%/}
root=${DESTDIR:-}$prefix
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$checkout/Cargo.toml" | head -n 1)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The libraries that the static one needs, found where the build looks for them.
netcdf_libs() {
    if [ -n "${NETCDF_DIR:-}" ]; then
        echo "-L$NETCDF_DIR/lib -lnetcdf"
    else
        nc-config --libs 2>/dev/null || pkg-config --libs netcdf 2>/dev/null || echo -lnetcdf
    fi
    if [ -n "${HDF5_DIR:-}" ]; then
        echo "-L$HDF5_DIR/lib -lhdf5"
    else
        pkg-config --libs hdf5 2>/dev/null || echo -lhdf5
    fi
}
libs=${NETCDF_LIBS:-$(netcdf_libs)}
if [ "${MPI:-}" = 1 ]; then
    # Open MPI knows the first form; MPICH knows the second, which starts with the compiler.
    mpi=$("${MPICC:-mpicc}" --showme:link 2>/dev/null ||
        "${MPICC:-mpicc}" -show | tr ' ' '\n' | grep -E '^-(L|l|Wl,)') ||
        fail "mpicc does not tell how to link MPI. Set MPICC to your MPI's C compiler."
    libs="$libs $mpi"
fi
libs=$(echo "$libs -lpthread -ldl -lm" | tr -s ' \n' ' ' | sed 's/ $//')

printf '#include <floelink.h>\nint main(void) { return !floelink_save(0, 0); }\n' >"$work/try.c"
# shellcheck disable=SC2086
${CC:-cc} -I"$checkout/include" "$work/try.c" "$built/deps/libfloelink.a" $libs \
    -o "$work/try" 2>"$work/errors" || {
    head -n 5 "$work/errors" >&2
    fail "the static library does not link with: $libs. Set NETCDF_LIBS to the flags that link NetCDF and HDF5."
}

# pkg-config drops -I/usr/include, and gfortran does not look there by itself.
modules=include module_flag=
if [ "$prefix" = /usr ]; then modules=include/floelink module_flag=' -I${includedir}/floelink'; fi
shared=so
if [ "$(uname)" = Darwin ]; then shared=dylib; fi

fortran_flag=
if [ "${FC:-}" != none ]; then
    # shellcheck disable=SC2086
    (cd "$work" && ${FC:-gfortran} ${FFLAGS:--O2} -fPIC -I"$checkout/fortran" \
        -c "$checkout/fortran/floelink.f90" && ar rcs libfloelink_fortran.a floelink.o) ||
        fail "${FC:-gfortran} cannot build the Fortran module. Set FC, or leave it out with FC=none."
    fortran_flag="-lfloelink_fortran "
fi

mkdir -p "$root/bin" "$root/$modules" "$root/lib/pkgconfig" "$root/lib/cmake/floelink" ||
    fail "cannot write to $root. Choose a PREFIX of your own, such as PREFIX=\$HOME/.local."
install -m 755 "$built/floelink" "$root/bin"
install -m 755 "$built/deps/libfloelink.$shared" "$root/lib"
install -m 644 "$built/deps/libfloelink.a" "$root/lib"
# A name by which the linker cannot take the shared library instead.
ln -sf libfloelink.a "$root/lib/libfloelink_static.a"
install -m 644 "$checkout/include/floelink.h" "$checkout"/fortran/floelink* "$root/include"
mkdir -p "$root/share/floelink/hosts"
install -m 644 "$checkout"/fortran/hosts/* "$root/share/floelink/hosts"
if [ -n "$fortran_flag" ]; then
    install -m 644 "$work/libfloelink_fortran.a" "$root/lib"
    install -m 644 "$work"/*.mod "$root/$modules"
fi

fill() {
    sed -e "s|@VERSION@|$version|; s|@SHARED@|$shared|; s|@MODULES@|$modules|" \
        -e "s|@MODULE_FLAG@|$module_flag|; s|@FORTRAN_FLAG@|$fortran_flag|" \
        -e "s|@LIBS@|$(printf '%s' "$libs" | sed 's/[\\&|]/\\&/g')|" \
        "$checkout/scripts/templates/$1.in"
}
for name in floelink.pc floelink-shared.pc; do
    { printf 'prefix=%s\n' "$prefix" | sed 's/[ #"'\'']/\\&/g' && fill $name; } >"$work/$name"
    install -m 644 "$work/$name" "$root/lib/pkgconfig"
done
for name in floelinkConfig.cmake floelinkConfigVersion.cmake; do
    fill $name >"$work/$name"
    install -m 644 "$work/$name" "$root/lib/cmake/floelink"
done
echo "Installed floelink $version in $root"
echo "For pkg-config: export PKG_CONFIG_PATH=$prefix/lib/pkgconfig"
echo "For CMake:      -DCMAKE_PREFIX_PATH=$prefix"
