#!/bin/sh
# Drives the adapter through cases with known answers, in stand-ins for CICE.
set -eu
. ../checks.sh

build cice -std=f2008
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
