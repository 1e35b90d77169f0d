"""A notebook asks a result itself for its picture, which only higher layers can draw."""

from collections.abc import Callable
from typing import Any

picture: Callable[[Any], bytes]
"""Gives a result's PNG. The package's ``__init__`` sets it."""
