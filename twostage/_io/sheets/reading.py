"""What one import has learnt so far, and what it has to tell the user."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from twostage._io.sheets import numerals, words
from twostage._io.sheets.names import code_and_name, key, pieces
from twostage._io.sheets.options import Options
from twostage._io.sheets.sheet import Cell, Sheet
from twostage._io.sheets.vocabulary import METRES

_SQUARED = re.compile(r"(?i)[²㎡]|(m|м|ft)\^?2|sq|qm|\bsf\b")


class Reading:
    """The sheets of one import.

    Attributes
    ----------
    found
        A line for each table that was understood.
    notes
        What was assumed or left out.
    unit
        The unit of all lengths: that of the areas, or the first stated. Others are converted.
    """

    def __init__(self, sheets: Sequence[Sheet], options: Options, notes: list[str]) -> None:
        self.sheets = list(sheets)
        self.options = options
        self.notes = notes
        self.found: list[str] = []
        numerals.settle_decimals(self.sheets, options.decimal, notes)
        values = Counter(v for sheet in sheets for row in sheet.rows.values() for v in row.values())
        self._counts: Counter[str] = Counter()
        for value, count in values.items():
            label = key(value)
            for part in {label, *pieces(label)} if isinstance(value, str) else [label]:
                self._counts[part] += count
        self.unit = next((unit for value in values if (unit := _area_unit(value))), "")

    def expect(self, names: Iterable[str]) -> None:
        """Count these names as used elsewhere, so that none is taken for a remark."""
        self._counts.update(map(key, names))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def recurs(self, value: Any) -> bool:
        """Whether a label also stands in another cell, as a department's name would."""
        label = key(value)
        halves = code_and_name(label) or ()
        return self._counts[label] > 1 or any(self._counts[half] for half in halves[1:])

    def measure(self, cell: Cell, what: str, header: str = "", power: int = 1) -> float:
        """A length or an area, in the common unit."""
        value = numerals.number(cell, what)
        typed = numerals.numeral(cell.value) if isinstance(cell.value, str) else None
        unit = (typed and typed.unit) or words.split_unit(header)[1]
        if not unit:
            return value
        if unit.power > power:
            raise cell.refuse(f"{what} must be a length, but {cell.quoted} is given as an area")
        self.unit = self.unit or unit.name
        if unit.name == self.unit:
            return value
        self.note(f"{cell.sheet}: measures in {unit.name} were converted to {self.unit}")
        return float(f"{value * (METRES[unit.name] / METRES[self.unit]) ** power:.12g}")


def _area_unit(value: Any) -> str:
    """The unit in a header of areas."""
    if isinstance(value, str) and _SQUARED.search(value):
        found, (_, unit) = words.meaning(value), words.split_unit(value)
        if found and found.role == "area" and unit:
            return unit.name
    return ""


def listed(items: Iterable[str], most: int = 5) -> str:
    """The first few of some names, quoted."""
    texts = [repr(item[:60]) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
