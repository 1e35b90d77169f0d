"""A route that is written in one cell, such as ``Saw > Weld > Paint`` or ``1-4-2``."""

import re

from twostage._io.sheets.names import Names
from twostage._io.sheets.numerals import is_number
from twostage._io.sheets.sheet import Cell

_ARROWS = (r"\s*(?:[-=–]*>+|[→⇒➔»])\s*", r"\s*[;|]\s*", r"\s*,\s*", r"\s+[-–—]\s+", r"\s*[-–—]\s*")
_BETWEEN_STEPS = [re.compile(mark) for mark in (*_ARROWS, r"\s*/\s*", r"\s+", "")]


def steps_in(cell: Cell, names: Names) -> list[Cell]:
    """The steps of a route in one cell, cut in the way that leaves the fewest unknown."""
    if names.get(cell.value) or not isinstance(cell.value, str) or len(cell.value) > 9999:
        return [cell]
    if is_number(cell.value) and "," not in cell.value:
        return [cell]
    best, most = [cell.text], 0.0
    for mark in _BETWEEN_STEPS:
        if not mark.pattern and not all(len(n) == 1 and n.isalpha() for n in names.all):
            break
        parts = _rejoined([part for part in mark.split(cell.text) if part], names)
        if (share := sum(bool(names.get(p)) for p in parts) / (len(parts) or 1)) > most:
            best, most = parts, share
    return [cell._replace(value=part) for part in best]


def _rejoined(parts: list[str], names: Names) -> list[str]:
    """Put names together again that have the separator in them, such as Press-shop."""
    steps, start = [], 0
    while start < len(parts):
        sizes = (n for n in (3, 2) if names.get(" ".join(parts[start : start + n])))
        size = next(sizes, 1)
        steps.append(" ".join(parts[start : start + size]))
        start += size
    return steps
