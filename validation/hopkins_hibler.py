"""Redraws Figures 2 to 4 and Table 1 of Hopkins and Hibler (1991), and checks them."""

import argparse
import json
import math
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import netCDF4
import numpy as np
from matplotlib.axes import Axes

Member = dict[str, Any]

# In N. The paper gives stresses in this unit per metre.
PLASTIC_LIMIT = 0.00625
FRICTIONS = (0.1, 0.5, 1.0)
RATIOS = "[1, 0.5, 0.25, 0, -0.5, -1]"
DIVERGENT_RATIOS = "[1, 0.5, 0.25, 0, -0.5, -1, -1.5, -2, -2.5, -3.8, -5]"

# Shear stress in pure shear at each friction: its normal and its tangential part.
PAPER = ((5.98, 0.27), (6.05, 0.84), (6.60, 1.18))
# The same from a separate program with 400 disks, at two packings.
TRIAL = {
    0.86: ((2.75, 0.16), (3.80, 0.92), (4.11, 1.71)),
    0.94: ((5.70, 0.29), (6.55, 1.61), (6.61, 2.49)),
}
# Its pressures at a friction of 0.5, in isotropic convergence and in pure shear.
TRIAL_PRESSURES = {0.86: (20.0, 9.1), 0.94: (28.0, 13.0)}


