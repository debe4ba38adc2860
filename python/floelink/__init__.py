"""Sea-ice dynamics by discrete elements. The manual is docs/python.md."""

from ._native import VERSION
from ._snapshot import Snapshot
from .errors import (
    ArgumentError,
    CaseError,
    Error,
    FileError,
    FloelinkWarning,
    UnstableError,
)
from .fields import FIELDS, Field
from .model import Model

__version__ = VERSION
__all__ = [
    "FIELDS",
    "ArgumentError",
    "CaseError",
    "Error",
    "Field",
    "FileError",
    "FloelinkWarning",
    "Model",
    "Snapshot",
    "UnstableError",
]
