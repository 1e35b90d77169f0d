"""Matplotlib, whatever the user's environment says. Import this before Matplotlib itself."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from threading import RLock
from typing import Any

# Jupyter exports MPLBACKEND to its shell commands, and Matplotlib refuses to load if that backend
# is not installed. Files are drawn without a backend, so it is set afterwards, if it is valid.
_backend, _loaded_before = os.environ.pop("MPLBACKEND", None), "matplotlib" in sys.modules
try:
    import matplotlib
finally:
    if _backend is not None:
        os.environ["MPLBACKEND"] = _backend
if _backend and not _loaded_before:
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend

_PLAIN_TEXT = {"text.usetex": False}  # LaTeX may be missing, and would misread names

_changing = RLock()


@contextmanager
def own_style(changes: Mapping[str, Any] = _PLAIN_TEXT) -> Iterator[None]:
    """Draw without LaTeX and with these `rcParams`; also a decorator.

    Unlike `matplotlib.rc_context`, it restores only what it changed, and one thread at a time.
    """
    params: Any = matplotlib.rcParams
    with _changing:
        before = {key: params[key] for key in (*_PLAIN_TEXT, *changes)}
        params.update({**_PLAIN_TEXT, **changes})
        try:
            yield
        finally:
            params.update(before)
