"""Numba compilation: cached on disk wherever that is possible, announced, and not timed."""

import getpass
import inspect
import logging
import os
import tempfile
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
Array = Any
"""A NumPy array inside a kernel."""

log = logging.getLogger("twostage")

_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "nnan"}  # infinity keeps its meaning
_OPTIONS = {
    "cache": True,
    "nogil": True,
    "fastmath": _FAST_MATH,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # one copy less of each kernel to compile
}


def kernel(function: Function) -> Function:
    """Compile a function with Numba."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so is spared Numba's reference counting."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A `lean_kernel` that is only called from others, and is merged into them."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, cache=False)


def _compile(function: Function, **extra: bool) -> Function:
    options = _OPTIONS | extra
    if options["cache"]:
        function.__qualname__ += _imported_kernels_digest(function)
    try:
        return cast(Function, numba.njit(**options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        folder = _private_temporary_folder()
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = folder
        return cast(Function, numba.njit(**options | {"cache": bool(folder)})(function))


def _imported_kernels_digest(function: Callable[..., Any]) -> str:
    """A suffix for the cache's file names, since Numba watches a kernel's own file only."""
    kernels = [getattr(value, "py_func", None) for value in function.__globals__.values()]
    files = {inspect.getfile(k) for k in kernels if inspect.isfunction(k)}
    others = sorted(files - {inspect.getfile(function)})
    return f"_{zlib.crc32(b''.join(Path(file).read_bytes() for file in others)):x}"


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
