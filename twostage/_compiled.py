"""Numba compilation: cached on disk wherever that is possible, announced, and not timed."""

import getpass
import logging
import os
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("twostage")

_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "nnan"}  # infinity keeps its meaning


def kernel(function: Function) -> Function:
    """Compile a function with Numba.

    The cache notices changes to a kernel's own file only, so kernels that call each other
    belong in one file.
    """
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so is spared Numba's reference counting."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A `lean_kernel` that is only called from others, and is merged into them."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, cache=False)


def _compile(function: Function, **extra: bool) -> Function:
    options = {"cache": True, "nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"} | extra
    try:
        return cast(Function, numba.njit(**options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        folder = _private_temporary_folder()
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = folder
        return cast(Function, numba.njit(**options | {"cache": bool(folder)})(function))


def _private_temporary_folder() -> str:
    """A folder that only this user can write, since the cache holds code; or nothing."""
    with suppress(OSError, KeyError):
        user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        folder = Path(tempfile.gettempdir(), f"twostage-cache-{user}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if os.name == "nt" or (status.st_uid == user and not status.st_mode & 0o022):
            return str(folder)
    return ""


def warm_up(call: Callable[[], object], pause: Callable[[], AbstractContextManager[None]]) -> None:
    """Run `call`, which uses some kernels briefly; if they must compile, say so and `pause`.

    Do this before starting workers, or each of them compiles for itself.
    """
    with ExitStack() as stack:

        class Announcer(event.Listener):
            announced = False

            def on_start(self, _: event.Event) -> None:
                if not self.announced:
                    self.announced = True
                    log.info("Compiling the search. This happens once and is not timed.")
                    stack.enter_context(pause())

            def on_end(self, _: event.Event) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            call()
