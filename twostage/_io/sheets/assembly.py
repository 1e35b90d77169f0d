"""A problem from all the tables of a plant."""

import os
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.text import counted
from twostage._io.cad import is_drawing
from twostage._io.sheets.accounts import account_for
from twostage._io.sheets.building import find_building, lifts_of
from twostage._io.sheets.charts import find_charts
from twostage._io.sheets.finding import find_tables
from twostage._io.sheets.floors import floor_of
from twostage._io.sheets.flows import (
    clearances_of,
    flows_of,
    without_measures,
    without_ticks,
    without_unmeasured,
)
from twostage._io.sheets.leftovers import leave_out_the_rest, with_advice
from twostage._io.sheets.links import read_links
from twostage._io.sheets.names import Names, key
from twostage._io.sheets.objects import is_matrix, matrix_flows
from twostage._io.sheets.options import PAIR_TABLES, Options
from twostage._io.sheets.pairs import Pairs
from twostage._io.sheets.places import Places
from twostage._io.sheets.reading import Reading, listed
from twostage._io.sheets.rules import NoRulesError, find_rules, hint_at_rules, read_rules
from twostage._io.sheets.settings import aisle_width, read_settings
from twostage._io.sheets.shapes import (
    guess_departments,
    guess_links,
    stated_links,
    stated_places,
    unlabelled_chart,
)
from twostage._io.sheets.sheet import CellError
from twostage._io.sheets.sources import label_of, read_sheets
from twostage._io.sheets.tables import Table, topic

_DESCRIPTIONS = {
    "flow": "flows",
    "weighted": "flows times costs",
    "cost": "costs per unit distance",
    "closeness": "closeness letters",
    "clearance": "clearances",
}
MOST_LEFT_OUT = 20
"""The most tables that are named one by one as left out of one sheet."""


def read_plant(
    sources: Sequence[Any], options: Options, notes: list[str]
) -> tuple[Problem, list[str]]:
    """The problem, and lines that say what was understood. Assumptions are added to `notes`."""
    earlier = list(notes)
    try:
        return _read(sources, options, notes, with_rules=True)
    except NoRulesError as hint:  # the cells may belong to another table, so start afresh
        notes[:] = [*earlier, str(hint)]
    return _read(sources, options, notes, with_rules=False)


def _read(
    sources: Sequence[Any], options: Options, notes: list[str], with_rules: bool
) -> tuple[Problem, list[str]]:
    labelled = {label_of(source, n): source for n, source in enumerate(sources, 1)}
    drawings = [label for label, source in labelled.items() if is_drawing(source)]
    if len(drawings) > 1:
        raise InputError(
            f"{drawings[0]} and {drawings[1]} are both drawings, but a problem has one; "
            "today's layout follows --baseline"
        )
    everything = ", ".join(labelled)
    labelled = {label: source for label, source in labelled.items() if label not in drawings}
    matrices = {label: source for label, source in labelled.items() if is_matrix(source)}
    files = sorted(label for label, s in labelled.items() if isinstance(s, str | os.PathLike))
    ordered = {label: labelled[label] for label in [*files, *labelled] if label not in matrices}
    reading = Reading(read_sheets(ordered, options, notes), options, notes)
    reading.is_drawn = bool(drawings)
    try:
        of_rules, name = find_rules(reading, only_sure=not with_rules), _name(files or drawings)
        problem = _problem(reading, of_rules, matrices, drawings, name, everything)
        if with_rules:
            hint_at_rules(reading)
    except CellError as error:
        raise with_advice(error, reading) from None
    finally:
        _note_left_out(reading)
    for label in files:
        sheets = [sheet for sheet in reading.sheets if sheet.source == label]
        said = any(left.where.sheet in sheets for left in reading.left_out)
        if sheets and not said and all(sheet.free == sheet.rows for sheet in sheets):
            reading.note(f"nothing was read from {label}")
    return problem, [*reading.found, summary(problem, reading.unit)]


