"""Unstructured meshes: those of three models, and the cyclone on triangles and hexagons."""

from pathlib import Path

import netCDF4
import numpy as np
import shapes
from cyclone import strain_rates
from following import SEEDS
from matplotlib.tri import LinearTriInterpolator, Triangulation
from runs import CASES, Array, Bench, Run, sheet

REAL = {
    "FESOM": "fesom_pi_mesh.nc",
    "MPAS": "mpas_qu240_mesh.nc",
    "ICON": "icon_r2b3_bounds.nc",
}
EARTH, DAY, BOX, CELLS = 6371e3, 86400.0, 512e3, 64
# The turning's speed over the pole in m/s, and the wind's.
SPEED, WIND = 0.1, 10.0
# The longitude that they head for from the pole.
TOWARDS = -60.0


def write_turning(path: Path) -> None:
    """A wind and a current that turn rigidly about an axis through the equator."""
    axes = {"lat": np.linspace(-90, 90, 361), "lon": np.arange(0, 360, 0.5)}
    latitude, longitude = np.radians(np.meshgrid(*axes.values(), indexing="ij"))
    with netCDF4.Dataset(path, "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        longitude = longitude - np.radians(TOWARDS)
        both = np.sin(latitude) * -np.sin(longitude), -np.cos(longitude)
        for name, values in zip(("uo", "vo", "uas", "vas"), both * 2, strict=True):
            speed = SPEED if name.endswith("o") else WIND
            file.createVariable(name, "f8", tuple(axes))[:] = speed * values
            file[name].units = "m/s"


def source(bench: Bench) -> str:
    return f"{{file='{(bench.out / 'turning.nc').resolve()}'}}"


def on_real(bench: Bench, name: str, mesh: Path, days: float, *settings: str) -> Run:
    case = bench.out / "mesh.toml"
    case.write_text("ice.thickness = 1.0\ntime.coupling = '1 h'\n[ridging]\n")
    keys = [f"grid.file='{mesh.resolve()}'", f"time.duration={days * DAY}"]
    keys += [f"output.every={days * DAY / 4}", "grid.region=[-180,180,45,90]"]
    return bench.run(name, case, *keys, *settings)


def directions(longitude: Array, latitude: Array) -> Array:
    x, y = np.radians([longitude, latitude])
    return np.stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])


def volume_error(run: Run) -> float:
    volumes = np.nansum(run.fields("volume") * run.fields("cell_area"), axis=1)
    return float(np.abs(volumes / volumes[0] - 1).max())


def free_drift(bench: Bench, model: str, mesh: Path) -> None:
    """Against the closed form, north of 86°N."""
    keys = ["ice.concentration=0.3", "ice.region=[-180,180,70,90]"]
    run = on_real(
        bench, f"{model}-drift", mesh, 1, *keys, f"forcing.wind={source(bench)}"
    )
    longitude, latitude = run.fields("longitude"), run.fields("latitude")
    x, y = np.radians([longitude - TOWARDS, latitude])
    wind, chosen = -WIND * (np.sin(y) * np.sin(x) + 1j * np.cos(x)), latitude > 86
    stress, drag = 1.3 * 1.2e-3 * np.abs(wind) ** 2, 1026 * 5.5e-3
    turning = 900 * 2 * 7.292115e-5 * np.sin(y)
    speed = np.sqrt((np.hypot(turning**2, 2 * drag * stress) - turning**2) / 2) / drag
    expected = speed * np.exp(
        1j * (np.angle(wind) - np.arctan(turning / (drag * speed)))
    )
    found = run.fields("ice_velocity_x")[-1] + 1j * run.fields("ice_velocity_y")[-1]
    error = np.abs(found / expected - 1)[chosen].max()
    bench.check(error < 5e-3, f"{model}: free drift is right to {100 * error:.2f}%")


