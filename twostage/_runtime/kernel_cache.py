"""Numba's disk cache, made safe against changes in other files and against damage.

Numba watches only a kernel's own file, and knows a NamedTuple by its class and the types of its
fields, but not by their names. Either can leave compiled code that gives wrong answers.
"""

import getpass
import hashlib
import os
import pickle
import re
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from twostage._core.errors import LayoutWarning

_Cache: Any = getattr(caching, "FunctionCache", object)
_Files: Any = getattr(caching, "IndexDataCacheFile", object)
_IMPORT = re.compile(r"^(?:from ([\w.]+) import (\([^)]*|.*)|import ([\w.]+))", re.MULTILINE)


def attach_cache(dispatcher: Any) -> None:
    """Cache a kernel beside its source, in the user's cache folder, or in the temporary folder.

    This takes private parts of Numba. If they have changed, each process compiles for itself.
    """
    try:
        _attach(dispatcher)
    except Exception as error:
        _warn(repr(error))


@cache
def _warn(cause: str) -> None:
    text = f"Numba {numba.__version__} cannot keep the compiled search for later runs: {cause}"
    warnings.warn(text, LayoutWarning, stacklevel=2)


def _attach(dispatcher: Any) -> None:
    try:
        dispatcher._cache = _KernelCache(dispatcher.py_func)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        if folder := _private_temporary_folder():
            numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = folder
            dispatcher._cache = _KernelCache(dispatcher.py_func)


class _KernelCache(_Cache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _sources_digest(function.__module__)
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first load all that it needs to compile, which takes a fifth of a second.

        Compiled code needs only the runtime. After a miss, the compiler loads the rest itself.
        """
        with suppress(Exception):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            _warn(repr(error))

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        arguments = getattr(signature, "args", signature)
        return *super()._index_key(signature, codegen), _field_names(arguments)


class _CheckedFiles(_Files):
    """An index or a data file that is damaged counts as missing, and so is written anew."""

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((self._source_stamp, key[1:], data))
        with suppress(OSError):  # such as a full disk: the kernel is compiled all the same
            super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            digest, content = super().load(key)
            if hashlib.sha256(content).digest() == digest:
                stamp, saved_key, data = pickle.loads(content)
                return data if (stamp, saved_key) == (self._source_stamp, key[1:]) else None
        return None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}


def _field_names(members: Iterable[Any]) -> tuple[Any, ...]:
    """The field names of the tuples among some Numba types, all the way down."""
    tuples = (member for member in members if isinstance(member, numba.types.BaseTuple))
    return tuple((getattr(member, "fields", ()), _field_names(member)) for member in tuples)


@cache
def _sources_digest(module: str) -> str:
    """A digest of a module's source and of all that it imports from its own folder tree."""
    home = Path(sys.modules[module].__file__ or "").resolve()
    root = home.parents[max(module.count(".") - 1, 0)]
    sources, pending = {}, [module]
    for name in pending:
        file = getattr(sys.modules.get(name), "__file__", None)
        if name in sources or not file or not Path(file).resolve().is_relative_to(root):
            continue
        sources[name] = Path(file).read_bytes()
        for package, names, whole in _IMPORT.findall(sources[name].decode(errors="replace")):
            pending += [package or whole, *(f"{package}.{n}" for n in re.findall(r"\w+", names))]
    return hashlib.sha256(b"".join(sources.values())).hexdigest()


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
