"""The rows of a list of places without its totals, and whether the list belongs to the plant."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from twostage._core.text import listed
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.blocks import Block
from twostage._io.sheets.cells.names import key
from twostage._io.sheets.cells.numerals import adds_up, is_number
from twostage._io.sheets.cells.sheet import Cell, CellError
from twostage._io.sheets.finding.columns import figures
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.tables import SIDES, Table
from twostage._io.sheets.finding.titles import topic
from twostage._io.sheets.meaning.rows import Place, Rows

_POSITIONS = ("x", "centre_x", "position")


@dataclass
class Listing:
    """One list of places.

    Attributes
    ----------
    incomplete
        The rows that have a name and nothing else, by that name.
    is_aside
        Whether it lists other things than the plant's, such as pallets and their sizes.
    """

    rows: Rows
    places: list[Place] = field(default_factory=list)
    incomplete: dict[str, Cell] = field(default_factory=dict)
    is_aside: bool = False

    @property
    def table(self) -> Table:
        return self.rows.table

    @property
    def all_placed(self) -> bool:
        return all("x" in place.values for place in self.places)

    def titles(self) -> list[str]:
        """The header of the names, and then the table's titles."""
        return [self.table.header(column) for column in self.rows.names[:1]] + self.table.titles()

    def leave_out(self) -> None:
        where, table = self.table.block, self.table
        meaning = "docks" if table.has(*_POSITIONS) else "departments"
        cause = "names nothing that the other tables use"
        if self.rows.reading.stated(meaning):
            cause = f"is not the list of {meaning} that --table names"
        why = f"{cause}; {where.read_as(meaning)} reads it"
        self.rows.reading.leave_out(where, why)

    def read(self) -> None:
        rows, table, reading = self.rows, self.table, self.rows.reading
        for row in table.loose:
            if (label := rows.label(row)).value is not None and not words.is_note(label.text):
                self.incomplete[key(label.value)] = label
        for group, after_total in self._groups():
            labels = [rows.label(row) for row in group]
            known = any(reading.recurs(label.value) for label in labels if label.text)
            if known or not self.places or (table.has("x") and not after_total):
                self.places += map(rows.place, group)
            elif after_total or all(words.names_figure(label.text) for label in labels):
                where = self._block(labels)
                skipped = listed(label.text for label in labels)
                why = f"holds figures beneath the list: {skipped}; {where.ignore} confirms it"
                reading.leave_out(where, why)
            elif not table.sheet.meaning and self._has_flows():
                raise labels[0].refuse(
                    f"{labels[0].quoted} stands apart from the list and has no flows. If it is a "
                    f"department, add {table.block.read_as('departments')}; "
                    f"if not, {self._block(labels).ignore}"
                )
            else:
                self.places += map(rows.place, group)
        if not rows.names and table.sheet.meaning == "departments":
            for number, place in enumerate(self.places, 1):
                place.label = place.label._replace(value=number)

    def _block(self, labels: Sequence[Cell]) -> Block:
        sheet, extent = self.table.block
        return Block(sheet, extent._replace(top=labels[0].row, bottom=labels[-1].row))

    def _has_flows(self) -> bool:
        return any(self.rows.reading.recurs(place.label.value) for place in self.places)

    def _groups(self) -> Iterator[tuple[list[int], bool]]:
        """The stretches of rows between empty rows and totals, and whether a total precedes."""
        table, after_total = self.table, False
        group: list[int] = []
        kept: list[int] = []
        for row in table.rows:
            total = not table.sheet.literal and self._is_total(row, group, kept)
            parted = group and table.sheet.parted(group[-1], row) and row - 1 not in table.loose
            if group and (total or parted):
                yield group, after_total
                group, after_total = [], False
            if total:
                after_total = not self.rows.label(row).text.lower().startswith(("sub", "zwischen"))
            else:
                group.append(row)
                kept.append(row)
        if group:
            yield group, after_total

    def _is_total(self, row: int, group: list[int], kept: list[int]) -> bool:
        rows, reading = self.rows, self.rows.reading
        sheet, label = self.table.sheet, rows.label(row)
        column = rows.columns.get("area", rows.columns.get("size"))
        texts = [sheet.at(row, c).text for c in self.table.span if c in sheet.rows[row]]
        if any(map(words.is_total, [*texts[:1], label.text])):
            return True
        suspect = not label.text or any(map(words.is_total, label.text.split()))
        last = row == self.table.rows[-1] and len(kept) > 2 and not reading.recurs(label.value)
        if column is None or not (suspect or last) or not kept or not rows.names:
            return False
        if not label.text and "quantity" in rows.columns and row == self.table.rows[-1]:
            reading.note(f"{self.table.block.row(row)} has no name, and was taken for the totals")
            return True
        cell = sheet.at(row, column)
        if last and words.means(label.text, ["statistic"]) and self._is_mean(cell, kept):
            reading.note(f"{label}: {label.quoted} is the mean of the areas, so no department")
            return True
        above = ([sheet.at(r, column) for r in part] for part in (kept, group * suspect) if part)
        if not is_number(cell.value) or not any(adds_up(cell, cells) for cells in above):
            return False
        if not suspect:
            reading.note(f"{label}: {label.quoted} is the sum of the areas, so no department")
        return True

    def _is_mean(self, cell: Cell, rows: list[int]) -> bool:
        if cell.text.upper().startswith("=AVERAGE("):
            return True
        *areas, mean = (value for (value,) in figures(self.table, [cell.column]) or [[0]])
        return len(areas) == len(rows) and math.isclose(mean * len(rows), sum(areas), rel_tol=0.01)


