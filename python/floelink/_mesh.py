"""From the keywords that give a mesh to what the native part takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Array, doubles, flat, sea
from .errors import ArgumentError

KEYWORDS = (
    "mesh",
    "elements",
    "cells",
    "centre_x",
    "centre_y",
    "edges",
    "node_ids",
    "period",
    "pole",
)
_SHARED = ("x", "y", "longitude", "latitude", "area", "mask", "open")


def _refuse_others(
    given: Mapping[str, Any], allowed: tuple[str, ...], why: str
) -> None:
    for name, value in given.items():
        if value is not None and name not in allowed:
            raise ArgumentError(f"{name} cannot be given {why}")


def settings(given: Mapping[str, Any]) -> dict[str, object]:
    """The keys of the case that name the file of a mesh."""
    _refuse_others(given, ("mesh", "cells"), "with the file of a mesh")
    keys = {"grid.file": given["mesh"], "grid.cells": given["cells"]}
    return {key: it for key, it in keys.items() if it is not None}


def _indices(name: str, values: Any, rank: int) -> NDArray[np.int64]:
    """Masked entries are padding."""
    array = np.asanyarray(values)
    if array.dtype.kind not in "iu" or array.ndim != rank:
        raise ArgumentError(
            f"{name} must hold integers along {rank} axes, not {array.dtype} along {array.ndim}"
        )
    return np.asarray(np.ma.filled(array.astype(np.int64), -1))


def arrays(given: Mapping[str, Any]) -> dict[str, object]:
    _refuse_others(given, KEYWORDS + _SHARED, "with elements")
    if given["cells"] is None:
        raise ArgumentError(
            'say where the ice is, with cells="nodes" or cells="elements"'
        )
    names = [it for it in _SHARED[:4] if given[it] is not None]
    if names not in (["x", "y"], ["longitude", "latitude"]):
        raise ArgumentError("the mesh needs either x and y, or longitude and latitude")
    elements, nodes = (
        _indices("elements", given["elements"], 2),
        np.size(given[names[0]]),
    )
    cells = nodes if given["cells"] == "nodes" else len(elements)

    def array(name: str, count: int) -> Array | None:
        return None if given[name] is None else flat(name, given[name], (count,))

    centres = [array(it, len(elements)) for it in ("centre_x", "centre_y")]
    if (centres[0] is None) != (centres[1] is None):
        raise ArgumentError("the mesh has only one of centre_x and centre_y")
    edges = None if given["edges"] is None else _indices("edges", given["edges"], 2)
    if edges is not None and edges.shape[1] != 2:
        raise ArgumentError(
            f"edges has the shape {edges.shape}, but needs two nodes in each row"
        )
    mask, is_open, period, ids = (
        array("mask", cells),
        array("open", nodes),
        array("period", 2),
        given["node_ids"],
    )
    if given["pole"] is not None and doubles("pole", given["pole"]).shape != (3,):
        raise ArgumentError("pole needs three angles")
    return {
        "nodes": [array(it, nodes) for it in names],
        "is_geographic": "longitude" in names,
        "elements": elements.flatten(),
        "width": elements.shape[1],
        "cells": given["cells"],
        "centres": None if centres[0] is None else centres,
        "edges": None if edges is None else edges.flatten(),
        "area": array("area", cells),
        "sea": None if mask is None else sea(mask),
        "open": None if is_open is None else is_open > 0,
        "node_ids": None if ids is None else _indices("node_ids", ids, 1).flatten(),
        "period": [None, None] if period is None else [it or None for it in period],
        "pole": None if given["pole"] is None else list(given["pole"]),
    }
