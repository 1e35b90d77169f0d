"""A layout's coordinates as CSV and as a workbook, at full precision."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from twostage._block.model.poses import has_pose
from twostage._block.model.problem import Problem
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.summary import cost_rows
from twostage._io.xlsx import xlsx_bytes

COLUMNS = ("name", "x", "y", "width", "height")
MOST_FLOWS = 500

_FORMULA = re.compile(r"[\t\r]|['\s]*[=+\-@]")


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
    sheets = {"Layout": _table(layout, problem)}
    if costs := cost_rows(evaluation, MOST_FLOWS):
        header = ("from", "to", "flow", "distance", "cost")
        sheets["Costs"] = header, [list(row[:5]) for row in costs]
    return xlsx_bytes(sheets)


def _table(layout: Layout, problem: AnyProblem | None) -> tuple[Sequence[str], list[list[Any]]]:
    block = problem if isinstance(problem, Problem) else None
    levels = layout.has_levels or bool(block and block.levels > 1)
    turns = bool(block and any(map(has_pose, block.departments)))
    keys = [*COLUMNS, *["level"] * levels, *["turn", "mirrored"] * turns]
    same = {"growth": block.growth} if block and block.growth else {}
    return [*keys, *same], [[*(getattr(p, key) for key in keys), *same.values()] for p in layout]
