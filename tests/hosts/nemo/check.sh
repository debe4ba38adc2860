#!/bin/sh
# Drives the adapter through cases with known answers, in stand-ins for NEMO.
set -eu
. ../checks.sh

build nemo -std=f2018 -I.
for case in explicit implicit shear shoal whole branch; do run $case; done
logged_once 'do not act: ln_aEVP'
logged_once 'corstrx is not written'
run fold
logged_once 'STOP: floelink: glamt and gphit are not'

echo "nemo adapter: $passed checks passed"
