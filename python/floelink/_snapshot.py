"""A model's copy in memory, which can also be pickled."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from . import _native


class Snapshot:
    """From `Model.snapshot`. It is pickled as the bytes of a restart file."""

    def __init__(
        self,
        content: _native.Snapshot | bytes,
        make_model: Callable[[], _native.Model] | None = None,
    ) -> None:
        self._content, self._make_model = content, make_model

    def __reduce__(self) -> tuple[type[Snapshot], tuple[_native.Snapshot | bytes]]:
        if self._make_model is None:
            return Snapshot, (self._content,)
        # Its own model may be closed by now, or in use.
        model = self._make_model()
        try:
            self._give_to(model)
            with TemporaryDirectory() as folder:
                model.save(path := Path(folder, "snapshot.nc"))
                return Snapshot, (path.read_bytes(),)
        finally:
            model.close()

    def _give_to(self, model: _native.Model) -> None:
        if not isinstance(self._content, bytes):
            return model.rewind(self._content)
        with TemporaryDirectory() as folder:
            (path := Path(folder, "snapshot.nc")).write_bytes(self._content)
            model.restore(path)
