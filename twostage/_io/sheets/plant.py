"""A problem from all the tables of a plant."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.rectangles import Floor
from twostage._io.sheets import words
from twostage._io.sheets.charts import find_charts
from twostage._io.sheets.finding import find_tables, unknown_tables
from twostage._io.sheets.flows import clearances_of, flows_of
from twostage._io.sheets.links import Links, read_links
from twostage._io.sheets.names import Names, key
from twostage._io.sheets.numerals import is_number
from twostage._io.sheets.objects import is_matrix, matrix_flows
from twostage._io.sheets.options import Options
from twostage._io.sheets.pairs import Pairs, letter, subject
from twostage._io.sheets.places import Site
from twostage._io.sheets.reading import Reading, counted, listed
from twostage._io.sheets.settings import Settings, read_settings
from twostage._io.sheets.sheet import Row
from twostage._io.sheets.sources import label_of, read_sheets
from twostage._io.sheets.tables import VALUES, Table, topic

_DESCRIPTIONS = {
    "flow": "flows",
    "weighted": "flows times costs",
    "cost": "costs per unit distance",
    "closeness": "closeness letters",
    "clearance": "clearances",
    "distance": "distances, not used",
}
_STRAY = (
    "this row links departments, but belongs to no table that is known. Head it From, To and "
    "Flow, Cost or Clearance; or leave its sheet out with --ignore"
)


def read_plant(
    sources: Sequence[Any], options: Options, notes: list[str]
) -> tuple[Problem, list[str]]:
    """The problem, and lines that say what was understood. Assumptions are added to `notes`."""
    labelled = {label_of(source, n): source for n, source in enumerate(sources, 1)}
    matrices = {label: source for label, source in labelled.items() if is_matrix(source)}
    files = sorted(label for label, s in labelled.items() if isinstance(s, str | os.PathLike))
    ordered = {label: labelled[label] for label in [*files, *labelled] if label not in matrices}
    reading = Reading(read_sheets(ordered, options, notes), options, notes)
    settings = read_settings(reading)
    tables = [table for sheet in reading.sheets for table in find_tables(sheet, reading)]
    site = _site(tables, settings, reading, ", ".join(labelled))
    points, names = site.points(), site.names()
    pairs = [
        matrix_flows(matrix, label, names.all, len(site.listed), reading)
        for label, matrix in matrices.items()
    ]
    pairs = _pairs(pairs, tables, names, reading)
    if len(site.listed) > 1 and all(t.kind in ("clearance", "distance") for t in pairs):
        raise InputError(
            f"no flows were found in {', '.join(labelled)}. They need a chart with the "
            "departments' names along its top and side, a list headed From, To and Flow, "
            "or routings headed Part, Demand and Route"
        )
    flows = flows_of(pairs, settings.cost, reading)
    floor = _floor(settings, reading)
    problem = Problem(
        floor,
        site.departments(),
        flows,
        name=_name(files),
        metric=options.metric or settings.metric or "rectilinear",
        blocked=site.zones,
        points=points,
        clearances=clearances_of(pairs, floor, [point.name for point in points], reading),
    )
    if headings := site.headings():
        skipped = listed(cell.text for cell in headings)
        reading.note(f"{headings[0]}: without an area, these were taken as remarks: {skipped}")
    for label in files:
        if all(sheet.free == sheet.rows for sheet in reading.sheets if sheet.source == label):
            reading.note(f"nothing was read from {label}")
    busy = {name for flow in flows for name in flow[:2]}
    if idle := [name for name in names.all if name not in busy]:
        reading.note(f"no flow starts or ends at {listed(idle)}")
    return problem, [*reading.found, summary(problem, reading.unit)]


def summary(problem: Problem, unit: str = "") -> str:
    parts = {
        "department": problem.departments,
        "blocked zone": problem.blocked,
        "dock": problem.points,
        "clearance": problem.clearances,
        "flow": problem.flows,
    }
    counts = ", ".join(counted(len(items), thing) for thing, items in parts.items() if items)
    floor = f"{problem.floor.width:g} x {problem.floor.height:g} {unit}".strip()
    total = sum(flow.weight for flow in problem.flows)
    return f"{counts}; total flow {total:.10g}; floor {floor}, fill {problem.fill:.1%}"


def _name(files: list[str]) -> str:
    """A single file's name, or that of the folder of several."""
    path = Path(files[0]).absolute() if files else Path()
    name = path.stem if len(files) == 1 else path.parent.name
    return name.encode(errors="replace").decode() or "problem"


def _site(tables: list[Table], settings: Settings, reading: Reading, sources: str) -> Site:
    """The places. Without a plain department list, look for one sideways, then by its shape."""
    found = [table for table in tables if table.kind == "places"]
    if not any(_lists_departments(table) for table in found):
        turned = (t for sheet in reading.sheets for t in find_tables(sheet.turned(), reading))
        found += [table for table in turned if table.kind == "places"]
    if not any(_lists_departments(table) for table in found):
        found += _guess_departments(reading)
    site = Site(reading, settings)
    site.read(found)
    if not site.listed:
        raise InputError(
            f"no department list was found in {sources}. It needs the headers "
            "Department and Area, or Department, Width and Height"
            + "".join(f"; {note}" for note in reading.notes if "not read" in note)
        )
    return site