def _problem(
    reading: Reading,
    of_rules: list[Table],
    matrices: Mapping[str, Any],
    drawings: list[str],
    name: str,
    sources: str,
) -> Problem:
    building = find_building(reading)
    settings = read_settings(reading)
    tables = _tables(reading)
    site, survey = Places(reading, settings, building.levels, bool(of_rules)), None
    _read_site(site, tables, reading, sources)
    if drawings:
        from twostage._io.cad.merge import add_drawing

        survey = add_drawing(drawings[0], site, building.levels)
        if 1 < building.levels != survey.levels > 1:
            raise InputError(f"{drawings[0]} shows {survey.levels} levels, not {building.levels}")
    points, names = site.points(), site.names()
    lifts = lifts_of(building, reading)
    rules = read_rules(of_rules, names, site.groups(), reading) + site.suites()
    pairs = [
        matrix_flows(matrix, label, names.all, len(site.listed), reading)
        for label, matrix in matrices.items()
    ]
    pairs = _pairs(pairs, tables, names, len(site.listed), reading)
    leave_out_the_rest(names, reading)
    _check_statements(reading)
    if all(table.kind == "clearance" for table in pairs):
        _refuse_unread(reading, f"no flows were found in {sources}")
    flows, departments = flows_of(pairs, settings.cost, reading), site.departments()
    needed = sum(department.footprint for department in departments)
    floor = (survey and survey.floor) or floor_of(settings, needed, reading)
    problem = Problem(
        floor,
        departments,
        flows,
        name=name,
        metric=reading.options.metric or settings.metric or "rectilinear",
        blocked=site.zones,
        points=points,
        clearances=clearances_of(pairs, floor, [point.name for point in points], reading),
        aisle_width=aisle_width(settings, reading),
        levels=max(building.levels, survey.levels if survey else 1),
        lifts=lifts or (survey.lifts if survey else ()),
        rules=rules,
        unit=reading.unit or None,
        cad=survey.frame if survey else reading.options.frame(),
    )
    if headings := site.headings():
        skipped = listed(cell.text for cell in headings)
        reading.note(f"{headings[0]}: without an area, these were taken as remarks: {skipped}")
    busy = {name for flow in flows for name in flow[:2]}
    if not flows:
        reading.note(
            f"no flows were found in {sources}, so the departments are only packed into the floor. "
            "Flows need a chart with the departments' names along its top and side, a list "
            "headed From, To and Flow, or routings headed Part, Demand and Route"
        )
    elif idle := [name for name in names.all if name not in busy]:
        reading.note(f"no flow starts or ends at {listed(idle)}")
    return problem


def _note_left_out(reading: Reading) -> None:
    for sheet, group in groupby(reading.left_out, key=lambda left: left.where.sheet):
        left_out = list(group)
        reading.notes += [f"left out: {left}" for left in left_out[:MOST_LEFT_OUT]]
        if rest := left_out[MOST_LEFT_OUT:]:
            where = listed(left.where.address for left in rest)
            reading.note(f"{sheet}: these cells were not read either: {where}")


def _refuse_unread(reading: Reading, complaint: str) -> None:
    """Refuse, if something that was left out could be what is missing."""
    if unread := [left for left in reading.left_out if left.could_be_flows][:3]:
        reading.left_out = [left for left in reading.left_out if left not in unread]
        raise InputError(". ".join([complaint, *map(str, unread)]))


def _check_statements(reading: Reading) -> None:
    """Refuse a ``--column`` that no list has followed."""
    for statement in (statement for sheet in reading.sheets for statement in sheet.stated):
        if statement.typed not in reading.heeded:
            raise InputError(
                f"--column {statement.typed} is no column of a list that was found; "
                "--table names the list, and --ignore leaves out any cells"
            )


def summary(problem: Problem, unit: str = "") -> str:
    parts = {
        "department": problem.departments,
        "blocked zone": problem.blocked,
        "dock": problem.points,
        "lift": problem.lifts,
        "clearance": problem.clearances,
        "rule": problem.rules,
        "flow": problem.flows,
    }
    counts = ", ".join(counted(len(items), thing) for thing, items in parts.items() if items)
    floor = f"{problem.floor.width:g} x {problem.floor.height:g} {unit}".strip()
    floor += f" on {problem.levels} levels" if problem.levels > 1 else ""
    total = sum(flow.weight for flow in problem.flows)
    aisles = f"; aisle width {problem.aisle_width:g}" if problem.aisle_width else ""
    return f"{counts}; total flow {total:.10g}; floor {floor}, fill {problem.fill:.1%}{aisles}"


