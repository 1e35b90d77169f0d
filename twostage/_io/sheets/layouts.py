"""A layout from a table of names, corners and sizes."""

from collections.abc import Iterator, Mapping
from typing import Any

from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement
from twostage._core.problem import AnyProblem
from twostage._core.text import listed
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.machine_words import DOOR_ROLES
from twostage._io.sheets.cells.names import Names, key
from twostage._io.sheets.cells.numerals import is_number, number
from twostage._io.sheets.cells.options import Options
from twostage._io.sheets.cells.sheet import Cell
from twostage._io.sheets.finding.lists import find_tables
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.sources import label_of, read_sheets
from twostage._io.sheets.finding.tables import Table
from twostage._io.sheets.finding.titles import topic
from twostage._io.sheets.meaning.levels import level_in
from twostage._io.sheets.meaning.machines import has_sides, pose_in
from twostage._io.sheets.meaning.places import RECTANGLE
from twostage._io.sheets.meaning.rows import Place, Rows
from twostage._io.turns import with_turns

_NO_SIZE = 1e-12


def read_layout(source: Any, problem: AnyProblem, notes: list[str]) -> tuple[Layout, float | None]:
    """The table that places the most of this problem's departments; and the growth it states."""
    label, data = label_of(source, 2), problem.to_dict()
    reading = Reading(read_sheets({label: source}, Options(), notes)[0], Options(), notes)
    entries = [d for d in data.get("departments", ()) if isinstance(d, Mapping) and "name" in d]
    departments = {department["name"]: department for department in entries}
    names = Names(departments if problem.kind == "block" else dict.fromkeys(_texts(data)))
    reading.expect(names.all)
    tables = [table for sheet in reading.sheets for table in find_tables(sheet, reading)]
    if not any(table.has("x", "centre_x", "position") for table in tables):
        tables = [t for sheet in reading.sheets for t in find_tables(sheet.turned(), reading)]
    readers = [Rows(t, reading) for t in tables if t.has("x", "centre_x", "position")]
    if not readers:
        raise InputError(f"{label} has no table headed Name, X, Y, Width and Height")
    merits = [_merit(rows, names) for rows in readers]
    best = [rows for rows, merit in zip(readers, merits, strict=True) if merit == max(merits)]
    scenery = {key(part.get("name")) for k in ("points", "blocked") for part in data.get(k, ())}
    scenery |= {key(lift["name"]) for lift in data.get("lifts", ())}
    levels = data.get("levels", 1)
    first, *others = (list(_placements(rows, names, departments, scenery, levels)) for rows in best)
    for rows, other in zip(best[1:], others, strict=True):
        if other != first:
            raise InputError(
                f"{best[0].table} and {rows.table} are both layouts; "
                "name the sheet of the right one 'Layout', or save it alone"
            )
    if not isinstance(problem, Problem):
        return Layout([at for at, _ in first]), None
    stated = {at.name for at, has_turn in first if has_turn}
    layout = with_turns(problem, Layout([at for at, _ in first]), stated, str(best[0].table), notes)
    return layout, _growth(best[0].table)


def _growth(table: Table) -> float | None:
    """Our own tables repeat one share in each row. Any other column of that name is the user's."""
    cells = [cell for c in table.headers if table.header(c) == "growth" for cell in table.filled(c)]
    if len({cell.text for cell in cells}) != 1 or not is_number(cells[0].value):
        return None
    return share if 0 < (share := number(cells[0], "the growth")) <= 1 else None


def _texts(data: Any) -> Iterator[str]:
    """Every text in a problem file: its names are among them, whatever its kind."""
    if isinstance(data, str):
        yield data
    elif isinstance(data, Mapping):
        yield from _texts([*data, *data.values()])
    elif isinstance(data, list | tuple):
        for item in data:
            yield from _texts(item)


def _name(cell: Cell, names: Names) -> str | None:
    """The problem's name in a cell, which an apostrophe may keep from reading as a formula."""
    guarded = cell.sheet.separator and cell.text.startswith("'")
    spellings = [cell.value, cell.value[1:]] if guarded else [cell.value]
    exact = [spelling for spelling in spellings[::-1] if names.get(spelling) == spelling]
    return next(filter(None, [*exact, *map(names.get, spellings)]), None)


