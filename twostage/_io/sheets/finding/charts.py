"""From-to and REL charts: found by the department names along their top and side."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.blocks import Block, block_at
from twostage._io.sheets.cells.marks import CROSSES, are_words, is_value
from twostage._io.sheets.cells.names import Names, code_and_name, key
from twostage._io.sheets.cells.numerals import adds_up, is_nothing, is_number
from twostage._io.sheets.cells.sheet import Cell, CellError, Sheet, as_text, runs
from twostage._io.sheets.finding.reading import Reading, unwanted
from twostage._io.sheets.finding.tables import LOOK_AHEAD
from twostage._io.sheets.finding.titles import subject, titles

Cells = list[tuple[str, str, Cell]]
"""The filled cells of a chart, each with the names of its row and its column."""


class Chart(NamedTuple):
    where: Block
    cells: Cells
    titles: list[str]


def find_charts(sheet: Sheet, names: Names, reading: Reading) -> Iterator[Chart]:
    for top in sheet.order:
        for span in runs(sheet.free[top]):
            for side in _sides(sheet, top, span, names):
                chart = _Chart(sheet, top, side, names)
                if chart.has_header(span):
                    try:
                        yield chart.read(reading)
                    except CellError:
                        if not chart.pass_over(reading):
                            raise
                    break
    yield from _staircases(sheet, names)


def _staircases(sheet: Sheet, names: Names) -> Iterator[Chart]:
    """Charts without a header, whose names run down the diagonal."""
    for top in sheet.order:
        for left in list(sheet.free[top]):
            order: list[str] = []
            while value := sheet.free.get(top + len(order), {}).get(left + len(order)):
                if is_number(value) or not (name := names.get(value)) or name in order:
                    break
                order.append(name)
            steps = list(enumerate(order)) if len(order) > 2 else []
            cells = [(a, b, sheet.at(top + i, left + j)) for i, a in steps for j, b in steps]
            cells = [(a, b, cell) for a, b, cell in cells if a != b and not is_nothing(cell.value)]
            if cells and not any(names.get(c.value) for *_, c in cells if len(c.text) > 3):
                span, bottom = range(left, left + len(order)), top + len(order) - 1
                for beyond in (sheet.at(top - 1, left - 1), sheet.at(bottom + 1, span.stop)):
                    if beyond.value is not None:  # a misspelt name must not cut the chart short
                        raise names.unknown(beyond)
                where = Block.between(sheet.at(top, left), sheet.at(bottom, span[-1]))
                yield Chart(where, cells, titles(sheet, top, span))
                for row in range(top, bottom + 1):
                    sheet.take(row, span)


def _sides(sheet: Sheet, top: int, span: range, names: Names) -> list[int]:
    """The columns near a row of cells that have names beneath, the likeliest side first."""
    if span[-1] not in sheet.free[top] or len(sheet.free[top]) < 2:
        return []
    body = [sheet.free[row] for row in sheet.below(top, LOOK_AHEAD)]
    found = {}
    for column in range(max(span.start - 3, 0), min(span.start + 3, span[-1])):
        if labels := [row[column] for row in body if names.get(row.get(column))]:
            like_values = all(map(is_value, labels))
            is_lone = len(labels) < 2  # such as a header of the next chart
            found[column] = like_values, is_lone, -len(set(labels)) if like_values else -column
    return sorted(found, key=found.__getitem__)


@dataclass
class _Chart:
    """A chart whose column labels are in row `top` and whose row labels are in column `side`.

    `strays` are the columns under a header that is no department. `asides` are the cells in or
    beside the chart that hold no flows and no totals.
    """

    sheet: Sheet
    top: int
    side: int
    names: Names
    codes: dict[str, str] = field(default_factory=dict)
    columns: dict[int, str] = field(default_factory=dict)
    rows: dict[int, str] = field(default_factory=dict)
    strays: list[int] = field(default_factory=list)
    asides: list[Block] = field(default_factory=list)

    def name(self, value: Any) -> str | None:
        return self.codes.get(key(value)) or self.names.get(value)

    def has_header(self, span: range) -> bool:
        header = self.sheet.free[self.top]
        across = [c for c in span if c > self.side][: 3 * LOOK_AHEAD]
        below = (self.sheet.free[row] for row in self.sheet.below(self.top, LOOK_AHEAD))
        body = [row for row in below if row.keys() & {self.side, *across}][:3]
        body[1:] = [row for row in body[1:] if self.names.get(row.get(self.side))]
        beneath = [row[c] for row in body for c in across if c in row]
        worded = [v for v in beneath if self.names.get(v) and not is_value(v)]
        sided = any(self.names.get(row.get(self.side)) for row in body)
        if is_number(header.get(self.side)):  # a row of values, some of which are also names
            return False
        if not sided or 2 * len(worded) > len(beneath):
            return False
        self._read_codes()
        self._read_positions(span)
        known = {self.name(header[column]) for column in across} - {None}
        unknown = [header[column] for column in across if not self.name(header[column])]
        if len(known) < 2 or len(known) < sum(map(is_number, unknown)):
            return False
        self._find_columns(across[0])
        return True

    def _read_codes(self) -> None:
        """A chart may head its columns with numbers or letters that only its rows explain."""
        for offset in (0, -1, 1):
            codes: dict[str, str] = {}
            for row in self.sheet.below(self.top):
                label = self.sheet.at(row, self.side).value
                if not (name := self.names.get(label)) or is_number(label):
                    if codes:
                        break
                    if row > self.top + 3:
                        return
                    continue
                code = key(self.sheet.at(row, self.side + offset).value)
                code = code if offset else (code_and_name(code) or ("",))[0]
                if not code or code in codes or name in codes.values():
                    break
                codes[code] = name
            above = self.sheet.at(self.top, self.side + offset).value
            headed = offset > 0 and (self.name(above) or key(above) in codes)
            across = {key(value) for value in self.sheet.free[self.top].values()}
            if len(codes) > 1 and 2 * len(across & set(codes)) > len(codes) and not headed:
                self.codes = codes
                return

    def _read_positions(self, span: range) -> None:
        """Columns that are numbered 1, 2, 3 over rows with other codes follow the rows' order."""
        across = [key(self.sheet.at(self.top, c).value) for c in span if c > self.side]
        rows = self.sheet.below(self.top, len(across))
        down = [self.names.get(self.sheet.at(row, self.side).value) or "" for row in rows]
        down = down[: down.index("")] if "" in down else down
        across = across[: len(down)] if not "".join(across[len(down) :]).isdigit() else across
        counted = len(set(down)) > 2 and across == [*map(str, range(1, len(down) + 1))]
        if counted and not self.codes and not all(map(self.names.get, across)):
            self.codes = dict(zip(across, down, strict=True))

    def _in_turn(
        self, name: str | None, labels: Iterable[Any], seen: Collection[str]
    ) -> str | None:
        """Where the chart repeats a name as often as the list does, the next of its departments."""
        members = self.names.members(name) if name else []
        if len(members) > 1 and sum(self.name(label) == name for label in labels) >= len(members):
            return next((member for member in members if member not in seen), members[0])
        return name

    def _find_columns(self, first: int) -> None:
        header, last, closed = self.sheet.rows[self.top], first - 1, False
        seen: dict[str, int] = {}
        for column in sorted(c for c in header if c >= first):
            cell = self.sheet.at(self.top, column)
            name = self._in_turn(self.name(cell.value), header.values(), seen)
            empty = set(range(last + 1, column)) - self.sheet.ignored.get(self.top, set())
            if empty and (not name or name in seen or len(empty) > 1):
                break
            last = column
            if column not in self.sheet.free[self.top]:
                continue
            if name and seen.setdefault(name, column) != column:
                if closed:
                    break
                twin = self.sheet.at(self.top, seen[name])
                raise cell.refuse(f"{cell.quoted} heads two columns; the other is {twin.address}")
            if name:
                self.columns[column] = name
            closed = closed or (not name and words.is_total(cell.text))
            if not name and not closed:
                self.strays.append(column)
        self.span = range(self.side, last + 1)

    def _find_rows(self) -> int:
        """Find the rows, and return the last one that belongs to the chart."""
        sheet, last, closed = self.sheet, self.top, False
        seen: dict[str, Cell] = {}
        for row in sheet.below(self.top):
            label = sheet.at(row, self.side)
            values = [v for c, v in sheet.free[row].items() if c in self.columns]
            down = (sheet.at(r, self.side).value for r in sheet.below(self.top, len(self.span)))
            name = self._in_turn(self.names.get(label.value), down, seen)
            gap = bool(self.rows) and sheet.parted(last, row)
            if (sheet.rows[row].keys() - sheet.free[row]) & {self.side, *self.columns}:
                if gap or name:  # another table
                    break
            elif gap and name in seen and self._is_whole() and len(values) < len(self.columns):
                break  # a list under the chart
            elif name and (values or not gap):
                if (twin := seen.setdefault(name, label)) != label:
                    raise label.refuse(
                        f"{label.quoted} heads two rows; the other is {twin.address}"
                    )
                self.rows[row] = name
            elif name and name not in seen and not values:
                self.rows[row] = name
            elif not any(map(is_value, values)):
                if len(values) > 1 and self.rows and not all(map(is_nothing, values)):
                    break
                if label.text and not gap and not closed and self.names.hint(label):
                    raise self.names.unknown(label)
                if gap or not values:
                    continue
            elif self._repeats_header(row):
                if self.rows:
                    break
            elif self._is_total_row(label):
                closed = True
            elif gap and (closed or self._is_figure(label)):
                break
            elif self._is_aside(label):
                cells = [sheet.at(row, c) for c in sheet.free[row] if c in self.span]
                self.asides.append(Block.around(cells))
                continue
            elif not closed:
                raise self.names.unknown(label)
            last = row
        return last

    def _is_aside(self, label: Cell) -> bool:
        """Whether a row holds some other figure, such as a sum or a mean, and no department's."""
        texts = [as_text(v) for c, v in self.sheet.free[label.row].items() if c in self.span]
        if not self.rows:
            return words.means(words.split_unit(label.text)[0], ["area"])
        if len(label.text) > 3 and self.names.hint(label):
            return False
        labels = [text for text in texts if not is_value(text)]
        if any(map(words.names_figure, labels)) or any(
            t.upper().startswith("=SUM(") for t in texts
        ):
            return True
        if not label.text or not self._is_whole():
            return self._is_whole()
        # A department's row would be filled as the others are.
        least = min(len(self.sheet.rows[row].keys() & self.columns.keys()) for row in self.rows)
        return least > 2 and len(texts) == 2 and key(label.value) not in self.names.incomplete

    def _is_whole(self) -> bool:
        """Whether every column has its row."""
        return set(self.columns.values()) <= set(self.rows.values())

    def _is_figure(self, label: Cell) -> bool:
        """Whether a row is a label with one number beside it, such as "Working days" and 250."""
        filled = self.sheet.free[label.row].keys() & self.columns.keys()
        return filled == {self.side + 1} and not self.names.hint(label)

    def _repeats_header(self, row: int) -> bool:
        """Whether a row has the column labels again, or numbers them."""
        values = [self.sheet.at(row, column).value for column in self.columns]
        counted = [as_text(v) for v in values] == [str(n + 1) for n in range(len(values))]
        return counted or {self.name(v) for v in values} == set(self.columns.values())

    def _is_total_row(self, label: Cell) -> bool:
        at = self.sheet.at
        if any(words.is_total(at(label.row, self.side - k).text) for k in (0, 1)):
            return True
        return (
            len(self.rows) > 1
            and (bool(label.text) or len(self.sheet.free[label.row]) > 1 or len(self.columns) < 3)
            and not self.names.hint(label)
            and all(adds_up(at(label.row, c), [at(r, c) for r in self.rows]) for c in self.columns)
        )

    def _check_strays(self) -> None:
        """Numbers under no department must be the rows' sums, or stand beside a whole chart."""
        at, first, last = self.sheet.at, min(self.columns), max(self.columns)
        gaps = [c for c in range(first, last + 2) if at(self.top, c).value is None]
        for column in self.strays + gaps:
            header = at(self.top, column)
            cells = [at(row, column) for row in self.rows if column in self.sheet.free[row]]
            filled = [cell for cell in cells if is_value(cell.value)]
            if len(header.text) > 3 and self.names.hint(header) and not words.meaning(header.text):
                raise self.names.unknown(header)
            if column < first and all(self.name(c.value) for c in filled):
                continue
            if not filled:
                remarks = [cell for cell in cells if not is_nothing(cell.value)]
                if remarks and column in self.span:
                    self.asides.append(Block.around([header, *remarks]))
            elif not first < column < last and all(
                is_number(c.value) and adds_up(c, [at(c.row, k) for k in self.columns])
                for c in filled
            ):
                self.span = range(self.side, max(self.span.stop, column + 1))
            elif self._stands_beside(header, filled):
                self.asides.append(Block.around([header, *cells]))
            elif header.text:
                raise self.names.unknown(header)
            else:
                raise filled[0].refuse(f"{filled[0].quoted} stands under no department")

    def _stands_beside(self, header: Cell, cells: list[Cell]) -> bool:
        """Whether a column of numbers can be no department's, so that the chart does without it."""
        if min(self.columns) < header.column < max(self.columns):
            return False
        if key(header.value) in self.names.incomplete:
            return False
        if not header.text and self.sheet.overflows(self.top, cells[0].row):
            return False
        if words.names_figure(header.text) or words.means(header.text, ["floor"]):
            return True
        square = set(self.rows.values()) == set(self.columns.values())
        return square and not is_number(header.value) and len(header.text) != 1

    def pass_over(self, reading: Reading) -> bool:
        """Leave out a faulty chart if it would not be used anyway."""
        where = block_at(self.sheet.at(self.top, min(self.columns)), self.sheet.free)
        body = [c for c in where.free() if c.row > self.top and c.column in self.columns]
        marks = [cell for cell in body if not is_nothing(cell.value) and cell.text != "0"]
        if self.sheet.meaning or not marks:
            return False
        numbers = any(is_number(cell.value) for cell in marks)
        why = unwanted(where, subject(self._titles()) or "flow" * numbers, reading)
        if worded := are_words(marks):
            why = f"is a chart of words; {where.ignore} confirms it"
        if why:
            reading.leave_out(where, why, could_be_flows=worded)
            where.take()
        return bool(why)

    def _drop_ignored_columns(self, reading: Reading) -> None:
        for extent, role, typed in self.sheet.stated:
            column = extent.left
            if role == "ignore" and column in self.span and extent.holds(self.top, column):
                if len(self.columns) > 1:
                    self.columns.pop(column, None)
                self.strays = [stray for stray in self.strays if stray != column]
                reading.heeded.add(typed)

    def _titles(self) -> list[str]:
        return [self.sheet.at(self.top, self.side).text, *titles(self.sheet, self.top, self.span)]

    def _check_alignment(self) -> None:
        """Refuse lines of text whose values may have slipped from under their labels."""
        corner = self.sheet.at(self.top, self.side)
        name = self.names.get(corner.value)
        if name == next(iter(self.rows.values())) and name not in self.columns.values():
            raise corner.refuse(f"{corner.quoted} stands above the row labels, not a column")
        lengths = [self.sheet.lengths.get(row, 0) for row in self.rows]
        short = [
            row for row in self.rows if 0 < self.sheet.lengths.get(row, 0) <= max(self.columns)
        ]
        gapless = short and all(len(self.sheet.rows[r]) >= self.sheet.lengths[r] for r in self.rows)
        shrinking = len(short) > 1 and all(a > b for a, b in pairwise(lengths))
        growing = all(a < b for a, b in pairwise(lengths))
        suspect = gapless and not growing and (shrinking or len(short) == 1)
        if suspect and (length := self.sheet.lengths[short[0]]) > self.side + 1:
            raise self.sheet.at(short[0], length).refuse(
                "this row has fewer cells than the header, so its values cannot be matched "
                "to the columns; give every row a cell for each department"
            )

    def read(self, reading: Reading) -> Chart:
        self._drop_ignored_columns(reading)
        sheet, bottom = self.sheet, self._find_rows()
        if not self.rows:
            raise sheet.at(self.top, min(self.columns)).refuse("this chart has no labelled rows")
        self._check_alignment()
        self._check_strays()
        corner = sheet.at(self.top, self.side)
        cells = [
            (source, self.columns[column], Cell(sheet, row, column, value))
            for row, source in self.rows.items()
            for column, value in sheet.rows[row].items()
            if column in self.columns and value != "0" and not is_nothing(value)
        ]
        diagonal = [cell for a, b, cell in cells if a == b and is_number(cell.value)]
        if any(cell.text.strip("0.,") for cell in diagonal):
            reading.note(f"{diagonal[0]}: numbers on the chart's diagonal are not counted")
        cells = _without_crossed_half([entry for entry in cells if entry[0] != entry[1]], self)
        if _to_is_down(corner.text):
            cells = [(b, a, cell) for a, b, cell in cells]
        where = Block.between(corner, sheet.at(bottom, self.span[-1]))
        reading.blocks.append(where)
        chart = Chart(where, cells, self._titles())
        for aside in self.asides:
            reading.leave_out(aside, f"is no part of the chart; {aside.ignore} confirms it")
            aside.take()
        where.take()
        margin = where.column(self.side - 1).free()
        if (
            len(margin) < 2
            or self.codes
            or all(self.name(c.value) or c.row == self.top for c in margin)
        ):
            where.column(self.side - 1).take()
        return chart


def _without_crossed_half(cells: Cells, chart: _Chart) -> Cells:
    """Drop the crosses of a chart in which one whole triangle is crossed out."""
    order = {name: k for k, name in enumerate(chart.rows.values())}
    crossed = [(a, b) for a, b, cell in cells if cell.value in CROSSES]
    sides = {order[a] < order.get(b, len(order)) for a, b in crossed}
    if len(sides) == 1 and len(crossed) == len(order) * (len(order) - 1) // 2 < len(cells):
        return [entry for entry in cells if entry[2].value not in CROSSES]
    return cells


def _to_is_down(corner: str) -> bool:
    r"""Whether the corner reads "To \ From", so that the rows are the destinations."""
    before, mark, after = corner.partition("\\")
    return bool(mark) and words.means(before, ["target"]) and words.means(after, ["source"])