def _name(files: list[str]) -> str:
    """A single file's name, or that of the folder of several."""
    path = Path(files[0]).absolute() if files else Path()
    name = path.stem if len(files) == 1 else path.parent.name
    return name.encode(errors="replace").decode() or "problem"


def _tables(reading: Reading) -> list[Table]:
    """The lists under known headers, and the lists of places that the user names."""
    tables: list[Table] = []
    for sheet in reading.sheets:
        of_places = sheet.meaning and sheet.meaning not in (*PAIR_TABLES, "lifts", "rules")
        tables += stated_places(sheet, reading) if of_places else find_tables(sheet, reading)
    return tables


def _read_site(site: Places, tables: list[Table], reading: Reading, sources: str) -> None:
    """Read the places. Without a plain department list, seek one sideways, then by its shape."""
    found = [table for table in tables if table.kind == "places"]
    if not any(_lists_departments(table, reading) for table in found):
        turned = (t for sheet in reading.sheets for t in find_tables(sheet.turned(), reading))
        found += [table for table in turned if table.kind == "places"]
    if not any(_lists_departments(table, reading) for table in found):
        found += guess_departments(reading)
    parts = {
        key(c.value)
        for t in tables
        if t.kind == "links"
        for k in t.columns("part")
        for c in t.filled(k)
    }
    site.read(found, parts)
    if not site.listed and not reading.is_drawn:
        leave_out_the_rest(Names(()), reading)
        unread, reading.left_out = reading.left_out[:3], reading.left_out[3:]
        complaint = (
            f"no department list was found in {sources}. It needs the headers "
            "Department and Area, or Department, Width and Height"
        )
        skipped = [note for note in reading.notes if "not read" in note]
        raise InputError(". ".join([complaint, *skipped, *map(str, unread)]))


def _lists_departments(table: Table, reading: Reading) -> bool:
    """Whether a list has areas or sizes, and names that other tables use."""
    if table.sheet.meaning:
        return table.sheet.meaning == "departments" or table.in_chart
    sized = len(table.rows) > 1 and table.has("width", "length", "size")
    sized = sized and topic(table.titles(), ["blocked"]) != "blocked"
    labels = [c for c in table.span if not table.numeric(c) or c in table.columns("name", "code")]
    used = any(reading.count_elsewhere(table.filled(column)) for column in labels)
    return (table.has("area") or sized) and (used or (table.has("area") and table.has("name")))


def _pairs(
    found: list[Pairs], tables: list[Table], names: Names, departments: int, reading: Reading
) -> list[Pairs]:
    """Add the tables of pairs: those with known headers or labels first, then the guesses."""
    plain = [sheet for sheet in reading.sheets if not sheet.meaning]
    stated = [sheet for sheet in reading.sheets if sheet.meaning in PAIR_TABLES]
    found += read_links([table for table in tables if table.kind == "links"], names, reading)
    for sheet in stated:
        found += unlabelled_chart(sheet, names, departments, reading)
    for sheet in reading.sheets:
        if sheet.meaning in ("", "departments", *PAIR_TABLES):
            found += find_charts(sheet, names, reading)
    unread = [sheet for sheet in stated if sheet.rows and sheet.free == sheet.rows]
    for sheet in unread + plain * (not found):  # routings with a column for each part
        turned = find_tables(sheet.turned(), reading)
        found += read_links([table for table in turned if table.kind == "links"], names, reading)
    for sheet in (sheet for sheet in unread if sheet.free == sheet.rows):
        found += stated_links(sheet, names, departments, reading)
    for sheet in plain:
        alone = not any(table.kind == "flow" for table in found)
        found += guess_links(sheet, names, reading, alone)
    for sift in (without_measures, without_unmeasured, without_ticks):
        found = sift(found, reading)
    for _, group in groupby(found, key=lambda pairs: pairs.where):
        first, *others = group
        values = " and ".join(_DESCRIPTIONS[pairs.kind] for pairs in (first, *others))
        what = "routings" if first.form == "routings" else f"a {first.form} of {values}"
        if first.table:
            account_for(first.table, what, first.uses, reading)
        else:
            reading.found.append(f"{first.where}: {what}")
    return found
