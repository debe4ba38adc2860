#!/bin/sh
# Drives the adapter through cases with known answers, in stand-ins for FESOM.
set -eu
. ../checks.sh

build fesom -std=f2008
for case in drift slope hollow whole branch; do run $case; done
logged_once 'do not act: whichEVP'

echo "fesom adapter: $passed checks passed"
