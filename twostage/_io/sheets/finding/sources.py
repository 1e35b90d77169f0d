"""From files and Python objects to sheets."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from twostage._io.files import read_bytes
from twostage._io.sheets.cells.instances import instance_sheets, is_instance
from twostage._io.sheets.cells.numerals import is_number
from twostage._io.sheets.cells.objects import object_sheets
from twostage._io.sheets.cells.options import Options
from twostage._io.sheets.cells.sheet import CellError, Sheet
from twostage._io.sheets.cells.stated import (
    mentions,
    name_sheets,
    state_columns_on,
    without_ignored,
)
from twostage._io.sheets.cells.text import decode, read_text
from twostage._io.sheets.cells.workbook import OLE, ZIP, read_workbook
from twostage._io.sheets.finding.flags import with_stored_flags
from twostage._io.sheets.finding.lists import find_tables, too_long, unknown_tables
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.tables import MEASURES

OPENING_ROWS = 100
"""These first rows of a long sheet show which tables it holds."""


def label_of(source: Any, number: int) -> str:
    """What messages call a source."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return f"the {type(source).__name__} (argument {number})"


def read_sheets(
    sources: dict[str, Any], options: Options, notes: list[str]
) -> tuple[list[Sheet], Options]:
    """The sheets of these sources by label, but for what is left out; and with their own flags."""

    def check(sheet: Sheet) -> None:
        if not mentions(options, sheet):
            _check_length(sheet, options, alone=len(sources) == 1 and not sheet.name)

    files = {label: s for label, s in sources.items() if isinstance(s, str | os.PathLike)}
    locks = [label for label, s in files.items() if Path(s).name.startswith(("~$", ".~lock."))]
    contents = {label: read_bytes(path) for label, path in files.items() if label not in locks}
    texts = {label: c for label, c in contents.items() if not c.startswith((ZIP, OLE))}
    sheets = []
    for label, source in sources.items():
        if label not in files:
            sheets += object_sheets(source, label, options.names)
        elif label in locks:
            notes.append(f"{label} is a spreadsheet program's lock file and was not read")
        elif label not in texts:
            sheets += read_workbook(label, contents[label], check, notes)
        elif is_instance(
            text := decode(label, texts[label], options.encoding, texts.values(), notes)
        ):
            sheets += instance_sheets(label, text, notes)
        else:
            sheets.append(read_text(label, text, check))
    name_sheets(sheets)
    options = with_stored_flags(sheets, options) or options
    return without_ignored(sheets, options), options


def _check_length(sheet: Sheet, options: Options, alone: bool) -> None:
    """Refuse too long a department list from the start of a sheet, before the rest is read.

    Names and numbers are that list if they have no header, or an unknown one on a sheet that is
    `alone` in the import.
    """
    rows = list(sheet.rows)
    with suppress(CellError):  # a fault in a cell is refused later, if the cell is needed
        reading = _reading_of(sheet, rows[:OPENING_ROWS], options)
        (opening,) = reading.sheets
        if any(table.kind == "places" for table in list(find_tables(opening, reading))):
            reading = _reading_of(sheet, rows, options)
            list(find_tables(reading.sheets[0], reading))  # which stops at the limit
            return
        for table in unknown_tables(opening, reading):
            names, *others = table.span
            if opening.stated and not any(column.role in MEASURES for column in opening.stated):
                continue  # the columns may be those of parts or pairs
            if (alone or not table.headers) and table.distinct(names) and not table.numeric(names):
                table.rows = [row for row in rows if row >= table.rows[0]]
                lines = (sheet.rows[row] for row in table.rows)
                if all(names in line and is_number(line.get(others[0])) for line in lines):
                    raise too_long(table)


def _reading_of(sheet: Sheet, rows: list[int], options: Options) -> Reading:
    part = replace(sheet, rows={row: sheet.rows[row] for row in rows}, results={}, stated=[])
    name_sheets([part])
    state_columns_on(part, options)
    return Reading([part], Options(), [])
