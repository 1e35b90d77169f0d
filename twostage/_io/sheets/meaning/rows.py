"""One row of a list of departments, zones or docks: its name, size and position."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.names import key
from twostage._io.sheets.cells.numerals import (
    count_in,
    is_nothing,
    is_number,
    number,
    numeral,
    sides,
)
from twostage._io.sheets.cells.sheet import Cell
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.settings import plan_sides
from twostage._io.sheets.finding.tables import MEASURES, SIDES, Table, flag_word

MAX_QUANTITY = 100_000

_CURRENCY = re.compile(r"[$€£¥]|\b(?:EUR|USD|GBP|CHF)\b")
_THOUSANDS = re.compile(r"(?i)\b[kt] ?(?:[$€£]|eur|usd|gbp)|[$€£] ?k\b|000|thousand|tsd")


@dataclass
class Place:
    """What a row says. `values` has the keys of a department in a problem file.

    `type` is ``blocked``, ``point`` or ``fixed``, if `type_cell` says so.
    """

    label: Cell
    codes: list[Cell] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    fixed: bool | None = None
    type: str = ""
    type_cell: Cell | None = None
    quantity: int = 1

    @property
    def name(self) -> str:
        return self.label.text

    @property
    def footprint(self) -> float:
        """The area of one unit; 0 if it is not known."""
        values = self.values
        return max(values.get("width", 0) * values.get("height", 0) or values.get("area", 0), 0)


def _candidates(table: Table, reading: Reading) -> dict[int, int]:
    """The columns that could name the rows, each with its rank: 0 if its header says so."""
    ranked = [table.columns(role) for role in ("name", "description", "code")]
    unknown = [
        c for c in table.span if table.role_of(c) in ("", "step", "part") and table.filled(c)
    ]
    if table.in_chart:
        unknown = [c for c in unknown if c < table.span.start + 2 and not table.has("name")]
    texts = [column for column in unknown if not table.numeric(column)]
    known = {c: reading.count_elsewhere(table.filled(c)) for c in [*chain(*ranked), *texts]}
    # A column under any header names the rows if the other tables use its labels the most.
    texts.sort(key=lambda column: -known[column])
    most = max((known[c] for c in chain(*ranked) if not table.numeric(c)), default=0)
    if not table.has("name"):
        ranked.insert(2, texts[:1] or [c for c in unknown if c == table.span.start])
    elif texts and table.distinct(texts[0]) and known[texts[0]] > max(most, 1):
        ranked[1].append(texts[0])
    else:
        ranked[1] += [c for c in texts if words.meaning(table.header(c)) == ("name", False)]
    if not table.has("code") and not table.in_chart and (texts or table.has("name")):
        numbering = [c for c in unknown if table.counts_rows(c)]
        ranked.append([c for c in numbering if reading.recurs(table.filled(c)[-1].value)][:1])
    return {column: rank for rank, columns in enumerate(ranked) for column in columns}


def name_columns(table: Table, reading: Reading) -> list[int]:
    """The columns that could name the rows, the best first."""
    candidates = _candidates(table, reading)
    known = {column: reading.count_elsewhere(table.filled(column)) for column in candidates}

    kinds = {column: len({key(c.value) for c in table.filled(column)}) for column in candidates}

    def is_group(column: int) -> bool:
        """Whether a column with repeats only groups the rows, which another names."""
        rivals = (c for c, rank in candidates.items() if rank < 2 and kinds[c] > kinds[column])
        return not table.distinct(column) and any(
            (known[c], _is_name(table, c)) > (known[column], False) for c in rivals
        )

    def merit(column: int) -> tuple[int, ...]:
        labels = [key(cell.value) for cell in table.filled(column)]
        poor = 4 * kinds[column] < 3 * len(table.rows) - 3 or is_group(column)
        terse = all(len(label) < 3 for label in labels)
        stated = column in table.stated and table.role_of(column) == "name"
        rank = candidates[column]
        return (
            not stated,
            poor,
            table.numeric(column),
            poor and is_group(column),
            rank,
            terse,
            -known[column],
        )

    return sorted(candidates, key=merit)


def _is_name(table: Table, column: int) -> bool:
    found = words.meaning(table.header(column))
    return table.role_of(column) == "name" or (found is not None and found.role == "name")


def check_commas(table: Table) -> None:
    """Refuse 140,5 in a comma-separated file, where it would read as 140."""
    sheet, beyond = table.sheet, table.span.stop
    if sheet.separator == "," and sheet.at(table.top, beyond).value is None:
        first = table.top if table.headers else table.rows[0]
        for row in table.rows:
            if sheet.overflows(first, row) and (cell := sheet.at(row, beyond)).text[:1].isdigit():
                raise cell.refuse(
                    f"{cell.quoted} stands under no header; if it is part of a number with a "
                    "comma, put that number in quotes"
                )


class Rows:
    """Reads the rows of one table."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.names = name_columns(table, reading)

    @cached_property
    def columns(self) -> dict[str, int]:
        check_commas(self.table)
        roles = (*MEASURES, "rotate", "fixed", "movable", "quantity", "move_cost")
        return {role: c for role in roles if (c := self.table.column(role)) is not None}

    @cached_property
    def sides(self) -> list[str]:
        """The roles of the columns that lie along x and y. A height alone is the ceiling's."""
        given = sorted((r for r in SIDES if r in self.columns), key=self.columns.__getitem__)
        return plan_sides(given) if len(given) > 1 else [r for r in given if r != "height"]

    def further_column(self, role: str) -> int | None:
        """The column of levels or of groups: as stated, or by its header if it has no other use."""
        table = self.table
        if table.has(role):
            return table.column(role)
        headed = () if table.in_chart else table.headers
        free = (c for c in headed if not table.role_of(c) and c not in self.names[:1])
        found = [c for c in free if words.means(words.split_unit(table.header(c))[0], [role])]
        return next((column for column in found if table.filled(column)), None)

    def labels(self) -> list[Cell]:
        return [cell for cell in map(self.label, self.table.rows) if cell.value is not None]

    def label(self, row: int) -> Cell:
        """The cell with the row's name; a blank one if the table has no names."""
        cells = [self.table.sheet.at(row, column) for column in self.names]
        blank = self.table.sheet.at(row, self.table.span.start)._replace(value=None)
        return next((cell for cell in cells if cell.value is not None), blank)

    def uses(self, places: list[Place]) -> dict[int, str]:
        """The meaning of each column that has a bearing on these places."""
        table = self.table
        uses = {c: flag_word(role) for role, c in self.columns.items() if role not in SIDES}
        uses |= {self.columns[r]: s for r, s in zip(self.sides, ("width", "height"), strict=False)}
        uses |= {p.type_cell.column: "type" for p in places if p.type_cell and "x" in p.values}
        uses |= dict.fromkeys(table.stated.intersection(table.columns("target")), "to")
        uses |= {column: "code" for column in self.names[1:] if self._is_code(column)}
        uses |= {place.label.column: "name" for place in places if place.label.column in self.names}
        headed = (c for c in self.names if table.header(c) and not table.in_chart)
        table.guessed.update(column for column in headed if not table.role_of(column))
        return uses

    def _is_code(self, column: int) -> bool:
        """Whether a column has a label of its own for most rows."""
        table = self.table
        return table.distinct(column) and 2 * len(table.filled(column)) > len(table.rows)

    def place(self, row: int) -> Place:
        sheet, label = self.table.sheet, self.label(row)
        codes = [sheet.at(row, column) for column in self.names if column != label.column]
        place = Place(label, [cell for cell in codes if cell.value is not None])
        cells = {role: sheet.at(row, column) for role, column in self.columns.items()}
        cells = {role: cell for role, cell in cells.items() if not is_nothing(cell.value)}
        for column in self.table.columns("type", "zone_type"):
            if not is_nothing((cell := sheet.at(row, column)).value):
                place.type_cell = cell
            found = words.topics(cell.text, ["blocked", "point", "fixed"])
            if found and column in self.table.columns("type"):
                place.type = found[0]
        if "quantity" in cells:
            place.quantity = _quantity(cells["quantity"], label)
        self._size(place, cells)
        self._position(place, cells)
        self._limits(place, cells)
        if "move_cost" in cells:
            place.values["move_cost"] = self._move_cost(place, cells["move_cost"])
        return place

    def _move_cost(self, place: Place, cell: Cell) -> float:
        if isinstance(cell.value, str):
            cell = cell._replace(value=_CURRENCY.sub("", cell.value).strip())
        cost = number(cell, f"the move cost of {place.label.quoted}")
        if not _THOUSANDS.search(self.table.header(cell.column)):
            return cost
        self.reading.note(f"{self.table}: the move costs were read as thousands")
        return 1000 * cost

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
            if role in cells:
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
            place.fixed = "fixed" in cells and yes_or_no(cells["fixed"], "fixed")
        elif "fixed" in cells:
            place.fixed = yes_or_no(cells["fixed"], "fixed")
        elif "movable" in cells:
            place.fixed = not yes_or_no(cells["movable"], "movable")

    def _limits(self, place: Place, cells: dict[str, Cell]) -> None:
        values = place.values
        if "rotate" in cells:
            values["rotate"] = yes_or_no(cells["rotate"], "rotate")
        if (cell := cells.get("min_side")) and not words.is_no_limit(cell.text):
            values["min_side"] = self._measure(place, cell, "least side") or None
        if cell := cells.get("max_aspect"):
            limit = _aspect(cell, f"the aspect limit of {place.label.quoted}")
            if limit and 0 < limit < 1:
                limit = 1 / limit
                self.reading.note(
                    f"{self.table}: a ratio below 1 was read as the short side over the long; "
                    f"{self.table.flag(cell.column, 'ignore')} leaves the column out"
                )
            values["max_aspect"] = limit


def _quantity(cell: Cell, label: Cell) -> int:
    what = f"the quantity of {label.quoted}"
    count = number(cell._replace(value=count_in(cell.text) or cell.value), what)
    if not (count.is_integer() and 0 <= count <= MAX_QUANTITY):
        raise cell.refuse(
            f"{what} must be a whole number up to {MAX_QUANTITY:,}, not {cell.quoted}"
        )
    return int(count)


def yes_or_no(cell: Cell, what: str) -> bool:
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
