"""Lists that are sought before all others, since those would take them for something else."""

import re
from collections.abc import Callable, Iterator

from twostage._io.sheets import words
from twostage._io.sheets.numerals import is_number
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

    def is_header(row: int) -> bool:
        known = [text for text in texts(row) if role_of(text) or words.meaning(text)]
        return len(known) > 1 and not any(map(is_number, texts(row)))

    for row in sheet.below(table.top):
        own = texts(row)
        if own == [table.header(c) for c in table.span]:  # as at the top of each printed page
            found = table.loose
        elif not own or words.is_note(own[0]):
            continue
        elif sheet.parted(last, row) and (
            is_header(row) or (len(own) == 1 and any(map(is_header, sheet.below(row, 2))))
        ):
            break
        else:
            found = table.rows
        found.append(row)
        last = row


def take(table: Table, reading: Reading) -> None:
    table.take()
    for row in table.loose:
        table.sheet.take(row, table.span)
    reading.blocks.append(table.block)
