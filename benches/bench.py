#!/usr/bin/env python3
"""Run floelink and LAMMPS on the same workloads, and print ratios.

docs/performance.md defines the workloads. The speed of a shared machine drifts, so the runs of a
ratio take turns, and each figure is the median over the rounds.
"""

import argparse
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from costs import costs, finer, hindcast, loose, polar, storm, tenfold, trade
from divided import grid
from hosted import calls, carrying
from outlines import outlines
from polygons import meshes
from runner import Bench, Run, rounds, show
from workloads import (
    BONDS,
    COUPLED,
    SETTLED,
    arctic,
    cyclone,
    pack,
    seeded,
    spread,
    write_sheared,
)

SMALL, LARGE = 6, 20  # tiles along a side: 90,000 and 1,000,000 grains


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
        ours(bench, pack(1, 40_000)),
    ]
    lammps, one, two, apart, both, cached = rounds(bench, *jobs)
    show("pack, 90,000: LAMMPS", lammps / 1e6, unit="M/s")
    show("pack, 90,000: floelink", one / 1e6, unit="M/s")
    show("pack, 90,000: floelink over LAMMPS", one / lammps, "at least 12")
    show("pack, 2,500, which fits the cache, over the same LAMMPS", cached / lammps)
    show("two threads over one", two / one, "at least 1.8")
    show("two separate runs at once over one: the machine's limit", apart / one)
    show("cost of coupled, with all fields read, over pack", one / both, "at most 1.4")
    peer = partial(bench.lammps, "sheet", SMALL, 100)
    lammps, one = rounds(bench, peer, ours(bench, pack(SMALL, 1500, BONDS)))
    show("sheet, 90,000: floelink", one / 1e6, unit="M/s")
    show("sheet, 90,000: floelink over LAMMPS", one / lammps, "at least 20")


def large(bench: Bench) -> None:
    runs: list[Run] = []

    def million() -> float:
        runs.append(bench.run(pack(LARGE, 500)))
        return runs[-1].rate

    peer = partial(bench.lammps, "pack", LARGE, 60)
    lammps, many, few = rounds(bench, peer, million, ours(bench, pack(SMALL, 500)))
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

    def seeding() -> float:
        run = bench.run(seeded(200, 200))
        return run.number("setup_seconds") / (run.seconds / run.number("steps"))

    show(
        "seeding 1,000,000 grains, in their steps",
        rounds(bench, seeding),
        "at most 1000",
    )


def sizes(bench: Bench) -> None:
    runs: list[Run] = []

    def contacts(case: str) -> float:
        runs.append(bench.run(case))
        return runs[-1].rate * runs[-1].contacts_each

    settled = bench.run(spread(0.93, settling=True))
    columns = [settled.last("grains.nc", name) for name in ("x", "y", "radius")]
    write_sheared(bench.out / "settled.csv", *columns)
    cases = {"settled": SETTLED, "bursting": spread(0.95), "loose": spread(0.85)}
    for state, case in cases.items():
        jobs = [partial(contacts, pack(SMALL, 1000)), partial(contacts, case)]
        even, wide = rounds(bench, *jobs)
        show(
            f"cost for each contact, {state} 100 to 1 over pack",
            even / wide,
            "at most 2",
        )
        show("  its contacts for each grain", runs[-1].contacts_each)


def ranks(bench: Bench) -> None:
    case = pack(SMALL, 3000)
    peer = partial(bench.lammps, "pack", SMALL, 500, 2)
    lammps, one, two = rounds(
        bench, peer, ours(bench, case), ours(bench, case, ranks=2)
    )
    show("two ranks over one", two / one, "at least 1.7")
    show("two ranks over LAMMPS on two", two / lammps, "at least 4")
    corner = pack(SMALL, 2000, corner=True)
    one, two = rounds(bench, ours(bench, corner), ours(bench, corner, ranks=2))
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


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


def fields(run: Run) -> dict[str, np.ndarray]:
    velocity = [run.last("fields.nc", f"ice_velocity_{axis}") for axis in "xy"]
    names = ["concentration", "volume", "pressure"]
    return {name: run.last("fields.nc", name) for name in names} | {
        "velocity": np.array(velocity)
    }


def days(bench: Bench) -> None:
    """Simulated days for each hour, and whether a quarter of the step gives the same fields."""
    runs: list[Run] = []

    def pace(case: str, *settings: str) -> float:
        runs.append(bench.run(case, *settings, threads=os.cpu_count() or 1))
        return runs[-1].number("simulated_seconds") / 24 / runs[-1].seconds

    cases = {"cyclone, 2 km": cyclone(bench.example("cyclone"), 256, "3 h")}
    if bench.data:
        cases["Arctic"] = arctic(str(bench.data.resolve()))
    for name, case in cases.items():
        paces = rounds(bench, partial(pace, case))
        grains = runs[-1].number("grains")
        show(f"{name}, {grains:,.0f} grains, all cores", paces, unit="days/hour")
        usual = fields(runs[-1])
        # A step that is barely shorter shows how much of a difference is chaos.
        for label, fraction in {"a quarter": 0.225, "98%": 0.882}.items():
            pace(case, f"time.step_fraction={fraction}")
            for field, fine in fields(runs[-1]).items():
                error = rms(usual[field] - fine) / rms(fine)
                show(f"  {field} against {label} of the step", 100 * error, "", "% RMS")
                bias = rms(usual[field]) / rms(fine) - 1
                show("    its RMS over the whole grid", 100 * bias, "", "%")


def ticks() -> np.ndarray:
    """The time that all cores have worked, and that the host of a virtual machine has withheld."""
    if not Path("/proc/stat").exists():
        return np.zeros(2)
    user, _, system, *_, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
    return np.array([user + system, stolen])


USUAL = (costs, agreement, small, large, sizes)
PARTS = {
    it.__name__: it
    for it in (
        *USUAL,
        polar,
        finer,
        trade,
        ranks,
        grid,
        carrying,
        days,
        meshes,
        outlines,
        calls,
        storm,
        hindcast,
        tenfold,
        loose,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"of {', '.join(PARTS)} [default: the first five]"
    )
    parser.add_argument("--floelink", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument(
        "--data", type=Path, help="the folder of the Arctic case's files"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--hours", type=float, default=48, help="of the part finer")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        sys.exit(f"there is no part {unknown.pop()}")
    bench = Bench(
        args.floelink.resolve(), args.out.resolve(), args.repeats, args.data, args.hours
    )
    bench.out.mkdir(parents=True, exist_ok=True)
    print(
        "Rates are in million grain-steps a second (M/s), on one core unless it says otherwise."
    )
    for name in args.parts or list(PARTS)[: len(USUAL)]:
        before = ticks()
        PARTS[name](bench)
        worked, stolen = ticks() - before
        if stolen > 0:
            # Threads and ranks wait for each other at every step, so this costs them most.
            show(
                "(time withheld by the host)", 100 * stolen / (worked + stolen), "", "%"
            )


if __name__ == "__main__":
    main()
