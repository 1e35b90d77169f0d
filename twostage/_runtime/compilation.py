"""Numba compilation: cached on disk wherever that is possible, announced, and not timed."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from twostage._runtime.kernel_cache import attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])
Array = Any
"""A NumPy array inside a kernel."""

log = logging.getLogger("twostage")

_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "nnan"}  # infinity keeps its meaning
_OPTIONS = {
    "nogil": True,
    "fastmath": _FAST_MATH,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # one copy less of each kernel to compile
}
_INLINE = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function with Numba."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so is spared Numba's reference counting."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A `lean_kernel` that is only called from others, and is merged into them."""
    return cast(Function, numba.njit(**_OPTIONS, **_INLINE)(function))


def kernel_template(function: Function) -> Function:
    """An `inline_kernel` that takes other kernels as arguments.

    It is pasted into its caller before compilation, which lets the caller be cached.
    """
    return cast(Function, numba.njit(**_OPTIONS, _nrt=False, inline="always")(function))


def scalars(dtype: np.dtype, **values: float) -> Any:
    """A record of named numbers that a kernel can change in place; zero unless given."""
    record = np.zeros(1, dtype).view(np.recarray)[0]
    for name, value in values.items():
        record[name] = value
    return record


def _compile(function: Function, **extra: bool) -> Function:
    dispatcher = numba.njit(**_OPTIONS, **extra)(function)
    attach_cache(dispatcher)
    return cast(Function, dispatcher)


@cache  # once in a process, however many kernels compile
def _announce() -> None:
    log.info("Compiling the search. This happens once and is not timed.")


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
                    _announce()
                    stack.enter_context(pause())

            def on_end(self, _: event.Event) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            call()
