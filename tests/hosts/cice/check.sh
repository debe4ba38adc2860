#!/bin/sh
# Compiles the installed adapter against stand-ins for CICE, and drives it through cases with known
# answers. Run it in a copy of this folder, with floelink on PKG_CONFIG_PATH.
set -eu

adapter=$(pkg-config --variable=prefix floelink)/share/floelink/hosts/floelink_cice.F90
${FC:-gfortran} -std=f2008 -fcheck=bounds -ffpe-trap=invalid,zero,overflow -o driver \
  standins.f90 "$adapter" driver.f90 $(pkg-config --static --cflags --libs floelink)

passed=0
run() {
  ./driver "$@" >log 2>&1 || { cat log; exit 1; }
  grep '^ok' log
  passed=$((passed + $(grep -c '^ok' log)))
}
logged_once() {
  test "$(grep -c "$1" log)" = 1 || { cat log; echo "FAILED to log once: $1"; exit 1; }
  passed=$((passed + 1))
}

rm -f floelink.toml
for grid in B C; do
  for case in drift strong open; do run $case $grid; done
done
logged_once 'do not act: ndte'
for case in slope given trace shoal bonded whole branch; do run $case B; done

printf '[bonds]\nlaw = "none"\n' >floelink.toml
run loose B
run weak B
run weak C

echo "cice adapter: $passed checks passed"
