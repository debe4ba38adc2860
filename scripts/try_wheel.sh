#!/bin/sh
# Installs the wheel of a folder in a new environment, and runs the offline example with no tool on the
# PATH. It fails if NetCDF or HDF5 is loaded from anywhere but the wheel.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/env"
"$work/env/bin/pip" install --quiet --only-binary :all: "$1"/floelink-*.whl
ls "$1"/floelink-*.whl
cd "$work"
env -i PATH="$work/env/bin" floelink example offline >case.toml
env -i PATH="$work/env/bin" LD_DEBUG=libs LD_DEBUG_OUTPUT=loaded floelink run case.toml --out out
test -s out/fields.nc
grep -h 'calling init.*\(netcdf\|hdf5\)' loaded.* >libraries
if grep -v floelink.libs libraries; then echo "These are not the wheel's own." >&2 && exit 1; fi