def _merit(rows: Rows, names: Names) -> tuple[int, bool, bool]:
    """How surely a table is the layout: by the departments it places, then by its title."""
    table, at = rows.table, rows.table.sheet.at
    rows.names.sort(key=lambda c: -sum(bool(_name(cell, names)) for cell in table.filled(c)))
    column = next(rows.columns[r] for r in ("x", "centre_x", "position") if r in rows.columns)
    placed = {_name(rows.label(r), names) for r in table.rows if at(r, column).value is not None}
    titled = topic(table.titles()[:-1], ["layout"]) == "layout"
    return len(placed - {None}), key(table.sheet.name) == "layout", titled


def _placements(
    rows: Rows, names: Names, departments: Mapping[str, Any], scenery: set[str], levels: int
) -> Iterator[tuple[Placement, bool]]:
    """Each with whether its turn is stated."""
    level_column, table = _level_column(rows, levels), rows.table
    if table.has("turn") and not table.has("mirrored", *DOOR_ROLES):
        table.assign("mirrored", table.columns("mirror"))
    may_mirror = [name for name, d in departments.items() if d.get("mirror") and has_sides(d)]
    if may_mirror and table.has("turn") and not table.has("mirrored"):
        rows.reading.note(
            f"{table} has no column Mirrored, so these were taken as not mirrored: "
            + listed(may_mirror)
        )
    for row in rows.table.rows:
        label = rows.label(row)
        name = _name(label, names)
        if not name and label.text and (words.is_total(label.text) or key(label.text) in scenery):
            continue
        place = rows.place(row)
        if not name and (place.type in ("blocked", "point") or _is_sum(place)):
            continue
        if not label.text:
            raise label.refuse("a department's name is missing")
        if level_column is not None:
            place.values["level"] = level_in(rows.table.sheet.at(row, level_column), levels)
        department = departments.get(name or "", {})
        place.values |= pose_in(rows, place) if has_sides(department) else {}
        yield (
            _placement(name or label.text, place, department, rows, bool(departments)),
            "turn" in place.values,
        )


def _level_column(rows: Rows, levels: int) -> int | None:
    column, table = rows.further_column("level"), rows.table
    if column is None and levels > 1:
        rows.reading.note(
            f"{table} has no column Level, so each department is on the level that the problem "
            "gives it, or else on level 0"
        )
    elif column is not None and levels == 1:
        if any(cell.text != "0" for cell in table.filled(column)):
            rows.reading.note(
                f"{table}: {table.label(column)} was not used, since the problem has one level"
            )
        return None
    return column


def _is_sum(place: Place) -> bool:
    return not place.name and "x" not in place.values


def _placement(
    name: str, place: Place, department: Mapping[str, Any], rows: Rows, is_block: bool
) -> Placement:
    values = dict(place.values)
    turned = values.get("turn", department.get("turn", 0)) % 180
    for axis, side, other in (("x", "width", "height"), ("y", "height", "width")):
        if side not in values and side in department:  # a given size need not be repeated
            values[side] = department[other if turned else side]
            if axis in values and axis not in rows.columns and f"centre_{axis}" in rows.columns:
                values[axis] -= values[side] / 2
    if not department and not rows.sides and "size" not in rows.columns and is_block:
        # The table leaves the sizes to the problem, which has none for what is scrapped.
        values = {"width": _NO_SIZE, "height": _NO_SIZE} | values
    if missing := [field for field in RECTANGLE if field not in values]:
        raise place.label.refuse(f"the {missing[0]} of {name!r} is missing")
    level = department.get("level", 0) if values.get("level") is None else values["level"]
    try:
        own = {key: values[key] for key in (*RECTANGLE, "turn", "mirrored") if key in values}
        return Placement(name, level=level, **own)
    except InputError as error:
        raise place.label.refuse(str(error)) from None
