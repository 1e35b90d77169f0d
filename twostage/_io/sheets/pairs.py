"""A value for each pair of places: what charts, edge lists and routings all come to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from twostage._io.sheets import words
from twostage._io.sheets.blocks import Block
from twostage._io.sheets.numerals import is_number, number
from twostage._io.sheets.options import PAIR_TABLES
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.sheet import Cell
from twostage._io.sheets.tables import Table

_LETTER = re.compile(r"\s*(XX|[AEIOUX])(?:[\s/(,:-]*\d[\d\s,;./)]*)?\s*", re.IGNORECASE)
TICKS = "●•■√☑*+"
CROSSES = ("x", "X", "×")

Cells = list[tuple[str, str, Cell]]
"""The filled cells of a chart, each with the names of its row and its column."""


class Entry(NamedTuple):
    source: str
    target: str
    value: Any
    cell: Cell


@dataclass(eq=False)
class Pairs:
    """One table's entries.

    Attributes
    ----------
    kind
        ``flow``, ``cost``, ``closeness`` (letters), or ``clearance``; or, until it is
        settled what they mean, ``crosses`` or other ``ticks``.
    form
        ``chart``, ``list`` or ``routings``.
    priced
        Whether the flows are already multiplied by a cost.
    titles
        What is written about a chart.
    table, uses
        The list that was read, and the meaning of each column in use.
    """

    where: Block
    kind: str
    form: str
    entries: list[Entry] = field(default_factory=list)
    priced: bool = False
    titles: Sequence[str] = ()
    table: Table | None = None
    uses: dict[int, str] = field(default_factory=dict)


def letter(value: Any) -> str | None:
    """The closeness letter in a cell; reason codes may follow it, as in A/1."""
    match = _LETTER.fullmatch(value) if isinstance(value, str) and len(value) < 30 else None
    return match[1][0].upper() if match else None


def is_value(value: Any) -> bool:
    return is_number(value) or letter(value) is not None


def are_words(cells: Sequence[Cell]) -> bool:
    """Whether cells are words, and not values with a slip or an error among them."""
    texts = [c for c in cells if isinstance(c.value, str) and not c.text.startswith("#")]
    return 2 * sum(not is_value(cell.value) for cell in texts) > len(cells)


def tick_kind(cells: Sequence[Cell]) -> str:
    """``crosses`` or ``ticks`` if these cells only mark their pairs; else ""."""
    if cells and all(cell.text in CROSSES for cell in cells):
        return "crosses"
    marks = (not is_number(c.value) and (words.answer(c.text) or c.text in TICKS) for c in cells)
    return "ticks" if cells and all(marks) else ""


def unwanted(where: Block, kind: str, reading: Reading) -> str:
    """Why a table of this kind is of no use; "" if it is of use."""
    if kind == "distance":
        return (
            f"holds distances; {where.read_as('clearances')} keeps the pairs "
            f"that far apart, and {where.read_as('flows')} reads them as flows"
        )
    if kind == "max_distance":
        return f"holds greatest distances, which a table cannot set; {where.ignore} confirms it"
    named = kind == "flow" and not where.sheet.meaning and reading.stated("flows")
    if named and not reading.options.add_flows:
        return f"is not among the flows that --table names; {where.read_as('flows')} adds it"
    return ""


def chart_pairs(where: Block, cells: Cells, titles: list[str], reading: Reading) -> list[Pairs]:
    """A chart's values, or nothing if it is left out."""
    stated = PAIR_TABLES.get(where.sheet.meaning)
    marked = [entry for entry in cells if entry[2].value not in (0, "0")]
    marks = [cell for _, _, cell in marked]
    kind = stated or subject(titles) or "flow"
    if ticks := tick_kind(marks):
        entries = [Entry(a, b, "X", cell) for a, b, cell in marked]
        return [Pairs(where, ticks, "chart", entries, titles=titles)]
    if 2 * sum(letter(cell.value) is not None for cell in marks) > len(marks):
        kind = "closeness"
    elif are_words(marks) and not stated:
        reading.leave_out(
            where,
            f"is a chart of words, such as {marks[0].quoted} in cell {marks[0].address}; "
            f"{where.ignore} confirms it",
            could_be_flows=True,
        )
        return []
    if why := unwanted(where, kind, reading):
        reading.leave_out(where, why)
        return []
    header = " ".join(titles[:-2])
    entries = [Entry(a, b, pair_value(c, kind, (a, b), header, reading), c) for a, b, c in marked]
    return [Pairs(where, kind, "chart", entries, titles=titles)]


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
        if {"clearance", "distance"} & set(found[:1]) and (limit := words.bound(title)):
            return "max_distance" if limit == "max" else "clearance"
        if found:
            return "flow" if found[0] == "amount" else found[0]
    return ""
