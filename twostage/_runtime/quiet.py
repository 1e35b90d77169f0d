"""Ignoring a library's warning for a while, safely beside other threads."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def ignoring(pattern: str) -> Iterator[None]:
    """Ignore the warnings whose text starts with this regular expression.

    `warnings.catch_warnings` restores the whole list of filters, so two threads that use it can
    leave a filter behind for good. This adds one entry, and removes that one.
    """
    filters: Any = warnings.filters
    entry = ("ignore", re.compile(pattern), Warning, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the filters were reset meanwhile
            filters.remove(entry)
