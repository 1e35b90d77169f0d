"""Optimising a kernel once, together with all that it calls.

Numba optimises each function and makes machine code of it, and does so again in every caller, up
the whole chain of calls. For helpers that only other kernels call, none of that code is used.
To skip it takes private parts of Numba, so a trial decides whether it is done.
"""

from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen
from numba.core.compiler import Compiler

_Library: Any = getattr(codegen, "JITCodeLibrary", object)


class _Kernel(_Library):
    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        if isinstance(library, _Helper):  # which has not taken in what it calls
            self._linking_libraries += dict.fromkeys(library._linking_libraries)

    def _optimize_functions(self, module: Any) -> None:
        """Only enough to drop Numba's copies of variables before the helpers are merged."""
        module.data_layout = self._codegen._data_layout
        for function in (f for f in module.functions if not f.is_declaration):
            passes, builder = self._codegen._function_pass_manager(opt=1)
            passes.run(function, builder)


class _Helper(_Kernel):
    """Gets no machine code of its own."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _WholeProgram(Compiler):
    def compile_extra(self, func: Any) -> Any:
        kind = _Helper if self.state.flags.no_cpython_wrapper else _Kernel
        self.state.library = kind(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


@cache
def works() -> bool:
    """Whether a kernel with a helper compiles this way in the installed Numba, and is right."""
    with suppress(Exception):
        double = numba.njit(pipeline_class=_WholeProgram, no_cpython_wrapper=True)(lambda x: x + x)
        return bool(numba.njit(pipeline_class=_WholeProgram)(lambda x: double(x))(21) == 42)
    return False


def pipeline(*arguments: Any) -> Any:
    """For Numba's ``pipeline_class``: this way of compiling if it works, and else the usual one."""
    return (_WholeProgram if works() else Compiler)(*arguments)
