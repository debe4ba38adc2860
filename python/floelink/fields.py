"""The fields that can be set and got."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from . import _native


class Field(NamedTuple):
    name: str
    units: str
    standard_name: str
    """From the CF table; empty if that has none."""
    meaning: str
    is_input: bool
    is_output: bool


FIELDS: Mapping[str, Field] = MappingProxyType(
    {row[0]: Field(*row) for row in _native.fields()}
)
