"""From what a caller passes to what the native part takes."""

import json
import numbers
import os
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import ArgumentError

Array = NDArray[np.float64]
Span = SupportsFloat | timedelta | np.timedelta64

# How the names of axes along x and along y begin.
_AXES = (
    "x xc xg xh xq xt xu xi xgrid i ni nx nlon rlon lon longitude west column",
    "y yc yg yh yq yt yu eta ygrid j nj ny nlat rlat lat latitude south row",
)


def upright(values: Any) -> Any:
    """A labelled array with y and x as its last axes, if its names tell them. Any other as it is."""
    names = getattr(values, "dims", ())
    x, y = (
        [it for it in names if str(it).lower().split("_")[0] in stems.split()]
        for stems in _AXES
    )
    if len(x) == len(y) == 1 or (len(names) == 2 and len(x + y) == 1):
        return values.transpose(*(y if not x else ()), ..., *(y + x if x else ()))
    return values


def seconds(times: Any) -> Array:
    """Numbers as they are, and lengths of time in seconds."""
    array = np.asanyarray(times)
    if array.dtype.kind == "O" and all(isinstance(it, timedelta) for it in array.flat):
        array = array.astype("timedelta64[us]")
    if array.dtype.kind != "m":
        return doubles("a time in seconds", array)
    if np.datetime_data(array.dtype)[0] in ("Y", "M", "generic"):
        raise ArgumentError(f"{array.dtype} has no fixed length in seconds")
    return np.asarray(array / np.timedelta64(1, "s"))


def span(time: Span) -> float:
    array = seconds(time)
    if array.size != 1:
        raise ArgumentError(f"a step has one length, and not {array.size}")
    return float(array.item())


def typed(name: str, values: Array) -> NDArray[Any]:
    """A property of the grains. Ids are whole numbers."""
    return values.astype(np.int64) if name in ("id", "floe") else values


def doubles(name: str, values: ArrayLike) -> Array:
    """Masked values become NaN, which is refused over the sea."""
    array = np.asanyarray(upright(values))
    if array.dtype.kind not in "biuf":
        raise ArgumentError(f"{name} must hold real numbers, not {array.dtype}")
    return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))


def columns(**given: ArrayLike) -> list[list[float]]:
    """Arrays or numbers, as lists of one length."""
    arrays = [doubles(name, it) for name, it in given.items()]
    try:
        return [it.ravel().tolist() for it in np.broadcast_arrays(*arrays)]
    except ValueError:
        shapes = ", ".join(f"{name} {it.shape}" for name, it in zip(given, arrays))
        raise ArgumentError(f"these shapes do not fit each other: {shapes}") from None


def flat(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """An array of just that shape, or one number for all of it."""
    array = doubles(name, values)
    if array.ndim > 0 and array.shape != shape:
        hint = ": x is the last axis" if array.shape == shape[::-1] else ""
        raise ArgumentError(
            f"{name} has the shape {array.shape}, but needs {shape}{hint}"
        )
    return np.broadcast_to(array, shape).flatten()


def toml(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, timedelta | np.timedelta64):
        return repr(span(value))
    if isinstance(value, date | np.datetime64):
        return toml(str(value))
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if hasattr(value, "__geo_interface__"):
        return toml(value.__geo_interface__)
    if isinstance(value, Mapping):
        given = ((key, it) for key, it in value.items() if it is not None)
        return "{" + ", ".join(f"{toml(key)} = {toml(it)}" for key, it in given) + "}"
    if isinstance(value, np.ndarray):
        return toml((seconds(value) if value.dtype.kind == "m" else value).tolist())
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    raise ArgumentError(f"a setting cannot be {value!r}")


def lines(settings: Mapping[str, object]) -> Iterator[str]:
    """As `table.key=VALUE`. A table's keys are set one by one, so the case keeps its others."""
    for key, value in settings.items():
        if isinstance(value, Mapping) and value and "." not in key:
            yield from lines({f"{key}.{inner}": it for inner, it in value.items()})
        else:
            yield f"{key}={toml(value)}"


def sea(mask: Array) -> NDArray[np.bool_]:
    wrong = mask[(mask < 0) | (mask > 1)]
    if wrong.size:
        raise ArgumentError(
            f"mask holds {wrong[0]}. It must be 0 or NaN on land, and at most 1 on sea."
        )
    return mask > 0


def grid(given: Mapping[str, Any]) -> dict[str, object] | None:
    """From the keywords of `Model`. None stands for the case's grid."""
    if all(value is None for value in given.values()):
        return None
    arrays = (upright(given[name]) for name in ("x", "longitude", "mask", "area"))
    rows, columns = next((np.shape(it) for it in arrays if np.ndim(it) == 2), (0, 0))
    nx = columns if given["nx"] is None else given["nx"]
    ny = rows if given["ny"] is None else given["ny"]
    if min(nx, ny) < 1:
        raise ArgumentError(
            "the grid needs nx and ny above 0, or arrays of the shape (ny, nx)"
        )

    def array(name: str, more: int = 0) -> Array | None:
        return (
            None
            if given[name] is None
            else flat(name, given[name], (ny + more, nx + more))
        )

    def is_pair(first: str, second: str) -> bool:
        if (given[first] is None) != (given[second] is None):
            raise ArgumentError(f"the grid has only one of {first} and {second}")
        return given[first] is not None

    def pair(first: str, second: str, more: int = 0) -> list[Array | None] | None:
        return (
            [array(first, more), array(second, more)]
            if is_pair(first, second)
            else None
        )

    mask = array("mask")
    return {
        "cells": [nx, ny],
        "spacing": [given["dx"], given["dy"]] if is_pair("dx", "dy") else None,
        "planar": pair("x", "y"),
        "geographic": pair("longitude", "latitude"),
        "corners": pair("corner_x", "corner_y", 1),
        "area": array("area"),
        "sea": None if mask is None else sea(mask),
        "periodic": [given["periodic_x"], given["periodic_y"]],
        "fold": given["fold"],
        "open": bool(given["open"]),
    }
