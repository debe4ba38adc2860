"""A divided grid: the time, memory and messages of an exchange, through the C interface."""

import os
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
from runner import AS_ROOT, MPIRUN, ROOT, Bench, rounds, show

RIDGING = 'ice.thickness = 1.0\nridging.law = "thickening"\n'
FREEZING = RIDGING + "forcing.growth_rate = 5e-6\n"

GLOBE = (1440, 640)

# Cells along a side of a rank's tile, as the grid and the ranks grow together.
TILE = 96

# As an ice edge, this asks for a flat grid that is full of ice.
FLAT = 99.0


class Figures(NamedTuple):
    """Each is the most of any rank."""

    seconds: float
    memory: float
    sent: float
    received: float


def link(bench: Bench, name: str, build: Path) -> Path:
    """The host, with the shared library in the folder of a build."""
    host = bench.out / name
    command = ["mpicc", "-O2", str(ROOT / "benches/host.c"), f"-I{ROOT / 'include'}"]
    command += [f"-L{build}", f"-Wl,-rpath,{build}", "-lfloelink", "-lm"]
    subprocess.run([*command, "-o", str(host)], check=True)
    return host


def exchange(
    host: Path,
    size: tuple[int, int],
    edge: float,
    ranks: tuple[int, int] = (0, 0),
    case: str = RIDGING,
    count: int = 3,
) -> Figures:
    path = host.with_suffix(".toml")
    path.write_text(case)
    command = [*MPIRUN, "-n", str(ranks[0] * ranks[1])] if ranks[0] else []
    command += map(str, [host, path, *size, ranks[0], edge, count])
    printed = subprocess.check_output(command, env=os.environ | AS_ROOT, text=True)
    return Figures(*map(float, printed.split()))


def grid(bench: Bench) -> None:
    host = link(bench, "host", bench.floelink.parent)
    last = link(bench, "last_host", bench.last_release().parent)
    old, new = rounds(
        bench,
        lambda: exchange(last, GLOBE, 81.7).seconds,
        lambda: exchange(host, GLOBE, 81.7).seconds,
    )
    show("globe, ice north of 81.7: an exchange", new, unit="s")
    show("  its speed over that of the last release", old / new, "at least 1")
    show("  without any ice", exchange(host, GLOBE, 90.0).seconds, unit="s")

    serial = exchange(host, GLOBE, 70.0).memory
    show("globe, ice north of 70: peak memory, serial", serial / 1e6, unit="MB")
    for ranks in [(3, 2), (6, 1), (1, 6)]:
        share = exchange(host, GLOBE, 70.0, ranks).memory / serial
        show(f"  largest of {ranks} ranks", 100 * share, "under 30", "%")

    for name, case in {"ridging": RIDGING, "freezing": FREEZING}.items():
        for ranks in [(2, 1), (2, 2), (3, 2), (3, 3), (4, 3), (4, 4)]:
            size = (TILE * ranks[0], TILE * ranks[1])
            found = exchange(host, size, FLAT, ranks, case, 12)
            megabytes = np.array([found.sent, found.received]) / 1e6
            show(
                f"{name}, {ranks} ranks: sent in an exchange",
                megabytes[0],
                "level",
                "MB",
            )
            show("  received", megabytes[1], unit="MB")
