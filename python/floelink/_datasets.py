"""Fields and grains as xarray datasets."""

from collections.abc import Iterable

import numpy as np

from . import _native
from ._arguments import typed
from .fields import FIELDS

try:
    import xarray
except ImportError as error:
    raise ImportError("floelink's datasets need xarray: pip install xarray") from error


def _time(model: _native.Model) -> dict[str, xarray.Variable]:
    about = {"units": "s", "long_name": "time since the start"}
    return {"time": xarray.Variable((), model.time(), about)}


def fields(model: _native.Model, names: Iterable[str]) -> xarray.Dataset:
    axes = ("cell",) if model.is_unstructured() else ("y", "x")
    shape, coordinates = model.shape(None)[::-1][-len(axes) :], _time(model)
    is_geographic, centres = model.centres()
    x, y = (values.reshape(shape) for values in centres)
    if is_geographic:
        coordinates["longitude"] = xarray.Variable(axes, x, {"units": "degrees_east"})
        coordinates["latitude"] = xarray.Variable(axes, y, {"units": "degrees_north"})
    elif x.ndim == 2 and np.all(x == x[0]) and np.all(y.T == y[:, 0]):
        coordinates["x"] = xarray.Variable("x", x[0], {"units": "m"})
        coordinates["y"] = xarray.Variable("y", y[:, 0], {"units": "m"})
    else:
        coordinates["centre_x"] = xarray.Variable(axes, x, {"units": "m"})
        coordinates["centre_y"] = xarray.Variable(axes, y, {"units": "m"})
    variables = {}
    sea = model.field("cell_area") > 0
    for name in names:
        values, field = np.where(sea, model.field(name), np.nan), FIELDS[name]
        about = {"units": field.units, "long_name": field.meaning}
        about |= {"standard_name": field.standard_name} if field.standard_name else {}
        variables[name] = xarray.Variable(axes, values.reshape(shape), about)
    return xarray.Dataset(variables, coordinates)


def grains(model: _native.Model) -> xarray.Dataset:
    variables = {
        name: xarray.Variable(
            "grain", typed(name, values), {"units": units, "long_name": meaning}
        )
        for name, units, meaning, values in model.grains()
    }
    ids = variables.pop("id")
    return xarray.Dataset(variables, {"grain": ids, **_time(model)})
