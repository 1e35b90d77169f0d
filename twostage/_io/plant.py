"""A problem from all the tables of a plant."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._core.as_read import AsRead
from twostage._core.errors import InputError
from twostage._core.text import counted, listed, printable
from twostage._io.cad import is_drawing
from twostage._io.sheets.cells.names import Names, key
from twostage._io.sheets.cells.objects import is_matrix
from twostage._io.sheets.cells.options import Options
from twostage._io.sheets.cells.sheet import CellError
from twostage._io.sheets.finding.found import Found, find_all
from twostage._io.sheets.finding.reading import LeftOut, Reading
from twostage._io.sheets.finding.settings import aisle_width
from twostage._io.sheets.finding.sources import label_of, read_sheets
from twostage._io.sheets.finding.titles import topic
from twostage._io.sheets.meaning.floors import floor_of
from twostage._io.sheets.meaning.flows import (
    clearances_of,
    flows_of,
)
from twostage._io.sheets.meaning.forecasts import forecasts_of
from twostage._io.sheets.meaning.leftovers import leave_out_the_rest, offer_areas, with_advice
from twostage._io.sheets.meaning.levels import lifts_of
from twostage._io.sheets.meaning.pair_tables import read_pairs
from twostage._io.sheets.meaning.pairs import matrix_flows
from twostage._io.sheets.meaning.places import Places
from twostage._io.sheets.meaning.rules import hint_at_rules, read_rules

if TYPE_CHECKING:
    from twostage._io.cad.survey import Survey

MOST_LEFT_OUT = 20
"""The most tables that are named one by one as left out of one sheet."""
MOST_CAUSES = 8
"""The most that a refusal names."""
_OF_FLOWS = ("flow", "amount", "part", "step", "closeness", "source")


def read_plant(
    sources: Sequence[Any], options: Options, notes: list[str]
) -> tuple[Problem, list[str]]:
    """The problem, and lines that say what was understood. Assumptions are added to `notes`."""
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
    sheets, stored = read_sheets(ordered, options, notes)
    reading = Reading(sheets, stored, notes)
    reading.is_drawn = bool(drawings)
    try:
        problem = _problem(reading, matrices, drawings, _name(files or drawings), everything)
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
    return problem.assuming(notes), [*reading.found, summary(problem, reading.unit)]


def _problem(
    reading: Reading,
    matrices: Mapping[str, Any],
    drawings: list[str],
    name: str,
    sources: str,
) -> Problem:
    if drawings:
        from twostage._io.merge import add_drawing, stacked_plans

        reading.drawn_levels = stacked_plans(drawings[0], reading.options)
    found = find_all(reading)
    building, settings = found.building, found.settings
    site, survey = Places(reading, settings, building.levels, bool(found.rules)), None
    _read_site(site, found, reading, sources)
    if drawings:
        survey = add_drawing(drawings[0], site, building.levels)
        if 1 < building.levels != survey.levels > 1:
            raise InputError(f"{drawings[0]} shows {survey.levels} levels, not {building.levels}")
    points, names, count = site.points(), site.names(), len(site.listed)
    lifts = lifts_of(building, reading)
    rules = read_rules(found.rules, site, reading) + site.suites()
    pairs = [
        matrix_flows(matrix, label, names.all, count, reading) for label, matrix in matrices.items()
    ]
    pairs = read_pairs(pairs, found.lists, names, count, reading)
    leave_out_the_rest(names, reading)
    _check_statements(reading)
    if all(table.kind == "clearance" for table in pairs):
        _refuse_unread(reading, f"no flows were found in {sources}")
    has_doors = any("doors" in place.values for place in site.listed.values())
    counted_as = partial(flows_of, cost=settings.cost, direction_counts=has_doors, reading=reading)
    forecasts, (flows, undirected, triangles) = (
        forecasts_of(pairs, counted_as, reading)
        if reading.options.forecasts
        else ([], counted_as(pairs))
    )
    departments = site.departments()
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
        undirected=undirected,
        forecasts=forecasts,
        growth=survey.growth if survey and settings.growth is None else settings.growth,
        unit=reading.unit or None,
        cad=survey.frame if survey else reading.options.frame(),
        as_read=_as_read(survey, departments, triangles),
    )
    if headings := site.headings():
        skipped = listed(cell.text for cell in headings)
        reading.note(f"{headings[0]}: without an area, these were taken as remarks: {skipped}")
    busy = {name for flow in problem.flows for name in flow[:2]}
    if not problem.flows:
        reading.note(
            f"no flows were found in {sources}, so the departments are only packed into the floor. "
            "Flows need a chart with the departments' names along its top and side, a list "
            "headed From, To and Flow, or routings headed Part, Demand and Route"
        )
    elif idle := [name for name in names.all if name not in busy]:
        reading.note(f"no flow starts or ends at {listed(idle)}")
    return problem


def _as_read(
    survey: "Survey | None", departments: Sequence[Department], triangles: Sequence[str]
) -> AsRead | None:
    triangles = list(map(printable, triangles))
    if not survey:
        return AsRead(triangles=triangles) if triangles else None
    names = {department.name for department in departments}
    drawn = [p for p in (*survey.placements, *survey.strangers) if p.name in names]
    return AsRead(lines=survey.lines, outlines=drawn, triangles=triangles)


def _note_left_out(reading: Reading) -> None:
    for sheet, group in groupby(reading.left_out, key=lambda left: left.where.sheet):
        left_out = list(group)
        reading.notes += [f"left out: {left}" for left in left_out[:MOST_LEFT_OUT]]
        if rest := left_out[MOST_LEFT_OUT:]:
            where = listed(left.where.address for left in rest)
            reading.note(f"{sheet}: these cells were not read either: {where}")


def _refuse_unread(reading: Reading, complaint: str) -> None:
    """Refuse, if something that was left out could be what is missing."""

    def was_given_for_flows(left: LeftOut) -> bool:
        sheet = left.where.sheet
        said = [Path(sheet.source).stem, *(cell.text for cell in left.where.header())]
        return sheet.source not in reading.used and bool(topic(said, _OF_FLOWS))

    unread = [left for left in reading.left_out if left.could_be_flows or was_given_for_flows(left)]
    if unread := unread[:MOST_CAUSES]:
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
        "forecast": problem.forecasts,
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


def _read_site(site: Places, found: Found, reading: Reading, sources: str) -> None:
    parts = {
        key(c.value) for t in found.of_kind("links") for k in t.columns("part") for c in t.filled(k)
    }
    site.read(found.of_kind("places"), parts)
    if not site.listed and not reading.is_drawn:
        offers = offer_areas(reading)
        leave_out_the_rest(Names(()), reading)
        unread, reading.left_out = reading.left_out[:3], reading.left_out[3:]
        complaint = (
            f"no department list was found in {sources}. It needs the headers "
            "Department and Area, or Department, Width and Height"
        )
        skipped = [note for note in reading.notes if "not read" in note]
        raise InputError(". ".join([complaint, *offers, *skipped, *map(str, unread)]))
