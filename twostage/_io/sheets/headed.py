"""Lists that are sought before all others, since those would take them for something else."""

import re
from collections.abc import Callable, Iterator

from twostage._io.sheets import words
from twostage._io.sheets.numerals import is_nothing, is_number
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.sheet import Sheet, as_text
from twostage._io.sheets.tables import LOOK_AHEAD, Table

_FEW_WORDS = re.compile(r"\D{2,20}")


def is_named(sheet: Sheet, topic: str) -> bool:
    """Whether the name of a sheet, or that of a text file, mentions a topic."""
    return bool(words.topics(sheet.name or sheet.handle, [topic]))


def headed_tables(
    topic: str, role_of: Callable[[str], str], suits: Callable[[Table], bool], reading: Reading
) -> Iterator[Table]:
    """The lists that suit, among those near a word of the topic. Their cells are not yet taken.

    `role_of` gives the role for a header, or "".
    """
    starts = {sheet: {*sheet.order[:LOOK_AHEAD]} for sheet in reading.sheets}
    for cell in reading.cells_with(
        lambda text: bool(_FEW_WORDS.fullmatch(text)) and words.means(text, [topic])
    ):
        starts[cell.sheet] |= {cell.row, *cell.sheet.below(cell.row, LOOK_AHEAD)}
    for sheet, rows in starts.items():
        for row in sorted(rows) if sheet.meaning in ("", topic + "s") else ():
            for span in sheet.spans(row):
                table = Table(sheet, row, span, {c: sheet.at(row, c) for c in span})
                for column, cell in table.headers.items():
                    table.assign("" if is_number(cell.value) else role_of(cell.text), [column])
                if suits(table):
                    _extend(table, role_of)
                    yield table


def _extend(table: Table, role_of: Callable[[str], str]) -> None:
    """Find the rows. After an empty row, a header or a title over one ends the list."""
    sheet, last = table.sheet, table.top

    def texts(row: int) -> list[str]:
        return [as_text(value) for c, value in sheet.free[row].items() if c in table.span]

    def is_known(text: str) -> bool:
        return bool(role_of(text)) or ((found := words.meaning(text)) is not None and found.sure)

    def is_header(row: int) -> bool:
        own = texts(row)
        return sum(map(is_known, own)) > max(1, len(own) / 2) and not any(map(is_number, own))

    for row in sheet.below(table.top):
        own = texts(row)
        if not own or (words.is_note(own[0]) and (len(own) == 1 or own[0].endswith(":"))):
            continue
        repeated = own == [table.header(c) for c in table.span]  # as on each printed page
        if row == table.top + 1 and _holds_units(own):
            _add_units(table, row)
        elif repeated or (words.is_total(own[0]) and all(map(is_number, own[1:]))):
            table.loose.append(row)
        elif sheet.parted(last, row) and (
            is_header(row) or (len(own) == 1 and any(map(is_header, sheet.below(row, 2))))
        ):
            break
        else:
            table.rows.append(row)
        last = row


def _holds_units(texts: list[str]) -> bool:
    return all(is_nothing(text) or words.unit(text) or text[0] in "[(" for text in texts)


def _add_units(table: Table, row: int) -> None:
    table.loose.append(row)
    for column, header in table.headers.items():
        if unit := words.unit(table.sheet.at(row, column).text):
            table.headers[column] = header._replace(value=f"{header.text} ({unit.name})")


def take(table: Table, reading: Reading) -> None:
    table.take()
    for row in table.loose:
        table.sheet.take(row, table.span)
    reading.blocks.append(table.block)
