"""A list on a sheet: its header, its rows and what is written about it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from twostage._io.sheets import words
from twostage._io.sheets.numerals import is_nothing, is_number
from twostage._io.sheets.sheet import Cell, Sheet, as_text, block

SIDES = ("length", "width", "depth", "height")
MEASURES = (
    *("area", "size", *SIDES, "max_aspect", "min_side"),
    *("x", "y", "right", "top", "centre_x", "centre_y", "position"),
)
AMOUNTS = ("flow", "amount", "weight")
VALUES = (*AMOUNTS, "cost", "closeness", "clearance", "distance")
LOOK_AHEAD = 8


@dataclass
class Table:
    """A list with one thing a row.

    Attributes
    ----------
    kind
        ``places`` (departments, zones, docks), ``links`` (flows and the like), or unknown.
    top, span
        The header's last row, and the columns.
    loose
        Rows with only a remark or a heading.
    in_chart
        Whether these columns are part of a from-to chart.
    """

    sheet: Sheet
    top: int
    span: range
    headers: dict[int, Cell] = field(default_factory=dict)
    roles: dict[str, list[int]] = field(default_factory=dict)
    kind: str = ""
    rows: list[int] = field(default_factory=list)
    loose: list[int] = field(default_factory=list)
    in_chart: bool = False

    def __str__(self) -> str:
        first = min(cell.row for cell in self.headers.values()) if self.headers else self.top + 1
        last = self.sheet.at(max(self.rows, default=first), self.span[-1])
        return block(self.sheet.at(first, self.span[0]), last)

    def has(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    def column(self, *roles: str) -> int | None:
        """The one column with any of these roles."""
        found = [column for role in roles for column in self.roles.get(role, ())]
        if len(found) > 1:
            first, second = (self.headers[column] for column in sorted(found)[:2])
            raise second.refuse(
                f"both {first.quoted} in {first.address} and {second.quoted} could be the "
                f"{roles[0].replace('_', ' ')}; delete one column, or head it 'Note'"
            )
        return found[0] if found else None

    def header(self, column: int) -> str:
        return self.headers[column].text if column in self.headers else ""

    def filled(self, column: int) -> list[Cell]:
        cells = (self.sheet.at(row, column) for row in self.rows)
        return [cell for cell in cells if not is_nothing(cell.value)]

    def numeric(self, column: int) -> bool:
        cells = self.filled(column)
        return 2 * sum(is_number(cell.value) for cell in cells) > len(cells)

    def counts_rows(self, column: int) -> bool:
        """Whether a column is nothing but 1, 2, 3 or 0, 1, 2."""
        texts = [cell.text for cell in self.filled(column)]
        return len(texts) > 1 and any(
            texts == [str(n + start) for n in range(len(texts))] for start in (0, 1)
        )

    def titles(self) -> list[str]:
        return titles(
            self.sheet, min([self.top, *(c.row for c in self.headers.values())]), self.span
        )

    def take(self) -> None:
        """Claim the cells, so that no other table reads them."""
        columns: Collection[int] = self.span
        if self.in_chart:
            columns = [c for role in (*MEASURES, "fixed") for c in self.roles.get(role, ())]
        for row in {self.top, *self.rows, *(cell.row for cell in self.headers.values())}:
            self.sheet.take(row, [c for c in self.sheet.rows.get(row, ()) if c in columns])


def titles(sheet: Sheet, top: int, span: range) -> list[str]:
    """What is written about a table, the nearest first: titles, sheet name and file name."""
    found = []
    for row in range(top - 1, top - 5, -1):
        near = {c: v for c, v in sheet.rows.get(row, {}).items() if span[0] - 1 <= c < span.stop}
        if len(near) > 2 or any(c not in sheet.free[row] for c in near):
            break
        found += [as_text(value) for value in near.values() if not is_number(value)]
    return [*found, sheet.name, PurePath(sheet.source).stem]


def topic(texts: Sequence[str], wanted: Sequence[str]) -> str:
    """The first of the wanted topics in the first text that mentions any."""
    return next((found[0] for text in texts if (found := words.topics(text, wanted))), "")
