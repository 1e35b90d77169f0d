"""A layout from a drawing: the rectangles as they are measured there."""

import logging
from dataclasses import replace

from twostage._block.model.problem import Problem
from twostage._core.as_read import AsRead
from twostage._core.cad import CadFrame
from twostage._core.errors import InputError, suggestion
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.text import figure, listed, printable
from twostage._io.cad.known import Known
from twostage._io.cad.outlines import GAP
from twostage._io.cad.survey import Survey, survey_of
from twostage._io.files import PathLike
from twostage._io.sheets.cells.names import Names
from twostage._io.turns import with_turns

_log = logging.getLogger("twostage")


def read_drawn_layout(
    path: PathLike, problem: AnyProblem, notes: list[str], may_differ: bool = False
) -> tuple[Layout, Problem, float | None]:
    """The departments as a drawing has them; and the problem, placed in it if it had no place.

    Last comes the growth that one of our own drawings carries.

    If they `may_differ`, new departments are left out and the scrapped ones are included.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"{path}: a drawing is read for block layouts only, and this is a {problem.kind} "
            "problem; give its layout as result.json or layout.csv"
        )
    frame, names = problem.cad or CadFrame(), [d.name for d in problem.departments]
    known = Known(
        areas={department.name: department.footprint for department in problem.departments},
        departments=Names(names, [(code, name) for code, name in frame.codes if name in names]),
        floor=problem.floor,
        unit=problem.unit,
        levels=problem.levels,
        frame=frame,
    )
    survey = survey_of(path, known, notes, site=False)
    if survey.frame != problem.cad:  # or it was described when the problem was read
        for line in survey.found:
            _log.info("%s", printable(line))
    placed = {placement.name: placement for placement in survey.placements}
    missing = [name for name in known.areas if name not in placed]
    if missing and (not may_differ or set(missing) & set(survey.unplaced) or not placed):
        raise InputError(f"{path}: {_why_missing(missing, survey)}")
    zones = {zone.name for zone in problem.blocked}
    strangers = [placement for placement in survey.strangers if placement.name not in zones]
    if (others := [placement.name for placement in strangers]) and not may_differ:
        notes.append(
            f"{path}: these are no departments of the problem, so their floor counts as free: "
            + listed(others)
        )
    if survey.levels != problem.levels:
        raise InputError(
            f"{path}: the problem has {problem.levels} levels, but the drawing shows "
            f"{survey.levels}; draw one outline of the hall for each, with level 0 on the left"
        )
    drawn, floor = survey.floor or problem.floor, problem.floor
    if max(abs(drawn.width - floor.width), abs(drawn.height - floor.height)) > GAP * floor.width:
        notes.append(
            f"{path}: its hall is {figure(drawn.width)} x {figure(drawn.height)}, but the floor is "
            f"{figure(floor.width)} x {figure(floor.height)}; their lower left corners were "
            "matched. Give the drawing beside the tables to take its hall for the floor"
        )
    if not frame.scale:
        shown = replace(problem.as_read or AsRead(), lines=survey.lines, outlines=survey.placements)
        problem = replace(problem, cad=survey.frame, as_read=shown)
    layout = Layout(
        [*(placed[name] for name in known.areas if name in placed), *strangers * may_differ]
    )
    return with_turns(problem, layout, survey.turned, str(path), notes), problem, survey.growth


def _why_missing(missing: list[str], survey: Survey) -> str:
    if unplaced := [name for name in missing if name in survey.unplaced]:
        return (
            f"no closed outline of its own was found around {listed(unplaced)}; close the outline, "
            "or name the departments' layer with --layer NAME=departments"
        )
    hint = suggestion(missing[0], (placement.name for placement in survey.strangers))
    hint = hint.replace("did you mean", "is it the one drawn as")
    return f"no text names {listed(missing)}; a department is an outline with its name in it{hint}"