def _lists_departments(table: Table) -> bool:
    sized = len(table.rows) > 1 and table.has("width", "length", "size")
    return table.has("area") or (sized and topic(table.titles(), ["blocked"]) != "blocked")


def _guess_departments(reading: Reading) -> list[Table]:
    """The only table of different names, which recur elsewhere, and one column of numbers."""
    found = []
    for table in (t for sheet in reading.sheets for t in unknown_tables(sheet, reading)):
        columns = [column for column in table.span if table.filled(column)]
        if len(columns) > 2 and table.counts_rows(columns[0]) and not table.numeric(columns[1]):
            table.roles["code"] = [columns.pop(0)]
        if len(columns) == 3 and not table.numeric(columns[2]):  # remarks
            columns = columns[: 2 + any(reading.recurs(c.value) for c in table.filled(columns[2]))]
        if len(columns) != 2 or not table.numeric(columns[1]):
            continue
        labels = [cell.value for cell in table.filled(columns[0])]
        distinct = len(set(map(key, labels))) == len(labels) > 1
        name, area = (words.meaning(table.header(column)) for column in columns)
        foreign = not name or topic(table.titles(), ["area"])
        if distinct and foreign and not area and 2 * sum(map(reading.recurs, labels)) > len(labels):
            table.roles |= {"name": columns[:1], "area": columns[1:]}
            found.append(table)
    if len(found) > 1:
        raise InputError(
            f"{found[0]} and {found[1]} could both be the department list; "
            "head the right one Department and Area"
        )
    for table in found:
        table.take()
        reading.note(f"{table} has no known headers, and was taken as names and their areas")
    return found


def _pairs(found: list[Pairs], tables: list[Table], names: Names, reading: Reading) -> list[Pairs]:
    found += read_links([table for table in tables if table.kind == "links"], names, reading)
    found += [chart for sheet in reading.sheets for chart in find_charts(sheet, names, reading)]
    if not found:  # routings with a column for each part
        turned = (t for sheet in reading.sheets for t in find_tables(sheet.turned(), reading))
        found += read_links([table for table in turned if table.kind == "links"], names, reading)
    found += list(_guess_links(names, reading, alone=not any(t.kind == "flow" for t in found)))
    for table in found:
        what = f"a {table.form} of {_DESCRIPTIONS[table.kind]}"
        reading.found.append(f"{table.where}: {'routings' if table.form == 'routings' else what}")
    return found


def _guess_links(names: Names, reading: Reading, alone: bool) -> Iterator[Pairs]:
    """Read what is left if it can only be flows; refuse it if it might be; else say so."""
    for sheet in reading.sheets:
        for table in unknown_tables(sheet, reading):
            for column in table.headers:
                if (found := words.meaning(table.header(column))) and found.role in VALUES:
                    table.roles.setdefault(found.role, []).append(column)
            links = Links(table, names, reading)
            labelled = any(_named(sheet.free[row], names) for row in table.rows)
            if labelled and len(across := _named(sheet.free.get(table.top, {}), names)) > 1:
                raise sheet.at(table.top, across[0]).refuse(_STRAY)
            if links.stops and not (alone or subject(table.titles())):
                raise sheet.at(table.rows[0], links.stops[0]).refuse(_STRAY)
            if links.stops:
                reading.note(f"{table} has no known headers, and was read by its shape")
                yield from links.read()
                alone = False
            elif table.rows and not _is_remark(table):
                reading.note(f"{table} is no table that is known, and was not read")
            if links.stops or not any(len(_named(sheet.free[r], names)) > 1 for r in table.rows):
                table.take()
        for row, cells in sheet.free.items():
            if len(named := _named(cells, names)) > 1:
                if any(is_number(v) or letter(v) for c, v in cells.items() if c not in named):
                    raise sheet.at(row, named[0]).refuse(_STRAY)
                reading.note(f"{sheet}: some rows that name departments are in no table")


def _named(cells: Row, names: Names) -> list[int]:
    return [column for column, value in cells.items() if not is_number(value) and names.get(value)]


def _is_remark(table: Table) -> bool:
    first = table.sheet.at(table.rows[0], table.span.start)
    return len(table.rows) == 1 and (words.is_note(first.text) or words.is_total(first.text))


def _floor(settings: Settings, reading: Reading) -> Floor:
    given = reading.options.floor
    for floor, cell in settings.floors:
        size = f"{floor.width:g} x {floor.height:g}"
        first, first_cell = settings.floors[0]
        if given and floor != given:
            reading.note(f"{cell}: --floor replaces this floor of {size}")
        elif not given and floor != first:
            raise cell.refuse(f"the floor is {size} here, but another size at {first_cell}")
    if not given and not settings.floors:
        raise InputError(
            "the floor's size is missing: give it as in --floor 40x26, "
            "or in a table with the floor's Width and Height"
        )
    return given or settings.floors[0][0]
