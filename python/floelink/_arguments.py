"""From what a caller passes to what the native part takes."""

import json
import numbers
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import ArgumentError

Array = NDArray[np.float64]


def doubles(name: str, values: ArrayLike) -> Array:
    """Masked values become NaN, which is refused over the sea."""
    array = np.asanyarray(values)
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
        return toml(value.tolist())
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
    arrays = (given[name] for name in ("x", "longitude", "mask", "area"))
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
