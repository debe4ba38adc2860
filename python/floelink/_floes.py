"""What a model tells of its floes, and how they are steered."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Array, columns, doubles, toml
from ._front import Front
from .errors import ArgumentError


def _ids(values: list[float]) -> list[int]:
    if wrong := [it for it in values if not (it >= 0 and it.is_integer())]:
        raise ArgumentError(f"{wrong[0]} is no id of a floe")
    return [int(it) for it in values]


class Floes(Front):
    """The part of `Model` that deals with floes at their real size."""

    def _add(self, keys: Mapping[str, object]) -> NDArray[np.int64]:
        given = (f"{key} = {toml(it)}" for key, it in keys.items() if it is not None)
        ids = np.arange(*self._model.add_floes("\n".join(given)), dtype=np.int64)
        self._pass_notes_on()
        return ids

    def add_floes(
        self,
        x: ArrayLike,
        y: ArrayLike,
        radius: ArrayLike,
        thickness: ArrayLike | None = None,
        *,
        u: ArrayLike = 0,
        v: ArrayLike = 0,
        spin: ArrayLike = 0,
        fixed: ArrayLike = False,
        kind: str | None = None,
    ) -> NDArray[np.int64]:
        """Adds disks at x and y, or at a longitude and a latitude, and returns their ids."""
        depth = 0 if thickness is None else thickness
        rows = zip(
            *columns(
                x=x,
                y=y,
                radius=radius,
                thickness=depth,
                u=u,
                v=v,
                spin=spin,
                fixed=fixed,
            )
        )
        floes = [
            {
                "position": row[:2],
                "radius": row[2],
                "thickness": None if thickness is None else row[3],
                "velocity": row[4:6],
                "spin": row[6],
                "fixed": bool(row[7]),
                "kind": kind,
            }
            for row in rows
        ]
        return self._add({"floes": floes})

    def add_outlines(
        self,
        outlines: object,
        thickness: float | None = None,
        *,
        radius: float | None = None,
    ) -> NDArray[np.int64]:
        """Adds floes in any form that `ice.outlines` takes, and returns the id of each.

        `radius` is that of the disks which fill them.
        """
        grains = self._add(
            {"outlines": outlines, "thickness": thickness, "radius": radius}
        )
        if not grains.size:
            return grains
        every = {name: values for name, *_, values in self._model.grains()}
        return np.unique(every["floe"][every["id"] >= grains[0]]).astype(np.int64)

    def remove_floes(self, ids: ArrayLike) -> None:
        """Removes the whole floes that have the grains with these ids."""
        self._model.remove_floes(_ids(*columns(ids=ids)))

    def push_floes(
        self,
        ids: ArrayLike,
        impulse_x: ArrayLike = 0,
        impulse_y: ArrayLike = 0,
        angular_impulse: ArrayLike = 0,
    ) -> None:
        """Gives floes impulses in N s, and about their centres in N m s."""
        floes, x, y, turn = columns(
            ids=ids,
            impulse_x=impulse_x,
            impulse_y=impulse_y,
            angular_impulse=angular_impulse,
        )
        self._model.push_floes(list(zip(_ids(floes), x, y, turn)))

    def outlines(self) -> dict[str, Any]:
        """The floes as a GeoJSON feature collection, as in `outlines.geojson`."""
        features = [json.loads(text) for text in self._model.floes()]
        return {"type": "FeatureCollection", "features": features}

    def bonds(self) -> dict[str, NDArray[Any]]:
        """For each bond, the ids of its two `grains` and its forces in N. Tension is positive."""
        rows = self._model.bonds().reshape(-1, 4)
        return {
            "grains": rows[:, :2].astype(np.int64),
            "normal_force": rows[:, 2],
            "tangential_force": rows[:, 3],
        }

    def floe_sizes(self, bins: str | ArrayLike = "icepack") -> tuple[Array, Array]:
        """The bounds of the bins, as radii in m, and for each bin the concentration in each cell."""
        name = bins if isinstance(bins, str) else None
        radii = [] if isinstance(bins, str) else doubles("bins", bins).ravel().tolist()
        bounds, values = self._model.floe_sizes(name, radii)
        self._pass_notes_on()
        nx, ny = self._model.shape(None)
        cells = (nx,) if self._model.is_unstructured() else (ny, nx)
        return np.array(bounds), values.reshape(-1, *cells)
