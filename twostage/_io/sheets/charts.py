"""From-to and REL charts: found by the department names along their top and side."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from twostage._io.sheets import words
from twostage._io.sheets.names import Names, code_and_name, key
from twostage._io.sheets.numerals import adds_up, is_nothing, is_number
from twostage._io.sheets.pairs import Entry, Pairs, letter, pair_value, subject
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.sheet import Cell, Sheet, as_text, block, runs
from twostage._io.sheets.tables import LOOK_AHEAD, titles

Cells = list[tuple[str, str, Cell]]


def find_charts(sheet: Sheet, names: Names, reading: Reading) -> Iterator[Pairs]:
    for top in sheet.order:
        for span in runs(sheet.free[top]):
            for side in _sides(sheet, top, span, names):
                chart = _Chart(sheet, top, side, names)
                if chart.has_header(span):
                    yield chart.read(reading)
                    break
    yield from _staircases(sheet, names, reading)


def _staircases(sheet: Sheet, names: Names, reading: Reading) -> Iterator[Pairs]:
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
                where = block(sheet.at(top, left), sheet.at(bottom, span[-1]))
                yield _pairs(where, cells, titles(sheet, top, span), reading)
                for row in range(top, bottom + 1):
                    sheet.take(row, span)


def _pairs(where: str, cells: Cells, about: list[str], reading: Reading) -> Pairs:
    letters = sum(letter(cell.value) is not None for _, _, cell in cells)
    kind = "closeness" if 2 * letters > len(cells) else subject(about) or "flow"
    pairs, header = Pairs(where, kind, "chart"), " ".join(about[:-2])
    for a, b, cell in cells if kind != "distance" else ():
        pairs.entries.append(Entry(a, b, pair_value(cell, kind, (a, b), header, reading), cell))
    return pairs


def _sides(sheet: Sheet, top: int, span: range, names: Names) -> list[int]:
    """The columns near a row of cells that have names beneath, the likeliest side first."""
    if span[-1] not in sheet.free[top] or len(sheet.free[top]) < 2:
        return []
    body = [sheet.free[row] for row in sheet.below(top, LOOK_AHEAD)]
    found = {}
    for column in range(max(span.start - 3, 0), min(span.start + 3, span[-1])):
        if labels := [row[column] for row in body if names.get(row.get(column))]:
            like_values = all(is_number(label) or letter(label) for label in labels)
            found[column] = like_values, -len(set(labels)) if like_values else -column
    return sorted(found, key=found.__getitem__)


@dataclass
class _Chart:
    """A chart whose column labels are in row `top` and whose row labels are in column `side`."""

    sheet: Sheet
    top: int
    side: int
    names: Names
    codes: dict[str, str] = field(default_factory=dict)
    columns: dict[int, str] = field(default_factory=dict)
    rows: dict[int, str] = field(default_factory=dict)
    strays: list[int] = field(default_factory=list)

    def name(self, value: Any) -> str | None:
        return self.codes.get(key(value)) or self.names.get(value)

    def has_header(self, span: range) -> bool:
        header = self.sheet.free[self.top]
        across = [c for c in span if c > self.side][: 3 * LOOK_AHEAD]
        below = (self.sheet.free[row] for row in self.sheet.below(self.top, LOOK_AHEAD))
        body = [row for row in below if row.keys() & {self.side, *across}][:3]
        body[1:] = [row for row in body[1:] if self.names.get(row.get(self.side))]
        beneath = [row[c] for row in body for c in across if c in row]
        worded = [v for v in beneath if self.names.get(v) and not (is_number(v) or letter(v))]
        sided = any(self.names.get(row.get(self.side)) for row in body)
        if is_number(header.get(self.side)):  # a row of values, some of which are also names
            return False
        if not sided or 2 * len(worded) > len(beneath):
            return False
        self._read_codes()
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

    def _find_columns(self, first: int) -> None:
        header, last, closed = self.sheet.rows[self.top], first - 1, False
        seen: dict[str, int] = {}
        for column in sorted(c for c in header if c >= first):
            cell, name = self.sheet.at(self.top, column), self.name(header[column])
            if column > last + 1 and (not name or name in seen or column > last + 2):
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
            name = self.names.get(label.value)
            gap = bool(self.rows) and row > last + 1
            if (sheet.rows[row].keys() - sheet.free[row]) & {self.side, *self.columns}:
                if gap or name:  # another table
                    break
            elif name and (values or not gap):
                if (twin := seen.setdefault(name, label)) != label:
                    raise label.refuse(
                        f"{label.quoted} heads two rows; the other is {twin.address}"
                    )
                self.rows[row] = name
            elif name and name not in seen and not values:
                self.rows[row] = name
            elif not any(is_number(v) or letter(v) for v in values):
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
            elif not closed:
                raise self.names.unknown(label)
            last = row
        return last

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
            and not self.names.hint(label)
            and all(adds_up(at(label.row, c), [at(r, c) for r in self.rows]) for c in self.columns)
        )

    def _check_strays(self) -> None:
        """Numbers under a header that is no department, or under none, must be the rows' sums."""
        at, first, last = self.sheet.at, min(self.columns), max(self.columns)
        gaps = [c for c in range(first, last + 2) if at(self.top, c).value is None]
        for column in self.strays + gaps:
            header = at(self.top, column)
            cells = [at(row, column) for row in self.rows if column in self.sheet.free[row]]
            filled = [cell for cell in cells if is_number(cell.value) or letter(cell.value)]
            if len(header.text) > 3 and self.names.hint(header) and not words.meaning(header.text):
                raise self.names.unknown(header)
            if not filled or (column < first and all(self.name(c.value) for c in filled)):
                continue
            if not first < column < last and all(
                is_number(c.value) and adds_up(c, [at(c.row, k) for k in self.columns])
                for c in filled
            ):
                self.span = range(self.side, max(self.span.stop, column + 1))
            elif header.text:
                raise self.names.unknown(header)
            else:
                raise filled[0].refuse(f"{filled[0].quoted} stands under no department")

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

    def read(self, reading: Reading) -> Pairs:
        sheet, bottom = self.sheet, self._find_rows()
        if not self.rows:
            raise sheet.at(self.top, min(self.columns)).refuse("this chart has no labelled rows")
        self._check_alignment()
        self._check_strays()
        corner = sheet.at(self.top, self.side)
        about = [corner.text, *titles(sheet, self.top, self.span)]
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
        pairs = _pairs(block(corner, sheet.at(bottom, self.span[-1])), cells, about, reading)
        for row in range(self.top, bottom + 1):
            sheet.take(
                row, [c for c in sheet.rows.get(row, ()) if self.side - 1 <= c < self.span.stop]
            )
        return pairs


def _without_crossed_half(cells: Cells, chart: _Chart) -> Cells:
    """Drop the crosses of a chart in which one whole triangle is crossed out."""
    order = {name: k for k, name in enumerate(chart.rows.values())}
    crossed = [(a, b) for a, b, cell in cells if cell.value in ("x", "X", "×")]
    sides = {order[a] < order.get(b, len(order)) for a, b in crossed}
    if len(sides) == 1 and len(crossed) == len(order) * (len(order) - 1) // 2 < len(cells):
        return [entry for entry in cells if entry[2].value not in ("x", "X", "×")]
    return cells


def _to_is_down(corner: str) -> bool:
    r"""Whether the corner reads "To \ From", so that the rows are the destinations."""
    before, mark, after = corner.partition("\\")
    return bool(mark) and words.means(before, ["target"]) and words.means(after, ["source"])
