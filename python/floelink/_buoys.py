"""Buoys as arrays."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from .errors import ArgumentError


def rows(
    model: _native.Model,
    x: ArrayLike,
    y: ArrayLike,
    names: str | Iterable[object] | None,
    time: ArrayLike,
) -> list[tuple[str, list[float], float]]:
    """The name, position and time of each new buoy."""
    xs, ys, times = _arguments.columns(x=x, y=y, time=time)
    labels: Iterable[str]
    if names is None:
        taken = {name for name, *_ in model.buoys()[1]}
        labels = (it for it in map(str, count(len(taken))) if it not in taken)
    else:
        labels = [names] if isinstance(names, str) else [str(it) for it in names]
        if len(labels) != len(xs):
            raise ArgumentError(f"there are {len(labels)} names for {len(xs)} buoys")
    return [(name, [a, b], t) for a, b, t, name in zip(xs, ys, times, labels)]


def columns(model: _native.Model) -> dict[str, NDArray[Any]]:
    is_geographic, buoys = model.buoys()
    status = np.array([it[3] for it in buoys], dtype=str)
    positions = np.array([it[1] for it in buoys], dtype=float).reshape(-1, 2)
    positions[status != "riding"] = np.nan
    axes = ("longitude", "latitude") if is_geographic else ("x", "y")
    return {
        "name": np.array([it[0] for it in buoys], dtype=str),
        "release": np.array([it[2] for it in buoys], dtype=float),
        "status": status,
        **dict(zip(axes, positions.T)),
    }
