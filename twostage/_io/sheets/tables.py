"""Finding lists on a sheet: a header, and the rows that belong under it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from twostage._io.sheets import words
from twostage._io.sheets.names import key, pieces
from twostage._io.sheets.numerals import is_nothing, is_number, sides
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.sheet import Cell, Sheet, as_text, block, runs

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


def find_tables(sheet: Sheet, reading: Reading) -> Iterator[Table]:
    """Take the lists whose headers are in a known language."""
    for row in sheet.order:
        for table in _headers(sheet, row, reading) if sheet.free[row] else ():
            extend(table, reading)
            if table.rows:
                table.take()
                yield table


def _headers(sheet: Sheet, row: int, reading: Reading) -> list[Table]:
    """The headers in a row. An empty column may part two tables, or be a gap in one."""
    free = sheet.free[row]
    if not any(isinstance(v, str) and words.meaning(as_text(v)) for v in free.values()):
        return []
    found: list[Table] = []
    for span in runs(free):
        table = _header(sheet, row, span, reading)
        if found and span.start - found[-1].span.stop == 1 and not table.kind:
            joined = _header(sheet, row, range(found[-1].span.start, span.stop), reading)
            adds = set(joined.roles) - set(found[-1].roles) - {"name", "note", "code"}
            if joined.kind and not joined.in_chart and (adds or not found[-1].kind):
                found[-1] = joined
                continue
        found += _parted(table, reading)
    for before, table in zip([None, *found], found, strict=False):
        _widen(table, before.span.stop if before and before.kind else 0)
    return [table for table in found if table.kind]


def _parted(table: Table, reading: Reading) -> list[Table]:
    """A department list and an edge list that touch, as two tables."""
    if table.has("source") and table.has("name") and table.has("area"):
        cut = max(table.roles["source"][0], table.roles["name"][0])
        spans = range(table.span.start, cut), range(cut, table.span.stop)
        halves = [_header(table.sheet, table.top, span, reading) for span in spans if span]
        if {half.kind for half in halves} == {"places", "links"}:
            return halves
    return [table]


def _widen(table: Table, least: int) -> None:
    """Add columns without a header: names on the left, the rest of a route on the right."""
    sheet, (start, stop) = table.sheet, (table.span.start, table.span.stop)
    body = [sheet.free[row] for row in sheet.below(table.top, LOOK_AHEAD)]
    unnamed = not table.has("name", "description", "source", "part")
    if unnamed and start > least and any(start - 1 in row and start in row for row in body):
        start -= 1
    if table.kind == "links" and stop - 1 in table.roles.get("step", ()):
        for row in sheet.below(table.top):
            while stop - 1 in sheet.free[row] and stop in sheet.free[row]:
                if stop in sheet.rows[table.top]:
                    break
                stop += 1
            if not any(c in sheet.free[row] for c in table.span):
                break
    table.span = range(start, stop)


def _header(sheet: Sheet, row: int, span: range, reading: Reading) -> Table:
    table = Table(sheet, row, span, {c: sheet.at(row, c) for c in span if c in sheet.free[row]})
    _add_second_line(table)
    labels = chart_labels(sheet, row, span)
    table.in_chart = bool(labels)
    recurring = {c: cell.text for c, cell in table.headers.items() if reading.recurs(cell.value)}
    if labels or sum(not words.meaning(text) for text in recurring.values()) > 1:
        # Among the names of departments, "Storage area" is one more.
        labels |= {c for c, text in recurring.items() if words.could_be_name(text)}
    body = [sheet.rows[r] for r in sheet.below(table.top, LOOK_AHEAD)]
    hinted: dict[str, list[int]] = {}
    for column, cell in table.headers.items():
        if column in labels or not (found := words.meaning(cell.text)):
            continue
        role, beneath = found.role, [r[column] for r in body if not is_nothing(r.get(column))]
        if role == "area" and beneath and not any(is_number(v) or sides(v) for v in beneath):
            role = "name"  # "Area" also heads lists of names
        if role == "position" and any(map(is_number, beneath)) and not table.has("x"):
            role = "code" if all(as_text(v).isdigit() for v in beneath) else role
        if role == "max_aspect" and words.words(cell.text) == ("shape",):
            role = role if any(map(is_number, beneath)) else "note"
        (table.roles if found.sure else hinted).setdefault(role, []).append(column)
    for role, columns in hinted.items():
        if not table.has(*(AMOUNTS if role in AMOUNTS else [role])):
            table.roles[role] = columns
    numbers = [c for c, cell in table.headers.items() if is_number(cell.value) and c not in labels]
    sure = len(table.roles) - len(hinted)
    if not numbers or (sure > 1 and min(numbers) > span.start):
        table.kind = _kind(table)
    named = any(span.start - 1 in r for r in body[:1]) and sure > 0
    if len(table.headers) == 1 and not named:
        table.kind = ""  # a title
    return table


def _add_second_line(table: Table) -> None:
    """Take in a row of units, or of headers under a common one, such as x and y."""
    sheet, row = table.sheet, table.top + 1
    span = range(table.span.start, table.span.stop + 1)
    lower = {c: sheet.at(row, c) for c in span if c in sheet.free.get(row, ())}
    meant = {c for c, cell in lower.items() if words.meaning(cell.text)}
    units = {c for c, cell in lower.items() if words.unit(cell.text) or cell.text[0] in "[("}
    if 2 * len(units) >= len(lower) and not any(is_number(c.value) for c in lower.values()):
        units = set(lower) - meant | units  # among units, "pcs" and "-" are units too
    if sheet.literal or not lower or meant | units != set(lower) or len(table.headers) < 2:
        return
    if set(table.headers) <= set(lower) and set(lower) != units:
        return
    for column, cell in lower.items():
        upper = table.headers.get(column)
        if upper and column in units:
            cell = upper._replace(value=f"{upper.text} ({cell.text.strip('[]()')})")
        table.headers[column] = cell
    table.top, table.span = row, range(span.start, max(table.headers) + 1)


def _kind(table: Table) -> str:
    has, names = table.has, len(table.roles.get("name", ()))
    if has("source") and has("target"):
        return "links"
    if not table.in_chart and not has("area"):
        routed = has("step") and (has("part", *AMOUNTS) or len(table.roles["step"]) > 1)
        if routed or (has("part") and has(*AMOUNTS)) or (names > 1 and has(*VALUES)):
            return "links"
    sized = has("area") or (not has("part") and (has("size") or sum(map(has, SIDES)) > 1))
    placed = has("position") or (has("x", "centre_x") and has("y", "centre_y"))
    limited = has("name", "code") and has("max_aspect", "min_side")
    if sized or placed or limited:
        return "places"
    valued = has("clearance", "closeness") and len(table.headers) > 2 and not table.in_chart
    return "links" if valued else ""


def chart_labels(sheet: Sheet, row: int, span: range) -> set[int]:
    """The columns whose headers come again down the side, as those of a from-to chart do."""
    across = {key(sheet.rows[row][c]): c for c in span if c in sheet.rows[row]}
    if len(across) < 2 or sheet.literal:
        return set()
    body = [sheet.rows[r] for r in sheet.below(row, len(span) + 2)]
    for side in range(span.start - 1, span.start + 2):
        down = {key(cells[side]) for cells in body if side in cells}
        again = {column for label, column in across.items() if label in down and column > side}
        if len(again) > 1 and 3 * len(again) >= len(across):
            return again
    return set()


def extend(table: Table, reading: Reading) -> None:
    """Find a table's rows. Empty rows and headings may interrupt it; another table ends it."""
    sheet, last = table.sheet, table.top
    if sheet.literal:
        table.rows = list(sheet.below(table.top))
        return
    measured = [c for role in (*MEASURES, *VALUES) for c in table.roles.get(role, ())]
    for row in sheet.below(table.top):
        cells = {c: value for c, value in sheet.free[row].items() if c in table.span}
        if not cells:
            if any(c in table.span for c in sheet.rows[row]) and row > last + 1:
                break
            continue
        gap, first = row > last + 1, as_text(cells[min(cells)])
        fits = any(is_number(cells.get(c)) or sides(cells.get(c)) for c in measured or cells)
        enough = 2 if table.kind == "links" else 1
        named = reading.recurs(first) or _names_in(cells.values(), reading) >= enough
        if not gap and all(key(v) == key(table.header(c)) for c, v in cells.items()):
            sheet.take(row, cells)  # the header again, as at the top of each printed page
            last = row
        elif (gap or not fits) and _starts_table(table, row, gap, fits, reading):
            break
        elif (len(cells) == 1 and not fits) or (words.is_note(first) and not named):
            table.loose.append(row)
        elif gap and table.rows and not fits and not named:
            break
        else:
            table.rows.append(row)
            last = row
    table.loose = [row for row in table.loose if row <= last + 1]


