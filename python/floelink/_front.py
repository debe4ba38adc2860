"""What the parts of `Model` share."""

import logging
import warnings

from . import _native
from .errors import FloelinkWarning

_LOG = logging.getLogger("floelink")


class Front:
    _model: _native.Model

    def _pass_notes_on(self) -> None:
        for is_warning, text in self._model.take_notes():
            if is_warning:
                warnings.warn(text, FloelinkWarning, stacklevel=3)
            else:
                _LOG.info("%s", text)
