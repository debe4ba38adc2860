#!/bin/sh
# Checks ARM's vector code under qemu-user: its bits and its count of instructions, beside the scalar
# form's. `make validate-arm` calls this. Usage: scripts/arm.sh WORK_FOLDER
set -eu

target=aarch64-unknown-linux-gnu
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mkdir -p "$1" && cd "$1" && pwd)
command -v micromamba >/dev/null || { echo "micromamba is missing. It fetches Rust for ARM." >&2 && exit 1; }
[ -d "$work/rust/lib/rustlib/$target" ] || micromamba create --quiet --yes --prefix "$work/rust" \
    --override-channels --channel conda-forge rust=1.94 "rust-std-$target=1.94"

cd "$checkout"
PATH=$work/rust/bin:$PATH cargo rustc --release --locked --lib --no-default-features \
    --crate-type staticlib --target $target --target-dir "$work"
aarch64-linux-gnu-gcc -O2 -static -Iinclude benches/arm.c "$work/$target/release/libfloelink.a" \
    -lm -o "$work/host" 2>"$work/log" || { cat "$work/log" >&2 && exit 1; }

# Usage: count ICE SCALAR STEPS. The emulator logs a line for each instruction.
count() { qemu-aarch64 -singlestep -d exec,nochain "$work/host" "$@" 2>&1 | grep -c '^Trace'; }

for ice in parcels disks waves; do
    vector=$(qemu-aarch64 "$work/host" $ice false 3000)
    scalar=$(qemu-aarch64 "$work/host" $ice true 3000)
    [ "$vector" = "$scalar" ] || { echo "$ice: NEON gives $vector, and not $scalar" >&2 && exit 1; }
    vector=$(($(count $ice false 28) - $(count $ice false 4)))
    scalar=$(($(count $ice true 28) - $(count $ice true 4)))
    echo "$ice: the same bits. NEON takes $((100 * vector / scalar))% of the scalar form's instructions"
done
