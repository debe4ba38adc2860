"""The C interface of floelink, as a host written in Python would call it."""

import ctypes
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path

import numpy as np
from runs import Array

Doubles = POINTER(c_double)


class Grid(ctypes.Structure):
    """`floelink_grid`."""

    _fields_ = (
        ("size", c_size_t),
        *[(name, c_int) for name in ("nx", "ny")],
        *[(name, c_double) for name in ("dx", "dy")],
        *[(name, Doubles) for name in ("x", "y", "longitude", "latitude")],
        *[(name, Doubles) for name in ("corner_x", "corner_y", "area", "mask")],
        *[(name, c_int) for name in ("periodic_x", "periodic_y", "fold", "open")],
    )


class Ice:
    """A model on a host's grid, or else on the case's. Arrays have the shape (ny, nx)."""

    def __init__(self, library: Path, case: Path, **arrays: Array) -> None:
        self.library = ctypes.CDLL(str(library))
        self.library.floelink_last_error.restype = c_char_p
        arrays = {name: np.ascontiguousarray(it) for name, it in arrays.items()}
        pointers = {name: it.ctypes.data_as(Doubles) for name, it in arrays.items()}
        ny, nx = next((it.shape for it in arrays.values()), (0, 0))
        grid = Grid(ctypes.sizeof(Grid), nx, ny, **pointers)
        self.model, width, height = c_void_p(), c_size_t(), c_size_t()
        self._check(
            self.library.floelink_init(bytes(case), byref(grid), byref(self.model))
        )
        self._check(
            self.library.floelink_field_shape(
                self.model, b"mass", byref(width), byref(height)
            )
        )
        self.shape = (height.value, width.value)

    def _check(self, status: int) -> None:
        if status != 0:
            raise RuntimeError(self.library.floelink_last_error().decode())

    def _pass(self, call: str, name: str, values: Array) -> Array:
        pointer, count = values.ctypes.data_as(Doubles), c_size_t(values.size)
        self._check(self.library[call](self.model, name.encode(), pointer, count))
        return values

    def set(self, **fields: Array) -> None:
        for name, values in fields.items():
            self._pass("floelink_set", name, np.ascontiguousarray(values))

    def get(self, name: str) -> Array:
        return self._pass("floelink_get", name, np.zeros(self.shape))

    def carry(self, medium: str, layers: Array) -> None:
        self._pass("floelink_carry", medium, layers)

    def grains(self, name: str) -> Array:
        values = np.zeros(int(self.budget("grains")))
        return self._pass("floelink_get_grains", name, values)

    def step(self, seconds: float) -> None:
        self._check(self.library.floelink_step(self.model, c_double(seconds)))

    def budget(self, name: str) -> float:
        value = c_double()
        self._check(
            self.library.floelink_budget(self.model, name.encode(), byref(value))
        )
        return value.value

    def finalize(self) -> None:
        self._check(self.library.floelink_finalize(self.model))
