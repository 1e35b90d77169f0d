"""A block problem as a workbook that the reader of spreadsheets loads to the same problem."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from openpyxl.utils import get_column_letter

from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._block.model.rule import Rule
from twostage._io.sheets.cells.options import NO_AISLES
from twostage._io.sheets.finding.flags import SHEET
from twostage._io.xlsx import Table, xlsx_bytes

_SIDES = {"left": "left", "right": "right", "bottom": "front", "top": "back"}

Row = Mapping[str, Any]


def workbook_bytes(problem: Problem) -> bytes:
    """In a header, ``[]`` stands for the unit of length."""
    floor, level = problem.floor, problem.levels > 1
    site = {"Width[]": floor.width, "Height[]": floor.height}
    site_too = {
        "Aisle width[]": problem.aisle_width or NO_AISLES,
        "Levels": problem.levels if level else None,
        "Area growth": problem.growth,
    }
    sheets: dict[str, Sequence[Row]] = {
        "Departments": list(map(_department, problem.departments)),
        "Flows": _flows(problem),
        "Floor": [site | site_too],
        "Blocked": [
            {"Name": z.name, **_box(z), "Type": z.type or "blocked", "Level": z.level}
            for z in problem.blocked
        ],
        "Docks": [
            {"Name": p.name, "X[]": p.x, "Y[]": p.y, "Level": p.level if level else None}
            for p in problem.points
        ],
        "Lifts": [
            {"Name": x.name, "X[]": x.x, "Y[]": x.y, "Distance per level[]": x.distance}
            for x in problem.lifts
        ],
        "Clearances": [
            {"Department A": a, "Department B": b, "Clearance[]": distance}
            for a, b, distance in problem.clearances
        ],
        "Rules": list(map(_rule, problem.rules)),
        SHEET: [{"Flag": flag, "Value": value} for flag, value in _flags(problem)],
    }
    return xlsx_bytes({name: _table(rows, problem.unit) for name, rows in sheets.items() if rows})


def _table(rows: Sequence[Row], unit: str | None) -> Table:
    """Without the columns that are empty."""
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    header = [
        key.replace("[]", f" ({unit})" if unit else "").replace(
            "[²]", f" ({unit}²)" if unit else ""
        )
        for key in keys
    ]
    return header, [[row[key] for key in keys] for row in rows]


def _box(box: Any) -> Row:
    return {f"{key.title()}[]": box and getattr(box, key) for key in ("x", "y", "width", "height")}


def _department(d: Department) -> Row:
    def doors(*uses: str) -> str | None:
        return (
            " or ".join(f"({door.x!r}, {door.y!r})" for door in d.doors if door.use in uses) or None
        )

    space: Any = d.service_space
    if isinstance(space, Mapping):
        space = ", ".join(f"{_SIDES[side]} {length!r}" for side, length in space.items()) or None
    return {
        "Department": d.name,
        "Area[²]": d.area,
        "Max aspect": d.max_aspect or (None if d.size else "none"),
        "Min side[]": d.min_side,
        "Width[]": d.width,
        "Height[]": d.height,
        "Rotate": None if d.rotate else "no",
        "X[]": d.x,
        "Y[]": d.y,
        "Level": d.level,
        "Group": d.group,
        "Move cost": d.move_cost,
        "Load": doors("in", "both"),
        "Unload": doors("out", "both"),
        "Service space[]": space,
        "Mirror": "yes" if d.mirror else None,
        "Turn": d.turn or None,
        "Mirrored": "yes" if d.mirrored else None,
    }


def _flows(problem: Problem) -> list[Row]:
    """A column for each forecast. An undirected pair stands once."""
    columns = {f.name: f.flows for f in problem.forecasts} or {"Flow": problem.flows}
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for name, flows in columns.items():
        for a, b, weight in flows:
            a, b = (b, a) if problem.undirected and (b, a) in rows else (a, b)
            rows.setdefault((a, b), dict.fromkeys(columns, 0.0))[name] += weight
    return [{"From": a, "To": b, **weights} for (a, b), weights in rows.items()]


def _rule(rule: Rule) -> Row:
    pair = rule.rule in ("adjoin", "near")
    words = {"wall": "on an outer wall", "adjoin": "next to", "near": "near"}
    return {
        "Departments": rule.departments[0] if pair else "; ".join(rule.departments),
        "Rule": f"on the {rule.side} wall" if rule.side else words.get(rule.rule, rule.rule),
        "With": rule.departments[1] if pair else None,
        "Length[]": rule.length,
        "Distance[]": rule.distance,
        "Name": rule.name,
        **_box(rule.region),
    }


def _flags(problem: Problem) -> Iterator[tuple[str, Any]]:
    """What the tables alone cannot say."""
    if problem.metric != "rectilinear":
        yield "--metric", problem.metric
    if problem.undirected:
        yield "--undirected", None
    if problem.forecasts:
        yield "--forecast-weights", ",".join(repr(f.weight) for f in problem.forecasts)
    for k in range(len(problem.forecasts)):
        yield "--column", f"Flows:{get_column_letter(3 + k)}=flow"