def turning(bench: Bench, model: str, mesh: Path, state: str) -> None:
    """A cap of ice goes with the current for 20 days."""
    keys = [
        "ice.concentration=0.6",
        "ice.region=[-180,180,72,90]",
        f"ice.state={state}",
    ]
    keys += [f"forcing.current={source(bench)}"]
    run = on_real(bench, f"{model}-{state}", mesh, 20, *keys, "forcing.coriolis=0")
    at = directions(run.fields("longitude"), run.fields("latitude"))
    # Clear of the coasts, of the ice's edge, and of the water that opens behind them.
    inside = directions(np.array(TOWARDS + 180), np.array(87.0)) @ at > np.cos(
        np.radians(3)
    )
    uneven = np.abs(run.fields("concentration")[-1, inside] / 0.6 - 1).max()
    lost = volume_error(run)
    text = f"{model}, {state}: even to {100 * uneven:.2f}%, volume kept to {lost:.0e}"
    bench.check(uneven < 0.05 and lost < 1e-12, text)


def crossing(bench: Bench, model: str, mesh: Path) -> None:
    """A cap that touches no coast, from the fifth day, when it has caught up with the water."""
    keys = [
        "ice.concentration=0.6",
        "ice.region=[-180,180,86,90]",
        "forcing.coriolis=0",
    ]
    keys += ["ice.parcels_per_cell=8"]
    run = on_real(
        bench, f"{model}-crossing", mesh, 20, *keys, f"forcing.current={source(bench)}"
    )
    longitude = run.grains("longitude")
    paths = directions(longitude - TOWARDS, run.grains("latitude"))
    angle = SPEED * 15 * DAY / EARTH
    cos, sin = np.cos(angle), np.sin(angle)
    wanted = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]) @ paths[:, 1]
    error = np.nanmedian(np.linalg.norm(paths[:, -1] - wanted, axis=0)) / angle
    crossed = (np.abs(np.diff(longitude, axis=0)) > 180).any(axis=0).sum()
    text = f"{model}: paths over the pole are right to {100 * error:.2f}%; {crossed} cross the date line"
    bench.check(error < 5e-3 and crossed > 0, text)


def sizes(bench: Bench, mesh: Path) -> None:
    keys = ["ice.concentration=0.9", "ice.region=[-180,180,60,90]"]
    run = on_real(bench, "FESOM-sizes", mesh, 0.5, *keys)
    cells = directions(run.fields("longitude"), run.fields("latitude"))
    parcels = directions(run.grains("longitude")[0], run.grains("latitude")[0])
    counts = np.bincount((cells.T @ parcels).argmax(axis=0), minlength=cells.shape[1])
    widths, iced = (
        np.sqrt(run.fields("cell_area")[0]) / 1e3,
        run.fields("latitude") > 62,
    )
    for low, high in ((0, 70), (70, 140), (140, 500)):
        mean = counts[iced & (widths > low) & (widths <= high)].mean()
        bench.note(f"FESOM: {mean:.2f} parcels in a cell {low} to {high} km wide")


