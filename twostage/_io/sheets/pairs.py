"""A value for each pair of places: what charts, edge lists and routings all come to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from twostage._io.sheets import words
from twostage._io.sheets.numerals import number
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.sheet import Cell

_LETTER = re.compile(r"\s*(XX|[AEIOUX])(?:[\s/(,:-]*\d[\d\s,;./)]*)?\s*", re.IGNORECASE)


class Entry(NamedTuple):
    source: str
    target: str
    value: Any
    cell: Cell


@dataclass
class Pairs:
    """One table's entries.

    Attributes
    ----------
    kind
        ``flow``, ``cost``, ``closeness`` (letters), ``clearance`` or ``distance``.
    form
        ``chart``, ``list`` or ``routings``.
    priced
        Whether the flows are already multiplied by a cost.
    """

    where: str
    kind: str
    form: str
    entries: list[Entry] = field(default_factory=list)
    priced: bool = False


def letter(value: Any) -> str | None:
    """The closeness letter in a cell; reason codes may follow it, as in A/1."""
    match = _LETTER.fullmatch(value) if isinstance(value, str) and len(value) < 30 else None
    return match[1][0].upper() if match else None


def pair_value(cell: Cell, kind: str, pair: Sequence[str], header: str, reading: Reading) -> Any:
    what = f"the {kind} from {pair[0]!r} to {pair[1]!r}"
    if kind == "closeness":
        if found := letter(cell.value):
            return found
        raise cell.refuse(f"{what} must be one of A, E, I, O, U and X, not {cell.quoted}")
    return amount(cell, what, reading, header if kind == "clearance" else None)


def amount(cell: Cell, what: str, reading: Reading, length_header: str | None = None) -> float:
    """A number that is not negative; a length, if there is a header to take its unit from."""
    if length_header is None:
        value = number(cell, what)
    else:
        value = reading.measure(cell, what, length_header)
    if value < 0:
        raise cell.refuse(f"{what} must be at least 0, not {cell.quoted}")
    return value


def subject(titles: Sequence[str]) -> str:
    """What the numbers for pairs are, going by the nearest title that tells; "" if none does."""
    for title in titles:
        title = re.sub(r"(?i)cost cent(re|er)|kostenstelle", "flow", title)
        found = words.topics(title, ["cost", "clearance", "flow", "amount", "distance"])
        if "cost" in found:
            return "weighted" if words.topics(title, ["derived"]) or "×" in title else "cost"
        if found:
            return "flow" if found[0] == "amount" else found[0]
    return ""