def read_listings(tables: Sequence[Table], parts: set[str], reading: Reading) -> list[Listing]:
    """The lists, the main department list first. The rows of an aside are not read."""

    def is_used(labels: Sequence[Cell]) -> bool:
        return reading.count_elsewhere([c for c in labels if key(c.value) not in parts]) > 0

    def has_used_codes(rows: Rows) -> bool:
        return any(is_used(rows.table.filled(column)) for column in rows.names)

    def rank(listing: Listing) -> tuple[bool, ...]:
        table, rows = listing.table, listing.rows
        placed = any(len(table.filled(c)) == len(table.rows) for c in table.columns(*_POSITIONS))
        stated = table.sheet.meaning == "departments"
        return placed, not stated, not is_used(rows.labels()), not has_used_codes(rows)

    listings = [Listing(Rows(table, reading)) for table in tables]
    listings.sort(key=lambda listing: (rank(listing), -len(listing.table.rows)))
    for listing in listings:
        main, rows = listings[0], listing.rows
        if listing is not main and not listing.table.sheet.meaning:
            codes = [c for column in rows.names[1:] for c in rows.table.filled(column)]
            used = is_used(rows.labels()) or is_used([c for c in codes if not is_number(c.value)])
            products = not used and any(key(label.value) in parts for label in rows.labels())
            listing.is_aside = products or _is_aside(listing, main, used, has_used_codes(main.rows))
        if listing is main:
            reading.prefer_unit(" ".join(map(main.table.header, main.table.columns("area"))))
        if not listing.is_aside:
            listing.read()
        elif len(listing.table.rows) == 1:  # it may yet be the floor
            unit = reading.unit
            with suppress(CellError):
                listing.read()
            reading.unit = unit
    return listings


def _is_aside(listing: Listing, main: Listing, used: bool, main_used: bool) -> bool:
    table, reading = listing.table, listing.rows.reading
    sized = table.has("area", "size", *SIDES, "right")
    if table.has(*_POSITIONS):
        titled = topic(listing.titles(), ["blocked", "fixed", "point", "layout"])
        plain = len(table.headers) <= 3 and table.has("name", "code")
        return not (used or sized or titled or plain or table.has("type"))
    if main.table.sheet.meaning == "departments":
        own, others = ({key(cell.value) for cell in x.rows.labels()} for x in (listing, main))
        return not used or (sized and not own.isdisjoint(others))
    alike = {key(c.value) for c in table.headers.values()} == {
        key(c.value) for c in main.table.headers.values()
    }
    if not used and (main_used or not alike) and _sums_up(table, main):
        return True
    if not used and not alike and not main_used and len(table.rows) > 1:
        reading.note(
            f"{table} was taken for further departments; {table.block.ignore} leaves it out"
        )
    return not used and not alike and main_used


def _sums_up(table: Table, main: Listing) -> bool:
    """Whether a shorter list has the main one's area in all, as a summary by zone has."""
    total = sum(place.values.get("area", 0) * place.quantity for place in main.places)
    sums = (sum(value for (value,) in figures(table, [c])) for c in table.columns("area"))
    shorter = 1 < len(table.rows) < len(main.table.rows)
    with suppress(CellError):
        return shorter and any(math.isclose(own, total, rel_tol=1e-3) for own in sums)
    return False


def multiply(place: Place, listing: Listing) -> bool:
    """Make one department of a row's several units; false if there are none.

    Units of a given size stand side by side, in the full rows that come closest to a square.
    """
    count, values, table = place.quantity, place.values, listing.table
    if count == 1:
        return True
    column = listing.rows.columns["quantity"]
    note, undo = listing.rows.reading.note, f"{table.flag(column, 'ignore')} counts each row once"
    if count == 0:
        note(f"{place.label}: {place.label.quoted} has the quantity 0 and was left out; {undo}")
        return False
    if "width" in values and "height" in values:
        width, height = values["width"], values["height"]
        across = min(
            (n for n in range(1, count + 1) if count % n == 0),
            key=lambda n: n * width + count // n * height,
        )
        values |= {"width": across * width, "height": count // across * height}
        note(
            f"{place.label}: the {count} units of {place.label.quoted} stand side by side, as one "
            f"block of {values['width']:g} x {values['height']:g}; --separate-units places them "
            f"separately, and {undo}"
        )
        if math.isclose(values.get("area", 0), count * width * height, rel_tol=0.01):
            del values["area"]  # it was the total already
    else:
        note(
            f"{table}: each area is multiplied by the quantity in {table.label(column)}; "
            f"--separate-units places the units separately, and {undo}"
        )
    if "area" in values:
        values["area"] *= count
    return True
