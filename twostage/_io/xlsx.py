"""Tables as a workbook, in which names stay text and numbers keep all their digits."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Table = tuple[Sequence[str], Sequence[Sequence[Any]]]
"""A header and rows."""


def xlsx_bytes(sheets: Mapping[str, Table]) -> bytes:
    book, content = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for name, table in sheets.items():
        _fill(book.create_sheet(name), *table)
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    for number, row in enumerate([header, *rows], 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, bool):
                sheet.cell(number, column, value)
            elif value is not None and value != "":
                # Left to itself, openpyxl makes formulas of some names and rounds to 16 digits.
                is_text = isinstance(value, str)
                text = _escaped(value) if is_text else repr(float(value))
                sheet.cell(number, column, text).data_type = "s" if is_text else "n"
    sheet.freeze_panes = "A2"
    for column, cell in enumerate(sheet[1]):
        cell.font = Font(name="Calibri", size=11, bold=True)
        has_text = any(isinstance(row[column], str) for row in rows[:20])
        sheet.column_dimensions[cell.column_letter].width = (
            28 if has_text else max(13, len(header[column]) + 2)
        )


def _escaped(name: str) -> str:
    """With the format's own escape for the characters that XML cannot hold."""
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", name)
