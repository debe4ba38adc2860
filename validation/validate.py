"""Reruns the experiments, prints their figures and draws them."""

import argparse
import os
import sys
from pathlib import Path

import arctic
import continuum
import cyclone
import following
import hindcast
import meshes
import sample
import shoal
import strait
import two_floes
import waves
from runs import Bench

EXPERIMENTS = {
    "hindcast": hindcast.validate,
    "preset": hindcast.vary,
    "refined": hindcast.refine,
    "sample": sample.validate,
    "wave-row": waves.validate_row,
    "wave-sheet": waves.validate_sheet,
    "two-floes": two_floes.validate,
    "strait": strait.validate,
    "arctic": arctic.validate,
    "following": following.validate,
    "cyclone": cyclone.validate,
    "meshes": meshes.validate,
    "mesh-cyclone": meshes.cyclone,
    "shoal": shoal.validate,
    "continuum": continuum.validate,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--floelink", type=Path, required=True, help="the command to run"
    )
    parser.add_argument(
        "--out", type=Path, required=True, help="the folder for runs and pictures"
    )
    parser.add_argument("--threads", type=int, default=min(4, os.cpu_count() or 1))
    parser.add_argument(
        "--reuse", action="store_true", help="keep the runs already in the folder"
    )
    parser.add_argument(
        "--data",
        type=Path,
        default=Path("../shared/data"),
        help="the folder with the Arctic's coast and buoys, and MITgcm's cyclone",
    )
    parser.add_argument(
        "--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS)
    )
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    bench = Bench(
        arguments.floelink.resolve(),
        arguments.out,
        arguments.threads,
        arguments.reuse,
        arguments.data,
    )
    for name in arguments.only:
        print(f"\n{name}", flush=True)
        EXPERIMENTS[name](bench)
    print(f"\n{bench.failures} checks failed. The pictures are in {arguments.out}.")
    return int(bench.failures > 0)


if __name__ == "__main__":
    sys.exit(main())
