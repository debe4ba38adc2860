"""Fast ice on a shoal under an offshore wind, and the polynya beyond it."""

import netCDF4
import numpy as np
from runs import Array, Bench, sheet

NX, NY, SIDE = 60, 40, 2e3
THICKNESS, KEEL_RATIO = 1.5, 7.5


def depths(x: Array, y: Array) -> Array:
    """A shelf that deepens from the western coast, with a bank half way along it."""
    bank = np.exp(-(((y - NY * SIDE / 2) / 15e3) ** 2))
    return 6 + x / (2e3 + 4e3 * bank)


def validate(bench: Bench) -> None:
    x, y = ((np.arange(count) + 0.5) * SIDE for count in (NX, NY))
    depth = depths(*np.meshgrid(x, y))
    path = (bench.out / "shoal.nc").resolve()
    with netCDF4.Dataset(path, "w") as file:
        for name, values in {"x": x, "y": y}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file.createVariable("depth", "f8", ("y", "x"))[:] = depth
        for variable in file.variables.values():
            variable.units = "m"
    run = bench.run(
        "shoal",
        "cyclone",
        f"grid={{ nx = {NX}, ny = {NY}, dx = {SIDE}, dy = {SIDE}, edges = 'open' }}",
        f"grid.land=[[0, {SIDE}, 0, {NY * SIDE}]]",
        "grid.periodic=[false, true]",
        f"ice={{ state = 'host', concentration = 1.0, thickness = {THICKNESS} }}",
        "bonds.tensile_strength=1e3",
        f"forcing={{ wind = [12.0, 0.0], coriolis = 0.0, depth.file = '{path}' }}",
        "time.duration='36 h'",
    )
    cover = run.fields("concentration")[-1]
    speed = np.hypot(run.fields("ice_velocity_x")[-1], run.fields("ice_velocity_y")[-1])
    keel = KEEL_RATIO * THICKNESS
    # The edge is about two cells wide, in which the sea deepens by at most 2 m.
    aground = (depth < keel - 2) & np.isfinite(cover)
    fastest, least = speed[aground].max(), cover[aground].min()
    bench.check(
        fastest < 1e-3 and least > 0.95,
        f"ice aground moves at under {fastest:.1e} m/s, and covers at least {least:.3f}",
    )
    emptiest = np.nanmin(np.where(depth > keel, cover, 1), axis=1).max()
    bench.check(
        emptiest < 0.15, f"beyond it, every row has a cover under {emptiest:.3f}"
    )

    figure = sheet(13, 4.2)
    maps = {
        "concentration": (cover, "Blues_r"),
        "speed (m/s)": (speed * (cover > 0.05), "magma"),
    }
    for axes, (name, (values, colours)) in zip(
        figure.subplots(1, 2), maps.items(), strict=True
    ):
        axes.set_facecolor("tan")
        figure.colorbar(
            axes.pcolormesh(x / 1e3, y / 1e3, values, cmap=colours), label=name
        )
        axes.contour(x / 1e3, y / 1e3, depth, [keel], colors="C1")
        axes.set(aspect="equal", xlabel="km", title=f"the line is {keel} m deep")
    bench.save(figure, "shoal")
