#!/bin/sh
# Compiles the installed MITgcm adapter against stand-ins, and drives it through cases with known
# answers. Run it in a copy of this folder, with floelink on PKG_CONFIG_PATH.
set -eu

adapter=$(pkg-config --variable=prefix floelink)/share/floelink/hosts/floelink_mitgcm.F
fc="${FC:-gfortran} -fimplicit-none -fcheck=bounds -ffpe-trap=invalid,zero,overflow -I."

fail() {
    cat log >&2
    echo "mitgcm adapter: $1" >&2
    exit 1
}

run() {
    ./driver "$1" >log 2>&1 || fail "the case $1 failed"
    grep '^ok ' log >>passed || true
}

expect() {
    what=$1
    shift
    "$@" || fail "it is not so that $what"
    echo "ok $what" >>passed
}

# SIZE.h declares everything, so the other headers are empty.
for header in EEPARAMS EESUPPORT PARAMS GRID SURFACE DYNVARS FFIELDS SEAICE_SIZE SEAICE_PARAMS \
    SEAICE_GRID SEAICE; do
    : >$header.h
done
$fc -ffixed-line-length-132 -c "$adapter" $(pkg-config --cflags floelink)
$fc host.F90 driver.F90 floelink_mitgcm.o -o driver $(pkg-config --static --cflags --libs floelink)

rm -f passed floelink.toml pickup_*
awk 'length > 72' "$adapter" >log
expect "the adapter keeps to MITgcm's 72 columns" test ! -s log
run bonded
run unbroken
expect "an idle setting is named once" test "$(grep -v warning: log | grep -c SEAICEsideDrag)" = 1
expect "it is a warning if it is set" grep -q 'warning: .*SEAICEsideDrag' log
run restarted
expect "a pickup gives the same bits" cmp unbroken.bin restarted.bin
rm pickup_floelink.*
./driver restarted >log 2>&1 && fail "it ran without its pickup"
expect "a missing pickup is named" grep -q 'pickup_floelink.0000000015.nc is missing' log

echo 'bonds.law = "none"' >floelink.toml
for name in fast south slow open strong weak loose; do
    run $name
done

echo "mitgcm adapter: $(grep -c . passed) checks passed"
