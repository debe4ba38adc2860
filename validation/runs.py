"""Runs the built-in cases, and reads and draws what they write."""

import csv
import subprocess
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[np.float64]

CASES = Path(__file__).resolve().parent.parent / "examples" / "cases"


@dataclass(frozen=True)
class Run:
    """The output of one run."""

    folder: Path

    def series(self, name: str) -> Array:
        with (self.folder / "series.csv").open(newline="") as file:
            heading, *rows = csv.reader(file)
        column = [title.split()[0] for title in heading].index(name)
        return np.array([float(row[column]) for row in rows])

    def fields(self, name: str) -> Array:
        return self._read("fields.nc", name)

    def grains(self, name: str) -> Array:
        return self._read("grains.nc", name)

    def links(self, name: str) -> Array:
        return self._read("bonds.nc", name)

    def _read(self, file: str, name: str) -> Array:
        with netCDF4.Dataset(self.folder / file) as data:
            return np.asarray(np.ma.filled(data[name][:], np.nan), dtype=np.float64)

    def floe_sizes(self) -> Array:
        """The number of grains in each floe at the end, the largest first."""
        _, counts = np.unique(self.grains("floe")[-1], return_counts=True)
        return np.sort(counts)[::-1].astype(np.float64)

    def draw(self, axes: Axes, record: int = -1, unit: float = 1.0) -> None:
        """Draws the grains: a colour for each floe, and grey for a grain on its own."""
        x, y, radius = (
            self.grains(name)[record] / unit for name in ("x", "y", "radius")
        )
        _, floe, counts = np.unique(
            self.grains("floe")[record], return_inverse=True, return_counts=True
        )
        rank = np.argsort(np.argsort(-counts))
        palette = ["C0", "C1", "C2", "C3", "C4", "C5", "C6", "C8", "C9"]
        disks = EllipseCollection(
            2 * radius,
            2 * radius,
            np.zeros_like(radius),
            units="xy",
            offsets=np.column_stack([x, y]),
            offset_transform=axes.transData,
            facecolors=[
                palette[rank[i] % len(palette)] if counts[i] > 1 else "0.6"
                for i in floe
            ],
        )
        axes.add_collection(disks)
        axes.autoscale()
        axes.set_aspect("equal")


@dataclass
class Bench:
    """Runs cases, and keeps the pictures and the verdicts."""

    floelink: Path
    out: Path
    threads: int
    reuse: bool
    data: Path
    failures: int = 0

    def run(self, name: str, case: str | Path, *settings: str) -> Run:
        folder = self.out / name
        if not (self.reuse and (folder / "summary.json").exists()):
            command = [
                str(self.floelink),
                "run",
                str(case if isinstance(case, Path) else CASES / f"{case}.toml"),
                "--overwrite",
            ]
            command += ["--out", str(folder), "--threads", str(self.threads)]
            command += [word for setting in settings for word in ("--set", setting)]
            subprocess.run(command, check=True)
        return Run(folder)

    def save(self, figure: Figure, name: str) -> None:
        figure.savefig(self.out / f"validation-{name}.png", dpi=80)

    def note(self, text: str) -> None:
        print(f"      {text}", flush=True)

    def check(self, holds: bool | np.bool_, text: str) -> None:
        self.failures += not holds
        print(f"{'ok    ' if holds else 'FAILS '}{text}", flush=True)


def sheet(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")
