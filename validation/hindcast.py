"""The Arctic's buoys in winter 2024: January, on which the preset was chosen, and February."""

import json
import shutil
import subprocess
from typing import Any

from runs import CASES, Bench, Run

FILES = ["arctic_50km_ice.nc", "iabp_buoys_2024.csv", "iabp_wind_2024.nc"]
MONTHS = {"January": ["--to", "2024-02-01"], "February": ["--from", "2024-02-01"]}
CHANGES = [
    "ice.seed=1",
    "ice.seed=2",
    "ridging.strength=27500",
    "contact.friction=0.3",
    "bonds.law=none",
    "bonds.tensile_strength=5e3",
    "bonds.shear_strength=1e4",
    "bonds.compressive_strength=45e3",
    "bonds.healing_time=1 d",
    "grid.slip=free",
    "drag.air_skin=2.4e-3",
]


def hindcast(bench: Bench, name: str, *settings: str) -> Run | None:
    folder = bench.out / "hindcast-files"
    folder.mkdir(exist_ok=True)
    for file in FILES:
        if not (bench.data / file).exists():
            bench.check(False, f"it cannot run without {bench.data / file}")
            return None
        shutil.copyfile(bench.data / file, folder / file)
    case = shutil.copyfile(CASES / "hindcast.toml", folder / "hindcast.toml")
    return bench.run(name, case, "output.grains=false", *settings)


def score(bench: Bench, run: Run, month: str) -> dict[str, Any]:
    out = run.folder / month
    command = [str(bench.floelink), "score", str(run.folder), "--out", str(out)]
    table = subprocess.run(command + MONTHS[month], check=True, capture_output=True)
    (out / "score.txt").write_bytes(table.stdout)
    return dict(json.loads((out / "score.json").read_text()))


def validate(bench: Bench) -> None:
    if (run := hindcast(bench, "hindcast")) is None:
        return
    for month in MONTHS:
        all_ = score(bench, run, month)
        print((run.folder / month / "score.txt").read_text())
        ratio = all_["velocity_error"] / all_["linear_fit_velocity_error"]
        bench.check(ratio <= 0.92, f"{month}: error {ratio:.3f} of the linear fit's")
        speed = all_["speed_ratio"]
        bench.check(abs(speed - 1) <= 0.1, f"{month}: speed {speed:.3f} of the buoys'")
        observed, model = all_["deformation"][:2]
        gap = model["length_exponent"] - observed["length_exponent"]
        bench.check(abs(gap) <= 0.07, f"{month}: the exponent is {gap:+.3f} off")
        ours, theirs = (it["bins"][0]["top_tenth_share"] for it in (model, observed))
        text = f"{month}: the top tenth's share is {ours - theirs:+.3f} off"
        bench.check(abs(ours - theirs) <= 0.05, text)
        near = all_["near_coast"]
        rest = near["share_at_rest"] / near["observed_share_at_rest"]
        bench.check(rest >= 0.5, f"{month}: coastal ice rests {rest:.2f} as often")
    shutil.copyfile(
        run.folder / "February/score.png", bench.out / "validation-hindcast.png"
    )


def january(bench: Bench, run: Run) -> str:
    """The main figures of its score."""
    all_ = score(bench, run, "January")
    model = all_["deformation"][1]
    return (
        f"error {100 * all_['velocity_error']:.2f} cm/s, "
        f"speed {all_['speed_ratio']:.2f}, "
        f"at rest {all_['near_coast']['share_at_rest']:.2f}, "
        f"exponent {model['length_exponent']:.2f}, "
        f"top tenth {model['bins'][0]['top_tenth_share']:.2f}"
    )


def vary(bench: Bench) -> None:
    """January, with one constant changed at a time."""
    for number, change in enumerate(CHANGES):
        run = hindcast(
            bench, f"preset-{number}", "time.duration=30 d", "time.coupling=1 h", change
        )
        if run is None:
            return
        bench.note(f"{change}: {january(bench, run)}")


def refine(bench: Bench) -> None:
    """January's cost and score, against the number of parcels in a cell."""
    usual = None
    for count in (2, 1, 1.5, 4, 8, 16):
        settings = ("time.duration=30 d", f"ice.parcels_per_cell={count}")
        if (run := hindcast(bench, f"refined-{count}", *settings)) is None:
            return
        summary = json.loads((run.folder / "summary.json").read_text())
        usual = usual or summary["stepping_seconds"]
        cost = summary["stepping_seconds"] / usual
        bench.note(f"{count} in a cell: cost {cost:.2f}, {january(bench, run)}")
