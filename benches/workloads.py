"""The case files of the benchmark."""

from pathlib import Path

import numpy as np
from lammps_peer import COLUMNS

STEP = 0.05  # s

NO_DRAG = "[drag]\nair_skin = 0.0\nwater_skin = 0.0\n"

BONDS = f"""{NO_DRAG}[bonds]
gap = 10.0
tensile_strength = inf
compressive_strength = inf
shear_strength = inf
"""

COUPLED = "[forcing]\nwind = [10.0, 0.0]\ncurrent = [0.0, 0.1]\ncoriolis = 1.4e-4\n"


def square(cells: int, steps: int, step: float, periodic: str) -> str:
    """The time and the grid of a run on cells of 1 km."""
    return f"""[time]
duration = {steps * step}
step = {step}
[grid]
nx = {cells}
ny = {cells}
dx = 1000.0
dy = 1000.0
periodic = [{periodic}, {periodic}]"""


def undriven(
    frame: str, ice: str, contact: str = "restitution = 1.0", grains: bool = False
) -> str:
    return f"""{frame}
[ice]
{ice}
[contact]
{contact}
[output]
grains = {str(grains).lower()}
fields = ["concentration"]
{NO_DRAG}"""


SPREAD_CELLS = 12
SPREAD = square(SPREAD_CELLS, 1000, 0.1 * STEP, "true")
SETTLED = undriven(SPREAD, 'file = "settled.csv"\noverlap = "keep"')


def pack(
    tiles: int,
    steps: int,
    physics: str = NO_DRAG,
    grains: bool = False,
    corner: bool = False,
) -> str:
    """Copies of the tile: periodic, or in one `corner` of a closed box with four times their area."""
    cells, periodic = (20 * tiles, "false") if corner else (10 * tiles, "true")
    output = "every = 30.0" if physics == COUPLED else 'fields = ["concentration"]'
    return f"""{square(cells, steps, STEP, periodic)}
[ice]
file = "tiles{tiles}/grains.csv"
overlap = "{"forgive" if corner else "keep"}"
[contact]
restitution = 1.0
[output]
grains = {str(grains).lower()}
{output}
{physics}"""


def seeded(cells: int, steps: int, grains: bool = False) -> str:
    """A full periodic pack on cells of 1 km, seeded by floelink."""
    ice = "concentration = 1.0\nthickness = 1.0\nradius = [50.0, 150.0]"
    return undriven(square(cells, steps, STEP, "true"), ice, grains=grains)


def spread(packing: float, settling: bool = False) -> str:
    """Radii of 100 to 1, with the overlap that seeding leaves. They jam near a packing of 0.9.

    A tighter pack bursts apart at tens of metres a second, unless it is `settling` under damping.
    """
    ice = f"""concentration = 1.0
thickness = 1.0
radius = [5.0, 500.0]
sizes = "power-law"
overlap = "keep"
packing = {packing}"""
    if not settling:
        return undriven(SPREAD, ice)
    frame = square(SPREAD_CELLS, 10_000, 0.15 * STEP, "true")
    return undriven(frame, ice, "restitution = 0.1\nfriction = 0.0", grains=True)


def write_sheared(path: Path, x: np.ndarray, y: np.ndarray, radius: np.ndarray) -> None:
    """Lists grains with a shear flow and noise like the tile's."""
    u, v = np.random.default_rng(1).normal(0.0, 0.02, (2, len(x)))
    u += 0.2 * np.sin(2 * np.pi * y / (1000.0 * SPREAD_CELLS))
    rows = np.column_stack([x, y, radius, np.ones_like(x), u, v])
    np.savetxt(path, rows, "%.6f", ",", header=COLUMNS, comments="")


def cyclone(example: str, cells: int, duration: str) -> str:
    """The built-in case on a finer grid, with one parcel in each cell."""
    side = 512e3 / cells
    return (
        example.replace("= 64", f"= {cells}")
        .replace("= 8000.0", f"= {side}")
        .replace('"2 d"', f'"{duration}"')
        .replace("parcels_per_cell = 2", "parcels_per_cell = 1")
    )


def arctic(data: str) -> str:
    return f"""[time]
duration = "3 h"
[grid]
file = "{data}/nsidc_cdr_conc_north.nc"
[ice]
concentration = {{ file = "{data}/nsidc_cdr_conc_north.nc" }}
thickness = 1.5
[ridging]
law = "thickening"
[forcing]
wind = {{ file = "{data}/core2_?10_noleap.nc", start = 2021-12-31 }}
current = {{ file = "{data}/pop_global_current_cm_s.nc" }}
"""
