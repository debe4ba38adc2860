"""Meshes of a square box, as UGRID files."""

from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray
from runs import Array

Table = NDArray[np.int64]


def _rows(side: float, area: float) -> tuple[int, int]:
    """The columns and rows of equilateral triangles, two of which have about this area."""
    columns = round(side / np.sqrt(2 * area / np.sqrt(3)))
    return columns, round(side * side / area / columns)


def triangles(side: float, area: float) -> tuple[Array, Table]:
    """Nearly equilateral ones, whose nodes each have about this area."""
    columns, rows = _rows(side, area)
    j, i = np.indices((rows + 1, columns + 1)).reshape(2, -1)
    x = np.where((i == 0) | (i == columns), i, i + 0.5 * (j % 2) - 0.25)
    first = np.flatnonzero((i < columns) & (j < rows))
    a, b, c, d = (first + step for step in (0, 1, columns + 2, columns + 1))
    is_even = j[first] % 2 == 0
    lower = np.where(is_even, [a, b, d], [a, b, c])
    upper = np.where(is_even, [b, c, d], [a, c, d])
    return side * np.stack([x / columns, j / rows]), np.hstack([lower, upper]).T


def hexagons(side: float, area: float) -> tuple[Array, Table]:
    """Nearly regular ones, cut off by the sides of the box."""
    columns, rows = _rows(side, area)
    width = 2 * columns + 1
    j, i = np.indices((rows + 1, width)).reshape(2, -1)
    y = np.where((j == 0) | (j == rows), j, j + np.where((i + j) % 2, -1, 1) / 6)
    table = []
    for row in range(rows):
        for first in range(-(row % 2), width - 1, 2):
            lower = [row * width + k for k in range(first, first + 3) if 0 <= k < width]
            nodes = lower + [node + width for node in reversed(lower)]
            table.append(nodes + [-1] * (6 - len(nodes)))
    return side * np.stack([i / (width - 1), y / rows]), np.array(table)


def write(path: Path, nodes: Array, table: Table) -> None:
    with netCDF4.Dataset(path, "w") as file:
        for name, length in zip(
            ("node", "face", "corner"), (nodes.shape[1], *table.shape), strict=True
        ):
            file.createDimension(name, length)
        for name, values in zip("xy", nodes, strict=True):
            file.createVariable(name, "f8", ("node",))[:] = values
            file[name].units = "m"
        file.createVariable("table", "i4", ("face", "corner"), fill_value=-1)[:] = table
        about = {"node_coordinates": "x y", "face_node_connectivity": "table"}
        file.createVariable("mesh", "i4").setncatts(
            about | {"cf_role": "mesh_topology"}
        )