def on_grid(run: Run, name: str) -> Array:
    """The second day's records, at the centres of the square grid's cells."""
    records = run.fields(name)[len(run.fields("time")) // 2 + 1 :]
    if records.ndim == 3:
        return records
    mesh = Triangulation(run.fields("plane_x"), run.fields("plane_y"))
    x, y = np.meshgrid(*[(np.arange(CELLS) + 0.5) * BOX / CELLS] * 2)
    return np.array(
        [np.ma.filled(LinearTriInterpolator(mesh, it)(x, y), 0) for it in records]
    )


def statistics(run: Run) -> dict[str, float]:
    """By the area of the run's own cells, over the second day."""
    late = slice(len(run.fields("time")) // 2 + 1, None)
    area = run.fields("cell_area")[0].ravel() / BOX**2

    def mean(name: str) -> Array:
        return np.asarray(run.fields(name)[late].mean(axis=0).ravel())

    shear = mean("shear")
    order = np.argsort(-shear)
    shares = np.cumsum((area * shear)[order]) / (area @ shear)
    return {
        "open water, %": 100 * (1 - area @ run.fields("concentration")[-1].ravel()),
        "speed, cm/s": 100
        * area
        @ np.hypot(mean("ice_velocity_x"), mean("ice_velocity_y")),
        "pressure, N/m": area @ mean("pressure"),
        "shear, 1/day": DAY * area @ shear,
        "share of it in the fastest tenth": np.interp(
            0.1, np.cumsum(area[order]), shares
        ),
        "damage": area @ run.fields("damage")[-1].ravel(),
        "sixfold order of the leads": sixfold(run),
    }


def sixfold(run: Run) -> float:
    """The mean of cos 6θ over the lines of shear, where θ = 0 is along the meshes' rows."""
    u, v = (on_grid(run, f"ice_velocity_{axis}") for axis in "xy")
    shear = np.hypot(*strain_rates(u, v)[1:])[:, 3:-3, 3:-3]
    window = np.hanning(shear.shape[-1])
    power = (np.abs(np.fft.fft2(shear * np.outer(window, window))) ** 2).mean(axis=0)
    frequencies = np.fft.fftfreq(len(power))
    waves = frequencies + 1j * frequencies[:, None]
    ring = (np.abs(waves) > 0.08) & (np.abs(waves) < 0.25)
    return float(np.average(-np.cos(6 * np.angle(waves[ring])), weights=power[ring]))


def cyclone(bench: Bench) -> None:
    text = (CASES / "cyclone.toml").read_text()
    case = bench.out / "cyclone-mesh.toml"
    case.write_text(text[: text.index("[grid]")] + text[text.index("[ice]") :])
    runs = {
        "squares": [
            bench.run(f"cyclone-0-{it}", "cyclone", f"ice.seed={it}") for it in SEEDS
        ]
    }
    area = (BOX / CELLS) ** 2
    for name, cells, mesh in (
        ("triangles", "elements", shapes.triangles(BOX, 2 * area)),
        ("their nodes", "nodes", shapes.triangles(BOX, area)),
        ("hexagons", "elements", shapes.hexagons(BOX, area)),
    ):
        path = (bench.out / f"{name.split()[-1]}.nc").resolve()
        shapes.write(path, *mesh)
        keys = [f"grid.file='{path}'", f"grid.cells={cells}"]
        runs[name] = [
            bench.run(f"cyclone-{path.stem}-{it}", case, *keys, f"ice.seed={it}")
            for it in SEEDS
        ]
    found = {name: [statistics(it) for it in own] for name, own in runs.items()}
    for figure in found["squares"][0]:
        seeds = {
            name: np.array([it[figure] for it in own]) for name, own in found.items()
        }
        usual = seeds["squares"]
        holds = all(
            abs(it.mean() - usual.mean())
            < 2 * np.hypot(it.std(ddof=1), usual.std(ddof=1))
            for it in seeds.values()
        )
        spans = (
            f"{it.mean():.4g} ± {it.std(ddof=1):.2g} {name}"
            for name, it in seeds.items()
        )
        bench.check(holds, f"{figure}: {', '.join(spans)}")
    picture = sheet(17, 4.5)
    for axes, (name, (run, *_)) in zip(
        picture.subplots(1, 4), runs.items(), strict=True
    ):
        shown = np.log10(on_grid(run, "shear")[-1] + 1e-12)
        axes.imshow(shown, cmap="magma", vmin=-7.5, vmax=-5, origin="lower")
        axes.set(title=name, xticks=[], yticks=[])
    bench.save(picture, "meshes")


def validate(bench: Bench) -> None:
    write_turning(bench.out / "turning.nc")
    for model, name in REAL.items():
        free_drift(bench, model, bench.data / name)
        crossing(bench, model, bench.data / name)
        for state in ("floes", "host"):
            turning(bench, model, bench.data / name, state)
    sizes(bench, bench.data / REAL["FESOM"])
