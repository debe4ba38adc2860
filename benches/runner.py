"""Starting floelink and LAMMPS, and reading what they report."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from lammps_peer import write_grains

ROOT = Path(__file__).resolve().parent.parent
LAST_RELEASE = "8d77dc1"

MPIRUN = ["mpirun", "--oversubscribe"]
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


@dataclass
class Run:
    folder: Path
    summary: dict[str, Any]

    def number(self, name: str) -> float:
        return float(self.summary[name])

    @property
    def seconds(self) -> float:
        return self.number("stepping_seconds")

    @property
    def megabytes(self) -> float:
        return self.number("peak_memory_bytes") / 1e6

    @property
    def rate(self) -> float:
        return self.number("grain_steps") / self.seconds

    @property
    def contacts_each(self) -> float:
        return float(self.summary["budgets"]["contacts"]) / self.number("grains")

    def last(self, file: str, name: str) -> np.ndarray:
        with netCDF4.Dataset(self.folder / file) as data:
            return np.asarray(np.ma.filled(data[name][-1], np.nan))


@dataclass
class Bench:
    floelink: Path
    out: Path
    repeats: int
    data: Path | None
    hours: float

    def last_release(self) -> Path:
        """The command of the last release, which is built from the history, beside its library."""
        folder = self.out / LAST_RELEASE
        command = folder / "target/release/floelink"
        if not command.exists():
            folder.mkdir(parents=True, exist_ok=True)
            files = subprocess.check_output(["git", "archive", LAST_RELEASE], cwd=ROOT)
            subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
            build = ["cargo", "build", "--release", "--locked", "--target-dir=target"]
            subprocess.run(build, cwd=folder, check=True)
        return command

    def example(self, name: str) -> str:
        return subprocess.check_output([self.floelink, "example", name], text=True)

    def run(
        self,
        case: str,
        *settings: str,
        threads: int = 1,
        ranks: int = 1,
        name: str = "run",
    ) -> Run:
        for tiles in re.findall(r"tiles(\d+)/grains.csv", case):
            if not (self.out / f"tiles{tiles}/grains.csv").exists():
                write_grains(int(tiles), self.out / f"tiles{tiles}")
        (self.out / f"{name}.toml").write_text(case)
        command = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
        command += [
            str(self.floelink),
            "run",
            f"{name}.toml",
            "--out",
            name,
            "--overwrite",
        ]
        command += [
            f"--threads={threads}",
            *(f"--set={setting}" for setting in settings),
        ]
        done = subprocess.run(
            command,
            check=False,
            cwd=self.out,
            env=os.environ | AS_ROOT,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(f"floelink failed:\n{done.stderr}")
        return Run(
            self.out / name, json.loads((self.out / name / "summary.json").read_text())
        )

    def lammps(self, workload: str, tiles: int, steps: int, ranks: int = 1) -> float:
        command = [
            sys.executable,
            str(Path(__file__).with_name("lammps_peer.py")),
            workload,
        ]
        command += [f"--tiles={tiles}", f"--steps={steps}", f"--ranks={ranks}"]
        command += [f"--lmp={Path(sys.executable).with_name('lmp')}"]
        command += [f"--out={self.out / f'tiles{tiles}'}"]
        return float(subprocess.check_output(command, text=True))

    def bandwidth(self) -> float:
        """Bytes a second that one core reads and writes as it changes a large array in place."""
        values = np.ones(1 << 26)
        times = []
        for _ in range(5):
            began = time.perf_counter()
            values += 1.0
            times.append(time.perf_counter() - began)
        return 2 * values.nbytes / min(times)


def show(
    name: str, values: float | np.ndarray, target: str = "", unit: str = ""
) -> None:
    low, middle, high = np.percentile(values, [0, 50, 100])
    spread = f"({low:.3g} to {high:.3g})" if low < high else ""
    print(f"{name:<58}{middle:>10.4g} {unit:<10}{spread:<18}{target}", flush=True)


def rounds(bench: Bench, *jobs: Callable[[], float]) -> np.ndarray:
    """A row for each job, with its rate in each round."""
    return np.array([[job() for job in jobs] for _ in range(bench.repeats)]).T
