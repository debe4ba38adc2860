"""Two Arctic years, driven through the library by a host with storms and thermodynamics."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from time import process_time

import numpy as np
from basin import DAY, YEAR, Basin
from matplotlib.collections import EllipseCollection
from runs import Array, Bench, sheet

# Of a cell, in m, and of the host's step, in s.
WIDTH = 150e3
INTERVAL = 3 * 3600.0

LOOSE = """
time.coupling = "3 h"
contact.young_modulus = 1e7
ridging.law = "thickening"
"""
BONDED = LOOSE + "bonds = {}\n"
HOST = 'ice.state = "host"\n'
CASES = {
    "loose": LOOSE,
    "bonded": BONDED,
    "loose-host": LOOSE + HOST,
    "bonded-host": BONDED + HOST,
}

# The middles of the second March and September, in days from the first 1 October.
MONTHS = {"March": 530, "September": 714}


@dataclass
class Years:
    """What a run left: a value of each series for each day, and the fields of some days."""

    series: dict[str, list[float]] = field(default_factory=dict)
    maps: dict[str, dict[str, Array]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        return np.array(self.series[name])


def run(library: Path, case: Path, basin: Basin) -> Years:
    years, started = Years(), process_time()
    ice = basin.model(library, case)
    cover = np.clip((basin.latitude - 74) / 6, 0, 0.95)
    ice.set(concentration=cover, thickness=0.5 + 1.5 * cover)
    cells = ice.get("cell_area") * basin.sea
    expected, is_kept = ice.budget("volume"), HOST in case.read_text()
    for step in range(round(2 * YEAR / INTERVAL) + 1):
        time = step * INTERVAL
        cover, thickness = ice.get("concentration"), ice.get("thickness")
        if time % DAY == 0:
            volume = float(np.sum(ice.get("volume") * cells))
            today = {name: ice.budget(name) for name in ("area", "grains", "bonds")}
            if is_kept:
                today["area"] = ice.budget("grain_area")
            today["gridded"] = float(np.sum(cover * cells))
            today["radius"] = float(np.median(ice.grains("radius")))
            today["volume"], today["error"] = volume, volume - expected
            today["seconds"] = process_time() - started
            for name, value in today.items():
                years.series.setdefault(name, []).append(value)
        for month in (name for name, day in MONTHS.items() if day * DAY == time):
            names = ("longitude", "latitude", "radius", "thickness")
            years.maps[month] = {name: ice.grains(name) for name in names}
            years.maps[month]["cover"] = cover
        wind_x, wind_y = basin.wind(time + INTERVAL / 2)
        growth, spread = basin.growth(time + INTERVAL / 2, cover, thickness)
        ice.set(wind_x=wind_x, wind_y=wind_y)
        if is_kept:
            cover = np.clip(cover + INTERVAL * spread, 0, 1)
            before = ice.get("volume")
            depth = before + INTERVAL * growth
            lasts = (cover > 0) & (depth > 0)
            ice.set(concentration=cover * lasts, volume=depth * lasts)
            ice.step(INTERVAL)
            grown = depth * lasts - before
        else:
            ice.set(growth_rate=growth, area_rate=spread)
            ice.step(INTERVAL)
            grown = INTERVAL * ice.get("applied_growth_rate")
        expected += float(np.sum(grown * cells))
    ice.finalize()
    return years


def validate(bench: Bench) -> None:
    basin = Basin.of(bench.data / "nsidc_cdr_conc_north.nc", WIDTH)
    bench.note(f"{basin.source}: {basin.sea.sum():.0f} cells of {WIDTH / 1e3:.0f} km")
    library = next(bench.floelink.parent.glob("libfloelink.[sd][oy]*"))
    with ProcessPoolExecutor(bench.threads) as pool:
        jobs = {}
        for name, text in CASES.items():
            case = bench.out / f"arctic-{name}.toml"
            case.write_text(text)
            jobs[name] = pool.submit(run, library, case, basin)
        runs = {name: job.result() for name, job in jobs.items()}

    for name, years in runs.items():
        excess = np.max(np.abs(years["area"] / years["gridded"] - 1))
        bench.check(excess < 0.01, f"{name}: area is within {excess:.2%} of the grid's")
        size = years["radius"] / years["radius"][0]
        bench.check(
            np.max(np.abs(size - 1)) < 0.15,
            f"{name}: the median radius keeps to {size.min():.2f}-{size.max():.2f} of its first",
        )
        error = np.max(np.abs(years["error"] / years["volume"]))
        bench.check(error < 1e-10, f"{name}: volume closes to {error:.1e}")
        for month, day in MONTHS.items():
            bench.note(
                f"{month}: {years['area'][day] / 1e12:.2f} million km², "
                f"{years['volume'][day] / 1e9:.0f} km³, {years['grains'][day]:.0f} grains, "
                f"{years['bonds'][day]:.0f} bonds"
            )
        first, both = years["seconds"][[365, -1]]
        bench.note(
            f"the two years take {first:.0f} and {both - first:.0f} s of one core"
        )
    draw(bench, basin, runs)


def draw(bench: Bench, basin: Basin, runs: dict[str, Years]) -> None:
    figure = sheet(15, 4.5 * len(runs))
    rows = figure.subplots(len(runs), 3)
    for (*maps, _), (name, years) in zip(rows, runs.items(), strict=True):
        for axes, (month, ice) in zip(maps, years.maps.items(), strict=True):
            cover = np.where(basin.sea > 0, ice["cover"], np.nan)
            axes.set_facecolor("tan")
            axes.pcolormesh(basin.x, basin.y, cover, cmap="Blues_r", vmin=0, vmax=1)
            disks = EllipseCollection(
                2 * ice["radius"],
                2 * ice["radius"],
                np.zeros_like(ice["radius"]),
                units="xy",
                offsets=np.column_stack(basin.place(ice["longitude"], ice["latitude"])),
                offset_transform=axes.transData,
                array=ice["thickness"],
                cmap="viridis",
                clim=(0, 6),
            )
            axes.add_collection(disks)
            axes.set(
                title=f"{name}, second {month}", aspect="equal", xticks=[], yticks=[]
            )
        figure.colorbar(disks, ax=maps, label="thickness of a parcel (m)", shrink=0.8)
        days = np.arange(len(years["area"]))
        series = {
            "area (10⁶ km²)": years["area"] / 1e12,
            "volume (10³ km³)": years["volume"] / 1e12,
            "median radius over its first": years["radius"] / years["radius"][0],
            "grains": years["grains"],
        }
        for axes, (label, values) in zip(rows[:, 2], series.items(), strict=True):
            axes.plot(days, values, label=name)
            axes.set(ylabel=label)
    for axes in rows[:, 2]:
        axes.set(xlabel="days from 1 October")
        axes.legend()
    bench.save(figure, "arctic")
