#!/usr/bin/env python3
"""Run floelink and LAMMPS on the same workloads, and print ratios.

docs/performance.md defines the workloads. Each rate is the best of a few runs, and the runs of a
ratio take turns, since the speed of a shared machine drifts.
"""

import argparse
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from runner import Bench, Run
from workloads import BONDS, COUPLED, arctic, cyclone, pack, seeded

SMALL, LARGE = 6, 20  # tiles along a side: 90,000 and 1,000,000 grains


def show(name: str, value: float, target: str = "", unit: str = "") -> None:
    print(f"{name:<58}{value:>10.4g} {unit:<10}{target}", flush=True)


def best(bench: Bench, *jobs: Callable[[], float]) -> list[float]:
    rounds = [[job() for job in jobs] for _ in range(bench.repeats)]
    return [max(rates) for rates in zip(*rounds, strict=True)]


def ours(
    bench: Bench, case: str, threads: int = 1, ranks: int = 1
) -> Callable[[], float]:
    return lambda: bench.run(case, threads=threads, ranks=ranks).rate


def agreement(bench: Bench) -> None:
    bench.lammps("pack", SMALL, 200)
    run = bench.run(pack(SMALL, 200, grains=True))
    theirs = np.loadtxt(bench.out / f"tiles{SMALL}/peer.dump", skiprows=9)[:, 3:5]
    found = np.column_stack([run.last("grains.nc", "u"), run.last("grains.nc", "v")])
    error = np.sqrt(np.mean((found - theirs) ** 2) / np.mean(theirs**2))
    print(f"floelink {run.summary['version']} with {run.summary['instructions']}")
    show(
        "velocities after 200 steps, against LAMMPS", 100 * error, "at most 2", "% RMS"
    )


def small(bench: Bench) -> None:
    def coupled() -> float:
        run = bench.run(pack(SMALL, 2400, COUPLED))
        return run.number("grain_steps") / (run.seconds + run.number("field_seconds"))

    def twice() -> float:
        with ThreadPoolExecutor() as pool:
            return sum(
                pool.map(lambda name: bench.run(case, name=name).rate, ["run", "twin"])
            )

    case = pack(SMALL, 2400)
    peer = partial(bench.lammps, "pack", SMALL, 400)
    jobs: list[Callable[[], float]] = [
        peer,
        ours(bench, case),
        ours(bench, case, 2),
        twice,
        coupled,
    ]
    lammps, one, two, apart, both = best(bench, *jobs)
    show("pack, 90,000: LAMMPS", lammps / 1e6, unit="M/s")
    show("pack, 90,000: floelink", one / 1e6, unit="M/s")
    show("pack, 90,000: floelink over LAMMPS", one / lammps, "at least 10")
    show("two threads over one", two / one, "at least 1.8")
    show("two separate runs at once over one: the machine's limit", apart / one)
    show("cost of coupled, with all fields read, over pack", one / both, "at most 1.4")
    peer = partial(bench.lammps, "sheet", SMALL, 100)
    lammps, one = best(bench, peer, ours(bench, pack(SMALL, 1500, BONDS)))
    show("sheet, 90,000: floelink", one / 1e6, unit="M/s")
    show("sheet, 90,000: floelink over LAMMPS", one / lammps, "at least 20")


def large(bench: Bench) -> None:
    runs: list[Run] = []

    def million() -> float:
        runs.append(bench.run(pack(LARGE, 500)))
        return runs[-1].rate

    peer = partial(bench.lammps, "pack", LARGE, 60)
    lammps, many, few = best(bench, peer, million, ours(bench, pack(SMALL, 500)))
    show("pack, 1,000,000: floelink", many / 1e6, unit="M/s")
    show("pack, 1,000,000: floelink over LAMMPS", many / lammps, "at least 10")
    show("cost for each grain, 1,000,000 over 90,000", few / many, "at most 1.25")
    show("peak memory, pack at 1,000,000", runs[0].megabytes, "at most 350", "MB")

    # A step reads and writes a body and a load, and reads each pair's ends and rewrites its memory.
    traffic = many * (2 * (64 + 32) + (8 + 2 * 8) * runs[0].contacts_each)
    show("memory traffic of the sweep, at least", traffic / 1e9, unit="GB/s")
    show(
        "share of the bandwidth that one core streams",
        100 * traffic / bench.bandwidth(),
        "",
        "%",
    )

    run = bench.run(seeded(200, 200))
    steps = run.number("setup_seconds") / (run.seconds / run.number("steps"))
    show(
        f"seeding {run.number('grains'):,.0f} grains, in their steps",
        steps,
        "at most 1000",
    )


