"""What a simulated day costs, beside the last release, and what buys it more cheaply."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from shutil import copyfile
from time import perf_counter

import numpy as np
import runs
from basin import DAY, Basin
from following import statistics
from runner import Bench, rounds, show
from workloads import BONDS, pack

FINER = ("grid.nx=128", "grid.ny=128", "grid.dx=4e3", "grid.dy=4e3")

# The last release's cyclone over MITgcm's LSR, at 8 and 4 km: 3.2 s over 0.65, and 29 over 2.5.
BASELINE = (4.9, 11.6)

DISKS = """
time = { start = 2024-01-02T00:00:00, coupling = "30 min" }
grid.file = "arctic_50km_ice.nc"
inflow = { concentration.file = "arctic_50km_ice.nc", thickness = 2.0 }
ice = { concentration.file = "arctic_50km_ice.nc", thickness = 2.0, radius = [14e3, 22e3] }
bonds = { tensile_strength = 1e4, shear_strength = 2.5e4, refreeze_every = "1 d" }
ridging.law = "thickening"
drag.air_skin = 2.1e-3
forcing.wind.file = "iabp_wind_2024.nc"
"""

# The Arctic's cells in m, its host's step in s, and the day from 1 October on which it starts.
WIDTH, INTERVAL, WINTER = 100e3, 10_800.0, 90


def seconds(bench: Bench, *settings: str, threads: int = 1, ranks: int = 1) -> float:
    """Of seeding a command's own cyclone, stepping it and finding its fields."""
    case = bench.example("cyclone")
    run = bench.run(case, *settings, threads=threads, ranks=ranks)
    return sum(run.number(f"{part}_seconds") for part in ("setup", "stepping", "field"))


def winter(bench: Bench, basin: Basin) -> float:
    """The seconds that floelink takes of forty Arctic days, with every default."""
    case = bench.out / "winter.toml"
    case.write_text("[ridging]\n")
    library = bench.floelink.with_name("libfloelink.so")
    ice = basin.model(library, case)
    cover = np.clip((basin.latitude - 68) / 6, 0, 0.95)
    thickness, spent = 0.5 + 1.5 * cover, 0.0
    ice.set(concentration=cover, thickness=thickness)
    for time in np.arange(WINTER * DAY, (WINTER + 40) * DAY, INTERVAL):
        (u, v), (growth, spread) = (
            basin.wind(time),
            basin.growth(time, cover, thickness),
        )
        began = perf_counter()
        ice.set(wind_x=u, wind_y=v, growth_rate=growth, area_rate=spread)
        ice.step(INTERVAL)
        cover, thickness = ice.get("concentration"), ice.get("thickness")
        spent += perf_counter() - began
    ice.finalize()
    return spent


def compare(bench: Bench, name: str, job: partial[float], target: str) -> np.ndarray:
    last = replace(bench, floelink=bench.last_release())
    old, new = rounds(bench, partial(job, last), partial(job, bench))
    show(name, new, unit="s")
    show("  its speed over that of the last release", old / new, target)
    return np.asarray(new / old)


def packed(bench: Bench, case: str) -> float:
    return bench.run(case).seconds


def storm(bench: Bench) -> None:
    share = compare(bench, "cyclone, 8 km", partial(seconds), "")
    show("  its cost over MITgcm's, by the baseline", BASELINE[0] * share, "at most 1")


def loose(bench: Bench) -> None:
    """The cyclone with ice too open to bear stress."""
    compact, open_ice = rounds(
        bench, partial(seconds, bench), partial(seconds, bench, "ice.concentration=0.4")
    )
    show("cyclone at a concentration of 0.4, over compact", open_ice / compact)


def hindcast(bench: Bench) -> None:
    """January, each with the case that it would be given. It needs --data."""
    last = replace(bench, floelink=bench.last_release())
    for name in ("arctic_50km_ice.nc", "iabp_wind_2024.nc"):
        copyfile((bench.data or Path()) / name, bench.out / name)
    cases = [DISKS, re.sub(r"\[buoys\][^[]*", "", bench.example("hindcast"))]

    def january(version: Bench, case: str) -> float:
        return version.run(case, "time.duration=30 d").seconds

    old, new = rounds(
        bench, partial(january, last, cases[0]), partial(january, bench, cases[1])
    )
    show("January of the hindcast", new, unit="s")
    show("  its cost over that of the last release", new / old, "at most 0.15")


def tenfold(bench: Bench) -> None:
    """Two hours of the cyclone, in boxes of 160 and 506 cells a side."""
    case, memory = bench.example("cyclone"), {}

    def cost(side: int) -> float:
        run = bench.run(
            case,
            f"grid.nx={side}",
            f"grid.ny={side}",
            "time.duration=2 h",
            "output={grains=false, fields=['volume']}",
            "forcing={wind=[12, 5]}",
        )
        memory[side] = run.megabytes / run.number("grains")
        return 1 / run.rate

    small, large = rounds(bench, partial(cost, 160), partial(cost, 506))
    for name, ratio in (("time", large / small), ("memory", memory[506] / memory[160])):
        show(f"{name} for each parcel, at ten times as many", ratio, "at most 1.3")


def costs(bench: Bench) -> None:
    storm(bench)
    for name, case in {"pack": pack(6, 2400), "sheet": pack(6, 1500, BONDS)}.items():
        compare(bench, f"{name}, 90,000", partial(packed, case=case), "at least 1")


def polar(bench: Bench) -> None:
    basin = Basin.of((bench.data or Path()) / "nsidc_cdr_conc_north.nc", WIDTH)
    compare(
        bench, f"Arctic, {basin.source}", partial(winter, basin=basin), "at least 2"
    )


def finer(bench: Bench) -> None:
    """The cyclone at 4 km."""
    cut = (*FINER, f"time.duration={bench.hours} h")
    last, job = (
        replace(bench, floelink=bench.last_release()),
        partial(seconds, bench, *cut),
    )

    def side_by_side() -> float:
        (bench.out / "beside").mkdir(exist_ok=True)
        with ThreadPoolExecutor() as pool:
            other = pool.submit(seconds, replace(bench, out=bench.out / "beside"), *cut)
            return max(job(), other.result())

    jobs: list[Callable[[], float]] = [
        partial(seconds, last, *cut, "ice.radius=[750, 1250]"),
        job,
        partial(job, threads=2),
        side_by_side,
    ]
    old, one, threads, both = rounds(bench, *jobs)
    show(f"cyclone, 4 km, {bench.hours:g} h", one, unit="s")
    show(
        "  its cost over MITgcm's, by the baseline",
        BASELINE[1] * one / old,
        "at most 2",
    )
    show("  two threads over one", one / threads, "at least 1.8")
    show("  what two separate runs gain", 2 * one / both)


def trade(bench: Bench) -> None:
    """The cyclone's cost and its ice, against the number of its parcels. Each round has a seed."""
    usual = None
    for count in (2, 1, 1.5, 4, 8, 16):
        times, ices = [], []
        for seed in range(1, bench.repeats + 1):
            times.append(
                seconds(bench, f"ice.parcels_per_cell={count}", f"ice.seed={seed}")
            )
            ices.append(statistics(runs.Run(bench.out / "run")))
        usual = usual or np.median(times)
        show(f"cost with {count} in a cell", np.array(times) / usual)
        for name in ices[0]:
            show(f"  {name}", np.array([ice[name] for ice in ices]))
