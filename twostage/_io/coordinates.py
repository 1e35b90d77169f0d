"""A layout's coordinates as CSV and as a workbook, at full precision."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font

from twostage._block.model.poses import has_pose
from twostage._block.model.problem import Problem
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.summary import cost_rows

COLUMNS = ("name", "x", "y", "width", "height")
MOST_FLOWS = 500

_FORMULA = re.compile(r"[\t\r]|['\s]*[=+\-@]")
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def layout_csv(layout: Layout, problem: AnyProblem | None = None) -> bytes:
    """A name that a spreadsheet would take for a formula gets a leading apostrophe."""
    text = io.StringIO()
    header, rows = _table(layout, problem)
    guarded = (("'" * bool(_FORMULA.match(name)) + name, *numbers) for name, *numbers in rows)
    csv.writer(text).writerows([header, *guarded])
    # Excel needs the byte-order mark to read anything beyond ASCII.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def layout_xlsx(layout: Layout, evaluation: Evaluation, problem: AnyProblem | None = None) -> bytes:
    """The sheet Layout with the coordinates, and the sheet Costs with the costliest flows."""
    book = Workbook()
    book.remove(book.worksheets[0])
    _fill(book.create_sheet("Layout"), *_table(layout, problem), names=1)
    if costs := cost_rows(evaluation, MOST_FLOWS):
        header = ("from", "to", "flow", "distance", "cost")
        _fill(book.create_sheet("Costs"), header, [row[:5] for row in costs], names=2)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _table(layout: Layout, problem: AnyProblem | None) -> tuple[Sequence[str], list[list[Any]]]:
    block = problem if isinstance(problem, Problem) else None
    levels = layout.has_levels or bool(block and block.levels > 1)
    turns = bool(block and any(map(has_pose, block.departments)))
    keys = [*COLUMNS, *["level"] * levels, *["turn", "mirrored"] * turns]
    same = {"growth": block.growth} if block and block.growth else {}
    return [*keys, *same], [[*(getattr(p, key) for key in keys), *same.values()] for p in layout]


def _fill(sheet: Any, header: Sequence[str], rows: Iterable[Sequence[Any]], names: int) -> None:
    """Write a table whose first `names` columns are text, and the others numbers or flags."""
    sheet.append(header)
    sheet.freeze_panes = "A2"
    for column, cell in enumerate(sheet[1]):
        cell.font = Font(name="Calibri", size=11, bold=True)
        sheet.column_dimensions[cell.column_letter].width = 28 if column < names else 13
    for number, row in enumerate(rows, 2):
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            if isinstance(value, bool):
                sheet.cell(number, column + 1, value)
                continue
            # Left to itself, openpyxl makes formulas of some names and rounds to 16 digits.
            text = _escaped(value) if column < names else repr(float(value))
            sheet.cell(number, column + 1, text).data_type = "s" if column < names else "n"


def _escaped(name: str) -> str:
    """With the format's own escape for the characters that XML cannot hold."""
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", name)