def _names_in(values: Iterable[Any], reading: Reading) -> int:
    """How many of these values could be departments' names."""
    texts = (value for value in values if not is_number(value))
    return sum(reading.recurs(v) or sum(map(reading.recurs, pieces(key(v)))) for v in texts)


def _starts_table(above: Table, row: int, gap: bool, fits: bool, reading: Reading) -> bool:
    """Whether a row heads another table. One that `fits` the table above needs good reasons."""
    sheet, span = above.sheet, above.span

    def overlaps(other: range) -> bool:
        return other.start < span.stop and span.start < other.stop

    if not fits:
        several = _names_in(sheet.free[row].values(), reading) > 1
        roles = [len(t.roles) for t in _headers(sheet, row, reading) if overlaps(t.span)]
        if max(roles, default=0) > (0 if gap and not several else 1):
            return True
        if gap and several and above.kind == "places":
            return True
    spans = [run for run in runs(sheet.free[row]) if overlaps(run) and (gap or len(run) > 3)]
    if fits:
        spans = [run for run in spans if sum(is_number(sheet.free[row][c]) for c in run) > 1]
    return any(_heads_chart(sheet, row, run) for run in spans)


def _heads_chart(sheet: Sheet, row: int, span: range) -> bool:
    labels = chart_labels(sheet, row, span)
    beneath = [sheet.at(r, c).value for r in sheet.below(row, LOOK_AHEAD) for c in labels]
    filled = [value for value in beneath if value is not None]
    return bool(filled) and all(is_number(value) or len(as_text(value)) < 4 for value in filled)


def unknown_tables(sheet: Sheet, reading: Reading) -> Iterator[Table]:
    """The blocks of free cells that hold numbers, as tables whose columns have no roles."""
    seen: set[tuple[int, int]] = set()
    for row in sheet.order:
        for span in runs(sheet.free[row]):
            values = [sheet.at(row, column).value for column in span]
            if len(span) < 2 or (row, span.start) in seen or not any(map(is_number, values)):
                continue
            above = sheet.free.get(row - 1, {})
            heads = [run for run in runs(above) if span.start in run or span[-1] in run]
            table = Table(sheet, row - 1, span)
            if heads and len(heads[0]) > 1 and not any(is_number(above[c]) for c in heads[0]):
                table.headers = {c: sheet.at(row - 1, c) for c in heads[0]}
                table.span = range(min(span.start, heads[0].start), max(span.stop, heads[0].stop))
            for later in () if table.headers else sheet.below(row):
                if not (more := [r for r in runs(sheet.free[later]) if span.start in r]):
                    break
                table.span = range(span.start, max(table.span.stop, more[0].stop))
            extend(table, reading)
            seen.update((r, c) for r in table.rows for c in sheet.free[r] if c in table.span)
            if table.rows:
                yield table
