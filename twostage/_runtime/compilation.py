"""The decorators that compile functions with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from twostage._runtime.kernel_cache import attach_cache
from twostage._runtime.whole_program import pipeline

Function = TypeVar("Function", bound=Callable[..., Any])
Array = Any
"""A NumPy array inside a kernel."""

_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "nnan"}  # infinity keeps its meaning
_OPTIONS = {
    "nogil": True,
    "pipeline_class": pipeline,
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
    dispatcher = numba.njit(**_OPTIONS, **_INLINE)(function)
    if typed := getattr(dispatcher, "get_call_template", None):
        # Numba would compile it anew for each constant that is passed to it.
        plain = numba.types.unliteral
        dispatcher.get_call_template = lambda given, named: typed(tuple(map(plain, given)), named)
    return cast(Function, dispatcher)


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
    if numba.config.DISABLE_JIT:  # as in machine code, whole numbers may wrap round in silence
        return np.errstate(all="ignore")(function)
    dispatcher = numba.njit(**_OPTIONS, **extra)(function)
    attach_cache(dispatcher)
    return cast(Function, dispatcher)