def sizes(bench: Bench) -> None:
    def contacts(case: str) -> float:
        run = bench.run(case)
        return run.rate * run.contacts_each

    # At pack's own packing such a mixture is a gas with few contacts.
    for state, packing in {"jammed": 0.95, "loose": 0.85}.items():
        keys = 'radius = [5.0, 500.0]\nsizes = "power-law"\noverlap = "keep"'
        spread = partial(contacts, seeded(12, 1000, f"{keys}\npacking = {packing}"))
        even, wide = best(bench, partial(contacts, pack(SMALL, 1000)), spread)
        show(
            f"cost for each contact, {state} 100 to 1 over pack",
            even / wide,
            "at most 2",
        )


def ranks(bench: Bench) -> None:
    case = pack(SMALL, 3000)
    peer = partial(bench.lammps, "pack", SMALL, 500, 2)
    lammps, one, two = best(bench, peer, ours(bench, case), ours(bench, case, ranks=2))
    show("two ranks over one", two / one, "at least 1.7")
    show("two ranks over LAMMPS on two", two / lammps, "at least 4")
    corner = pack(SMALL, 2000, corner=True)
    one, two = best(bench, ours(bench, corner), ours(bench, corner, ranks=2))
    show(
        "two ranks over one, all ice in a quarter of the grid",
        two / one,
        "at least 1.5",
    )
    for count in (2, 4):
        run = bench.run(pack(SMALL, 1000), ranks=count)
        for name, total in run.summary["traffic"].items():
            show(
                f"{name} of the first of {count} ranks, each step",
                total / run.number("steps"),
            )
    for count in (1, 2, 4):
        run = bench.run(seeded(200, 10, grains=True), ranks=count)
        show(
            f"peak memory of {count} rank(s), seeding and writing 1,000,000",
            run.megabytes,
            "",
            "MB",
        )


def days(bench: Bench) -> None:
    """Simulated days for each hour, and whether a quarter of the step gives the same fields."""
    cases = {"cyclone, 2 km": cyclone(bench.example("cyclone"), 256, "3 h")}
    if bench.data:
        cases["Arctic"] = arctic(str(bench.data.resolve()))
    for name, case in cases.items():
        run = bench.run(case, threads=os.cpu_count() or 1)
        pace = run.number("simulated_seconds") / 24 / run.seconds
        show(
            f"{name}, {run.number('grains'):,.0f} grains, all cores",
            pace,
            unit="days/hour",
        )
        names = [
            "concentration",
            "volume",
            "ice_velocity_x",
            "ice_velocity_y",
            "pressure",
        ]
        usual = [run.last("fields.nc", field) for field in names]
        # A step that is barely shorter shows how much of a difference is chaos.
        for label, fraction in {"a quarter": 0.2, "98%": 0.784}.items():
            setting = f"time.step_fraction={fraction}"
            run = bench.run(case, setting, threads=os.cpu_count() or 1)
            for field, found in zip(names, usual, strict=True):
                fine = run.last("fields.nc", field)
                error = np.sqrt(np.nansum((found - fine) ** 2) / np.nansum(fine**2))
                show(
                    f"  {field} against {label} of the step", 100 * error, unit="% RMS"
                )


PARTS = {part.__name__: part for part in (agreement, small, large, sizes, ranks, days)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"of {', '.join(PARTS)} [default: the first four]"
    )
    parser.add_argument("--floelink", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument(
        "--data", type=Path, help="the folder of the Arctic case's files"
    )
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        sys.exit(f"there is no part {unknown.pop()}")
    bench = Bench(args.floelink.resolve(), args.out.resolve(), args.repeats, args.data)
    print(
        "Rates are in million grain-steps a second (M/s), on one core unless it says otherwise."
    )
    for name in args.parts or list(PARTS)[:4]:
        PARTS[name](bench)


if __name__ == "__main__":
    main()
