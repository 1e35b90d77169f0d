"""Python's garbage collector, which takes a fifth of the time of loading the libraries."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS = 100_000  # new ones between two collections, where Python's default is 700 or 2,000


@contextmanager
def fewer_collections() -> Iterator[None]:
    """Collect seldom for a while. Of nested or overlapping uses, the first decides."""
    before = gc.get_threshold()
    if not 0 < before[0] < _OBJECTS:
        yield
        return
    gc.set_threshold(_OBJECTS, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)
