"""Ice on a grid or a mesh."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from operator import index
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

from numpy.typing import ArrayLike, NDArray

from . import _arguments, _buoys, _mesh, _native, _picture
from ._arguments import Array, doubles, flat
from ._floes import Floes
from ._snapshot import Snapshot
from .errors import ArgumentError
from .fields import FIELDS

if TYPE_CHECKING:
    import xarray
    from typing_extensions import Self


class Model(Floes):
    """Ice on a grid, where arrays have the shape (ny, nx), or on a mesh, where they have one axis.

    `case` is the path of a case file, and `settings` override its keys, as in
    `{"ice.density": 917}`. Give the grid by `nx`, `ny`, `dx` and `dy`; by `x` and `y`; or by
    `longitude` and `latitude`. Without any, it is the case's.

    Give a mesh by its file, in `mesh`; or by the coordinates of its nodes, its `elements`, counted
    from 0 and padded with -1, and where its `cells` lie.
    """

    def __init__(
        self,
        case: str | PathLike[str] | None = None,
        *,
        settings: Mapping[str, object] | None = None,
        nx: int | None = None,
        ny: int | None = None,
        dx: float | None = None,
        dy: float | None = None,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        longitude: ArrayLike | None = None,
        latitude: ArrayLike | None = None,
        corner_x: ArrayLike | None = None,
        corner_y: ArrayLike | None = None,
        area: ArrayLike | None = None,
        mask: ArrayLike | None = None,
        periodic_x: bool | None = None,
        periodic_y: bool | None = None,
        fold: Literal["none", "edge", "f_pivot", "t_pivot"] | None = None,
        open: ArrayLike | None = None,
        mesh: str | PathLike[str] | None = None,
        elements: ArrayLike | None = None,
        cells: Literal["nodes", "elements"] | None = None,
        centre_x: ArrayLike | None = None,
        centre_y: ArrayLike | None = None,
        edges: ArrayLike | None = None,
        node_ids: ArrayLike | None = None,
        period: ArrayLike | None = None,
        pole: ArrayLike | None = None,
    ) -> None:
        given = {
            name: it
            for name, it in locals().items()
            if name not in ("self", "case", "settings")
        }
        lines = list(_arguments.lines(settings or {}))
        grid, arrays = None, None
        if mesh is not None:
            lines += _arguments.lines(_mesh.settings(given))
        elif elements is not None:
            arrays = _mesh.arrays(given)
        elif stray := [it for it in _mesh.KEYWORDS if given[it] is not None]:
            raise ArgumentError(f"{stray[0]} is for a mesh, so it needs elements")
        else:
            grid = _arguments.grid(given)
        self._make = partial(_native.Model, case, lines, grid, arrays)
        self._model = self._make()
        self._pass_notes_on()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_svg_(self) -> str:
        return _picture.svg(self._model)

    def close(self) -> None:
        """Frees the model and ends its threads."""
        self._model.close()

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self._model.time()

    def shape(self, field: str | None = None) -> tuple[int, ...]:
        """That of the cells, or of a field as it is declared."""
        nx, ny = self._model.shape(field)
        return (nx,) if self._model.is_unstructured() else (ny, nx)

    def positions(self, points: Literal["nodes", "elements", "edges"]) -> list[Array]:
        """Where an array on those points of a mesh lies: x and y, or true longitude and latitude."""
        return self._model.positions(points)

    def declare(
        self,
        field: str,
        *,
        points: Literal["A", "B", "C", "nodes", "elements", "edges"] = "A",
        indexing: Literal["north_east", "south_west"] = "north_east",
        frame: Literal["along_grid", "east_north"] = "along_grid",
        halo: int = 0,
        halo_x: int | None = None,
        halo_y: int | None = None,
        symmetric: bool = False,
        per_ice_area: bool = False,
    ) -> None:
        """Says how you keep a field, or with "*" all fields, in place of any earlier word."""
        widths = [halo if it is None else it for it in (halo_x, halo_y)]
        self._model.declare(
            field, [points, indexing, frame], widths, symmetric, per_ice_area
        )

    def set(self, **fields: ArrayLike) -> None:
        """Sets fields in turn, each to an array or a number. They hold until they are set again."""
        arrays = {name: flat(name, it, self.shape(name)) for name, it in fields.items()}
        for name, values in arrays.items():
            self._model.set(name, values)
        self._pass_notes_on()

    def step(self, seconds: _arguments.Span) -> None:
        """Advances the ice. After Ctrl-C the model is sound, at the `time` that it reached."""
        try:
            self._model.step(_arguments.span(seconds))
        finally:
            self._pass_notes_on()

    def get(self, field: str) -> Array:
        """A new array, as the field is declared. Land and halos hold zero."""
        values = self._model.get(field).reshape(self.shape(field))
        self._pass_notes_on()
        return values

    def carry(
        self,
        medium: Literal["area", "volume", "area_upwind", "volume_upwind"],
        amounts: ArrayLike,
        inflow: ArrayLike | None = None,
        parents: Iterable[SupportsIndex] | None = None,
    ) -> Array:
        """Returns amounts per cell area, moved as the ice moved in the last step.

        Any axes before those of a field count layers. It needs `ice.state = "host"`.
        Layer k rides on layer `parents[k]`, or with -1 on the medium.
        """
        array = doubles("amounts", amounts)
        layer = self.shape("concentration" if medium.startswith("area") else "volume")
        shape = (*array.shape[: -len(layer)], *layer)
        brought = None if inflow is None else flat("inflow", inflow, shape)
        tree = None if parents is None else [index(it) for it in parents]
        return self._model.carry(
            medium, flat("amounts", array, shape), brought, tree
        ).reshape(shape)

    def budgets(self) -> dict[str, float]:
        """The totals over the domain."""
        return dict(self._model.budgets())

    def constants(self) -> str:
        """Those that are in force, given or chosen, as lines of a case."""
        return self._model.constants()

    def grains(self) -> dict[str, NDArray[Any]]:
        """Each property of every grain, in the order of their ids."""
        return {
            name: _arguments.typed(name, values)
            for name, *_, values in self._model.grains()
        }

    def add_buoys(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        names: str | Iterable[object] | None = None,
        time: ArrayLike | None = None,
    ) -> None:
        """Puts buoys on the ice at x and y, or at a longitude and a latitude.

        `time` is in seconds since the start, and now by default. Without `names` they are numbered.
        """
        when = self.time if time is None else _arguments.seconds(time)
        self._model.add_buoys(_buoys.rows(self._model, x, y, names, when))

    def buoys(self) -> dict[str, NDArray[Any]]:
        """Each buoy's name, release, status and position. That is NaN unless it is riding."""
        return _buoys.columns(self._model)

    def fields_dataset(self, *fields: str) -> xarray.Dataset:
        """Some outputs, or all, at the centres of cells and along the grid's axes. Land is NaN."""
        from . import _datasets

        outputs = [name for name, field in FIELDS.items() if field.is_output]
        return _datasets.fields(self._model, fields or outputs)

    def grains_dataset(self) -> xarray.Dataset:
        """The `grains`, indexed by their ids."""
        from . import _datasets

        return _datasets.grains(self._model)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes a restart file."""
        self._model.save(path)

    def restore(self, path: str | PathLike[str]) -> None:
        """Goes on from a restart file."""
        self._model.restore(path)
        self._pass_notes_on()

    def snapshot(self) -> Snapshot:
        """A copy of the model in memory, for `rewind`."""
        return Snapshot(self._model.snapshot(), self._make)

    def rewind(self, snapshot: Snapshot) -> None:
        """Goes back to a snapshot. The same calls then give the same bits."""
        snapshot._give_to(self._model)