@dataclass
class Lab:
    """The command, and the folder that it writes to."""

    floelink: Path
    out: Path
    threads: list[str]

    def run(
        self, name: str, settings: dict[str, object], sweep: str = ""
    ) -> list[Member]:
        """Runs the example with some keys changed. All studies share their runs."""
        folder, runs = self.out / name, self.out / "runs"
        runs.mkdir(parents=True, exist_ok=True)
        folder.mkdir(exist_ok=True)
        if not (folder / "runs").exists():
            (folder / "runs").symlink_to("../runs")
        case = self.out / "case.toml"
        case.write_bytes(
            subprocess.check_output([self.floelink, "example", "hopkins-hibler"])
        )
        command = [
            str(self.floelink),
            "rheology",
            str(case),
            "--out",
            str(folder),
            "--overwrite",
        ]
        command += [f"--set={key}={value}" for key, value in settings.items()]
        command += [f"--sweep={sweep}"] if sweep else []
        print(f"Running {name}", file=sys.stderr)
        done = subprocess.run(
            command + self.threads, capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            sys.exit(done.stderr)
        members: list[Member] = json.loads((folder / "rheology.json").read_text())[
            "members"
        ]
        return members

    def points(self, name: str) -> dict[str, Any]:
        with netCDF4.Dataset(self.out / name / "points.nc") as file:
            return {
                key: np.asarray(values[:]) for key, values in file.variables.items()
            }


def at(member: Member, direction: float, name: str) -> float:
    """A stress in the paper's unit."""
    (mean,) = (
        m for m in member["directions"] if abs(m["direction"] - direction) < 1e-6
    )
    return float(mean[name]) / PLASTIC_LIMIT


def history(points: dict[str, Any], start: float, end: float) -> list[Member]:
    """The mean of each direction between two times."""
    within = (points["elapsed"] > start) & (points["elapsed"] < end)
    names = ("pressure", "shear_stress", "divergence", "shear")
    return [
        {
            name: points[name][within & (points["direction"] == way)].mean()
            for name in names
        }
        for way in np.unique(points["direction"])
    ]


def draw(
    axes: Axes, means: list[Member], label: str, marker: str, arrows: bool = False
) -> None:
    """Both halves of a curve, in principal stresses with compression positive."""
    p, q = (
        np.array([m[k] for m in means]) / PLASTIC_LIMIT
        for k in ("pressure", "shear_stress")
    )
    first, second = np.r_[p + q, (p - q)[::-1]], np.r_[p - q, (p + q)[::-1]]
    (line,) = axes.plot(
        first, second, marker=marker, markersize=4, linewidth=1, label=label
    )
    for mean, x, y in zip(means, p + q, p - q, strict=True):
        rates = np.array([1, -1]) * mean["shear"] - mean["divergence"]
        dx, dy = 2.5 * rates / np.hypot(*rates)
        if arrows:
            axes.arrow(x, y, dx, dy, head_width=0.35, color=line.get_color())


def figures(
    frictions: list[Member],
    viscosities: list[Member],
    opening: dict[str, Any],
    path: Path,
) -> None:
    figure, panels = plt.subplots(
        1, 3, figsize=(13, 4.7), layout="constrained", sharey=True
    )
    for member, friction, marker in zip(frictions, FRICTIONS, "^sD", strict=True):
        draw(
            panels[0],
            member["directions"],
            f"μ = {friction}",
            marker,
            arrows=friction == 1,
        )
    for member, viscosity, marker in zip(
        viscosities, (25, 100, 2000), "^sD", strict=True
    ):
        draw(panels[1], member["directions"], f"$k_v$ = {viscosity} N s/m", marker)
    for end, marker in zip((0.01, 0.02, 0.03), "^sD", strict=True):
        means = history(opening, end - 0.002, end)
        draw(panels[2], means, f"at {end} s", marker, arrows=end == 0.02)
    titles = (
        "2: friction, $k_v$ = 100",
        "3: viscosity, μ = 0.5",
        "4: μ = 0.5, $k_v$ = 2000",
    )
    for axes, title in zip(panels, titles, strict=True):
        axes.set(title=f"Figure {title}", xlabel="$σ_1$ / P* (1/m)", aspect="equal")
        axes.set(xlim=(-3, 30), ylim=(-3, 30))
        axes.grid(color="0.92")
        axes.legend(loc="upper left")
    panels[0].set_ylabel("$σ_2$ / P* (1/m)")
    figure.savefig(path, dpi=90)


def table(packings: dict[float, list[Member]]) -> Iterator[str]:
    def row(name: str, parts: Any, pressures: Any) -> str:
        cells = [f"{n:.2f} + {t:.2f} = {n + t:.2f}" for n, t in parts]
        cells += [f"{pressure:.1f}" for pressure in pressures] or ["", ""]
        return f"| {name} | " + " | ".join(cells) + " |"

    yield "| | μ = 0.1 | μ = 0.5 | μ = 1.0 | pressure, isotropic | pressure, shear |"
    yield "|---|---|---|---|---|---|"
    for packing, members in packings.items():
        names = ("normal_shear_stress", "tangential_shear_stress")
        parts = [[at(member, 90, name) for name in names] for member in members]
        pressures = [at(members[1], direction, "pressure") for direction in (180, 90)]
        yield row(f"floelink, {packing}", parts, pressures)
        yield row(
            f"separate program, {packing}", TRIAL[packing], TRIAL_PRESSURES[packing]
        )
    yield row("the paper", PAPER, ())


def worst_miss(packings: dict[float, list[Member]]) -> float:
    ratios = []
    for packing, members in packings.items():
        for member, parts in zip(members, TRIAL[packing], strict=True):
            ratios.append(at(member, 90, "shear_stress") / sum(parts))
        for direction, pressure in zip(
            (180, 90), TRIAL_PRESSURES[packing], strict=True
        ):
            ratios.append(at(members[1], direction, "pressure") / pressure)
    return max(abs(ratio - 1) for ratio in ratios)


def off_normal(member: Member) -> float:
    """The largest angle between the flow and the normal to the local chord."""
    means, angles = member["directions"], []
    for before, mean, after in zip(means, means[1:], means[2:], strict=False):
        along = [after[name] - before[name] for name in ("pressure", "shear_stress")]
        angles.append(abs(mean["direction"] - math.degrees(math.atan2(*along))))
    return float(max(angles))


def size_effect(small: Member, large: Member) -> tuple[float, float]:
    """The shift of the stresses with size, and their scatter over small samples."""
    shifts, scatters = [], []
    for one, other in zip(small["directions"], large["directions"], strict=True):
        for name in ("pressure", "shear_stress"):
            shifts.append((one[name] - other[name]) ** 2)
            scatters.append(one[f"{name}_error"] ** 2 * one["samples"])
    shift, scatter = (
        math.sqrt(statistics.mean(x)) / PLASTIC_LIMIT for x in (shifts, scatters)
    )
    return shift, scatter


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--floelink", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--threads")
    parser.add_argument(
        "--resume", action="store_true", help="keep the runs already in --out"
    )
    options = parser.parse_args()
    lab = Lab(
        options.floelink,
        options.out,
        ["--threads", options.threads] * bool(options.threads),
    )
    if not options.resume:
        shutil.rmtree(lab.out / "runs", ignore_errors=True)

    (example,) = lab.run("example", {})
    closing: dict[str, object] = {"rheology.ratios": RATIOS}
    by_friction = "contact.friction=0.1,0.5,1.0"
    frictions = lab.run("friction", closing, by_friction)
    packed = {"ice.concentration": 0.94, "rheology.ratios": "[1, -1]"}
    packings = {0.86: frictions, 0.94: lab.run("packing", packed, by_friction)}
    (doubled,) = lab.run("size", closing | {"rheology.grains": 800})
    # The step falls as 1/k_v, so these take one sample, and the paper's 0.03 s.
    brief = {"rheology.samples": 1, "rheology.strain": 0.0006, "rheology.intervals": 15}
    viscosities = lab.run(
        "viscosity", closing | brief, "contact.viscosity=25.0,100.0,2000.0"
    )
    stiff = {"contact.viscosity": 2000.0, "rheology.ratios": DIVERGENT_RATIOS}
    lab.run("divergence", {**brief, **stiff})
    opening = lab.points("divergence")
    figures(frictions, viscosities, opening, lab.out / "hopkins-hibler.png")

    aspect, miss = example["ellipse"]["aspect_ratio"], worst_miss(packings)
    widths = [
        max(m["shear_stress"] for m in f["directions"]) / PLASTIC_LIMIT
        for f in frictions
    ]
    angles = [off_normal(member) for member in frictions]
    last = history(opening, 0.028, 0.03)
    left = (
        math.hypot(last[0]["pressure"], last[0]["shear_stress"]) / last[-1]["pressure"]
    )
    shift, scatter = size_effect(frictions[1], doubled)
    checks = [
        (
            abs(aspect - 2) <= 0.4,
            f"the example's ellipse has an aspect of {aspect:.2f} (2 ± 0.4)",
        ),
        (miss <= 0.2, f"totals are within {miss:.1%} of the separate program's (20%)"),
        (
            widths == sorted(widths),
            f"the largest shear stress rises: {np.round(widths, 2)}",
        ),
        (
            min(angles) > 5,
            f"the flow is off the normal by up to {np.round(angles)}° (over 5°)",
        ),
        (left < 0.01, f"divergence leaves {left:.2%} of the strength (under 1%)"),
        (
            shift < scatter,
            f"twice the disks shift it by {shift:.2f}; samples scatter {scatter:.2f}",
        ),
    ]
    lines = [
        *table(packings),
        "",
        *(f"- {'ok' if ok else 'MISS'}: {text}" for ok, text in checks),
    ]
    (lab.out / "hopkins-hibler.md").write_text("\n".join(lines) + "\n")
    print(*lines, f"\nSee {lab.out / 'hopkins-hibler.png'}.", sep="\n")
    return 0 if all(ok for ok, _ in checks) else 1


if __name__ == "__main__":
    sys.exit(main())
