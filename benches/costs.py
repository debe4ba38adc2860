"""What a simulated day costs, beside the last release, and what buys it more cheaply."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np
import runs
from basin import DAY, Basin
from following import statistics
from runner import Bench, rounds, show
from workloads import BONDS, pack

FINER = ("grid.nx=128", "grid.ny=128", "grid.dx=4e3", "grid.dy=4e3")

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


def compare(bench: Bench, name: str, job: partial[float], target: str) -> None:
    last = replace(bench, floelink=bench.last_release())
    old, new = rounds(bench, partial(job, last), partial(job, bench))
    show(name, new, unit="s")
    show("  its speed over that of the last release", old / new, target)


def packed(bench: Bench, case: str) -> float:
    return bench.run(case).seconds


def costs(bench: Bench) -> None:
    compare(bench, "cyclone, 8 km", partial(seconds), "at least 2")
    for name, case in {"pack": pack(6, 2400), "sheet": pack(6, 1500, BONDS)}.items():
        compare(bench, f"{name}, 90,000", partial(packed, case=case), "at least 1")


def polar(bench: Bench) -> None:
    basin = Basin.of((bench.data or Path()) / "nsidc_cdr_conc_north.nc", WIDTH)
    compare(
        bench, f"Arctic, {basin.source}", partial(winter, basin=basin), "at least 2"
    )


def finer(bench: Bench) -> None:
    """The cyclone at 4 km. Its ranks need MPI=1."""
    cut = (*FINER, f"time.duration={bench.hours} h")
    last, job = (
        replace(bench, floelink=bench.last_release()),
        partial(seconds, bench, *cut),
    )
    jobs = [
        partial(seconds, last, *cut, "ice.radius=[750, 1250]"),
        job,
        partial(job, threads=2),
        partial(job, ranks=2),
    ]
    old, one, threads, ranks = rounds(bench, *jobs)
    show(f"cyclone, 4 km, {bench.hours:g} h", one, unit="s")
    show("  its speed over that of the last release", old / one, "at least 2")
    show("  two threads over one", one / threads, "at least 1.8")
    show("  two ranks over one", one / ranks, "at least 1.8")


def trade(bench: Bench) -> None:
    """The cyclone's cost and its ice, against the number of its parcels and their modulus."""
    usual = 0.0
    for count, modulus in [
        (2, 1e7),
        (1, 1e7),
        (4, 1e7),
        (8, 1e7),
        (2, 2.5e6),
        (2, 2e7),
    ]:
        cost = seconds(
            bench, f"ice.parcels_per_cell={count}", f"contact.young_modulus={modulus}"
        )
        usual = usual or cost
        show(f"cost with {count} in a cell and a modulus of {modulus:g}", cost / usual)
        for name, value in statistics(runs.Run(bench.out / "run")).items():
            show(f"  {name}", value)
