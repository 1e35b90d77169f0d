"""One row of a list of departments, zones or docks: its name, size and position."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from twostage._io.sheets import words
from twostage._io.sheets.names import key
from twostage._io.sheets.numerals import is_nothing, is_number, number, numeral, sides
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.settings import plan_sides
from twostage._io.sheets.sheet import Cell
from twostage._io.sheets.tables import MEASURES, SIDES, Table


@dataclass
class Place:
    """What a row says. `values` has the keys of a department in a problem file."""

    label: Cell
    codes: list[Cell] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    fixed: bool | None = None
    type: str = ""

    @property
    def name(self) -> str:
        return self.label.text


def name_columns(table: Table, reading: Reading) -> list[int]:
    """The columns that could name the rows, the best first."""
    ranked = [table.roles.get(role, []) for role in ("name", "description", "code")]
    used = {c for r, columns in table.roles.items() if r not in ("step", "part") for c in columns}
    unknown = [c for c in table.span if c not in used and table.filled(c)]
    if table.in_chart or table.has("name"):
        unknown = [c for c in unknown if c < table.span.start + 2 and not table.has("name")]
    texts = [c for c in unknown if not table.numeric(c)]
    ranked.insert(2, texts[:1] or [c for c in unknown if c == table.span.start])

    def merit(ranked_column: tuple[int, int]) -> tuple[bool, bool, int, bool, bool]:
        rank, column = ranked_column
        labels = [key(cell.value) for cell in table.filled(column)]
        poor = 4 * len(set(labels)) < 3 * len(table.rows) - 3
        terse = all(len(label) < 3 for label in labels)
        return poor, table.numeric(column), rank, terse, not any(map(reading.recurs, labels))

    candidates = [(rank, column) for rank, columns in enumerate(ranked) for column in columns]
    return [column for _, column in sorted(candidates, key=merit)]


def check_commas(table: Table) -> None:
    """Refuse 140,5 in a comma-separated file, where it would read as 140."""
    sheet, beyond = table.sheet, table.span.stop
    if sheet.separator == "," and sheet.at(table.top, beyond).value is None:
        for row in table.rows:
            if (cell := sheet.at(row, beyond)).text[:1].isdigit():
                raise cell.refuse(
                    f"{cell.quoted} stands under no header; if it is part of a number with a "
                    "comma, put that number in quotes"
                )


class Rows:
    """Reads the rows of one table."""

    def __init__(self, table: Table, reading: Reading) -> None:
        check_commas(table)
        self.table, self.reading = table, reading
        self.names = name_columns(table, reading)
        roles = (*MEASURES, "rotate", "fixed", "movable")
        self.columns = {role: c for role in roles if (c := table.column(role)) is not None}
        given = sorted((r for r in SIDES if r in self.columns), key=self.columns.__getitem__)
        self.sides = plan_sides(given) if len(given) > 1 else given

    def label(self, row: int) -> Cell:
        """The cell with the row's name; a blank one if the table has no names."""
        cells = [self.table.sheet.at(row, column) for column in self.names]
        blank = self.table.sheet.at(row, self.table.span.start)._replace(value=None)
        return next((cell for cell in cells if cell.value is not None), blank)

    def unread(self) -> Iterator[str]:
        """The headers of the columns that have no bearing on the problem."""
        used = {*self.names, *self.columns.values(), *self.table.roles.get("type", ())}
        for column in () if self.table.in_chart else self.table.headers:
            if column not in used and self.table.filled(column):
                yield self.table.header(column)

    def place(self, row: int) -> Place:
        sheet, label = self.table.sheet, self.label(row)
        codes = [sheet.at(row, column) for column in self.names if column != label.column]
        place = Place(label, [cell for cell in codes if cell.value is not None])
        cells = {role: sheet.at(row, column) for role, column in self.columns.items()}
        cells = {role: cell for role, cell in cells.items() if not is_nothing(cell.value)}
        for column in self.table.roles.get("type", ()):
            found = words.topics(sheet.at(row, column).text, ["blocked", "point", "fixed"])
            place.type = found[0] if found else place.type
        self._size(place, cells)
        self._position(place, cells)
        self._limits(place, cells)
        return place

    def _measure(self, place: Place, cell: Cell, what: str, power: int = 1) -> float:
        owner = f" of {place.label.quoted}" if place.name else ""
        header = self.table.header(cell.column)
        return self.reading.measure(cell, f"the {what}{owner}", header, power)

    def _size(self, place: Place, cells: dict[str, Cell]) -> None:
        values = place.values
        for role in ("size", "area"):
            if (cell := cells.get(role)) is None:
                continue
            if both := sides(cell.value):
                for name, side in zip(("width", "height"), both, strict=True):
                    values[name] = self._measure(place, cell._replace(value=side), name)
            elif role == "area" or "area" not in self.columns:
                values["area"] = self._measure(place, cell, "area", power=2)
        for name, role in zip(("width", "height"), self.sides, strict=False):
            if role in cells and self.sides != ["height"]:  # alone, it is the ceiling's
                values[name] = self._measure(place, cells[role], role)
        for one, other in (("width", "height"), ("height", "width")):
            if values.get(one) and values.get("area") and other not in values:
                values[other] = values["area"] / values[one]

    def _position(self, place: Place, cells: dict[str, Cell]) -> None:
        values = place.values
        if cell := cells.get("position"):
            text = cell.text.strip("()[] ")
            parts = re.split(r" ?[;/|] ?|, " if re.search(r"[;/|]|, ", text) else "[, ]", text)
            if len(parts) == 2 and all(map(numeral, parts)):
                cells |= {a: cell._replace(value=v) for a, v in zip("xy", parts, strict=True)}
            elif words.answer(cell.text) is not None:
                cells.setdefault("fixed", cell)
            elif not self.table.has("x"):
                raise cell.refuse(f"a position must be x and y, such as (0, 18), not {cell.quoted}")
        for axis, side, end in (("x", "width", "right"), ("y", "height", "top")):
            if axis in cells:
                values[axis] = self._measure(place, cells[axis], axis)
                if end in cells and side not in values:
                    far = self._measure(place, cells[end], f"{end} edge")
                    values[axis], values[side] = min(far, values[axis]), abs(far - values[axis])
            elif centre := cells.get(f"centre_{axis}"):
                values[axis] = self._measure(place, centre, axis) - values.get(side, 0) / 2
        if "fixed" in self.columns:
            place.fixed = "fixed" in cells and _answer(cells["fixed"], "fixed")
        elif "fixed" in cells:
            place.fixed = _answer(cells["fixed"], "fixed")
        elif "movable" in cells:
            place.fixed = not _answer(cells["movable"], "movable")

    def _limits(self, place: Place, cells: dict[str, Cell]) -> None:
        values = place.values
        if "rotate" in cells:
            values["rotate"] = _answer(cells["rotate"], "rotate")
        if (cell := cells.get("min_side")) and not words.is_no_limit(cell.text):
            values["min_side"] = self._measure(place, cell, "least side") or None
        if cell := cells.get("max_aspect"):
            values["max_aspect"] = _aspect(cell, f"the aspect limit of {place.label.quoted}")


def _answer(cell: Cell, what: str) -> bool:
    if (given := words.answer(cell.text)) is None:
        raise cell.refuse(f"{what!r} must be yes or no, not {cell.quoted}")
    return given


def _aspect(cell: Cell, what: str) -> float | None:
    """A limit such as 3, 3:1 or 1:3; None for "none"."""
    if words.is_no_limit(cell.text):
        return None
    parts = cell.text.lstrip("<=≤ ").split(":") if isinstance(cell.value, str) else []
    if len(parts) in (1, 2) and all(map(is_number, parts)):
        first, *others = (number(cell._replace(value=part), what) for part in parts)
        if not others:
            return first
        if min(first, *others) > 0:
            return max(first, *others) / min(first, *others)
    return number(cell, what)
